//! The elements of an SVG picture. Sizes are in pixels, and were chosen by eye.

use super::geometry::{BOX_SHARE, Frame, Segment};
use super::text::{self, FONT_SIZE, TEXT_HEIGHT, Text};
use crate::model::Position;
use crate::picture::drawing::{Head, Paint, Style};

const MARGIN: f64 = 12.0;
const RING_GAP: f64 = 3.0;
const HEAD_LENGTH: f64 = 8.0;
/// From the top of a line of text.
const BASELINE: f64 = 10.0;
/// The digits of a number of tokens must fit into its place.
const WIDEST_NUMBER: f64 = 28.0;

/// Whether XML cannot hold it.
pub fn is_forbidden(character: char) -> bool {
    (character.is_control() && character != '\n') || matches!(character, '\u{fffe}' | '\u{ffff}')
}

/// Text for XML or HTML content and attributes.
pub fn escape(text: &str) -> String {
    quick_xml::escape::escape(text.replace(is_forbidden, " ")).into_owned()
}

/// From the bottom up. Heads are on top, so that no label hides the direction or kind of an arc.
#[derive(Clone, Copy)]
enum Layer {
    Lines,
    Shapes,
    Texts,
    Heads,
}

#[derive(Default)]
pub struct Canvas {
    layers: [String; 4],
    /// The attributes that tell a script what the next elements belong to.
    owner: String,
    /// Of everything that must be in view.
    bounds: Option<Frame>,
}

fn show_points(points: &[Position]) -> String {
    points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

fn show_frame(frame: Frame) -> String {
    let Position { x, y } = frame.low;
    format!(r#"x="{x:.1}" y="{y:.1}" width="{:.1}" height="{:.1}""#, frame.width(), frame.height())
}

/// The attributes that make a text so wide in any font.
fn fitted_to(width: f64) -> String {
    format!(r#"textLength="{width:.1}" lengthAdjust="spacingAndGlyphs""#)
}

impl Canvas {
    pub fn bounds(&self) -> Frame {
        self.bounds.unwrap_or_default()
    }

    pub fn set_owner(&mut self, attributes: String) {
        self.owner = attributes;
    }

    fn put(&mut self, layer: Layer, elements: &str) {
        self.layers[layer as usize] += &format!("<g{}>{elements}</g>\n", self.owner);
    }

    fn keep_in_view(&mut self, frame: Frame) {
        self.bounds = Some(self.bounds.map_or(frame, |bounds| bounds.joined(frame)));
    }

    /// Below the point `top`, and on a white patch, so that lines do not cross it out.
    pub fn text(&mut self, top: Position, text: &Text<'_>, colour: &str) {
        if text.lines.is_empty() {
            return;
        }
        let frame = Frame::around(top, text.width(), text.height()).moved(0.0, text.height() / 2.0);
        let mut elements = text.whole.map_or(String::new(), |whole| format!("<title>{}</title>", escape(whole)));
        elements += &format!(r##"<rect {} fill="#fff" opacity=".8"/>"##, show_frame(frame));
        for (number, line) in text.lines.iter().enumerate() {
            let baseline = top.y + BASELINE + TEXT_HEIGHT * number as f64;
            let place = format!(r#"x="{:.1}" y="{baseline:.1}" {}"#, top.x, fitted_to(text::width(line)));
            elements += &format!(r#"<text {place} fill="{colour}">{}</text>"#, escape(line));
        }
        self.put(Layer::Texts, &elements);
        self.keep_in_view(frame);
    }

    pub fn circle(&mut self, centre: Position, radius: f64, style: Style) {
        let Paint { line, fill } = style.paint();
        let ring = |radius: f64| {
            let place = format!(r#"cx="{:.1}" cy="{:.1}" r="{radius}""#, centre.x, centre.y);
            format!(r#"<circle {place} fill="{fill}" stroke="{line}" stroke-width="1.5"/>"#)
        };
        let inner = if style.has_two_rings() { ring(radius - RING_GAP) } else { String::new() };
        self.put(Layer::Shapes, &(ring(radius) + &inner));
        self.keep_in_view(Frame::around(centre, 2.0 * radius, 2.0 * radius));
    }

    /// It looks as large as a circle of this radius.
    pub fn square(&mut self, centre: Position, radius: f64, Paint { line, fill }: Paint) {
        let side = 2.0 * radius * BOX_SHARE;
        let frame = Frame::around(centre, side, side);
        let element = format!(r#"<rect {} fill="{fill}" stroke="{line}" stroke-width="1.5"/>"#, show_frame(frame));
        self.put(Layer::Shapes, &element);
        self.keep_in_view(frame);
    }

    /// Up to three as dots, and more as a number. The page to play draws them in the same way.
    pub fn tokens(&mut self, Position { x, y }: Position, tokens: u64) {
        let dots = |centres: &[[f64; 2]]| -> String {
            centres.iter().map(|[x, y]| format!(r#"<circle cx="{x}" cy="{y}" r="3.4"/>"#)).collect()
        };
        let elements = match tokens {
            0 => String::new(),
            1 => dots(&[[0.0, 0.0]]),
            2 => dots(&[[-5.0, 0.0], [5.0, 0.0]]),
            3 => dots(&[[-5.0, 3.5], [5.0, 3.5], [0.0, -5.0]]),
            _ => {
                let fitted = fitted_to(text::width(&tokens.to_string()).min(WIDEST_NUMBER));
                format!(r#"<text y="4" font-weight="bold" {fitted}>{tokens}</text>"#)
            }
        };
        self.put(Layer::Shapes, &format!(r#"<g data-tokens="" transform="translate({x:.1} {y:.1})">{elements}</g>"#));
    }

    /// The arcs of added places are thinner, so that the original stands out.
    pub fn path(&mut self, path: &[Position], style: Style) {
        let colour = style.paint().line;
        let width = if matches!(style, Style::Plain | Style::Reverse) { 1.2 } else { 0.8 };
        let dashes = if style == Style::Reverse { r#" stroke-dasharray="5 3""# } else { "" };
        let stroke = format!(r#"stroke="{colour}" stroke-width="{width}"{dashes}"#);
        self.put(Layer::Lines, &format!(r#"<polyline points="{}" fill="none" {stroke}/>"#, show_points(path)));
        for &point in path {
            self.keep_in_view(Frame::around(point, 0.0, 0.0));
        }
    }

    /// From a label to what it is about.
    pub fn leader(&mut self, Segment { from, to }: Segment, colour: &str) {
        let stroke = format!(r#"stroke="{colour}" stroke-width=".7" stroke-dasharray="1 2""#);
        self.put(Layer::Lines, &format!(r#"<polyline points="{}" {stroke}/>"#, show_points(&[from, to])));
    }

    /// At the end of the segment.
    pub fn head(&mut self, last: Segment, head: Head, colour: &str) {
        let at = |[back, across]: [f64; 2]| last.move_point(last.to, -back, across);
        let polygon = |corners: &[[f64; 2]]| {
            let corners: Vec<Position> = corners.iter().copied().map(at).collect();
            format!("<polygon points=\"{}\" fill=\"{colour}\"/>", show_points(&corners))
        };
        let arrow = |back: f64| polygon(&[[back, 0.0], [back + HEAD_LENGTH, 3.3], [back + HEAD_LENGTH, -3.3]]);
        let circle = |fill: &str| {
            let Position { x, y } = at([4.5, 0.0]);
            format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3.8\" fill=\"{fill}\" stroke=\"{colour}\"/>")
        };
        let element = match head {
            Head::Arrow | Head::Both => arrow(0.0),
            Head::Reset => arrow(0.0) + &arrow(HEAD_LENGTH - 1.0),
            Head::Read => circle(colour),
            Head::Inhibitor => circle("#fff"),
            Head::Exact => polygon(&[[0.0, 4.0], [HEAD_LENGTH, 4.0], [HEAD_LENGTH, -4.0], [0.0, -4.0]]),
        };
        self.put(Layer::Heads, &element);
    }

    pub fn finish(self, title: &str) -> String {
        let frame = self.bounds().grown(MARGIN);
        let [x, y] = [frame.low.x, frame.low.y].map(f64::floor);
        let [width, height] = [frame.width(), frame.height()].map(f64::ceil);
        let size = format!("width=\"{width}\" height=\"{height}\"");
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" {size} role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n\
             <title>{}</title>\n\
             <rect x=\"{x}\" y=\"{y}\" {size} fill=\"#fff\"/>\n\
             {}</svg>\n",
            escape(title),
            self.layers.concat()
        )
    }
}
