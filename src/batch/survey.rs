//! Classifying everything in one input.

use std::time::Instant;

use sha2::{Digest, Sha256};

use super::input::Input;
use super::pool::isolated;
use super::record::{NetKey, Record};
use super::turns::take_turns;
use crate::classify::{Class, Classification, Counting, classify_within};
use crate::construct::synthesize::net_for;
use crate::error::{Error, Result};
use crate::format::{self, Content, Entry, Format, Source};
use crate::limits::{Budget, Meter, unlimited};
use crate::model::{Map, Net};
use crate::picture::drawing::{Drawing, Placing};
use crate::picture::svg;

/// A larger picture cannot be read at the width of the HTML page.
const MOST_PICTURED_NODES: usize = 60;
const MOST_PICTURED_LINKS: usize = 5 * MOST_PICTURED_NODES;
/// Hashed at a time, between looks at the clock.
const CHUNK_BYTES: usize = 1 << 20;

pub struct Survey<'a> {
    pub from: Option<Format>,
    pub net: Option<&'a str>,
    pub counting: Counting,
    pub has_timings: bool,
    pub has_pictures: bool,
    /// The records of an earlier run.
    pub earlier: Map<NetKey, Record>,
}

pub struct Surveyed {
    pub record: Record,
    /// It was taken over from the earlier run.
    pub is_reused: bool,
}

/// The file that a net comes from.
struct SurveyedFile {
    name: String,
    /// `None` if its bytes could not be had.
    sha256: Option<String>,
}

impl Survey<'_> {
    /// One result for each net of the input, and none if it turns out to be no file of nets.
    pub fn input(&self, input: Input, budget: &Budget) -> Vec<Surveyed> {
        let mut origin = SurveyedFile { name: input.name.clone(), sha256: None };
        match isolated(|| self.read(input, &mut origin, budget)) {
            Ok(entries) => take_turns(entries, budget, |entry, budget| self.entry(&origin, entry, budget)),
            Err(error) => {
                let record = Record { sha256: origin.sha256, ..failed(&origin.name, None, error) };
                vec![Surveyed { record, is_reused: false }]
            }
        }
    }

    fn read(&self, input: Input, origin: &mut SurveyedFile, budget: &Budget) -> Result<Vec<Entry>> {
        let Some(bytes) = input.load(budget)? else { return Ok(Vec::new()) };
        origin.sha256 = Some(sha256(&bytes, budget)?);
        let entries = format::parse(&Source::decode(&origin.name, bytes, budget)?, self.from)?;
        format::narrow(&origin.name, entries, self.net)
    }

    fn entry(&self, origin: &SurveyedFile, entry: Entry, budget: &Budget) -> Surveyed {
        let Entry { id, content, warnings } = entry;
        let picture = if self.has_pictures { content.as_ref().ok().and_then(picture) } else { None };
        if let Some(earlier) = self.reusable(origin, &id) {
            let seconds = earlier.seconds.filter(|_| self.has_timings);
            return Surveyed { record: Record { picture, seconds, ..earlier.clone() }, is_reused: true };
        }
        let start = Instant::now();
        let record = isolated(|| self.classify(&origin.name, &id, content?, budget))
            .unwrap_or_else(|error| failed(&origin.name, Some(id), error));
        let seconds = self.has_timings.then(|| start.elapsed().as_millis() as f64 / 1000.0);
        let record = Record { warnings, sha256: origin.sha256.clone(), seconds, picture, ..record };
        Surveyed { record, is_reused: false }
    }

    /// The earlier run's record, if the file is unchanged and nothing that is asked for now was left open.
    fn reusable(&self, origin: &SurveyedFile, id: &str) -> Option<&Record> {
        let record = self.earlier.get(&NetKey { file: origin.name.clone(), net: Some(id.to_owned()) })?;
        let is_open = matches!(record.class, Class::Undecided | Class::Error);
        let lacks_counts =
            self.counting == Counting::Always && record.class == Class::Direct && record.states.is_none();
        (record.sha256 == origin.sha256 && !is_open && !lacks_counts).then_some(record)
    }

    fn classify(&self, file: &str, id: &str, content: Content, budget: &Budget) -> Result<Record> {
        let record_of =
            |net: &Net| Record::new(file, Some(id.to_owned()), Some(net), &classify_within(net, self.counting, budget));
        Ok(match content {
            Content::Net(net) => Record {
                places: Some(net.places.len()),
                transitions: Some(net.transitions.len()),
                arcs: Some(net.arcs.len()),
                ..record_of(&net)
            },
            Content::System(system) => {
                let net = net_for(&system, budget)?;
                drop(system);
                Record { transitions: Some(net.transitions.len()), bound: None, ..record_of(&net) }
            }
        })
    }
}

fn failed(file: &str, net: Option<String>, error: Error) -> Record {
    Record::new(file, net, None, &Classification::of_error(error))
}

fn sha256(bytes: &[u8], budget: &Budget) -> Result<String> {
    let meter = Meter::new(budget)?;
    let mut hasher = Sha256::new();
    for chunk in bytes.chunks(CHUNK_BYTES) {
        meter.scan(chunk.len())?;
        hasher.update(chunk);
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// `None` if it would be too large.
fn picture(content: &Content) -> Option<String> {
    let meter = Meter::new(&unlimited()).ok()?;
    let drawing = match content {
        Content::Net(net) if net.node_count() <= MOST_PICTURED_NODES => Drawing::of_net(net, Placing::Unfire, &meter),
        Content::System(system) if system.states.len() <= MOST_PICTURED_NODES => {
            Drawing::of_system(system, Placing::Unfire, &meter)
        }
        Content::Net(_) | Content::System(_) => return None,
    };
    let drawing = drawing.ok().filter(|drawing| drawing.links.len() <= MOST_PICTURED_LINKS)?;
    svg::write(&drawing, &meter).ok()
}
