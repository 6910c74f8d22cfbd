//! The APT format, for nets and transition systems. We read all that APT reads, and write only what it reads.

mod read_net;
mod read_system;
mod spelling;
mod syntax;
mod write_net;
mod write_system;

pub(crate) use write_net::write_net;
pub(crate) use write_system::write_system;

use super::tool::NameRules;
use super::{Content, Keeps, Source, Tool, Warning, marks};
use crate::error::Result;

/// The option that holds the text of `.description`.
const DESCRIPTION: &str = "description";
/// The option of a state that makes it initial.
const INITIAL: &str = "initial";
/// The option of a state that describes it.
const MARKING: &str = "marking";
/// The option of a label that lists the actions of its step.
const STEP: &str = "step";

/// An id is a number or an identifier.
const IDS: NameRules = NameRules {
    is_well_formed: |id| match id.bytes().next() {
        Some(first) => !first.is_ascii_digit() || id.bytes().all(|byte| byte.is_ascii_digit()),
        None => false,
    },
    reserved: &["PN", "LPN", "LTS"],
    ..NameRules::IDENTIFIER
};
pub(super) const TOOL: Tool = Tool { keeps: Keeps::AllOptions, ..Tool::basic("APT", IDS) };

pub(super) fn recognises(text: &str) -> bool {
    text.strip_prefix('.').is_some_and(|section| section.starts_with(|c: char| c.is_ascii_lowercase()))
}

pub(crate) fn read(source: &Source, warnings: &mut Vec<Warning>) -> Result<Content> {
    let mut sections = syntax::parse(source, warnings)?;
    marks::without_escapes(&mut sections.look);
    let id = if sections.name.is_empty() { source.stem() } else { sections.name.to_owned() };
    if sections.is_system {
        Ok(Content::System(read_system::read(source, id, sections, warnings)?))
    } else {
        Ok(Content::Net(read_net::read(source, id, sections, warnings)?.into()))
    }
}
