//! Paths as text. A path is bytes, and two that differ must not get the same name in a report or a message.

use std::fmt::Write;
use std::path::Path;

/// The length of `\xe4`.
const ESCAPE_BYTES: usize = 4;

/// The path itself, with each byte that is not UTF-8 written like `\xe4`.
pub(crate) fn name(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        let valid = chunk.valid();
        for (offset, character) in valid.char_indices() {
            // Where a backslash is no separator, a name may hold what looks like an escape.
            if cfg!(unix) && escaped_byte(&valid.as_bytes()[offset..]).is_some() {
                name.push_str("\\x5c");
            } else {
                name.push(character);
            }
        }
        for byte in chunk.invalid() {
            // Writing to a string cannot fail.
            let _ = write!(name, "\\x{byte:02x}");
        }
    }
    name
}

/// The name that releases up to 0.2.0 gave the path with this [`name`]. It has U+FFFD for what is not UTF-8.
pub(crate) fn lossy_name(name: &str) -> String {
    let mut bytes = Vec::new();
    let mut rest = name.as_bytes();
    while let Some(&first) = rest.first() {
        let escaped = escaped_byte(rest);
        bytes.push(escaped.unwrap_or(first));
        rest = &rest[if escaped.is_some() { ESCAPE_BYTES } else { 1 }..];
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// If the text starts with an escape that [`name`] writes.
fn escaped_byte(text: &[u8]) -> Option<u8> {
    let digits = std::str::from_utf8(text.strip_prefix(b"\\x")?.get(..2)?).ok()?;
    u8::from_str_radix(digits, 16).ok().filter(|&byte| !byte.is_ascii() || byte == b'\\')
}

pub fn with_suffix(path: &Path, suffix: impl AsRef<std::ffi::OsStr>) -> std::path::PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(".");
    path.push(suffix);
    path.into()
}

pub fn is_archive(name: &str) -> bool {
    let name = name.to_lowercase();
    [".tgz", ".tar.gz", ".tar"].iter().any(|suffix| name.ends_with(suffix))
}

/// That of reports: folder by folder, so that what is below one stands together.
pub fn order(a: &str, b: &str) -> std::cmp::Ordering {
    Path::new(a).cmp(Path::new(b)).then_with(|| a.cmp(b))
}
