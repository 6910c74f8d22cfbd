//! The calls that give a page what it shows.

use serde_json::{Value, json};

use super::call::Call;
use super::subject::Subject;
use crate::batch::record::Record;
use crate::batch::tours;
use crate::classify::Class;
use crate::error::Result;
use crate::evidence::property::Property;
use crate::format::{self, Content, Dialect, Format, Source};
use crate::limits::{Meter, Progress};
use crate::model::{Mode, Node};
use crate::operations::words::Word;
use crate::picture::drawing::{Drawing, Placing};
use crate::picture::page::Playable;
use crate::picture::svg;
use crate::prepare::Purpose;

const SEQUENTIAL: &str =
    "Every single firing can be undone: by one reverse for each action if the class is direct, and else by several.";

/// As in a report, with the explanation that `--explain` gives.
pub(super) fn describe_record(record: &Record) -> Value {
    let mut fields = json!(record);
    fields["explanation"] = record.explanation().join("\n").into();
    fields
}

/// The words that a page offers or explains, each with its meaning.
pub fn vocabulary() -> String {
    fn entry(choice: impl Word) -> Value {
        json!({"word": choice.words()[0], "meaning": choice.meaning()})
    }
    let format = |&format: &Format| json!({"word": format.words()[0], "meaning": format.title(), "extension": format.extension()});
    let property = |property: &Property| json!({"word": property.word(), "meaning": property.meaning()});
    let vocabulary = json!({
        "modes": Vec::from_iter(Mode::CHOICES.iter().copied().map(entry)),
        "dialects": Vec::from_iter(Dialect::CHOICES.iter().copied().map(entry)),
        "formats": Vec::from_iter(Format::ALL.iter().filter(|format| format.holds_nets()).map(format)),
        "properties": Vec::from_iter(Property::ALL.iter().map(property)),
    });
    vocabulary.to_string()
}

impl Call {
    /// With the option `tours` it has the runs for a player too, and what its class means.
    pub(super) fn describe(&self, record: &Record) -> String {
        let mut fields = describe_record(record);
        if self.options.get("tours").is_some() {
            fields["tours"] = json!(tours::of_record(record));
            let is_sequential = record.question.semantics.is_some() && record.class <= Class::PtrNeeded;
            fields["meaning"] = if is_sequential { SEQUENTIAL } else { record.class.meaning() }.into();
            fields["notes"] = record.notes().into();
        }
        fields.to_string()
    }

    /// The ids of the nets in a file, from which the option `net` chooses.
    pub fn net_ids(&self, name: &str, bytes: Vec<u8>) -> Result<Vec<String>> {
        let entries = format::parse(&Source::decode(name, bytes, &self.budget)?, self.options.word("from_")?)?;
        Ok(entries.into_iter().map(|entry| entry.id).collect())
    }

    /// Its id, its sizes, and the id and label of each action.
    pub fn outline(subject: &Subject) -> String {
        let actions: Vec<[&str; 2]> = match &subject.content {
            Content::Net(net) => {
                let transitions = net.transitions.iter().enumerate();
                transitions.map(|(index, it)| [&it.id, net.shown_label(Node::Transition(index))]).collect()
            }
            Content::System(system) => system.actions.iter().map(|action| [action.as_str(); 2]).collect(),
        };
        json!({"id": subject.id(), "is_net": subject.is_net(), "sizes": subject.sizes(), "actions": actions})
            .to_string()
    }

    /// As HTML: the element for a player of the net as it is analysed, or the picture of a transition system.
    pub fn figure(&self, subject: &Subject) -> Result<String> {
        let meter = &Meter::new(&self.budget)?;
        if let Content::System(system) = &subject.content {
            return Ok(svg::write(&Drawing::of_system(system, Placing::Unfire, meter)?, meter)?);
        }
        let net = self.prepared(subject, self.options.preparation(Purpose::Analysis)?)?;
        Ok(Playable::new(&net, &Drawing::of_net(&net, Placing::Unfire, meter)?, meter)?.element(&[]))
    }

    /// How far it has come.
    pub fn progress(&self) -> Progress {
        self.budget.limits.monitor.progress()
    }
}
