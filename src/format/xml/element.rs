//! An element, whether it is in a tree or in a [stream](super::stream). Readers cannot tell which.

use std::ops::Range;

use super::stream::{Position, Stream};

type TreeNode<'a> = roxmltree::Node<'a, 'a>;

#[derive(Clone, Copy)]
pub enum Element<'a> {
    InTree(TreeNode<'a>),
    Streamed(&'a Stream<'a>, Position),
}

/// Names are local ones, so that a prefix makes no difference.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub(super) name: &'a str,
    pub(super) value: &'a str,
    pub(super) namespace: Option<&'a str>,
}

#[derive(Clone)]
pub enum Attributes<'a> {
    InTree(roxmltree::Attributes<'a, 'a>),
    Streamed(&'a Stream<'a>, Position, Range<u32>),
}

/// What stands in an element, but for comments and instructions.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    Element(Element<'a>),
    Text(&'a str),
}

#[derive(Clone)]
pub enum Contents<'a> {
    InTree(roxmltree::Children<'a, 'a>),
    /// It has a text or elements, and never both.
    Streamed(Option<&'a str>, Elements<'a>),
}

/// The children of an element that are elements.
#[derive(Clone)]
pub struct Elements<'a>(Option<Element<'a>>);

impl<'a> Attribute<'a> {
    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn value(&self) -> &'a str {
        self.value
    }

    pub fn namespace(&self) -> Option<&'a str> {
        self.namespace
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::InTree(own), Self::InTree(other)) => own == other,
            (Self::Streamed(_, own), Self::Streamed(_, other)) => own == other,
            _ => false,
        }
    }
}

impl<'a> Element<'a> {
    /// A slice of the text that was parsed.
    #[inline]
    pub(super) fn name(self) -> &'a str {
        match self {
            Self::InTree(node) => node.tag_name().name(),
            Self::Streamed(stream, position) => stream.name(position),
        }
    }

    pub(super) fn namespace(self) -> Option<&'a str> {
        match self {
            Self::InTree(node) => node.tag_name().namespace(),
            Self::Streamed(stream, _) => stream.namespace,
        }
    }

    /// The prefix that stands for a namespace here.
    pub fn prefix_of(self, uri: &str) -> Option<&'a str> {
        let Self::InTree(node) = self else { return None };
        node.namespaces().filter(|known| known.uri() == uri).find_map(|known| known.name())
    }

    #[inline]
    pub fn attributes(self) -> Attributes<'a> {
        match self {
            Self::InTree(node) => Attributes::InTree(node.attributes()),
            Self::Streamed(stream, position) => Attributes::Streamed(stream, position, stream.attributes(position)),
        }
    }

    /// One without a prefix.
    pub fn has_attribute(self, name: &str) -> bool {
        self.attributes().any(|attribute| attribute.name == name && attribute.namespace.is_none())
    }

    #[inline]
    pub(super) fn children(self) -> Elements<'a> {
        Elements(match self {
            Self::InTree(node) => node.first_element_child().map(Self::InTree),
            Self::Streamed(stream, position) => stream.first_child(position).map(|it| Self::Streamed(stream, it)),
        })
    }

    #[inline]
    fn next_sibling(self) -> Option<Self> {
        match self {
            Self::InTree(node) => node.next_sibling_element().map(Self::InTree),
            Self::Streamed(stream, position) => stream.next_sibling(position).map(|it| Self::Streamed(stream, it)),
        }
    }

    pub fn parent(self) -> Option<Self> {
        match self {
            Self::InTree(node) => node.parent_element().map(Self::InTree),
            Self::Streamed(stream, position) => stream.parent(position).map(|it| Self::Streamed(stream, it)),
        }
    }

    /// Itself first.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| element.parent())
    }

    /// Itself, and the elements in it in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(self), move |&last| {
            let after = || last.ancestors().take_while(|&outer| outer != self).find_map(Self::next_sibling);
            last.children().0.or_else(after)
        })
    }

    pub fn contents(self) -> Contents<'a> {
        match self {
            Self::InTree(node) => Contents::InTree(node.children()),
            Self::Streamed(stream, position) => Contents::Streamed(stream.text(position), self.children()),
        }
    }

    /// The pieces of its own text.
    #[inline]
    pub fn texts(self) -> impl Iterator<Item = &'a str> + Clone {
        let (in_tree, streamed) = match self {
            Self::InTree(node) => (Some(node.children()), None),
            Self::Streamed(stream, position) => (None, stream.text(position)),
        };
        in_tree.into_iter().flatten().filter(TreeNode::is_text).filter_map(|node| node.text()).chain(streamed)
    }

    /// A number by which [`Element::numbered`] finds it again. Only a tree has such, so a stream is given up for one.
    pub fn number(self) -> usize {
        match self {
            Self::InTree(node) => node.id().get_usize(),
            Self::Streamed(stream, _) => {
                stream.give_up();
                0
            }
        }
    }

    /// Another of the same document.
    pub fn numbered(self, number: usize) -> Option<Self> {
        let Self::InTree(node) = self else { return None };
        node.document().get_node(number.into()).map(Self::InTree)
    }
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline]
    fn next(&mut self) -> Option<Attribute<'a>> {
        match self {
            Self::InTree(attributes) => {
                attributes.next().map(|it| Attribute { name: it.name(), value: it.value(), namespace: it.namespace() })
            }
            Self::Streamed(stream, position, numbers) => {
                let (name, value) = stream.attribute(*position, numbers.next()?)?;
                Some(Attribute { name, value, namespace: None })
            }
        }
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Element<'a>;

    #[inline]
    fn next(&mut self) -> Option<Element<'a>> {
        let element = self.0?;
        self.0 = element.next_sibling();
        Some(element)
    }
}

impl<'a> Iterator for Contents<'a> {
    type Item = Content<'a>;

    fn next(&mut self) -> Option<Content<'a>> {
        match self {
            Self::InTree(children) => {
                let node = children.find(|node| node.is_element() || node.is_text())?;
                Some(if node.is_element() {
                    Content::Element(Element::InTree(node))
                } else {
                    Content::Text(node.text()?)
                })
            }
            Self::Streamed(text, elements) => {
                text.take().map(Content::Text).or_else(|| elements.next().map(Content::Element))
            }
        }
    }
}
