//! PEP's low-level nets, `.ll_net`, with the read arcs of Cunf. A file has sections, and each line of a section is a
//! list of fields, most of them a letter with a value.

mod fields;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use super::Tool;
use super::scanner::first_word;
use super::tool::{NameRules, Positions};

/// The option for those fields of a node that play no part in the net, as they were written.
const FIELDS: &str = "pep_fields";
/// The sections that play no part in the net: defaults of the drawing, blocks and texts. Each is an option of the net.
const INERT_SECTIONS: [&str; 5] = ["DBL", "DPL", "DTR", "BL", "TX"];

const NAMES: NameRules = NameRules { allows: |c| !c.is_control() && c != '"', filler: '_', ..NameRules::ONE_LINE };
pub(super) const TOOL: Tool = Tool { has_read_arcs: true, positions: Positions::Optional, ..Tool::basic("PEP", NAMES) };

pub(super) fn recognises(text: &str) -> bool {
    first_word(text) == "PEP"
}

fn option_for(section: &str) -> String {
    format!("pep_{section}")
}

/// The fields that say what the net is.
fn is_structural(letter: char, is_place: bool) -> bool {
    matches!(letter, fields::NUMBER | fields::NAME | fields::PAIR) || (is_place && matches!(letter, 'M' | 'k'))
}
