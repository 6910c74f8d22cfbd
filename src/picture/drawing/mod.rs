//! What a picture shows, for DOT and SVG alike.

mod mutexes;
mod net;
mod room;
mod system;

pub use mutexes::MUTEX_NOTE_LEGEND;

use super::layout::{Line, MAX_NODES};
use crate::error::{Error, Result};
use crate::model::Position;

/// With more lines than this a picture is a blot.
const MAX_LINKS: usize = 10 * MAX_NODES;
/// A shape or a link, with a short label and its entry in a table.
const BYTES_PER_PART: usize = 200;

pub struct Drawing {
    pub title: String,
    pub shapes: Vec<Shape>,
    pub links: Vec<Link>,
}

pub struct Shape {
    pub is_box: bool,
    /// A transition that leaves no event.
    pub is_silent: bool,
    pub style: Style,
    pub label: String,
    /// Stands for a transition's self-loops on mutexes, where those are too many to draw.
    pub mutex_note: String,
    pub tokens: u64,
    pub position: Position,
}

pub struct Link {
    /// Between shapes, by their numbers.
    pub line: Line,
    pub label: String,
    pub head: Head,
    pub style: Style,
    pub bends: Vec<Position>,
}

/// Who places the shapes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Placing {
    /// Every shape gets a position: the file's own where those are usable.
    Unfire,
    /// The program that shows the picture.
    Viewer,
}

/// A link has the later style of its two ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Style {
    Plain,
    Reverse,
    Guard,
    Mutex,
    Complement,
    Initial,
}

/// The colours stay apart for colour-blind readers.
pub struct Paint {
    pub line: &'static str,
    pub fill: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Arrow,
    /// An arrow at each end: the transition takes and gives the same.
    Both,
    Read,
    Exact,
    Inhibitor,
    Reset,
}

impl Shape {
    pub fn paint(&self) -> Paint {
        if self.is_silent { self.style.paint().filled() } else { self.style.paint() }
    }
}

impl Paint {
    pub fn filled(self) -> Self {
        Self { fill: self.line, ..self }
    }
}

impl Style {
    pub fn paint(self) -> Paint {
        match self {
            Self::Plain => Paint { line: "#222222", fill: "#ffffff" },
            Self::Reverse => Paint { line: "#c44e00", fill: "#ffdcc2" },
            Self::Guard => Paint { line: "#0066b0", fill: "#cfe6fa" },
            Self::Mutex => Paint { line: "#00845f", fill: "#ccf0e0" },
            Self::Complement => Paint { line: "#777777", fill: "#eeeeee" },
            Self::Initial => Paint { line: "#222222", fill: "#fff1a8" },
        }
    }

    /// `None` if it needs no explaining.
    pub fn legend(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Reverse => Some("reverse"),
            Self::Guard => Some("guard"),
            Self::Mutex => Some("mutex"),
            Self::Complement => Some("complement"),
            Self::Initial => Some("initial"),
        }
    }

    pub fn has_two_rings(self) -> bool {
        matches!(self, Self::Mutex | Self::Initial)
    }
}

impl Head {
    /// `None` if it needs no explaining.
    pub fn legend(self) -> Option<&'static str> {
        match self {
            Self::Arrow | Self::Both => None,
            Self::Read => Some("read"),
            Self::Exact => Some("exact read"),
            Self::Inhibitor => Some("inhibitor"),
            Self::Reset => Some("reset"),
        }
    }
}

impl Placing {
    /// Fails if we are to lay out a picture that is too large.
    fn admit(self, nodes: usize, links: usize) -> Result<()> {
        if self == Self::Unfire && (nodes > MAX_NODES || links > MAX_LINKS) {
            return Err(Error::Invalid(format!(
                "a picture is laid out for up to {MAX_NODES} nodes and {MAX_LINKS} arcs; write DOT for larger ones"
            )));
        }
        Ok(())
    }
}
