//! Telling a file's format by how it starts, and naming those that are known but not read.

use std::path::Path;

use super::scanner::first_word;
use super::table::extension_of;
use super::{Format, Source, xml};
use crate::error::{Error, Result};
use crate::limits::unlimited;

/// A format that unfire knows of, but does not read.
struct Unread {
    title: &'static str,
    extension: Option<&'static str>,
    /// It gets the text after any leading comments.
    recognises: fn(&str) -> bool,
    advice: &'static str,
}

const EXPORT_AS_PNML: &str = "export the net from its tool as PNML";
const TINA_COMMANDS: [&str; 8] = ["new", "dup", "load", "ren", "merge", "sync", "chain", "source"];
const TINA_SCRIPT: Unread = Unread {
    title: "a TINA script, which composes nets",
    extension: None,
    recognises: is_tina_command,
    advice: "let TINA's `ndrio` make a .net of it",
};
const UNREAD: [Unread; 8] = [
    Unread {
        title: "a CPN Tools model",
        extension: Some("cpn"),
        recognises: |text| xml::root_name(text) == Some("workspaceElements"),
        advice: "its inscriptions are programs, and it has no place/transition net to take",
    },
    Unread {
        title: "a BPMN process",
        extension: Some("bpmn"),
        recognises: |text| xml::root_name(text) == Some("definitions") && text.contains("BPMN"),
        advice: "let pm4py or ProM convert it to a Petri net",
    },
    Unread {
        title: "a Snoopy model",
        extension: None,
        recognises: |text| xml::root_name(text) == Some("Snoopy"),
        advice: EXPORT_AS_PNML,
    },
    Unread {
        title: "a Roméo model",
        extension: None,
        recognises: |text| xml::root_name(text) == Some("TPN"),
        advice: "let TINA's `ndrio` make a .net of it",
    },
    Unread {
        title: "a MIST specification",
        extension: Some("spec"),
        recognises: |text| first_word(text) == "vars",
        advice: "convert it to PNML or LoLA first",
    },
    Unread {
        title: "a Synet net",
        extension: None,
        recognises: is_synet,
        advice: "let APT's `pn_convert synet apt` convert it",
    },
    Unread {
        title: "a net in GreatSPN's old .net and .def format",
        extension: None,
        recognises: |text| first_word(text) == "|0|",
        advice: "import it into GreatSPN, and save it as .PNPRO",
    },
    TINA_SCRIPT,
];

/// The format to read a source in: the given one, or that of its content, or that of its extension.
pub fn format_of(source: &Source, given: Option<Format>) -> Result<Format> {
    if source.text.trim().is_empty() {
        return Err(Error::file(&source.name, "the file is empty"));
    }
    if let Some(format) = given {
        return Ok(format);
    }
    let start = after_comments(&source.text).unwrap_or_default();
    let extension = extension_of(Path::new(&source.name));
    let by_content = by_content(start);
    // A script may start like a net, and its commands would then pass for the names of places.
    let is_script =
        extension.as_deref() == Some("tpn") && by_content != Some(Format::Woflan) && start.lines().any(is_tina_command);
    if is_script {
        return Err(TINA_SCRIPT.refusal(source));
    }
    let has_extension = |unread: &Unread| unread.extension.is_some() && unread.extension == extension.as_deref();
    let is_meant = |unread: &&Unread| (unread.recognises)(start) || (by_content.is_none() && has_extension(unread));
    if let Some(unread) = UNREAD.iter().find(is_meant) {
        return Err(unread.refusal(source));
    }
    by_content.or_else(|| Format::of_path(&source.name)).ok_or_else(|| {
        let words = Format::words_where(Format::is_readable);
        let advice = format!("this does not start like a net; if it is one, name its format with --from: {words}");
        Error::file(&source.name, advice)
    })
}

pub fn starts_like_a_format(text: &str) -> bool {
    after_comments(text).and_then(by_content).is_some()
}

/// Whether a file only shares its extension with nets, as the contest's formulas and ANTLR's grammars do.
/// `head` is its beginning.
pub fn is_foreign(name: &str, head: &[u8]) -> bool {
    let lowercase = name.to_lowercase();
    let is_xml = lowercase.ends_with(".xml");
    if !is_xml && !lowercase.ends_with(".g") && !lowercase.ends_with(".sg") {
        return false;
    }
    let Ok(source) = Source::decode(name, head.to_vec(), &unlimited()) else { return false };
    if is_xml {
        return xml::root_name(&source.text).is_some_and(|root| !root.eq_ignore_ascii_case("pnml"));
    }
    after_comments(&source.text).is_some_and(|start| !start.starts_with('.'))
}

impl Unread {
    fn refusal(&self, source: &Source) -> Error {
        Error::file(
            &source.name,
            format!("this is {}, and unfire does not read that format; {}", self.title, self.advice),
        )
    }
}

fn by_content(start: &str) -> Option<Format> {
    Format::ALL.iter().rev().copied().find(|format| (format.row().recognises)(start))
}

fn is_tina_command(line: &str) -> bool {
    TINA_COMMANDS.contains(&first_word(line.trim_start()))
}

/// Woflan has `place` too, but ends its statements with a semicolon.
fn is_synet(text: &str) -> bool {
    match first_word(text) {
        "transition" | "location" => true,
        "place" => !text.contains(';') && text.lines().any(|line| matches!(first_word(line), "flow" | "transition")),
        _ => false,
    }
}

/// Passes over the comments of every format. `None` if one never ends.
fn after_comments(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    loop {
        let (_, after) = if ["//", "#", "--", "%"].iter().any(|sign| rest.starts_with(sign)) {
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
