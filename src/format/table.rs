//! The table of formats. A new format is one module, and one row here.

use std::path::Path;

use super::{Content, Entry, PnmlStyle, Source, Tool, Warning};
use super::{aldebaran, apt, greatspn, ina, lola, pep, petrify, pnml, tina, woflan};
use crate::error::Result;
use crate::limits::Meter;
use crate::model::{Net, TransitionSystem};
use crate::picture::drawing::{Drawing, Placing};
use crate::picture::{dot, page, svg, tikz};

/// All that the rest of the program knows of a format.
pub(crate) struct Row {
    /// What `--from` and `--to` call it, and then the aliases.
    pub words: &'static [&'static str],
    /// As messages spell it.
    pub title: &'static str,
    /// In lower case. The first is the one that is written.
    pub extensions: &'static [&'static str],
    /// Whether a text is in the format. It gets the text after any leading comments.
    pub recognises: fn(&str) -> bool,
    pub reader: Option<Reader>,
    pub net_writer: Option<NetWriter>,
    pub system_writer: Option<WriteSystem>,
}

pub(crate) enum Reader {
    Net(fn(&Source, &mut Vec<Warning>) -> Result<Net>),
    NetOrSystem(fn(&Source, &mut Vec<Warning>) -> Result<Content>),
    SeveralNets(fn(&Source) -> Result<Vec<Entry>>),
}

/// A writer gets only nets that have been adapted to its tool.
pub(crate) enum NetWriter {
    ForTool(&'static Tool, fn(&Net, &Meter, &mut Vec<Warning>) -> Result<String>),
    /// It can write several nets into one file.
    InDialect(fn(&[&Net], PnmlStyle, &Meter, &mut Vec<Warning>) -> Result<String>),
    /// It shows any net as it is.
    Picture(fn(&Net, &Meter) -> Result<String>),
    /// A picture that says what it is, and so whether the net comes straight from its construction.
    Page(fn(&Net, bool, &Meter) -> Result<String>),
}

/// The texts describe the states, if there is anything to say.
type WriteSystem = fn(&TransitionSystem, &[String], &Meter, &mut Vec<Warning>) -> Result<String>;

const BLANK: Row = Row {
    words: &[],
    title: "",
    extensions: &[],
    recognises: |_| false,
    reader: None,
    net_writer: None,
    system_writer: None,
};

/// Makes [`Format`] from the rows, so that no variant is without one.
macro_rules! formats {
    ($($(#[$attribute:meta])* $variant:ident, $help:literal => $row:expr,)+) => {
        /// A file format.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $help] $(#[$attribute])* $variant,)+
        }

        impl Format {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            pub(crate) fn help(self) -> &'static str {
                match self {
                    $(Self::$variant => $help,)+
                }
            }

            pub(crate) fn row(self) -> &'static Row {
                match self {
                    $(Self::$variant => &const { $row },)+
                }
            }
        }
    };
}

// Where two rows recognise a text, the later one counts.
formats! {
    #[default]
    Pnml, "PNML, in any dialect" => Row {
        words: &["pnml"],
        title: "PNML",
        extensions: &["pnml", "xml", "tapn", "apnml"],
        recognises: pnml::recognises,
        reader: Some(Reader::SeveralNets(pnml::read)),
        net_writer: Some(NetWriter::InDialect(pnml::write)),
        ..BLANK
    },
    Apt, "APT nets and transition systems" => Row {
        words: &["apt"],
        title: "APT",
        extensions: &["apt", "apn", "ats"],
        recognises: apt::recognises,
        reader: Some(Reader::NetOrSystem(apt::read)),
        net_writer: Some(NetWriter::ForTool(&apt::TOOL, apt::write_net)),
        system_writer: Some(apt::write_system),
    },
    Lola, "LoLA nets" => Row {
        words: &["lola"],
        title: "LoLA",
        extensions: &["lola", "llnet"],
        recognises: lola::recognises,
        reader: Some(Reader::Net(lola::read)),
        net_writer: Some(NetWriter::ForTool(&lola::TOOL, lola::write)),
        ..BLANK
    },
    Tina, "TINA .net" => Row {
        words: &["tina", "net"],
        title: "TINA",
        extensions: &["net"],
        recognises: tina::recognises,
        reader: Some(Reader::Net(tina::read)),
        net_writer: Some(NetWriter::ForTool(&tina::TOOL, tina::write)),
        ..BLANK
    },
    Dot, "Graphviz; output only" => Row {
        words: &["dot"],
        title: "DOT",
        extensions: &["dot", "gv"],
        net_writer: Some(NetWriter::Picture(|net, meter| {
            Ok(dot::write(&Drawing::of_net(net, Placing::Viewer, meter)?, meter)?)
        })),
        system_writer: Some(|system, _, meter, _| {
            Ok(dot::write(&Drawing::of_system(system, Placing::Viewer, meter)?, meter)?)
        }),
        ..BLANK
    },
    Svg, "A picture; output only" => Row {
        words: &["svg"],
        title: "SVG",
        extensions: &["svg"],
        net_writer: Some(NetWriter::Picture(|net, meter| {
            Ok(svg::write(&Drawing::of_net(net, Placing::Unfire, meter)?, meter)?)
        })),
        system_writer: Some(|system, _, meter, _| {
            Ok(svg::write(&Drawing::of_system(system, Placing::Unfire, meter)?, meter)?)
        }),
        ..BLANK
    },
    Pep, "PEP .ll_net, with read arcs" => Row {
        words: &["pep", "ll_net"],
        title: "PEP",
        extensions: &["ll_net"],
        recognises: pep::recognises,
        reader: Some(Reader::Net(pep::read)),
        net_writer: Some(NetWriter::ForTool(&pep::TOOL, pep::write)),
        ..BLANK
    },
    Petrify, "Petrify .g: nets and state graphs" => Row {
        words: &["petrify", "g"],
        title: "Petrify",
        extensions: &["g", "sg"],
        recognises: petrify::recognises,
        reader: Some(Reader::NetOrSystem(petrify::read)),
        net_writer: Some(NetWriter::ForTool(&petrify::TOOL, petrify::write_net)),
        system_writer: Some(petrify::write_system),
    },
    Aldebaran, "Aldebaran .aut: transition systems" => Row {
        words: &["aldebaran", "aut"],
        title: "Aldebaran",
        extensions: &["aut"],
        recognises: aldebaran::recognises,
        reader: Some(Reader::NetOrSystem(aldebaran::read)),
        system_writer: Some(aldebaran::write),
        ..BLANK
    },
    TinaDrawing, "TINA .ndr; input only" => Row {
        words: &["ndr"],
        title: "TINA's drawing format",
        extensions: &["ndr"],
        recognises: tina::recognises_drawing,
        reader: Some(Reader::Net(tina::read_drawing)),
        ..BLANK
    },
    Woflan, "Woflan .tpn; input only" => Row {
        words: &["woflan", "tpn"],
        title: "Woflan's format",
        extensions: &["tpn"],
        recognises: woflan::recognises,
        reader: Some(Reader::Net(woflan::read)),
        ..BLANK
    },
    Greatspn, "GreatSPN .PNPRO; input only" => Row {
        words: &["greatspn", "pnpro"],
        title: "GreatSPN's project format",
        extensions: &["pnpro"],
        recognises: greatspn::recognises,
        reader: Some(Reader::SeveralNets(greatspn::read)),
        ..BLANK
    },
    Ina, "INA .pnt; input only" => Row {
        words: &["ina", "pnt"],
        title: "INA's format",
        extensions: &["pnt"],
        recognises: ina::recognises,
        reader: Some(Reader::Net(ina::read)),
        ..BLANK
    },
    Html, "A page to play the net in a browser; output only" => Row {
        words: &["html"],
        title: "HTML",
        extensions: &["html", "htm"],
        net_writer: Some(NetWriter::Page(page::write)),
        ..BLANK
    },
    Tikz, "A picture for LaTeX; output only" => Row {
        words: &["tikz"],
        title: "TikZ",
        extensions: &["tikz", "tex"],
        net_writer: Some(NetWriter::Picture(|net, meter| {
            tikz::write(&Drawing::of_net(net, Placing::Unfire, meter)?, meter)
        })),
        system_writer: Some(|system, _, meter, _| {
            tikz::write(&Drawing::of_system(system, Placing::Unfire, meter)?, meter)
        }),
        ..BLANK
    },
}

impl Format {
    /// The format that a file's extension stands for. A final `.gz` is passed over.
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = extension_of(path.as_ref())?;
        Self::ALL.iter().copied().find(|format| format.row().extensions.contains(&extension.as_str()))
    }

    pub(crate) fn extension(self) -> &'static str {
        self.row().extensions[0]
    }

    pub(crate) fn title(self) -> &'static str {
        self.row().title
    }

    pub(crate) fn is_readable(self) -> bool {
        self.row().reader.is_some()
    }

    pub(crate) fn is_writable(self) -> bool {
        self.holds_nets() || self.holds_systems()
    }

    /// Whether nets are written in it.
    pub(crate) fn holds_nets(self) -> bool {
        self.row().net_writer.is_some()
    }

    /// Whether transition systems are written in it.
    pub(crate) fn holds_systems(self) -> bool {
        self.row().system_writer.is_some()
    }

    /// The words of the formats that pass a test, as a message lists them.
    pub(crate) fn words_where(is_wanted: impl Fn(Self) -> bool) -> String {
        let wanted = Self::ALL.iter().filter(|&&format| is_wanted(format));
        wanted.map(|format| format.row().words[0]).collect::<Vec<_>>().join(", ")
    }
}

/// In lower case, and without a final `.gz`.
pub(crate) fn extension_of(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
    Some(extension.to_owned())
}
