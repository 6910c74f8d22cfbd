//! Ids, text and attributes as XML can hold them.

use std::borrow::Cow;

use crate::format::tool::NameRules;

/// Where a text stands, which decides what must be escaped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Within {
    Element,
    Attribute,
}

fn is_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

pub fn can_hold(text: &str) -> bool {
    text.chars().all(is_char)
}

/// Characters that XML cannot hold become U+FFFD.
pub fn mend_text(text: &str) -> String {
    text.chars().map(|c| if is_char(c) { c } else { char::REPLACEMENT_CHARACTER }).collect()
}

/// The letters that every edition of XML allows in a name, as far as common scripts go.
pub fn is_letter(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || c == '_';
    }
    let is_latin =
        matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž' | 'Ǎ'..='ǰ' | 'Ǻ'..='ȗ');
    let is_greek = matches!(c, 'Ά' | 'Έ'..='Ί' | 'Ό' | 'Ύ'..='Ρ' | 'Σ'..='ώ');
    let is_cyrillic = matches!(c, 'Ё'..='Ќ' | 'Ў'..='я' | 'ё'..='ќ' | 'ў'..='ҁ');
    let is_semitic = matches!(c, 'א'..='ת' | 'ء'..='غ' | 'ف'..='ي');
    let is_asian = matches!(c, 'अ'..='ह' | 'ก'..='ฮ' | 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣');
    is_latin || is_greek || is_cyrillic || is_semitic || is_asian
}

pub const XML_IDS: NameRules = NameRules {
    allows: |c| is_letter(c) || matches!(c, '0'..='9' | '-' | '.' | '·'),
    is_well_formed: |id| id.starts_with(is_letter),
    ..NameRules::IDENTIFIER
};

/// Covers the white space that a parser would otherwise change.
fn replacement(c: char, within: Within) -> Option<&'static str> {
    match (c, within) {
        ('<', _) => Some("&lt;"),
        ('>', _) => Some("&gt;"),
        ('&', _) => Some("&amp;"),
        ('\r', _) => Some("&#13;"),
        ('"', Within::Attribute) => Some("&quot;"),
        ('\n', Within::Attribute) => Some("&#10;"),
        ('\t', Within::Attribute) => Some("&#9;"),
        _ if is_char(c) => None,
        _ => Some("\u{fffd}"),
    }
}

pub fn escape(text: &str, within: Within) -> Cow<'_, str> {
    if text.chars().all(|c| replacement(c, within).is_none()) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match replacement(c, within) {
            Some(replacement) => escaped.push_str(replacement),
            None => escaped.push(c),
        }
    }
    escaped.into()
}

pub fn push_attribute(name: &str, value: &str, tag: &mut String) {
    tag.extend([" ", name, "=\"", &escape(value, Within::Attribute), "\""]);
}
