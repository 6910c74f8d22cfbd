//! SVG, with no outside program. It has no ids or styles, so several can stand in one HTML page.

use std::collections::BTreeSet;

use super::drawing::{Drawing, Head, Link, Shape, Style};
use crate::model::{Map, Point};

const RADIUS: f64 = 17.0;
/// Longer labels are cut, and shown whole as a tooltip.
const LABEL: usize = 20;

/// Text for XML or HTML content and attributes.
pub fn escape(text: &str) -> String {
    quick_xml::escape::escape(
        text.replace(|c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}'), " "),
    )
    .into_owned()
}

fn between(a: Point, b: Point, t: f64) -> Point {
    Point { x: a.x + (b.x - a.x) * t, y: a.y + (b.y - a.y) * t }
}

fn distance(a: Point, b: Point) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// `point` moved by `along` in the direction from `from` to `to`, and by `across` to its left.
fn moved(point: Point, from: Point, to: Point, along: f64, across: f64) -> Point {
    let length = distance(from, to).max(1e-9);
    let (x, y) = ((to.x - from.x) / length, (to.y - from.y) / length);
    Point { x: point.x + along * x + across * y, y: point.y + along * y - across * x }
}

fn show(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

#[derive(Default)]
struct Canvas {
    lines: String,
    shapes: String,
    texts: String,
    /// On top, so that no label hides the direction or kind of an arc.
    heads: String,
    /// Everything that must be in view.
    corners: Vec<Point>,
    /// The middles of the links' labels.
    labels: Vec<Point>,
}

pub fn write(drawing: &Drawing) -> String {
    let (mut canvas, mut counts, mut drawn) =
        (Canvas::default(), Map::<_, usize>::default(), Map::<_, Vec<f64>>::default());
    let pair = |link: &Link| (link.from.min(link.to), link.from.max(link.to));
    drawing.links.iter().for_each(|link| *counts.entry(pair(link)).or_default() += 1);
    for link in &drawing.links {
        canvas.link(drawing, link, counts[&pair(link)] > 1, drawn.entry(pair(link)).or_default());
    }
    drawing.shapes.iter().for_each(|shape| canvas.shape(shape));
    let extent = |canvas: &Canvas| {
        let first = canvas.corners.first().copied().unwrap_or_default();
        canvas.corners.iter().fold((first, first), |(low, high), p| {
            (Point { x: low.x.min(p.x), y: low.y.min(p.y) }, Point { x: high.x.max(p.x), y: high.y.max(p.y) })
        })
    };
    let (low, high) = extent(&canvas);
    canvas.legend(drawing, Point { x: low.x + 8.0, y: high.y + 24.0 });
    let (low, high) = extent(&canvas);
    let (x, y, width, height) = (
        (low.x - 12.0).floor(),
        (low.y - 12.0).floor(),
        (high.x - low.x + 24.0).ceil(),
        (high.y - low.y + 24.0).ceil(),
    );
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" width=\"{width}\" height=\"{height}\" role=\"img\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\" text-anchor=\"middle\">\n<title>{}</title>\n\
         <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}{}{}{}</svg>\n",
        escape(&drawing.title),
        canvas.lines,
        canvas.shapes,
        canvas.texts,
        canvas.heads
    )
}

impl Canvas {
    /// Text on a white patch, so that lines do not cross it out.
    fn text(&mut self, at: Point, text: &str, colour: &str, most: usize) {
        let cut = text.chars().count() > most;
        let shown: String = if cut { text.chars().take(most - 1).chain(['…']).collect() } else { text.to_owned() };
        let half = 3.1 * shown.chars().count() as f64 + 1.0;
        let title = if cut { format!("<title>{}</title>", escape(text)) } else { String::new() };
        let (x, y) = (at.x, at.y);
        self.texts += &format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"12\" fill=\"#fff\" opacity=\".8\"/>",
            x - half,
            y - 6.0,
            2.0 * half
        );
        self.texts +=
            &format!("<text x=\"{x:.1}\" y=\"{:.1}\" fill=\"{colour}\">{title}{}</text>\n", y + 4.0, escape(&shown));
        self.corners.extend([Point { x: x - half, y: y - 6.0 }, Point { x: x + half, y: y + 6.0 }]);
    }

    fn outline(&mut self, at: Point, radius: f64, is_box: bool, style: Style) {
        let ((_, line, fill), Point { x, y }) = (style.looks(), at);
        let paint = format!("fill=\"{fill}\" stroke=\"{line}\" stroke-width=\"1.5\"");
        let circle = |radius: f64| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {paint}/>\n");
        let half = radius * 0.8;
        self.shapes += &match style {
            _ if is_box => format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" {paint}/>\n",
                x - half,
                y - half,
                2.0 * half,
                2.0 * half
            ),
            Style::Mutex | Style::Initial => circle(radius) + &circle(radius - 3.0),
            _ => circle(radius),
        };
        self.corners.extend([Point { x: x - radius, y: y - radius }, Point { x: x + radius, y: y + radius }]);
    }

    fn shape(&mut self, shape: &Shape) {
        let Point { x, y } = shape.position;
        self.outline(shape.position, RADIUS, shape.is_box, shape.style);
        let dots: &[(f64, f64)] = match shape.tokens {
            1 => &[(0.0, 0.0)],
            2 => &[(-5.0, 0.0), (5.0, 0.0)],
            3 => &[(-5.0, 3.5), (5.0, 3.5), (0.0, -5.0)],
            _ => &[],
        };
        dots.iter().for_each(|(dx, dy)| {
            self.shapes += &format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.4\"/>\n", x + dx, y + dy)
        });
        if shape.tokens > 3 {
            let size = (48 / shape.tokens.to_string().len()).clamp(7, 13);
            self.shapes += &format!(
                "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" font-weight=\"bold\">{}</text>\n",
                y + 4.5,
                shape.tokens
            );
        }
        self.text(Point { x, y: y + RADIUS + 9.0 }, &shape.label, shape.style.looks().1, LABEL);
    }

    /// `used` holds the bulges of the links already drawn between the same shapes.
    fn link(&mut self, drawing: &Drawing, link: &Link, shared: bool, used: &mut Vec<f64>) {
        let (from, to) = (&drawing.shapes[link.from], &drawing.shapes[link.to]);
        let (a, b) = (from.position, to.position);
        let curve = |bulge: f64| {
            let control = moved(between(a, b, 0.5), a, b, 0.0, 2.0 * bulge);
            let steps = if bulge == 0.0 { 1 } else { 12 };
            (0..=steps)
                .map(|i| f64::from(i) / f64::from(steps))
                .map(|t| between(between(a, control, t), between(control, b, t), t))
                .collect::<Vec<_>>()
        };
        let sign = if link.from < link.to { 1.0 } else { -1.0 };
        let mut path =
            if link.from == link.to {
                let size = 22.0 + 16.0 * used.len() as f64;
                used.push(0.0);
                let around = |i: i32| f64::from(i) / 16.0 * std::f64::consts::TAU;
                (0..=16)
                    .map(|i| Point { x: a.x - 0.7 * size * around(i).sin(), y: a.y - size + size * around(i).cos() })
                    .collect()
            } else if link.bends.is_empty() {
                // The flattest curve that passes through no other shape.
                let reach = distance(a, b) / 2.0 + 120.0;
                let others = drawing
                    .shapes
                    .iter()
                    .map(|shape| shape.position)
                    .filter(|&p| p != a && p != b && distance(p, between(a, b, 0.5)) < reach);
                let others: Vec<Point> = others.take(200).collect();
                let hits = |bulge: &f64| {
                    curve(*bulge)
                        .windows(2)
                        .map(|part| others.iter().filter(|&&p| touches(part[0], part[1], p)).count())
                        .sum::<usize>()
                };
                let bulges = [0.0, 11.0, -11.0, 28.0, -28.0, 46.0, -46.0, 66.0, -66.0, 90.0, -90.0]
                    .into_iter()
                    .skip(usize::from(shared));
                let mut free = bulges
                    .filter(|bulge| !used.contains(&(bulge * sign)))
                    .take(if drawing.links.len() > 2000 { 1 } else { 11 });
                let bulge = free.clone().find(|bulge| hits(bulge) == 0).or(free.next()).unwrap_or(0.0);
                used.push(bulge * sign);
                curve(bulge)
            } else {
                let shift = 9.0 * sign * used.len() as f64;
                used.push(f64::NAN);
                [a].into_iter().chain(link.bends.iter().map(|&bend| moved(bend, a, b, 0.0, shift))).chain([b]).collect()
            };
        for shape in [from, to] {
            trim(&mut path, shape);
            path.reverse();
        }
        let (colour, dashes) =
            (link.style.looks().1, if link.style == Style::Reverse { " stroke-dasharray=\"5 3\"" } else { "" });
        let width = if link.style <= Style::Reverse { 1.2 } else { 0.8 };
        let points: Vec<String> = path.iter().map(|&point| show(point)).collect();
        self.lines += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n",
            points.join(" ")
        );
        self.head(path[path.len() - 2], path[path.len() - 1], link.head, colour);
        if link.head == Head::Both {
            self.head(path[1], path[0], Head::Arrow, colour);
        }
        self.corners.extend(&path);
        if !link.label.is_empty() {
            let along = |share: f64| {
                let place = share * (path.len() - 1) as f64;
                between(path[place as usize], path[place as usize + 1], place.fract())
            };
            let width = 3.1 * link.label.chars().count().min(40) as f64 + 10.0;
            let names =
                drawing.shapes.iter().map(|shape| Point { y: shape.position.y + RADIUS + 9.0, ..shape.position });
            let clear = |at: &Point| {
                self.labels
                    .iter()
                    .copied()
                    .chain(names.clone())
                    .all(|other| (other.x - at.x).abs() > width + 8.0 || (other.y - at.y).abs() > 12.0)
            };
            let at = [0.5, 0.35, 0.65, 0.22, 0.78].into_iter().map(along).find(clear).unwrap_or(along(0.5));
            self.labels.push(at);
            self.text(at, &link.label, colour, 40);
        }
    }

    fn head(&mut self, from: Point, tip: Point, head: Head, colour: &str) {
        let at = |along: f64, across: f64| moved(tip, from, tip, -along, across);
        let polygon = |corners: &[(f64, f64)]| {
            let points: Vec<String> = corners.iter().map(|&(along, across)| show(at(along, across))).collect();
            format!("<polygon points=\"{}\" fill=\"{colour}\"/>\n", points.join(" "))
        };
        let arrow = |back: f64| polygon(&[(back, 0.0), (back + 8.0, 3.3), (back + 8.0, -3.3)]);
        let circle = |fill: &str| {
            format!(
                "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.8\" fill=\"{fill}\" stroke=\"{colour}\"/>\n",
                at(4.5, 0.0).x,
                at(4.5, 0.0).y
            )
        };
        self.heads += &match head {
            Head::Arrow | Head::Both => arrow(0.0),
            Head::Reset => arrow(0.0) + &arrow(7.0),
            Head::Read => circle(colour),
            Head::Inhibitor => circle("#fff"),
            Head::Exact => polygon(&[(0.0, 4.0), (8.0, 4.0), (8.0, -4.0), (0.0, -4.0)]),
        };
    }

    fn legend(&mut self, drawing: &Drawing, mut at: Point) {
        let styles: BTreeSet<Style> =
            drawing.shapes.iter().map(|shape| shape.style).filter(|&style| style != Style::Plain).collect();
        let heads: BTreeSet<Head> =
            drawing.links.iter().map(|link| link.head).filter(|&head| head > Head::Both).collect();
        let word = |canvas: &mut Self, at: &mut Point, word: &str| {
            let half = 3.1 * word.len() as f64;
            canvas.text(Point { x: at.x + 14.0 + half, ..*at }, word, "#555", LABEL);
            at.x += 2.0 * half + 44.0;
        };
        for style in styles {
            self.outline(at, 8.0, style == Style::Reverse, style);
            word(self, &mut at, style.looks().0);
        }
        for head in heads {
            let (from, tip) = (Point { x: at.x - 10.0, ..at }, Point { x: at.x + 10.0, ..at });
            self.lines += &format!("<polyline points=\"{} {}\" stroke=\"#222\"/>\n", show(from), show(tip));
            self.head(from, tip, head, "#222");
            word(self, &mut at, ["", "", "read", "exact read", "inhibitor", "reset"][head as usize]);
        }
    }
}

/// Whether the segment passes through a shape at `centre`.
fn touches(a: Point, b: Point, centre: Point) -> bool {
    let t = ((centre.x - a.x) * (b.x - a.x) + (centre.y - a.y) * (b.y - a.y)) / distance(a, b).powi(2).max(1e-9);
    distance(between(a, b, t.clamp(0.0, 1.0)), centre) < RADIUS + 5.0
}

/// Cuts off the start of the path that lies inside the shape.
fn trim(path: &mut Vec<Point>, shape: &Shape) {
    let centre = shape.position;
    let inside = |p: Point| {
        if shape.is_box {
            (p.x - centre.x).abs().max((p.y - centre.y).abs()) < RADIUS * 0.8 + 1.0
        } else {
            distance(p, centre) < RADIUS + 1.0
        }
    };
    let Some(outside) = path.iter().position(|&point| !inside(point)).filter(|&i| i > 0) else { return };
    let (mut near, mut far) = (path[outside - 1], path[outside]);
    for _ in 0..16 {
        let middle = between(near, far, 0.5);
        if inside(middle) { near = middle } else { far = middle }
    }
    path.splice(..outside, [near]);
}
