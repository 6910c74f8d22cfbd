//! XML, for the formats that are written in it: from a source to its elements, in a stream or a tree and within the input limits.

mod document;
mod element;
mod entities;
mod prescan;
mod shapes;
mod stream;
mod tokens;
mod tree;

pub use document::{Document, with_document, with_stream};
pub use element::{Attribute, Content, Contents, Element, Elements, Store};
pub use prescan::{has_declaration, tree_bytes_at_most};
pub use stream::Outline;
pub use tree::{
    attribute, child, elements, has_elements, id_of, namespace, parent_tag, root_name, tag, text, value, value_child,
};
