//! The lines of a label, and the room that they take.

/// Of one line.
pub const TEXT_HEIGHT: f64 = 13.0;
pub const FONT_SIZE: f64 = 11.0;
/// Keeps a line that runs through a label off its letters.
const SIDE_MARGIN: f64 = 1.5;
/// In characters. A longer text is broken into lines.
const LONGEST_LINE: usize = 20;
/// A text that needs more loses its middle, since names tend to differ at their ends.
const MOST_LINES: usize = 3;

/// A text as it is shown.
pub struct Text<'a> {
    pub lines: Vec<String>,
    /// All of it, for a tooltip, if the lines leave something out.
    pub whole: Option<&'a str>,
}

impl<'a> Text<'a> {
    pub fn wrapped(text: &'a str) -> Self {
        let is_blank = |c: char| c.is_whitespace() || c.is_control();
        let words: Vec<&str> = text.split(is_blank).filter(|word| !word.is_empty()).collect();
        let characters: Vec<char> = words.join(" ").chars().collect();
        let mut lines = Vec::new();
        let mut rest = &characters[..];
        while rest.len() > LONGEST_LINE && lines.len() + 1 < MOST_LINES {
            let (line, later) = rest.split_at(end_of_line(rest));
            lines.push(String::from_iter(line).trim_end().to_owned());
            rest = later.strip_prefix(&[' ']).unwrap_or(later);
        }
        let is_cut = rest.len() > LONGEST_LINE;
        if is_cut {
            lines.push(format!("…{}", String::from_iter(&rest[rest.len() + 1 - LONGEST_LINE..])));
        } else if !rest.is_empty() {
            lines.push(String::from_iter(rest));
        }
        Self { lines, whole: is_cut.then_some(text) }
    }

    pub fn on_one_line(text: &str) -> Self {
        Self { lines: vec![text.to_owned()], whole: None }
    }

    pub fn width(&self) -> f64 {
        self.lines.iter().map(|line| width(line)).fold(0.0, f64::max) + 2.0 * SIDE_MARGIN
    }

    pub fn height(&self) -> f64 {
        TEXT_HEIGHT * self.lines.len() as f64
    }
}

/// At the break between words that is nearest to an even share of the text, or else within a word.
fn end_of_line(text: &[char]) -> usize {
    let even = text.len().div_ceil(text.len().div_ceil(LONGEST_LINE));
    let is_break = |&end: &usize| text[end] == ' ' || matches!(text[end - 1], '_' | '-' | ',' | '.' | '/');
    (LONGEST_LINE / 3..=LONGEST_LINE).filter(is_break).min_by_key(|end| end.abs_diff(even)).unwrap_or(even)
}

/// About that in Helvetica or Arial. The picture tells the viewer to fit the line to it, so no font can overflow it.
pub fn width(line: &str) -> f64 {
    FONT_SIZE * line.chars().map(share_of_font_size).sum::<f64>()
}

fn share_of_font_size(character: char) -> f64 {
    match character {
        'i' | 'j' | 'l' | '\'' | '|' => 0.22,
        ' ' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '!' | '/' | '\\' | '[' | ']' => 0.28,
        'r' | '-' | '(' | ')' | '{' | '}' | '"' | '`' | '*' => 0.34,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 0.5,
        'w' => 0.72,
        'm' | 'M' => 0.83,
        // From U+2E80 on come the square characters of East Asia, and emoji.
        'W' | '%' | '@' | '…' | '\u{2e80}'.. => 1.0,
        _ if character.is_uppercase() => 0.69,
        _ => 0.56,
    }
}
