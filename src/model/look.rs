//! What a file says about a net besides its behaviour: pages, positions and other tools' data.

use super::{Kept, Node};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

/// Where an object is drawn, and what else came with it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Look {
    /// An index into the net's pages, if it has any.
    pub page: usize,
    pub position: Option<Point>,
    /// Boxed, since most objects have none.
    detail: Option<Box<Detail>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Detail {
    /// Keys and values that every format can carry, such as APT's options.
    pub options: Vec<(String, String)>,
    pub size: Option<Point>,
    pub bends: Vec<Point>,
    /// PNML `fill` and `line` elements.
    pub style: String,
    pub name: Label,
    /// The initial marking or the inscription.
    pub value: Label,
    /// Other tools' `toolspecific` elements.
    pub tools: Vec<Kept>,
    /// Elements that the standard does not allow where they stood.
    pub foreign: Vec<Kept>,
    /// The reference nodes by which an arc reaches its place and its transition.
    pub through: [Option<usize>; 2],
}

/// How a label is drawn.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Label {
    pub offset: Option<Point>,
    /// PNML `fill`, `line` and `font` elements.
    pub style: Box<str>,
    pub tools: Box<str>,
}

static NO_DETAIL: std::sync::LazyLock<Detail> = std::sync::LazyLock::new(Detail::default);

impl Look {
    pub fn on_page(page: usize) -> Self {
        Self { page, ..Self::default() }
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

    pub fn options(&self) -> &[(String, String)] {
        &self.detail().options
    }

    pub fn option(&self, key: &str) -> Option<&str> {
        self.options().iter().find(|(k, _)| k == key).map(|(_, value)| value.as_str())
    }

    pub fn set_option(&mut self, key: &str, value: impl Into<String>) {
        let options = &mut self.detail_mut().options;
        match options.iter_mut().find(|(k, _)| k == key) {
            Some(option) => option.1 = value.into(),
            None => options.push((key.to_owned(), value.into())),
        }
    }

    pub fn take_option(&mut self, key: &str) -> Option<String> {
        let options = &mut self.detail.as_mut()?.options;
        let index = options.iter().position(|(k, _)| k == key)?;
        Some(options.remove(index).1)
    }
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
