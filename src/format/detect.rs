//! Telling a file's format by its first word.

use super::{Format, lola, tina};

/// `None` if the text starts like no format that can be read.
pub fn format_of(text: &str) -> Option<Format> {
    let start = after_comments(text)?;
    let length = start.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(start.len());
    let (word, rest) = start.split_at(length);
    let is_section = |name: &str| name.starts_with(|c: char| c.is_ascii_lowercase());
    if start.starts_with('<') {
        Some(Format::Pnml)
    } else if start.strip_prefix('.').is_some_and(is_section) {
        Some(Format::Apt)
    } else if word == "PLACE" || lola::HIGH_LEVEL.contains(&word) {
        Some(Format::Lola)
    } else if tina::KEYWORDS.contains(&word) && rest.starts_with([' ', '\t', '{']) {
        Some(Format::Tina)
    } else {
        None
    }
}

/// Passes over the comments of every format. `None` if one never ends.
fn after_comments(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    loop {
        let (_, after) = if rest.starts_with("//") || rest.starts_with('#') {
            rest.split_once(['\n', '\r'])?
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/")?
        } else if let Some(comment) = rest.strip_prefix('{') {
            comment.split_once('}')?
        } else {
            return Some(rest);
        };
        rest = after.trim_start();
    }
}
