//! The words by which options name the library's enums, for the command and the bindings alike.

use super::reverse::WantedMode;
use crate::construct::Construction;
use crate::diff::MatchBy;
use crate::format::{Dialect, Format};
use crate::limits::Engine;
use crate::model::{Mode, Semantics};
use crate::prepare::SpecialArcs;
use crate::questions::Counting;

pub trait Word: Copy + 'static {
    const CHOICES: &'static [Self];

    /// Its word, and then the aliases.
    fn words(self) -> &'static [&'static str];

    fn meaning(self) -> &'static str;
}

/// Implements [`Word`] from one table, so that a variant without a word does not compile.
macro_rules! words {
    ($name:ty { $($variant:ident = $($word:literal)|+ => $meaning:expr,)+ }) => {
        impl $crate::operations::words::Word for $name {
            const CHOICES: &'static [Self] = &[$(Self::$variant),+];

            fn words(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &[$($word),+],)+
                }
            }

            fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning,)+
                }
            }
        }
    };
}
pub(crate) use words;

impl Word for Format {
    const CHOICES: &'static [Self] = Self::ALL;

    fn words(self) -> &'static [&'static str] {
        self.row().words
    }

    fn meaning(self) -> &'static str {
        self.help()
    }
}

words!(Mode {
    Direct = "direct" => Mode::Direct.meaning(),
    Mixed = "mixed" => Mode::Mixed.meaning(),
    Set = "set" => Mode::Set.meaning(),
    Split = "split" => Mode::Split.meaning(),
    Ptr = "ptr" => Mode::Ptr.meaning(),
});

words!(WantedMode {
    Auto = "auto" => "The strongest mode that is known to hold: for a bounded net, its class",
    Direct = "direct" => Mode::Direct.meaning(),
    Mixed = "mixed" => Mode::Mixed.meaning(),
    Set = "set" => Mode::Set.meaning(),
    Split = "split" => Mode::Split.meaning(),
    Ptr = "ptr" => Mode::Ptr.meaning(),
    Strict = "strict" => "Add the mirrors alone, and say whether that is known to keep the behaviour",
});

words!(Construction {
    Unfire = "unfire" => "Guards, mutexes and copies only where they are needed",
    Paper = "paper" => "The paper's, which is far larger",
});

words!(SpecialArcs {
    Refuse = "refuse" => "Call the net unsupported",
    Loops = "loops" => "Take the ordinary net with the same firing sequences, made with self-loops and complement places; its steps may differ",
});

words!(Engine {
    Auto = "auto" => "Explicit for small nets, then whichever of the three gets there first",
    Explicit = "explicit" => "Every marking in a table; decides every bounded net that fits",
    Symbolic = "symbolic" => "Decision diagrams; for nets with far more states than memory",
    Structural = "structural" => "Proofs from the net's structure, without states; for nets with many tokens, and unbounded ones",
});

words!(Dialect {
    Iso = "iso" => "The standard, with pages and every kind of arc",
    Tina = "tina" => "TINA: read and inhibitor arcs",
    Tapaal = "tapaal" => "TAPAAL: inhibitor arcs",
    Greatspn = "greatspn" => "GreatSPN: inhibitor arcs",
    Pipe = "pipe" => "PIPE: inhibitor arcs of weight 1",
    Prom = "prom" | "pm4py" => "ProM and pm4py: reset arcs, inhibitor arcs of weight 1, final markings",
    Plain = "plain" => "The standard, on one page with ordinary arcs only",
});

words!(Counting {
    Always = "always" => "Whatever it takes within the limits",
    Cheap = "cheap" => "If a fixed amount of work, a few seconds at most, is enough",
    Never = "never" => "Do not explore such a net at all",
});

words!(Semantics {
    Sequential = "sequential" => "One action at a time",
    Step = "step" => "Multisets of actions at once",
});

words!(MatchBy {
    Id = "id" => "Match nodes by their ids",
    Name = "name" => "Match nodes by their names, for tools that renumber ids",
    Structure = "structure" => "Equal up to renaming",
    Label = "label" => "Equal up to a renaming under which transitions keep their labels and their silence",
    Behaviour = "behaviour" | "behavior" => "The labelled graphs are bisimilar",
    Traces = "traces" => "The same sequences of visible labels, and the same complete ones where there are final markings",
});
