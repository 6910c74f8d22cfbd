//! What a file says about a net besides its behaviour: pages, positions and other tools' data.

use std::sync::LazyLock;

use super::{Kept, Node};

/// A place in a drawing, or the offset from one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Position {
    pub x: f64,
    pub y: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dimension {
    pub width: f64,
    pub height: f64,
}

/// Where an object is drawn, and what else came with it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Look {
    /// An index into the net's pages, if it has any.
    pub page: usize,
    pub position: Option<Position>,
    /// Boxed, since most objects have none.
    detail: Option<Box<Detail>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Detail {
    /// Keys and values that every format can carry, such as APT's options.
    pub options: Vec<(String, String)>,
    pub size: Option<Dimension>,
    pub bends: Vec<Position>,
    /// PNML `fill` and `line` elements.
    pub style: String,
    pub name: LabelLook,
    /// Of the initial marking or the inscription.
    pub value: LabelLook,
    /// Other tools' `toolspecific` elements.
    pub tools: Vec<Kept>,
    /// Elements that the standard does not allow where they stood.
    pub foreign: Vec<Kept>,
    pub through: Through,
}

/// The references by which an arc reaches its ends, as indices into those of the net.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Through {
    pub place: Option<usize>,
    pub transition: Option<usize>,
}

/// How a label is drawn.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct LabelLook {
    pub offset: Option<Position>,
    /// PNML `fill`, `line` and `font` elements.
    pub style: Box<str>,
    pub tools: Box<str>,
}

/// A page comes after its parent; `look.page` is not used.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Page {
    pub id: String,
    pub name: Option<String>,
    pub parent: Option<usize>,
    pub look: Look,
}

/// A second picture of a node, usually on another page.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reference {
    pub id: String,
    pub name: Option<String>,
    pub node: Node,
    pub look: Look,
}

static NO_DETAIL: LazyLock<Detail> = LazyLock::new(Detail::default);

impl Position {
    /// No drawing is so large, and beyond it a layout would lose precision.
    pub const MAX_COORDINATE: f64 = 1e9;

    /// Rounded to hundredths. `None` if it is no place in a drawing.
    pub fn checked(x: f64, y: f64) -> Option<Self> {
        // Adding 0 turns -0 into 0.
        let [x, y] = [x, y].map(|coordinate| (coordinate * 100.0).round() / 100.0 + 0.0);
        (x.abs() < Self::MAX_COORDINATE && y.abs() < Self::MAX_COORDINATE).then_some(Self { x, y })
    }

    pub fn scaled(self, horizontally: f64, vertically: f64) -> Self {
        Self { x: self.x * horizontally, y: self.y * vertically }
    }

    pub fn rounded(self) -> Self {
        Self { x: self.x.round(), y: self.y.round() }
    }

    pub fn distance(self, other: Self) -> f64 {
        (self.x - other.x).hypot(self.y - other.y)
    }
}

impl Look {
    pub fn on_page(page: usize) -> Self {
        Self { page, ..Self::default() }
    }

    /// Its page, its options and other tools' data.
    pub fn without_drawing(&self) -> Self {
        let Detail { options, tools, foreign, .. } = self.detail().clone();
        let detail = Detail { options, tools, foreign, ..Detail::default() };
        Self { page: self.page, position: None, detail: (detail != *NO_DETAIL).then(|| detail.into()) }
    }

    pub fn has_detail(&self) -> bool {
        self.detail.is_some()
    }

    pub fn detail(&self) -> &Detail {
        self.detail.as_deref().unwrap_or(&NO_DETAIL)
    }

    pub fn detail_mut(&mut self) -> &mut Detail {
        self.detail.get_or_insert_default()
    }

    /// Unlike [`Look::detail_mut`], this never allocates.
    pub fn bends_mut(&mut self) -> &mut [Position] {
        match &mut self.detail {
            Some(detail) => &mut detail.bends,
            None => &mut [],
        }
    }

    pub fn options(&self) -> &[(String, String)] {
        &self.detail().options
    }

    pub fn option(&self, key: &str) -> Option<&str> {
        self.options().iter().find(|(known, _)| known == key).map(|(_, value)| value.as_str())
    }

    pub fn set_option(&mut self, key: &str, value: impl Into<String>) {
        let options = &mut self.detail_mut().options;
        match options.iter_mut().find(|(known, _)| known == key) {
            Some((_, old)) => *old = value.into(),
            None => options.push((key.to_owned(), value.into())),
        }
    }

    pub fn take_option(&mut self, key: &str) -> Option<String> {
        let options = &mut self.detail.as_mut()?.options;
        let index = options.iter().position(|(known, _)| known == key)?;
        let (_, value) = options.remove(index);
        Some(value)
    }
}

impl Through {
    pub fn is_direct(self) -> bool {
        self == Self::default()
    }

    /// The reference at this end of the arc.
    pub fn get(self, end: Node) -> Option<usize> {
        match end {
            Node::Place(_) => self.place,
            Node::Transition(_) => self.transition,
        }
    }

    pub fn set(&mut self, end: Node, reference: Option<usize>) {
        match end {
            Node::Place(_) => self.place = reference,
            Node::Transition(_) => self.transition = reference,
        }
    }
}

impl LabelLook {
    pub fn is_empty(&self) -> bool {
        self.offset.is_none() && self.style.is_empty() && self.tools.is_empty()
    }
}
