//! The words and help texts by which options name the library's enums, which know nothing of clap.
//! The impls for public enums are part of the library's interface.

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::batch::changes::ChangesFormat;
use crate::batch::render::ReportFormat;
use crate::construct::Construction;
use crate::diff::MatchBy;
use crate::format::{Dialect, Format};
use crate::limits::Engine;
use crate::model::{Mode, Semantics};
use crate::operations::reverse::WantedMode;
use crate::prepare::SpecialArcs;
use crate::questions::Counting;
use crate::system::restrict::Restriction;

/// Implements [`ValueEnum`] from one table, so that a variant without a word does not compile.
macro_rules! values {
    ($name:ty { $($variant:ident = $word:literal $(| $alias:literal)? => $help:literal,)+ }) => {
        impl ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                &[$(Self::$variant),+]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $(Self::$variant => PossibleValue::new($word)$(.alias($alias))?.help($help),)+
                })
            }
        }
    };
}

values!(Mode {
    Direct = "direct" => "One reverse per action undoes every step; forward and reverse never fire together",
    Mixed = "mixed" => "One reverse per action undoes every step and every part of a step",
    Set = "set" => "One reverse per action undoes the steps that are sets",
    Split = "split" => "As direct, with several reverses per action",
    Ptr = "ptr" => "As split, with exact read arcs",
});

values!(WantedMode {
    Auto = "auto" => "The strongest mode that is known to hold: for a bounded net, its class",
    Direct = "direct" => "One reverse per action undoes every step; forward and reverse never fire together",
    Mixed = "mixed" => "One reverse per action undoes every step and every part of a step",
    Set = "set" => "One reverse per action undoes the steps that are sets",
    Split = "split" => "As direct, with several reverses per action",
    Ptr = "ptr" => "As split, with exact read arcs",
    Strict = "strict" => "Add the mirrors alone, and say whether that is known to keep the behaviour",
});

values!(Construction {
    Unfire = "unfire" => "Guards, mutexes and copies only where they are needed",
    Paper = "paper" => "The paper's, which is far larger",
});

values!(SpecialArcs {
    Refuse = "refuse" => "Call the net unsupported",
    Loops = "loops" => "Take the ordinary net with the same firing sequences, made with self-loops and complement places; its steps may differ",
});

values!(Engine {
    Auto = "auto" => "Explicit for small nets, then whichever of the three gets there first",
    Explicit = "explicit" => "Every marking in a table; decides every bounded net that fits",
    Symbolic = "symbolic" => "Decision diagrams; for nets with far more states than memory",
    Structural = "structural" => "Proofs from the net's structure, without states; for nets with many tokens, and unbounded ones",
});

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (word, aliases) = self.row().words.split_first()?;
        Some(PossibleValue::new(word).aliases(aliases).help(self.help()))
    }
}

/// Offers only the formats that pass a test. It takes the others too, so that the command can say what is wrong.
pub fn formats(is_offered: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let value = |&format: &Format| Some(format.to_possible_value()?.hide(!is_offered(format)));
    PossibleValuesParser::new(Format::ALL.iter().filter_map(value)).try_map(|word| Format::from_str(&word, false))
}

values!(Dialect {
    Iso = "iso" => "The standard, with pages and every kind of arc",
    Tina = "tina" => "TINA: read and inhibitor arcs",
    Tapaal = "tapaal" => "TAPAAL: inhibitor arcs",
    Greatspn = "greatspn" => "GreatSPN: inhibitor arcs",
    Pipe = "pipe" => "PIPE: inhibitor arcs of weight 1",
    Prom = "prom" | "pm4py" => "ProM and pm4py: reset arcs, inhibitor arcs of weight 1, final markings",
    Plain = "plain" => "The standard, on one page with ordinary arcs only",
});

values!(Counting {
    Always = "always" => "Whatever it takes within the limits",
    Cheap = "cheap" => "If a fixed amount of work, a few seconds at most, is enough",
    Never = "never" => "Do not explore such a net at all",
});

values!(Semantics {
    Sequential = "sequential" => "One action at a time",
    Step = "step" => "Multisets of actions at once",
});

values!(Restriction {
    Seq = "seq" => "Single actions",
    Set = "set" => "Steps in which no action occurs twice",
    Spike = "spike" => "Steps of one action, any number of times",
});

values!(MatchBy {
    Id = "id" => "Match nodes by their ids",
    Name = "name" => "Match nodes by their names, for tools that renumber ids",
    Structure = "structure" => "Equal up to renaming",
    Label = "label" => "Equal up to a renaming under which transitions keep their labels and their silence",
    Behaviour = "behaviour" | "behavior" => "The labelled graphs are bisimilar",
    Traces = "traces" => "The same sequences of visible labels, and the same complete ones where there are final markings",
});

values!(ChangesFormat {
    Text = "text" => "For people",
    Json = "json" => "One JSON object, with the mappings and runs",
    Junit = "junit" => "JUnit XML, with a test case for each net",
});

values!(ReportFormat {
    Table = "table" => "Aligned columns, for people",
    Jsonl = "jsonl" | "json" => "One JSON object per net",
    Csv = "csv" => "For spreadsheets",
    Html = "html" => "One self-contained page",
});
