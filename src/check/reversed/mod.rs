//! Checking a reversed net: by the [definition] at every state, or by its [form] and what the evidence has established.

mod definition;
mod form;
mod shape;

pub(super) use definition::check_by_definition;
pub(super) use form::check_by_form;
