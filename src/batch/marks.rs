//! Telling whether all shards of a corpus have come together again.

use std::collections::{BTreeMap, BTreeSet};

use super::question::Question;
use super::record::Record;
use super::shard::ShardMark;

/// A message lists no more numbers than this.
const MOST_LISTED: usize = 50;

/// The shards that records come from. Each question has its own.
#[derive(Default)]
pub(super) struct Marks {
    of_questions: BTreeMap<Question, BTreeSet<ShardMark>>,
    /// The questions of which some record names no shard.
    unmarked: BTreeSet<Question>,
}

/// The questions whose records keep their marks, as shards are certain to be still to come. Those of any other become the
/// records of one run.
pub(super) struct Settlement(BTreeSet<Question>);

/// The shards that a merged report lacks.
pub struct ShardGaps {
    pub sentences: Vec<String>,
    /// If not, some records name no shard, and may be those that seem to be missing.
    pub are_certain: bool,
}

impl Marks {
    pub fn note(&mut self, record: &Record) {
        let question = record.question.clone();
        match &record.shard {
            Some(mark) => self.of_questions.entry(question).or_default().insert(mark.clone()),
            None => self.unmarked.insert(question),
        };
    }

    pub fn has_shards(&self) -> bool {
        !self.of_questions.is_empty()
    }

    /// For the marks of the records that stay. `seen` has those that were replaced too.
    pub fn settle(&self, seen: &Self) -> (Settlement, ShardGaps) {
        let (mut waiting, mut certain, mut possible) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (question, kept) in &self.of_questions {
            let sentences = gaps(seen.of_questions.get(question).unwrap_or(kept), kept);
            let are_certain = !self.unmarked.contains(question);
            if are_certain && !sentences.is_empty() {
                waiting.insert(question.clone());
            }
            let which = question.in_words().map(|words| format!(" ({words})")).unwrap_or_default();
            let gaps = if are_certain { &mut certain } else { &mut possible };
            gaps.extend(sentences.into_iter().map(|sentence| sentence + &which));
        }
        let are_certain = !certain.is_empty();
        (Settlement(waiting), ShardGaps { sentences: if are_certain { certain } else { possible }, are_certain })
    }
}

impl Settlement {
    pub fn applied_to(&self, mut record: Record) -> Record {
        record.shard.take_if(|_| !self.0.contains(&record.question));
        record
    }
}

/// A sentence for each division of a corpus that lacks shards, and one for each with shards that did not finish.
/// `seen` are the marks of all records, and `kept` those of the records that no later one has replaced.
fn gaps(seen: &BTreeSet<ShardMark>, kept: &BTreeSet<ShardMark>) -> Vec<String> {
    let divisions: BTreeMap<(usize, usize), &ShardMark> = kept.iter().map(|mark| (mark.division(), mark)).collect();
    let mut sentences = Vec::new();
    for (&division @ (count, files), example) in &divisions {
        let belongs = |mark: &&ShardMark| mark.division() == division;
        let present: BTreeSet<usize> =
            seen.iter().filter(belongs).map(|mark| mark.number).chain(example.empty.iter().copied()).collect();
        let unfinished: BTreeSet<usize> =
            kept.iter().filter(belongs).filter(|mark| mark.unfinished).map(|mark| mark.number).collect();
        // The corpus may have changed between the runs.
        let corpus = if divisions.len() > 1 { format!(" for a corpus of {files} files") } else { String::new() };
        let missing = (1..=count.min(files)).filter(|number| !present.contains(number));
        sentences.extend(show(missing, count).map(|shards| format!("missing: {shards}{corpus}")));
        sentences.extend(show(unfinished.into_iter(), count).map(|shards| format!("not finished: {shards}{corpus}")));
    }
    sentences
}

/// As in `shards 2/8, 5/8`, which is how `--shard` takes them.
fn show(mut numbers: impl Iterator<Item = usize>, count: usize) -> Option<String> {
    let listed: Vec<String> = numbers.by_ref().take(MOST_LISTED).map(|number| format!("{number}/{count}")).collect();
    let more = if numbers.next().is_some() { " and more" } else { "" };
    match &listed[..] {
        [] => None,
        [one] => Some(format!("shard {one}")),
        _ => Some(format!("shards {}{more}", listed.join(", "))),
    }
}
