//! Reading and writing. There is one module per format, and formats meet only in the model.

pub(crate) mod apt;
pub(crate) mod atomic;
mod detect;
mod ids;
pub(crate) mod lola;
mod marks;
mod notes;
mod plain;
pub(crate) mod pnml;
mod read;
mod scanner;
pub(crate) mod source;
pub(crate) mod tina;
mod warning;

use std::path::Path;

pub(crate) use read::{Content, Entry, NET_FLAG, narrow, parse, select};
pub use read::{Imported, ImportedSystem, parse_net, parse_system, read_net, read_net_within};
pub(crate) use source::Source;
pub use warning::{Warning, WarningKind};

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
        let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
        match extension {
            "pnml" | "xml" | "tapn" => Some(Self::Pnml),
            "apt" | "apn" | "ats" => Some(Self::Apt),
            "lola" | "llnet" => Some(Self::Lola),
            "net" => Some(Self::Tina),
            "dot" | "gv" => Some(Self::Dot),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }

    /// The format that a text starts like.
    pub(crate) fn of_text(text: &str) -> Option<Self> {
        detect::format_of(text)
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Pnml => "pnml",
            Self::Apt => "apt",
            Self::Lola => "lola",
            Self::Tina => "net",
            Self::Dot => "dot",
            Self::Svg => "svg",
        }
    }

    /// As messages spell it.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Pnml => "PNML",
            Self::Apt => "APT",
            Self::Lola => "LoLA",
            Self::Tina => "TINA",
            Self::Dot => "DOT",
            Self::Svg => "SVG",
        }
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Dot | Self::Svg)
    }
}
