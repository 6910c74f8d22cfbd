//! Comparing two nets, two transition systems, or one of each, in words.

use indexmap::IndexSet;

use crate::batch::changes::{Compared, Finding, Run, Status};
use crate::diff::{Actor, MatchBy, compare_behaviour, compare_nets_within, labels_of_namesakes, rename_system};
use crate::error::{Error, Result};
use crate::evidence::diff::{Difference, Distinction, DistinctionKind, NetComparison};
use crate::format::Content;
use crate::limits::Budget;
use crate::model::{Net, TransitionSystem};
use crate::system::compare::diff_systems_within;
use crate::wording::{self, diff::Teller};

/// Under a matching that is only the best one found, more than so many differences help nobody.
const MOST_TOLD: usize = 30;

#[derive(Clone, Copy)]
pub struct Question {
    pub by: MatchBy,
    /// For systems: it is enough that the first is included in the second.
    pub included: bool,
    /// What differs, but is not compared, counts too.
    pub any_change: bool,
}

/// The two that are compared, with what the words call them.
pub struct Sides<'a> {
    pub contents: [&'a Content; 2],
    pub names: [&'a str; 2],
}

pub fn compare(Sides { contents, names }: Sides<'_>, question: Question, budget: &Budget) -> Result<Compared> {
    let by = question.by;
    match contents {
        [Content::System(first), Content::System(second)] if !by.is_about_behaviour() => {
            compare_systems([first, second], names, question, budget)
        }
        _ if question.included => Err(not_for_inclusion()),
        [Content::Net(first), Content::Net(second)] => {
            let nets: [&Net; 2] = [first, second];
            let comparison = compare_nets_within(nets, by, budget)?;
            let has_nothing_to_tell = comparison.differences.is_empty() && comparison.uncompared.is_empty();
            let has_ids = by != MatchBy::Name && !by.is_about_behaviour() && !has_nothing_to_tell;
            let teller =
                if has_ids { Teller::with_labels(nets, by == MatchBy::Id, names) } else { Teller::plain(names) };
            Ok(in_words(comparison, &teller, names[1], question))
        }
        _ if by.is_about_behaviour() => {
            let actors = contents.map(|content| match content {
                Content::Net(net) => Actor::Net(net),
                Content::System(system) => Actor::System(system),
            });
            let comparison = compare_behaviour(actors, by == MatchBy::Traces, budget)?;
            Ok(in_words(comparison, &Teller::plain(names), names[1], question))
        }
        _ => Err(Error::Invalid(format!(
            "one of {} and {} is a net and the other a transition system; \
             --by behaviour or traces compares those, and `unfire graph` gives a net's system",
            names[0], names[1]
        ))),
    }
}

fn not_for_inclusion() -> Error {
    Error::Invalid("--included is for transition systems, whose actions are matched by id or by label".into())
}

fn compare_systems(
    systems @ [first, second]: [&TransitionSystem; 2],
    names: [&str; 2],
    question: Question,
    budget: &Budget,
) -> Result<Compared> {
    let teller = Teller::plain(names);
    match question.by {
        MatchBy::Structure if question.included => Err(not_for_inclusion()),
        MatchBy::Structure => Ok(match rename_system(systems, budget)? {
            Some(comparison) => in_words(comparison, &teller, names[1], question),
            None => {
                let mut compared = Compared::new(
                    names[1],
                    Status::Changed,
                    Some("not isomorphic under any renaming of the actions".into()),
                );
                let sizes = systems.iter().zip(names).map(|(system, name)| wording::diff::sizes(system, name));
                compared.differences.extend(sizes.map(|text| Finding::new("edge", text)));
                compared
            }
        }),
        MatchBy::Label => {
            let merged = [&first.by_visible_label(budget)?, &second.by_visible_label(budget)?];
            compare_edges(merged, names, question.included, budget)
        }
        _ => {
            let mut compared = compare_edges(systems, names, question.included, budget)?;
            add_uncompared(&mut compared, labels_of_namesakes(systems), &teller, question.any_change);
            Ok(compared)
        }
    }
}

fn compare_edges(
    systems: [&TransitionSystem; 2],
    names: [&str; 2],
    included: bool,
    budget: &Budget,
) -> Result<Compared> {
    let comparison = diff_systems_within(systems[0], systems[1], budget)?;
    let is_yes = if included { comparison.first_excluded.is_none() } else { comparison.is_isomorphic() };
    let mut lines = wording::diff::comparison(&comparison, systems, names).into_iter();
    let mut compared = Compared::new(names[1], if is_yes { Status::Same } else { Status::Changed }, lines.next());
    compared.differences.extend(lines.map(|text| Finding::new("edge", text)));
    Ok(compared)
}

fn in_words(comparison: NetComparison, teller: &Teller<'_>, name: &str, question: Question) -> Compared {
    let NetComparison { differences, uncompared, mapping } = comparison;
    let is_equal = differences.is_empty();
    let status = if is_equal { Status::Same } else { Status::Changed };
    let mut compared = Compared::new(name, status, verdict(question.by, is_equal).map(String::from));
    if let [Difference::Run(distinction)] = &differences[..] {
        compared.run = Some(run(distinction.clone()));
    }
    if matches!(question.by, MatchBy::Structure | MatchBy::Label) {
        compared.mapping = Some(mapping.into_iter().collect());
    }
    compared.differences = findings(differences, teller);
    add_uncompared(&mut compared, uncompared, teller, question.any_change);
    compared
}

/// By id and by name, the differences say it all.
fn verdict(by: MatchBy, is_equal: bool) -> Option<&'static str> {
    Some(match (by, is_equal) {
        (MatchBy::Id | MatchBy::Name, _) => return None,
        (MatchBy::Structure, true) => "equal up to renaming",
        (MatchBy::Structure, false) => "not equal up to renaming; under the best matching found:",
        (MatchBy::Label, true) => "equal up to renaming, with the same labels",
        (MatchBy::Label, false) => "not equal up to renaming with the same labels; under the best matching found:",
        (MatchBy::Behaviour, true) => "bisimilar",
        (MatchBy::Behaviour, false) => "not bisimilar",
        (MatchBy::Traces, true) => "the same traces",
        (MatchBy::Traces, false) => "not the same traces",
    })
}

fn add_uncompared(compared: &mut Compared, uncompared: Vec<Difference>, teller: &Teller<'_>, any_change: bool) {
    if !any_change || uncompared.is_empty() {
        compared.uncompared = findings(uncompared, teller);
        return;
    }
    if compared.status == Status::Same {
        compared.status = Status::Changed;
        compared.summary = compared.summary.take().map(|summary| summary + ", but:");
    }
    compared.differences.extend(findings(uncompared, teller));
}

fn findings(mut differences: Vec<Difference>, teller: &Teller<'_>) -> Vec<Finding> {
    teller.sort(&mut differences);
    let finding = |difference: &Difference| {
        let [place, transition] = difference.nodes().map(|node| node.map(String::from));
        Finding { kind: difference.kind(), place, transition, text: teller.line(difference) }
    };
    differences.iter().map(finding).collect()
}

fn run(Distinction { kind, is_of_first, labels, run, other_run }: Distinction) -> Run {
    let kind = match kind {
        DistinctionKind::Trace => "trace",
        DistinctionKind::Completion => "completion",
        DistinctionKind::Choice => "choice",
        DistinctionKind::FinalChoice => "final-choice",
    };
    Run { kind, of: if is_of_first { "first" } else { "second" }, labels, transitions: run, answers: other_run }
}

/// What is printed of one pair. A yes by structure or by label lists the nodes that are renamed.
pub fn lines(compared: &Compared) -> Vec<String> {
    let Some(mapping) = &compared.mapping else { return compared.lines().map(String::from).collect() };
    let renaming = |id: &String| mapping.get(id).filter(|&partner| partner != id).map(|it| format!("`{id}` is `{it}`"));
    let told = &compared.differences[..compared.differences.len().min(MOST_TOLD)];
    let mut lines: Vec<String> = compared.summary.iter().chain(told.iter().map(|it| &it.text)).cloned().collect();
    if compared.status == Status::Same {
        lines.extend(mapping.keys().filter_map(renaming));
        return lines;
    }
    if told.len() < compared.differences.len() {
        lines.push(format!("and {} more, which --format json lists", compared.differences.len() - told.len()));
    }
    let named: IndexSet<&String> = told.iter().flat_map(|it| it.place.iter().chain(&it.transition)).collect();
    let renamed: Vec<String> = named.into_iter().filter_map(renaming).collect();
    if !renamed.is_empty() {
        lines.push(format!("where {}", renamed.join(", ")));
    }
    lines
}

/// What is printed of the nets of two folders: those that are not the same.
pub fn lines_of_folders(nets: &[Compared]) -> Vec<String> {
    let mut all = Vec::new();
    for net in nets.iter().filter(|net| net.status != Status::Same) {
        all.push(format!("{}: {}", net.status, net.name));
        all.extend(lines(net).into_iter().map(|line| format!("    {line}")));
    }
    all
}

/// One message about all that differs, but was not compared.
pub fn note(compared: &Compared) -> Option<String> {
    let told = &compared.uncompared[..compared.uncompared.len().min(MOST_TOLD)];
    let mut text = "this differs too, and counts only with --any-change:".to_owned();
    for finding in told {
        text += &format!("\n    {}", finding.text.replace(char::is_control, " "));
    }
    if told.len() < compared.uncompared.len() {
        text += &format!("\n    and {} more", compared.uncompared.len() - told.len());
    }
    (!told.is_empty()).then_some(text)
}
