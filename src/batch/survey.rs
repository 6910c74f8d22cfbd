//! Classifying everything in one input.

use std::time::Instant;

use sha2::{Digest, Sha256};

use super::inputs::Input;
use super::pool::isolated;
use super::record::Record;
use crate::classify::{Class, Classification, Counting, classify_within};
use crate::construct::synthesize::synthesize;
use crate::error::{Error, Result};
use crate::format::{self, Content, Entry, Format, Source};
use crate::limits::{Budget, Cores, Limits};
use crate::model::{Map, Net, Semantics, TransitionSystem};
use crate::picture::drawing::Drawing;
use crate::picture::svg;

/// The most nodes of a net that gets a picture in the HTML page.
const PICTURED: usize = 60;

pub struct Survey<'a> {
    pub limits: &'a Limits,
    pub from: Option<Format>,
    pub net: Option<&'a str>,
    pub counting: Counting,
    pub timings: bool,
    pub pictures: bool,
    /// The records of an earlier run.
    pub earlier: Map<(String, Option<String>), Record>,
}

/// A record, and whether it was taken over from the earlier run.
pub type Surveyed = (Record, bool);

/// The net that a transition system stands for. Its steps are exactly the system's, so one without step labels has none.
pub fn solution(system: &TransitionSystem, budget: &Budget) -> Result<Net> {
    if system.initial.len() > 1 {
        return Err(Error::Unsupported("reverses are defined for a system with one initial state".into()));
    }
    Ok(synthesize(&system.into(), Semantics::Step, budget)?.net)
}

fn failed(file: &str, net: Option<String>, error: Error) -> Record {
    Record::new(file, net, None, &Classification::of_error(error))
}

impl Survey<'_> {
    pub fn input(&self, input: Input, cores: &Cores) -> Vec<Surveyed> {
        let (name, mut digest) = (input.name.clone(), None);
        let entries = isolated(|| {
            let budget = Budget::new(self.limits);
            let Some(bytes) = input.load(&budget)? else { return Ok(Vec::new()) };
            digest = Some(Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>());
            let source = Source::decode(&name, bytes, &budget)?;
            let entries = format::parse(&source, self.from)?;
            if self.net.is_some() {
                Ok(vec![format::select(&name, entries, self.net, format::NET_FLAG)?])
            } else {
                Ok(entries)
            }
        });
        match entries {
            Ok(entries) => entries.into_iter().map(|entry| self.entry(&name, digest.clone(), entry, cores)).collect(),
            Err(error) => vec![(Record { sha256: digest, ..failed(&name, None, error) }, false)],
        }
    }

    fn entry(&self, file: &str, sha256: Option<String>, entry: Entry, cores: &Cores) -> Surveyed {
        let picture = entry.content.as_ref().ok().filter(|_| self.pictures).and_then(|content| match content {
            Content::Net(net) => (net.nodes().count() <= PICTURED).then(|| Drawing::of_net(net, true)),
            Content::System(system) => (system.states.len() <= PICTURED).then(|| Drawing::of_system(system, true)),
        });
        let picture = picture.filter(|drawing| drawing.links.len() <= 5 * PICTURED).map(|drawing| svg::write(&drawing));
        let uncounted = |record: &Record| {
            self.counting == Counting::Always && record.class == Class::Direct && record.states.is_none()
        };
        let done = |record: &&Record| record.sha256 == sha256 && record.class < Class::Undecided && !uncounted(record);
        if let Some(record) = self.earlier.get(&(file.to_owned(), Some(entry.id.clone()))).filter(done) {
            return (Record { picture, seconds: record.seconds.filter(|_| self.timings), ..record.clone() }, true);
        }
        let (start, budget) = (Instant::now(), Budget::sharing(self.limits, cores.clone()));
        let classify = |net: &Net| {
            Record::new(file, Some(entry.id.clone()), Some(net), &classify_within(net, self.counting, &budget))
        };
        let record = isolated(|| match entry.content? {
            Content::Net(net) => Ok(Record {
                places: Some(net.places.len()),
                transitions: Some(net.transitions.len()),
                arcs: Some(net.arcs.len()),
                ..classify(&net)
            }),
            Content::System(system) => Ok(Record {
                transitions: Some(system.actions.len()),
                bound: None,
                ..classify(&solution(&system, &budget)?)
            }),
        });
        let record = record.unwrap_or_else(|error| failed(file, Some(entry.id.clone()), error));
        let seconds = self.timings.then(|| start.elapsed().as_millis() as f64 / 1000.0);
        (Record { warnings: entry.warnings, sha256, seconds, picture, ..record }, false)
    }
}
