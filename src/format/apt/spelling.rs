//! Ids, strings and options as APT reads them. Its strings have no escapes, so text that they cannot hold gets a
//! second, exact option.

use super::{DESCRIPTION, TOOL};
use crate::format::marks::{self, Marks};

pub fn mend_id(id: &str) -> String {
    TOOL.ids.mend(id)
}

fn mend_key(key: &str) -> String {
    let key = mend_id(key);
    if key.starts_with(|c: char| c.is_ascii_digit()) { format!("_{key}") } else { key }
}

fn mend_char(c: char) -> char {
    match c {
        '"' => '\'',
        _ if c.is_control() => ' ',
        _ => c,
    }
}

pub fn mend_string(text: &str) -> String {
    text.chars().map(mend_char).collect()
}

/// Only the file's description may have several lines.
fn mend_header_value(key: &str, text: &str) -> String {
    text.chars().map(|c| if c == '\n' && key == DESCRIPTION { c } else { mend_char(c) }).collect()
}

/// The marks of a node, flow or label, with one more for each value that had to be changed.
pub fn escaped(marks: Marks) -> Marks {
    marks::with_escapes(marks, mend_key, |_, text| mend_string(text))
}

fn option_list(marks: &Marks) -> String {
    marks.iter().map(|(key, value)| format!("{key}=\"{value}\"")).collect::<Vec<_>>().join(", ")
}

/// The marks must be [`escaped`].
pub fn bracketed(marks: &Marks) -> String {
    if marks.is_empty() { String::new() } else { format!("[{}]", option_list(marks)) }
}

/// Everything before the first section of nodes.
pub fn header(id: &str, marks: Marks, file_type: &str) -> String {
    let mut marks = marks::with_escapes(marks, mend_key, mend_header_value);
    let mut text = format!(".name \"{}\"\n", mend_string(id));
    if let Some(description) = marks::take(&mut marks, DESCRIPTION, |_| true) {
        text += &format!(".description \"{description}\"\n");
    }
    text += &format!(".type {file_type}\n");
    if !marks.is_empty() {
        text += &format!(".options {}\n", option_list(&marks));
    }
    text
}
