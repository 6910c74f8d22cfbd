//! From bytes as people save them to text: size limits, gzip, byte-order marks and encodings.

use std::cell::OnceCell;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Entry, Format, Meter, Warning, WarningKind};
use crate::error::{Diagnostic, Error, Result};
use crate::limits::Budget;

/// The largest input, before or after decompression.
pub const MAX_BYTES: u64 = 512 << 20;
/// Beyond [`SMALL`] bytes, compressed data may grow by this factor. Real nets stay below 100.
const MAX_RATIO: u64 = 400;
const SMALL: u64 = 32 << 20;

/// The decoded text of a file.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: String,
    pub warnings: Vec<Warning>,
    /// Counts the text, and whatever is built from it, until the source is dropped.
    pub meter: Meter,
    line_starts: OnceCell<Vec<u32>>,
}

pub fn too_large(name: &str) -> Error {
    Error::file(name, format!("the input is larger than the limit of {} MiB", MAX_BYTES >> 20))
}

/// Reads at most [`MAX_BYTES`].
pub fn slurp(name: &str, reader: impl Read, expected: u64) -> Result<Vec<u8>> {
    if expected > MAX_BYTES {
        return Err(too_large(name));
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| Error::io(name, error))?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large(name)) } else { Ok(bytes) }
}

/// Refuses a file that the budget has no room for.
pub fn load(path: &Path, budget: &Budget) -> Result<Vec<u8>> {
    let file =
        std::fs::File::open(path).map_err(|error| match path.ancestors().skip(1).find(|outer| outer.is_file()) {
            Some(outer) => Error::file(
                &path.display().to_string(),
                format!("{} is a file; a member of an archive cannot be named alone", outer.display()),
            ),
            None => Error::io(path, error),
        })?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    if size <= MAX_BYTES {
        Meter::new(budget)?.charge(size as usize)?;
    }
    slurp(&path.display().to_string(), file, size)
}

/// The most that so many compressed bytes may unpack to.
pub fn unpacked_limit(packed: u64) -> u64 {
    packed.saturating_mul(MAX_RATIO).max(SMALL)
}

pub fn unpacks_too_far(name: &str) -> Error {
    let (size, small) = (MAX_BYTES >> 20, SMALL >> 20);
    Error::file(
        name,
        format!(
            "the compressed data exceeds the limit: {size} MiB, and beyond {small} MiB {MAX_RATIO} times its own size"
        ),
    )
}

fn gunzip(name: &str, packed: &[u8]) -> Result<Vec<u8>> {
    let broken = |error: std::io::Error| Error::file(name, format!("the gzip data is damaged: {error}"));
    let open = |limit: u64| flate2::read::MultiGzDecoder::new(packed).take(limit + 1);
    let mut bytes = Vec::new();
    open(SMALL).read_to_end(&mut bytes).map_err(broken)?;
    if bytes.len() as u64 > SMALL {
        // Measured before it is kept, so that a bomb costs no memory.
        let limit = unpacked_limit(packed.len() as u64).min(MAX_BYTES);
        if std::io::copy(&mut open(limit), &mut std::io::sink()).map_err(broken)? > limit {
            return Err(unpacks_too_far(name));
        }
        bytes.clear();
        open(limit).read_to_end(&mut bytes).map_err(broken)?;
    }
    Ok(bytes)
}

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&[u8]> {
    let head = bytes[..bytes.len().min(1024)].trim_ascii_start().strip_prefix(b"<?xml")?;
    let head = &head[..memchr::memchr(b'>', head)?];
    head[memchr::memmem::find(head, b"encoding")?..].split(|&byte| byte == b'"' || byte == b'\'').nth(1)
}

impl Source {
    pub fn decode(name: &str, mut bytes: Vec<u8>, budget: &Budget) -> Result<Self> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = gunzip(name, &bytes)?;
        }
        if bytes.starts_with(b"PK\x03\x04")
            || bytes.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ") && bytes.contains(&0)
        {
            return Err(Error::file(
                name,
                "this is an archive; unpack it, or if it is a tar archive give its path, ending in .tgz or .tar",
            ));
        }
        let meter = Meter::new(budget)?;
        meter.charge(bytes.len())?;
        let mut source = Self {
            name: name.to_owned(),
            text: String::new(),
            warnings: Vec::new(),
            meter,
            line_starts: OnceCell::new(),
        };
        let marked = match bytes[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(Error::file(name, "the file is in UTF-32; save it as UTF-8"));
            }
            [1..=127, 0, _, 0, ..] => Some((UTF_16LE, 0)),
            [0, 1..=127, 0, _, ..] => Some((UTF_16BE, 0)),
            _ => Encoding::for_bom(&bytes),
        };
        let encoding = match (marked, declared(&bytes)) {
            (Some((encoding, length)), _) => (bytes.drain(..length), encoding).1,
            // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
            (None, Some(label)) => match Encoding::for_label_no_replacement(label) {
                Some(encoding) => encoding.output_encoding(),
                None if bytes.is_ascii() => UTF_8,
                None => {
                    return Err(Error::file(
                        name,
                        format!("the encoding `{}` is not known; save the file as UTF-8", label.escape_ascii()),
                    ));
                }
            },
            (None, None) => UTF_8,
        };
        if encoding != UTF_8 {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            source.text = text
                .ok_or_else(|| Error::file(name, format!("the file is not valid {}", encoding.name())))?
                .into_owned();
            if marked.is_none() && !bytes.is_ascii() && std::str::from_utf8(&bytes).is_ok() {
                let doubt = format!(
                    "the file is read as {}, as it declares, but looks like UTF-8; names may be garbled",
                    encoding.name()
                );
                source.warnings.push(Warning::new(WarningKind::Ambiguous, doubt));
            }
        } else {
            match String::from_utf8(bytes) {
                Ok(text) => source.text = text,
                Err(error) => {
                    source.text = WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned();
                    let offset = source
                        .text
                        .char_indices()
                        .nth(error.utf8_error().valid_up_to())
                        .map_or(0, |(offset, _)| offset);
                    let doubt = "this is not UTF-8, and the file names no other encoding; it is read as Windows-1252, so names may be garbled";
                    source.warnings.push(source.warning(offset, WarningKind::Ambiguous, doubt));
                }
            }
        }
        // Editors and shells leave these at the end; lines keep their numbers.
        source.text.truncate(source.text.trim_end_matches(['\0', '\x1a']).len());
        Ok(source)
    }

    pub fn format(&self, given: Option<Format>) -> Result<Format> {
        if self.text.trim().is_empty() {
            return Err(Error::file(&self.name, "the file is empty"));
        }
        given.or_else(|| Format::of_text(&self.text)).or_else(|| Format::of_path(&self.name)).ok_or_else(|| {
            Error::file(
                &self.name,
                "this does not start like PNML, APT, LoLA or a TINA net; if it is one, name its format with --from",
            )
        })
    }

    /// The id of a net that has none.
    pub fn stem(&self) -> String {
        let name = Path::new(self.name.strip_suffix(".gz").unwrap_or(&self.name)).file_stem();
        name.map(|stem| stem.to_string_lossy().into_owned()).filter(|stem| stem != "-").unwrap_or_else(|| "net".into())
    }

    pub(super) fn annotate(&self, mut entries: Vec<Entry>) -> Vec<Entry> {
        entries.iter_mut().for_each(|entry| drop(entry.warnings.splice(..0, self.warnings.iter().cloned())));
        entries
    }

    pub fn diagnostic(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        let (bytes, offset) = (self.text.as_bytes(), self.text.floor_char_boundary(offset));
        let starts = self.line_starts.get_or_init(|| {
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&i| bytes[i] == b'\n' || bytes.get(i + 1) != Some(&b'\n'));
            [0].into_iter().chain(ends.map(|end| end as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start as usize <= offset);
        let before = &self.text[starts[line - 1] as usize..offset];
        let plain = |c: char| if c.is_control() { ' ' } else { c };
        let head: Vec<char> = before.trim_start().chars().rev().take(40).map(plain).collect();
        let tail = self.text[offset..].chars().take_while(|&c| c != '\n' && c != '\r').take(80).map(plain);
        let excerpt = Some((head.iter().rev().copied().chain(tail).collect(), head.len()));
        Diagnostic {
            file: self.name.clone(),
            line,
            column: before.chars().count() + 1,
            message: message.into(),
            excerpt,
        }
    }

    pub fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        self.diagnostic(offset, message).into()
    }

    /// Gives an error of the model its place in the file.
    pub fn place<T>(&self, offset: usize, result: Result<T>) -> Result<T> {
        result.map_err(|error| if let Error::Invalid(message) = error { self.error(offset, message) } else { error })
    }

    pub fn warning(&self, offset: usize, kind: WarningKind, message: impl Into<String>) -> Warning {
        let Diagnostic { line, column, message, .. } = self.diagnostic(offset, message);
        Warning { kind, message, line: Some(line), column: Some(column) }
    }
}

/// A count in decimal, perhaps padded.
pub fn count(text: &str) -> Result<u64> {
    let text = text.trim();
    text.parse().map_err(|error: std::num::ParseIntError| {
        let shown: String = text.chars().take(40).collect();
        Error::Invalid(match error.kind() {
            std::num::IntErrorKind::PosOverflow => format!("the number {shown} does not fit in 64 bits"),
            _ => format!("`{shown}` is not a whole number of 0 or more"),
        })
    })
}
