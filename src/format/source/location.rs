//! From an offset in a text to its line and column.

use crate::error::Excerpt;

/// Characters of a line that a message shows before its place.
const SHOWN_BEFORE: usize = 40;
/// And from its place on.
const SHOWN_AFTER: usize = 80;

/// Lines and columns count from 1, and columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
    line_start: usize,
}

/// The offsets in `from..to` of the last byte of each line ending.
fn line_ends(text: &str, from: usize, to: usize) -> impl DoubleEndedIterator<Item = usize> {
    let bytes = text.as_bytes();
    let candidates = memchr::memchr2_iter(b'\n', b'\r', &bytes[from..to]).map(move |index| from + index);
    candidates.filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
}

impl Location {
    pub const START: Self = Self { offset: 0, line: 1, column: 1, line_start: 0 };

    /// Costs the distance moved, so that many warnings on one long line take linear time.
    pub fn moved_to(self, offset: usize, text: &str) -> Self {
        let width = |from: usize, to: usize| text[from..to].chars().count();
        let crossed = line_ends(text, self.offset.min(offset), self.offset.max(offset)).count();
        let is_forward = offset >= self.offset;
        if crossed == 0 {
            let column = if is_forward {
                self.column + width(self.offset, offset)
            } else {
                self.column - width(offset, self.offset)
            };
            return Self { offset, column, ..self };
        }
        let line = if is_forward { self.line + crossed } else { self.line - crossed };
        let line_start = line_ends(text, 0, offset).next_back().map_or(0, |end| end + 1);
        Self { offset, line, column: width(line_start, offset) + 1, line_start }
    }

    pub fn excerpt(self, text: &str) -> Excerpt {
        let plain = |c: char| if c.is_control() { ' ' } else { c };
        let head = text[self.line_start..self.offset].trim_start();
        let shown_from = head.char_indices().nth_back(SHOWN_BEFORE - 1).map_or(0, |(offset, _)| offset);
        let tail = text[self.offset..].chars().take_while(|&c| c != '\n' && c != '\r');
        Excerpt {
            before: head[shown_from..].chars().map(plain).collect(),
            after: tail.take(SHOWN_AFTER).map(plain).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_does_not_depend_on_the_way_there() {
        let text = "aä\r\nb\rc\n\né→z";
        let offsets: Vec<usize> = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)).collect();
        let direct = |offset: usize| Location::START.moved_to(offset, text);
        let places: Vec<String> =
            offsets.iter().map(|&offset| format!("{}:{}", direct(offset).line, direct(offset).column)).collect();
        assert_eq!(places.join(" "), "1:1 1:2 1:3 1:4 2:1 2:2 3:1 3:2 4:1 5:1 5:2 5:3 5:4");
        for &first in &offsets {
            for &second in &offsets {
                assert_eq!(direct(first).moved_to(second, text), direct(second));
            }
        }
    }
}
