//! An element, whether it is in a tree or in a [stream](super::stream). Readers cannot tell which.

use roxmltree::NodeId;

use super::shapes::Slot;
use super::stream::{Position, Stream};

type TreeNode<'a> = roxmltree::Node<'a, 'a>;

/// What holds the elements of a text.
#[derive(Clone, Copy)]
pub enum Store<'a> {
    Tree(&'a roxmltree::Document<'a>),
    Stream(&'a Stream<'a>),
}

/// Two words, so that it is passed in registers.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    store: &'a Store<'a>,
    /// The number of a tree's node, or a [`Position`].
    key: u64,
}

/// Names are local ones, so that a prefix makes no difference.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    name: &'a str,
    value: &'a str,
    namespace: Option<&'a str>,
}

#[derive(Clone)]
pub enum Attributes<'a> {
    InTree(roxmltree::Attributes<'a, 'a>),
    Streamed(&'a Stream<'a>, Position, std::slice::Iter<'a, Slot<'a>>),
}

/// What stands in an element, but for comments and instructions.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    Element(Element<'a>),
    Text(&'a str),
}

#[derive(Clone)]
pub enum Contents<'a> {
    InTree(Element<'a>, roxmltree::Children<'a, 'a>),
    /// It has a text or elements, and never both.
    Streamed(Option<&'a str>, Elements<'a>),
}

/// The pieces of an element's own text.
#[derive(Clone)]
pub enum Texts<'a> {
    InTree(roxmltree::Children<'a, 'a>),
    Streamed(Option<&'a str>),
}

/// The children of an element that are elements.
#[derive(Clone)]
pub struct Elements<'a>(Option<Element<'a>>);

/// What is done in a tree stays out of line, so that the stream's few instructions can be inlined.
#[inline(never)]
fn in_tree<'a, T>(tree: &'a roxmltree::Document<'a>, key: u64, job: impl FnOnce(TreeNode<'a>) -> T) -> T {
    // Every key is a node's.
    job(tree.get_node(NodeId::new(key as u32)).unwrap_or(tree.root()))
}

impl<'a> Store<'a> {
    pub fn root(&'a self) -> Element<'a> {
        let key = match self {
            Self::Tree(tree) => tree.root_element().id().get().into(),
            Self::Stream(_) => Position::ROOT.into(),
        };
        Element { store: self, key }
    }
}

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

/// Among those of one store.
impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl<'a> Element<'a> {
    /// What one of the two jobs gives, whichever is that of its store.
    #[inline(always)]
    pub(super) fn either<T>(
        self,
        of_node: impl FnOnce(TreeNode<'a>) -> T,
        of_position: impl FnOnce(&'a Stream<'a>, Position) -> T,
    ) -> T {
        match *self.store {
            Store::Tree(tree) => in_tree(tree, self.key, of_node),
            Store::Stream(stream) => of_position(stream, self.key.into()),
        }
    }

    #[inline(always)]
    fn relative(
        self,
        of_node: impl FnOnce(&TreeNode<'a>) -> Option<TreeNode<'a>>,
        of_position: impl FnOnce(&Stream<'a>, Position) -> Option<Position>,
    ) -> Option<Self> {
        self.either(
            move |node| of_node(&node).map(|node| self.at_node(node)),
            |stream, at| of_position(stream, at).map(|it| Self { key: it.into(), ..self }),
        )
    }

    fn at_node(self, node: TreeNode<'a>) -> Self {
        Self { key: node.id().get().into(), ..self }
    }

    pub fn is_in_tree(self) -> bool {
        matches!(self.store, Store::Tree(_))
    }

    #[inline]
    pub(super) fn name(self) -> &'a str {
        self.either(|node| node.tag_name().name(), Stream::name)
    }

    pub(super) fn namespace(self) -> Option<&'a str> {
        self.either(|node| node.tag_name().namespace(), |stream, _| stream.namespace)
    }

    /// The prefix that stands for a namespace here.
    pub fn prefix_of(self, uri: &str) -> Option<&'a str> {
        self.either(|node| node.namespaces().filter(|it| it.uri() == uri).find_map(|it| it.name()), |_, _| None)
    }

    #[inline]
    pub fn attributes(self) -> Attributes<'a> {
        self.either(
            |node| Attributes::InTree(node.attributes()),
            |stream, at| Attributes::Streamed(stream, at, stream.attributes(at).iter()),
        )
    }

    /// With or without a prefix.
    #[inline(always)]
    pub(super) fn attribute(self, name: &str) -> Option<&'a str> {
        self.either(
            |node| node.attributes().find(|it| it.name() == name).map(|it| it.value()),
            |stream, at| {
                stream.attributes(at).iter().find(|slot| slot.attribute == name).map(|slot| stream.value(at, slot))
            },
        )
    }

    /// One without a prefix.
    pub fn has_attribute(self, name: &str) -> bool {
        self.attributes().any(|attribute| attribute.name == name && attribute.namespace.is_none())
    }

    #[inline]
    pub(super) fn children(self) -> Elements<'a> {
        Elements(self.relative(TreeNode::first_element_child, Stream::first_child))
    }

    #[inline]
    pub fn next_sibling(self) -> Option<Self> {
        self.relative(TreeNode::next_sibling_element, Stream::next_sibling)
    }

    pub fn parent(self) -> Option<Self> {
        self.relative(TreeNode::parent_element, Stream::parent)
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
        self.either(
            |node| Contents::InTree(self, node.children()),
            |stream, at| Contents::Streamed(stream.text(at), self.children()),
        )
    }

    #[inline]
    pub fn texts(self) -> Texts<'a> {
        self.either(|node| Texts::InTree(node.children()), |stream, at| Texts::Streamed(stream.text(at)))
    }

    /// A number by which [`Element::numbered`] finds it again. Only a tree has such, so a stream is given up for one.
    pub fn number(self) -> usize {
        self.either(
            |node| node.id().get_usize(),
            |stream, _| {
                stream.is_given_up.set(true);
                0
            },
        )
    }

    /// Another of the same document.
    pub fn numbered(self, number: usize) -> Option<Self> {
        let Store::Tree(tree) = self.store else { return None };
        tree.get_node(number.into()).map(|node| self.at_node(node))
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
            Self::Streamed(stream, position, slots) => {
                let slot = slots.next()?;
                Some(Attribute { name: slot.attribute, value: stream.value(*position, slot), namespace: None })
            }
        }
    }
}

impl<'a> Elements<'a> {
    /// It and its later siblings.
    pub fn starting_at(first: Element<'a>) -> Self {
        Self(Some(first))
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

impl<'a> Iterator for Texts<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        match self {
            Self::InTree(children) => children.find(TreeNode::is_text)?.text(),
            Self::Streamed(text) => text.take(),
        }
    }
}

impl<'a> Iterator for Contents<'a> {
    type Item = Content<'a>;

    fn next(&mut self) -> Option<Content<'a>> {
        match self {
            Self::InTree(parent, children) => {
                let node = children.find(|node| node.is_element() || node.is_text())?;
                Some(if node.is_element() {
                    Content::Element(parent.at_node(node))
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
