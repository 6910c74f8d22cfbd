//! The elements of an SVG picture. Sizes are in pixels, and were chosen by eye.

use super::geometry::{BOX_SHARE, Frame, Segment};
use crate::model::Position;
use crate::picture::drawing::{Head, Paint, Style};

/// Of an average character, at our font size.
pub const HALF_CHARACTER: f64 = 3.1;
pub const TEXT_HEIGHT: f64 = 12.0;
const MARGIN: f64 = 12.0;
const RING_GAP: f64 = 3.0;
const HEAD_LENGTH: f64 = 8.0;

/// Text for XML or HTML content and attributes.
pub fn escape(text: &str) -> String {
    let is_forbidden = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, " ")).into_owned()
}

/// The elements in four layers, from the bottom up.
#[derive(Default)]
pub struct Canvas {
    lines: String,
    shapes: String,
    texts: String,
    /// On top, so that no label hides the direction or kind of an arc.
    heads: String,
    /// Of everything that must be in view.
    bounds: Option<Frame>,
}

fn show_points(points: &[Position]) -> String {
    points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

impl Canvas {
    pub fn bounds(&self) -> Frame {
        self.bounds.unwrap_or_default()
    }

    fn keep_in_view(&mut self, centre: Position, half_width: f64, half_height: f64) {
        let bounds = self.bounds.get_or_insert(Frame::of(centre));
        bounds.include(Position { x: centre.x - half_width, y: centre.y - half_height });
        bounds.include(Position { x: centre.x + half_width, y: centre.y + half_height });
    }

    /// On a white patch, so that lines do not cross it out. A longer text is cut, and shown whole as a tooltip.
    pub fn text(&mut self, centre: Position, text: &str, colour: &str, most_characters: usize) {
        let mut shown = text.to_owned();
        let mut tooltip = String::new();
        if text.chars().count() > most_characters {
            shown = text.chars().take(most_characters - 1).chain(['…']).collect();
            tooltip = format!("<title>{}</title>", escape(text));
        }
        let half_width = HALF_CHARACTER * shown.chars().count() as f64 + 1.0;
        let Position { x, y } = centre;
        self.texts += &format!(
            "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{TEXT_HEIGHT}\" fill=\"#fff\" opacity=\".8\"/>",
            x - half_width,
            y - TEXT_HEIGHT / 2.0,
            2.0 * half_width
        );
        let baseline = y + TEXT_HEIGHT / 3.0;
        self.texts +=
            &format!("<text x=\"{x:.1}\" y=\"{baseline:.1}\" fill=\"{colour}\">{tooltip}{}</text>\n", escape(&shown));
        self.keep_in_view(centre, half_width, TEXT_HEIGHT / 2.0);
    }

    pub fn outline(&mut self, centre: Position, radius: f64, is_box: bool, style: Style) {
        let Position { x, y } = centre;
        let Paint { line, fill } = style.paint();
        let paint = format!("fill=\"{fill}\" stroke=\"{line}\" stroke-width=\"1.5\"");
        let circle = |radius: f64| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" {paint}/>\n");
        if is_box {
            let half = radius * BOX_SHARE;
            let corner = format!("x=\"{:.1}\" y=\"{:.1}\"", x - half, y - half);
            self.shapes += &format!("<rect {corner} width=\"{0:.1}\" height=\"{0:.1}\" {paint}/>\n", 2.0 * half);
        } else {
            self.shapes += &circle(radius);
            if style.has_two_rings() {
                self.shapes += &circle(radius - RING_GAP);
            }
        }
        self.keep_in_view(centre, radius, radius);
    }

    /// Up to three as dots, and more as a number.
    pub fn tokens(&mut self, Position { x, y }: Position, tokens: u64) {
        let offsets: &[[f64; 2]] = match tokens {
            0 => &[],
            1 => &[[0.0, 0.0]],
            2 => &[[-5.0, 0.0], [5.0, 0.0]],
            3 => &[[-5.0, 3.5], [5.0, 3.5], [0.0, -5.0]],
            _ => {
                let size = (48 / tokens.to_string().len()).clamp(7, 13);
                let font = format!("font-size=\"{size}\" font-weight=\"bold\"");
                self.shapes += &format!("<text x=\"{x:.1}\" y=\"{:.1}\" {font}>{tokens}</text>\n", y + 4.5);
                return;
            }
        };
        for [right, down] in offsets {
            self.shapes += &format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"3.4\"/>\n", x + right, y + down);
        }
    }

    /// The arcs of added places are thinner, so that the original stands out.
    pub fn path(&mut self, path: &[Position], style: Style) {
        let colour = style.paint().line;
        let width = if matches!(style, Style::Plain | Style::Reverse) { 1.2 } else { 0.8 };
        let dashes = if style == Style::Reverse { " stroke-dasharray=\"5 3\"" } else { "" };
        self.lines += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{dashes}/>\n",
            show_points(path)
        );
        for &point in path {
            self.keep_in_view(point, 0.0, 0.0);
        }
    }

    pub fn stroke(&mut self, segment: Segment, colour: &str) {
        self.lines +=
            &format!("<polyline points=\"{}\" stroke=\"{colour}\"/>\n", show_points(&[segment.from, segment.to]));
    }

    /// At the end of the segment.
    pub fn head(&mut self, last: Segment, head: Head, colour: &str) {
        let at = |[back, across]: [f64; 2]| last.move_point(last.to, -back, across);
        let polygon = |corners: &[[f64; 2]]| {
            let corners: Vec<Position> = corners.iter().copied().map(at).collect();
            format!("<polygon points=\"{}\" fill=\"{colour}\"/>\n", show_points(&corners))
        };
        let arrow = |back: f64| polygon(&[[back, 0.0], [back + HEAD_LENGTH, 3.3], [back + HEAD_LENGTH, -3.3]]);
        let circle = |fill: &str| {
            let Position { x, y } = at([4.5, 0.0]);
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.8\" fill=\"{fill}\" stroke=\"{colour}\"/>\n")
        };
        self.heads += &match head {
            Head::Arrow | Head::Both => arrow(0.0),
            Head::Reset => arrow(0.0) + &arrow(HEAD_LENGTH - 1.0),
            Head::Read => circle(colour),
            Head::Inhibitor => circle("#fff"),
            Head::Exact => polygon(&[[0.0, 4.0], [HEAD_LENGTH, 4.0], [HEAD_LENGTH, -4.0], [0.0, -4.0]]),
        };
    }

    pub fn finish(self, title: &str) -> String {
        let Frame { low, high } = self.bounds();
        let x = (low.x - MARGIN).floor();
        let y = (low.y - MARGIN).floor();
        let width = (high.x - low.x + 2.0 * MARGIN).ceil();
        let height = (high.y - low.y + 2.0 * MARGIN).ceil();
        let size = format!("width=\"{width}\" height=\"{height}\"");
        let Self { lines, shapes, texts, heads, .. } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" {size} role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\" text-anchor=\"middle\">\n\
             <title>{}</title>\n\
             <rect x=\"{x}\" y=\"{y}\" {size} fill=\"#fff\"/>\n\
             {lines}{shapes}{texts}{heads}</svg>\n",
            escape(title)
        )
    }
}
