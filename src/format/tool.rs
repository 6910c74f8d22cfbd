//! What a tool can read, as data. Each format's module describes its own, and `pnml/dialects.rs` those of PNML.

use crate::model::{Condition, Origin};

/// The largest number of a tool that counts in signed 32-bit integers.
pub const MAX_INT: u64 = i32::MAX as u64;

#[derive(Clone, Copy)]
pub(crate) struct Tool {
    /// As messages spell it.
    pub name: &'static str,
    pub ids: NameRules,
    pub max_tokens: u64,
    pub max_weight: u64,
    pub has_read_arcs: bool,
    pub has_reset_arcs: bool,
    /// 0 if it has no inhibitor arcs.
    pub max_inhibitor_weight: u64,
    /// Whether an input arc and an inhibitor arc may join the same place and transition.
    pub inhibits_beside_input: bool,
    /// Whether it surely takes before it resets, where both arcs join the same place and transition.
    pub resets_beside_input: bool,
    /// Whether it fails on a net without a place, or without a transition.
    pub needs_both_kinds_of_node: bool,
    pub positions: Positions,
    pub keeps: Keeps,
    /// Whether the file is for any tool, rather than for one.
    pub is_generic: bool,
    /// Whose data it gets back.
    pub origin: Option<Origin>,
    /// The conditions of that origin which it reads from the file.
    pub obeys: &'static [Condition],
}

/// Which texts a tool takes for an id.
#[derive(Clone, Copy)]
pub(crate) struct NameRules {
    pub allows: fn(char) -> bool,
    /// Stands for any other character.
    pub filler: char,
    /// Whether a text of allowed characters is a name.
    pub is_well_formed: fn(&str) -> bool,
    pub reserved: &'static [&'static str],
    /// Makes a name of an ill-formed or reserved text.
    pub prefix: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Positions {
    Absent,
    Optional,
    /// Every node must have one.
    Needed,
}

/// What a file has room for beside the net, if only where the tool passes over it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Keeps {
    Nothing,
    /// The options of the net and its nodes.
    NodeOptions,
    /// Those of arcs too.
    AllOptions,
    /// Other tools' XML too.
    Everything,
}

impl Tool {
    /// Ordinary arcs, 32-bit numbers, and marks in comments. Descriptions say how their tool differs from that.
    pub const fn basic(name: &'static str, ids: NameRules) -> Self {
        Self {
            name,
            ids,
            max_tokens: MAX_INT,
            max_weight: MAX_INT,
            has_read_arcs: false,
            has_reset_arcs: false,
            max_inhibitor_weight: 0,
            inhibits_beside_input: true,
            resets_beside_input: true,
            needs_both_kinds_of_node: false,
            positions: Positions::Absent,
            keeps: Keeps::NodeOptions,
            is_generic: false,
            origin: None,
            obeys: &[],
        }
    }
}

impl NameRules {
    /// `[A-Za-z_][A-Za-z0-9_]*`
    pub const IDENTIFIER: Self = Self {
        allows: |c| c.is_ascii_alphanumeric() || c == '_',
        filler: '_',
        is_well_formed: |name| name.starts_with(|c: char| !c.is_ascii_digit()),
        reserved: &[],
        prefix: "_",
    };

    /// Any text on one line, for formats that quote their names.
    pub const ONE_LINE: Self =
        Self { allows: |c| !c.is_control(), filler: ' ', is_well_formed: |_| true, ..Self::IDENTIFIER };

    /// A name that looks like `text`, and is `text` if that is one.
    pub fn mend(&self, text: &str) -> String {
        let name: String = text.chars().map(|c| if (self.allows)(c) { c } else { self.filler }).collect();
        if (self.is_well_formed)(&name) && !self.reserved.contains(&name.as_str()) {
            return name;
        }
        format!("{}{name}", self.prefix)
    }
}
