//! Reading and writing. There is one module per format, and formats meet only in the model.

pub(crate) mod apt;
pub(crate) mod atomic;
pub(crate) mod lola;
mod marks;
mod meter;
mod notes;
pub(crate) mod pnml;
mod scanner;
pub(crate) mod source;
pub(crate) mod tina;
mod warning;

use std::path::Path;

pub(crate) use meter::{Meter, unlimited};
pub(crate) use source::Source;
pub use warning::{Warning, WarningKind};

use crate::error::{Error, Result};
use crate::model::{Net, TransitionSystem};

/// A file format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PNML, in any dialect
    #[default]
    Pnml,
    /// APT nets and transition systems
    Apt,
    /// LoLA nets
    Lola,
    /// TINA .net
    Tina,
    /// Graphviz; output only
    Dot,
    /// A picture; output only
    Svg,
}

/// The tool that PNML is written for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The standard, with pages and every kind of arc
    #[default]
    Iso,
    /// TINA: read and inhibitor arcs
    Tina,
    /// TAPAAL: inhibitor arcs
    Tapaal,
    /// GreatSPN: inhibitor arcs
    Greatspn,
    /// PIPE: inhibitor arcs of weight 1
    Pipe,
    /// ProM and pm4py: reset arcs, inhibitor arcs of weight 1, final markings
    Prom,
    /// The standard, on one page with ordinary arcs only
    Plain,
}

impl Format {
    /// The format that a file's extension stands for. A final `.gz` is passed over.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let name = path.as_ref().file_name()?.to_string_lossy().to_lowercase();
        match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
            "pnml" | "xml" | "tapn" => Some(Self::Pnml),
            "apt" | "apn" | "ats" => Some(Self::Apt),
            "lola" | "llnet" => Some(Self::Lola),
            "net" => Some(Self::Tina),
            "dot" | "gv" => Some(Self::Dot),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        ["pnml", "apt", "lola", "net", "dot", "svg"][self as usize]
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Svg)
    }

    /// Tells the format by the first word after any comments.
    pub(crate) fn of_text(text: &str) -> Option<Self> {
        let mut rest = text.trim_start();
        while let Some((open, close)) =
            [("//", "\n"), ("#", "\n"), ("/*", "*/"), ("{", "}")].iter().find(|(open, _)| rest.starts_with(open))
        {
            let end = if *close == "\n" { rest.split_once(['\n', '\r']) } else { rest[open.len()..].split_once(close) };
            rest = end?.1.trim_start();
        }
        match rest.split(|c: char| !c.is_ascii_alphabetic()).next()? {
            "" if rest.starts_with('<') => Some(Self::Pnml),
            "" if rest.strip_prefix('.').is_some_and(|word| word.starts_with(|c: char| c.is_ascii_lowercase())) => {
                Some(Self::Apt)
            }
            "PLACE" | "SORT" | "CONSTANT" | "FUNCTION" => Some(Self::Lola),
            "net" | "tr" | "pl" | "nt" | "pr" | "lb"
                if rest[2..].trim_start_matches('t').starts_with([' ', '\t', '{']) =>
            {
                Some(Self::Tina)
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Content {
    Net(Box<Net>),
    System(TransitionSystem),
}

/// One net or transition system of a file. A bad one does not spoil the others.
#[derive(Debug)]
pub(crate) struct Entry {
    pub id: String,
    pub content: Result<Content>,
    pub warnings: Vec<Warning>,
}

/// Reading takes up to this many times a file's size in memory.
const READING: usize = 8;

/// Everything in a file; never nothing.
pub(crate) fn parse(source: &Source, format: Option<Format>) -> Result<Vec<Entry>> {
    source.meter.charge(READING * source.text.len())?;
    let mut warnings = Vec::new();
    let content = match source.format(format)? {
        Format::Pnml => return pnml::read(source).map(|entries| source.annotate(entries)),
        Format::Apt => apt::read(source, &mut warnings)?,
        Format::Lola => Content::Net(lola::read(source, &mut warnings)?.into()),
        Format::Tina => Content::Net(tina::read(source, &mut warnings)?.into()),
        Format::Dot | Format::Svg => {
            return Err(Error::file(&source.name, "DOT and SVG are pictures, and cannot be read as nets"));
        }
    };
    let id = match &content {
        Content::Net(net) => net.id.clone(),
        Content::System(system) => system.id.clone(),
    };
    Ok(source.annotate(vec![Entry { id, content: Ok(content), warnings }]))
}

/// The flag that picks one net of a command's first file.
pub(crate) const NET_FLAG: &str = "--net";

/// The entry with this id, or the only one. `flag` is how the user gives the id.
pub(crate) fn select(file: &str, mut entries: Vec<Entry>, id: Option<&str>, flag: &str) -> Result<Entry> {
    let ids = entries.iter().map(|entry| format!("`{}`", entry.id)).collect::<Vec<_>>().join(", ");
    match (id, entries.iter().position(|entry| Some(entry.id.as_str()) == id)) {
        (_, Some(index)) => Ok(entries.swap_remove(index)),
        (None, _) if entries.len() == 1 => Ok(entries.swap_remove(0)),
        (None, _) => Err(Error::file(file, format!("the file holds several nets ({ids}); choose one with {flag} ID"))),
        (Some(id), _) => Err(Error::file(file, format!("there is no net `{id}`; the file holds {ids}"))),
    }
}

/// A net that was read, and what the reader has to say about it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The net.
    pub net: Net,
    /// What was ambiguous, ignored or rewritten.
    pub warnings: Vec<Warning>,
}

/// Reads the one net of a file in any [`Format`], told by its content. It may be gzipped.
pub fn read_net(path: impl AsRef<Path>) -> Result<Imported> {
    let path = path.as_ref();
    parse_net(&path.display().to_string(), source::load(path, &unlimited())?, None)
}

/// Like [`read_net`], for bytes. `name` appears in messages, and `id` picks one of several nets.
pub fn parse_net(name: &str, bytes: impl Into<Vec<u8>>, id: Option<&str>) -> Result<Imported> {
    let entry = select(name, parse(&Source::decode(name, bytes.into(), &unlimited())?, None)?, id, NET_FLAG)?;
    match entry.content? {
        Content::Net(net) => Ok(Imported { net: *net, warnings: entry.warnings }),
        Content::System(_) => Err(Error::file(name, "this is a transition system, not a net")),
    }
}
