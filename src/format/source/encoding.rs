//! From bytes as people save them to text: byte-order marks and encodings.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::limits::Meter;

/// An XML declaration is looked for in so many bytes.
const DECLARATION_BYTES: usize = 1024;
/// Decoded at a time, between looks at the limits.
const CHUNK_BYTES: usize = 64 << 10;

pub struct Decoded {
    pub text: String,
    pub doubt: Option<Doubt>,
}

/// Why names may be garbled.
pub enum Doubt {
    /// The file declares this encoding, yet is valid UTF-8.
    LooksLikeUtf8(&'static Encoding),
    /// It was read as Windows-1252, because of the character at this offset of the text.
    NotUtf8(usize),
}

/// An encoding that the first bytes give away.
struct Signature {
    encoding: &'static Encoding,
    /// The length of the byte-order mark, if there is one.
    skip: usize,
}

/// The meter must already count the bytes, and counts the text afterwards.
pub fn decode(name: &str, mut bytes: Vec<u8>, meter: &Meter) -> Result<Decoded> {
    let signature = signature(name, &bytes)?;
    let encoding = match &signature {
        Some(signature) => {
            bytes.drain(..signature.skip);
            signature.encoding
        }
        None => declared_encoding(name, &bytes)?,
    };
    if encoding != UTF_8 {
        let looks_like_utf8 = signature.is_none() && !bytes.is_ascii() && std::str::from_utf8(&bytes).is_ok();
        let text = transcode(name, bytes, encoding, meter)?;
        return Ok(Decoded { text, doubt: looks_like_utf8.then_some(Doubt::LooksLikeUtf8(encoding)) });
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Decoded { text, doubt: None }),
        Err(error) => {
            let valid_bytes = error.utf8_error().valid_up_to();
            let text = transcode(name, error.into_bytes(), WINDOWS_1252, meter)?;
            // Each byte has become one character.
            let offset = text.char_indices().nth(valid_bytes).map_or(0, |(offset, _)| offset);
            Ok(Decoded { text, doubt: Some(Doubt::NotUtf8(offset)) })
        }
    }
}

fn signature(name: &str, bytes: &[u8]) -> Result<Option<Signature>> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(Error::file(name, "the file is in UTF-32; save it as UTF-8"))
        }
        [1..=127, 0, _, 0, ..] => Ok(Some(Signature { encoding: UTF_16LE, skip: 0 })),
        [0, 1..=127, 0, _, ..] => Ok(Some(Signature { encoding: UTF_16BE, skip: 0 })),
        _ => Ok(Encoding::for_bom(bytes).map(|(encoding, skip)| Signature { encoding, skip })),
    }
}

/// The encoding that an XML declaration names, or else UTF-8.
fn declared_encoding(name: &str, bytes: &[u8]) -> Result<&'static Encoding> {
    let Some(label) = declared_label(bytes) else { return Ok(UTF_8) };
    match Encoding::for_label_no_replacement(label) {
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None if bytes.is_ascii() => Ok(UTF_8),
        None => {
            let label = label.escape_ascii();
            Err(Error::file(name, format!("the encoding `{label}` is not known; save the file as UTF-8")))
        }
    }
}

fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let head = bytes[..bytes.len().min(DECLARATION_BYTES)].trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &head[..memchr::memchr(b'>', head)?];
    let attribute = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    attribute.split(|&byte| byte == b'"' || byte == b'\'').nth(1)
}

fn transcode(name: &str, bytes: Vec<u8>, encoding: &'static Encoding, meter: &Meter) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut chunk = String::with_capacity(CHUNK_BYTES);
    let mut rest = &bytes[..];
    loop {
        chunk.clear();
        let (outcome, read) = decoder.decode_to_string_without_replacement(rest, &mut chunk, true);
        meter.append(&mut text, &chunk)?;
        rest = &rest[read..];
        match outcome {
            DecoderResult::InputEmpty => break,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => {
                return Err(Error::file(name, format!("the file is not valid {}", encoding.name())));
            }
        }
    }
    meter.refund(bytes.len());
    Ok(text)
}
