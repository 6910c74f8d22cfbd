//! Each dialect as data: what its tool can read, and how it wants that spelt.

use super::spelling::{XML_IDS, is_letter};
use super::{CORE, PIPE_NET};
use crate::format::tool::{MAX_INT, NameRules, Positions};
use crate::format::xml::{Element, attribute};
use crate::format::{Dialect, Keeps, Tool};
use crate::model::{Condition, Origin};

#[derive(Clone, Copy)]
pub struct Profile {
    pub tool: Tool,
    /// The rules for labels, if the tool knows a node by its label. No two may then be equal.
    pub labels: Option<NameRules>,
    pub has_namespace: bool,
    /// `None` if it goes by the kinds of arcs.
    pub net_type: Option<&'static str>,
    pub pages: Pages,
    pub arc_kinds: KindSpelling,
    pub finals: Finals,
    pub takes_empty_names: bool,
    /// The child of a label that holds its value.
    pub value_element: &'static str,
    /// The colour that stands before each number. A tool that has one needs the default numbers too.
    pub colour: Option<&'static str>,
    /// The elements that each transition must have, as they are written for one that has none.
    pub transition_needs: &'static [&'static str],
    /// Whether it survives this `toolspecific` on a transition or, if it counts unknown elements, anywhere.
    pub takes_tool_data: fn(Element<'_>) -> bool,
    /// Whether it gives up at the tenth element that it does not know. It then gets none that its own files lack,
    /// and unfire's marks stand in a processing instruction.
    pub counts_unknown_elements: bool,
    /// The elements that it takes for the net's own, or fails on, wherever they stand. Data that has one is hidden
    /// from it in a processing instruction.
    pub mistaken_elements: &'static [&'static str],
    /// The same inside a marking or a weight.
    pub mistaken_in_numbers: &'static [&'static str],
    /// Whether it takes any text inside a label for the value, even the indentation of the graphics.
    pub misreads_indentation: bool,
    /// Whether an arc lists its ends and bends as `<arcpath>`.
    pub lists_arc_paths: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pages {
    Any,
    One,
    /// Nodes stand in the net itself.
    Absent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KindSpelling {
    /// `<arctype>read</arctype>`, on every arc of a net that has special ones.
    Standard,
    /// `<arctype><text>reset</text></arctype>`, on special arcs.
    TextChild,
    /// `<type value="inhibitor"/>` or `"test"`, on special arcs.
    TypeChild,
    /// The same on every arc.
    TypeChildAlways,
    /// `type="inhibitor"`, on every arc.
    Attribute,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finals {
    /// They go among unfire's marks, which is worth a warning unless the file is for unfire.
    Marked { is_expected: bool },
    /// ProM's `<finalmarkings>`, of which pm4py makes one marking.
    Listed,
}

const ORDINARY: Tool = Tool {
    max_tokens: u64::MAX,
    max_weight: u64::MAX,
    positions: Positions::Optional,
    keeps: Keeps::Everything,
    ..Tool::basic("plain PNML", XML_IDS)
};
/// The tools in Java count in `int`.
const JAVA: Tool = Tool { max_tokens: MAX_INT, max_weight: MAX_INT, ..ORDINARY };

/// What the dialects start from.
const COMMON: Profile = Profile {
    tool: ORDINARY,
    labels: None,
    has_namespace: true,
    net_type: None,
    pages: Pages::One,
    arc_kinds: KindSpelling::TypeChild,
    finals: Finals::Marked { is_expected: false },
    takes_empty_names: true,
    value_element: "text",
    colour: None,
    transition_needs: &[],
    takes_tool_data: |_| true,
    counts_unknown_elements: false,
    mistaken_elements: &[],
    mistaken_in_numbers: &[],
    misreads_indentation: false,
    lists_arc_paths: false,
};

/// APT's reader fails on an empty name.
const PLAIN: Profile = Profile { tool: Tool { is_generic: true, ..ORDINARY }, takes_empty_names: false, ..COMMON };

const ISO: Profile = Profile {
    tool: Tool {
        name: "PNML",
        has_read_arcs: true,
        has_reset_arcs: true,
        max_inhibitor_weight: u64::MAX,
        ..PLAIN.tool
    },
    pages: Pages::Any,
    arc_kinds: KindSpelling::Standard,
    finals: Finals::Marked { is_expected: true },
    ..COMMON
};

const TINA: Profile = Profile {
    tool: Tool {
        name: "TINA's PNML",
        has_read_arcs: true,
        max_inhibitor_weight: u64::MAX,
        origin: Some(Origin::Tina),
        obeys: &[Condition::Time],
        ..ORDINARY
    },
    ..COMMON
};

/// A node's id becomes its name. TAPAAL fails on `true` and `false`, and its queries could not name the others.
const TAPAAL_IDS: NameRules = NameRules {
    is_well_formed: |id| {
        (NameRules::IDENTIFIER.is_well_formed)(id) && !["true", "false"].iter().any(|it| it.eq_ignore_ascii_case(id))
    },
    reserved: &["A", "E", "U", "EF", "EG", "EX", "AF", "AG", "AX", "and", "or", "not", "deadlock", "DEADLOCK"],
    ..NameRules::IDENTIFIER
};
/// TAPAAL's verifypn looks for these at any depth of the net, and for the last two in a transition.
#[rustfmt::skip]
const VERIFYPN_ELEMENTS: &[&str] = &[
    "place", "transition", "arc", "inputArc", "outputArc", "inhibitorArc", "transportArc", "variable", "query", "queries",
    "k-bound", "conditions", "assignments",
];
const TAPAAL: Profile = Profile {
    tool: Tool {
        name: "TAPAAL",
        ids: TAPAAL_IDS,
        max_inhibitor_weight: u64::MAX,
        inhibits_beside_input: false,
        origin: Some(Origin::Tapaal),
        ..JAVA
    },
    arc_kinds: KindSpelling::Attribute,
    mistaken_elements: VERIFYPN_ELEMENTS,
    mistaken_in_numbers: &["text", "value"],
    ..COMMON
};

/// The words of GreatSPN's expressions and formulas.
#[rustfmt::skip]
const GREATSPN_WORDS: &[&str] = &[
    "A", "E", "F", "G", "I", "S", "U", "X", "AF", "AG", "AX", "EF", "EG", "EX", "CN", "FBA", "PROB_TA",
    "Abs", "Acos", "Act", "All", "Asin", "Atan", "Binomial", "Call", "Card", "Ceil", "Cos", "Erlang", "Exp",
    "Factorial", "False", "Floor", "Fract", "FromList", "FromTable", "FromTimeTable", "If", "Infinite", "Log", "Max",
    "Min", "Mod", "Pareto", "Pow", "Round", "Sin", "Sqrt", "Subclass", "Tan", "Triangular", "True", "TruncatedExp",
    "Uniform", "agent", "bounds", "circular", "clock", "deadlock", "en", "enum", "ever", "has_deadlock",
    "impossibly", "in", "initial", "invariantly", "is", "liveness", "ndeadlock", "onesafe", "ordered", "possibly",
    "quasi_liveness", "stable_marking", "unordered", "when",
];
/// GreatSPN would make the same replacements itself, and hangs if three names are equal after them.
const GREATSPN: Profile = Profile {
    tool: Tool { name: "GreatSPN", max_inhibitor_weight: u64::MAX, ..JAVA },
    labels: Some(NameRules {
        allows: |c| is_letter(c) || c.is_ascii_digit(),
        reserved: GREATSPN_WORDS,
        ..NameRules::IDENTIFIER
    }),
    ..COMMON
};

const PIPE: Profile = Profile {
    tool: Tool {
        name: "PIPE",
        // The largest `int` stands for infinity.
        max_tokens: MAX_INT - 1,
        max_inhibitor_weight: 1,
        positions: Positions::Needed,
        origin: Some(Origin::Pipe),
        obeys: &[Condition::Time, Condition::Priority],
        ..JAVA
    },
    has_namespace: false,
    net_type: Some(PIPE_NET),
    pages: Pages::Absent,
    arc_kinds: KindSpelling::TypeChildAlways,
    value_element: "value",
    colour: Some("Default"),
    transition_needs: &["<rate><value>1.0</value></rate>"],
    // It takes any `toolspecific` there for the name of a rate.
    takes_tool_data: |data| data.has_attribute("rateDefinition"),
    counts_unknown_elements: true,
    lists_arc_paths: true,
    ..COMMON
};

const PROM: Profile = Profile {
    tool: Tool {
        name: "ProM",
        has_reset_arcs: true,
        max_inhibitor_weight: 1,
        resets_beside_input: false,
        origin: Some(Origin::Prom),
        obeys: &[Condition::DataGuard, Condition::Time],
        ..JAVA
    },
    has_namespace: false,
    net_type: Some(CORE),
    arc_kinds: KindSpelling::TextChild,
    finals: Finals::Listed,
    // pm4py fails unless these attributes are there.
    takes_tool_data: |data| {
        attribute(data, "tool").is_some_and(|tool| !tool.contains("ProM") || data.has_attribute("activity"))
    },
    misreads_indentation: true,
    ..COMMON
};

impl Dialect {
    pub(super) fn profile(self) -> &'static Profile {
        match self {
            Self::Iso => &ISO,
            Self::Tina => &TINA,
            Self::Tapaal => &TAPAAL,
            Self::Greatspn => &GREATSPN,
            Self::Pipe => &PIPE,
            Self::Prom => &PROM,
            Self::Plain => &PLAIN,
        }
    }

    pub(crate) fn tool(self) -> &'static Tool {
        &self.profile().tool
    }
}
