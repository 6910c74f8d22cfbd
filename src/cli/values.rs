//! The words of options, for clap.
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
use crate::operations::words::{Word, words};
use crate::prepare::SpecialArcs;
use crate::questions::Counting;
use crate::system::restrict::Restriction;

macro_rules! value_enums {
    ($($name:ty),+) => {$(
        impl ValueEnum for $name {
            fn value_variants<'a>() -> &'a [Self] {
                Self::CHOICES
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                let (word, aliases) = self.words().split_first()?;
                Some(PossibleValue::new(word).aliases(aliases).help(Word::meaning(*self)))
            }
        }
    )+};
}

value_enums!(Mode, WantedMode, Construction, SpecialArcs, Engine, Format, Dialect, Counting, Semantics, MatchBy);
value_enums!(Restriction, ChangesFormat, ReportFormat);

/// Offers only the formats that pass a test. It takes the others too, so that the command can say what is wrong.
pub fn formats(is_offered: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let value = |&format: &Format| Some(format.to_possible_value()?.hide(!is_offered(format)));
    PossibleValuesParser::new(Format::ALL.iter().filter_map(value)).try_map(|word| Format::from_str(&word, false))
}

words!(Restriction {
    Seq = "seq" => "Single actions",
    Set = "set" => "Steps in which no action occurs twice",
    Spike = "spike" => "Steps of one action, any number of times",
});

words!(ChangesFormat {
    Text = "text" => "For people",
    Json = "json" => "One JSON object, with the mappings and runs",
    Junit = "junit" => "JUnit XML, with a test case for each net",
});

words!(ReportFormat {
    Table = "table" => "Aligned columns, for people",
    Jsonl = "jsonl" | "json" => "One JSON object per net",
    Csv = "csv" => "For spreadsheets",
    Html = "html" => "One self-contained page",
});
