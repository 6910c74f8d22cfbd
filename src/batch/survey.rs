//! Classifying everything in the inputs.

use std::path::Path;
use std::time::Instant;

use super::actions::Action;
use super::certificate::Destination;
use super::classified::{failed, fingerprints_of, for_system, record_of_net};
use super::delivery::{Delivery, OfInput, Surveyed};
use super::digest::sha256;
use super::duplicates::Duplicates;
use super::input::Input;
use super::known::KnownRecords;
use super::pool::{Pool, Sink};
use super::properties::PropertyFields;
use super::question::Question;
use super::record::{Picture, Record};
use super::turns::take_turns;
use crate::classify::Class;
use crate::construct::synthesize::net_for;
use crate::error::{Error, Result, isolated};
use crate::format::{self, Content, Entry, Format, Source, WarningKind};
use crate::limits::{Budget, Meter};
use crate::picture::drawing::{Drawing, Placing};
use crate::picture::page::Playable;
use crate::picture::svg;
use crate::prepare::Preparation;
use crate::questions::{ClassifyOptions, Counting};

/// A larger picture cannot be read at the width of the HTML page.
const MOST_PICTURED_NODES: usize = 60;
const MOST_PICTURED_LINKS: usize = 5 * MOST_PICTURED_NODES;

pub struct Survey<'a> {
    pub from: Option<Format>,
    pub net: Option<&'a str>,
    pub preparation: Preparation,
    pub options: ClassifyOptions,
    pub has_timings: bool,
    pub has_pictures: bool,
    pub finds_duplicates: bool,
    /// The options must ask for certificates if this is given.
    pub certificates: Option<Destination>,
    /// The records of earlier runs.
    pub earlier: KnownRecords,
}

/// The file that a net comes from.
struct SurveyedFile {
    name: String,
    /// `None` if its bytes could not be had.
    sha256: Option<String>,
    /// The records that earlier runs have of it.
    earlier: Vec<Record>,
}

impl Survey<'_> {
    /// The sink gets the results of each input, in order. Returns a sentence for each net that may be a duplicate.
    pub fn run(&self, inputs: Vec<Input>, pool: &Pool, sink: &mut impl Sink<Vec<Surveyed>>) -> Result<Vec<String>> {
        let job = |input: Input, budget: &Budget| {
            let again = if self.finds_duplicates { input.try_clone() } else { None };
            OfInput::new(again, self.input(input, budget))
        };
        let mut delivery = Delivery::new(Duplicates::new(self.from, &pool.limits), sink);
        pool.run(inputs, job, &mut delivery)?;
        Ok(delivery.open)
    }

    /// One result for each net of the input, and none if it turns out to be no file of nets.
    fn input(&self, input: Input, budget: &Budget) -> Vec<Surveyed> {
        let mut file = SurveyedFile { name: input.name.clone(), sha256: None, earlier: Vec::new() };
        let mut output = input.output.clone();
        let error = match isolated(|| self.read(input, &mut file, budget)) {
            Ok(entries) => {
                let is_alone = entries.len() == 1;
                return take_turns(entries, budget, |entry, budget| {
                    let base = if is_alone { output.base.clone() } else { output.base_of_net(&entry.id) };
                    let fingerprints = entry.content.as_ref().ok().and_then(|it| fingerprints_of(it, budget).ok());
                    let mut surveyed = self.entry(&file, entry, &base, budget);
                    if let Some(fingerprints) = fingerprints {
                        surveyed.is_news |= surveyed.record.fingerprint.as_ref() != Some(&fingerprints.fingerprint);
                        surveyed.record.set_fingerprints(fingerprints);
                    }
                    surveyed
                });
            }
            Err(error) => error,
        };
        // An unchanged file need not be read within the limits for its records to stand.
        let may_stand = |record: &&Record| self.is_prepared_alike(record);
        let earlier: Vec<Surveyed> = self.unchanged(&file).filter(may_stand).map(|it| self.reuse(it, None)).collect();
        if matches!(error, Error::Undecided(_)) && !earlier.is_empty() {
            return earlier;
        }
        let record = Record { sha256: file.sha256, ..failed(&file.name, None, &self.options, error) };
        vec![Surveyed::new(record)]
    }

    fn read(&self, input: Input, file: &mut SurveyedFile, budget: &Budget) -> Result<Vec<Entry>> {
        file.earlier = self.earlier.of_file(&file.name)?;
        let load = |budget: &Budget| -> Result<Option<Vec<u8>>> {
            let Some(bytes) = input.load(budget)? else { return Ok(None) };
            file.sha256 = Some(sha256(&bytes, budget)?);
            Ok(Some(bytes))
        };
        // Whether earlier records stand must not depend on the speed of the disk.
        let loaded = if file.earlier.is_empty() { load(budget) } else { budget.off_the_clock(load) };
        let Some(bytes) = loaded? else { return Ok(Vec::new()) };
        let entries = format::parse(&Source::decode(&file.name, bytes, budget)?, self.from)?;
        let entries = format::narrow(&file.name, entries, self.net)?;
        if let Some(destination) = &self.certificates {
            destination.require_room_for(entries.len())?;
        }
        Ok(entries)
    }

    /// `base` is the name of its certificate.
    fn entry(&self, file: &SurveyedFile, mut entry: Entry, base: &Path, budget: &Budget) -> Surveyed {
        let (marked_source, source_title) = self.preparation.set_start(&mut entry).map(|it| (it.id, it.title)).unzip();
        let special_arcs = self.preparation.loops_arcs_of(&entry).then(|| "loops".to_owned());
        let pictured = entry.content.as_ref().ok().filter(|_| self.has_pictures);
        let picture = pictured.and_then(|content| picture(content, budget));
        let earlier = self.unchanged(file).find(|record| {
            let is_same_net = record.marked_source == marked_source && record.special_arcs == special_arcs;
            record.net.as_ref() == Some(&entry.id) && is_same_net && self.has_same_transitions(record)
        });
        if let Some(earlier) =
            earlier.filter(|earlier| self.is_complete(earlier) && self.is_certified(earlier, base, budget))
        {
            return self.reuse(earlier, picture);
        }
        let start = Instant::now();
        let prepared = isolated(|| {
            self.preparation.fit_to_theory(&mut entry, budget);
            Ok(())
        });
        let Entry { id, content, warnings } = entry;
        let mut record = isolated(|| self.classify(&file.name, &id, prepared.and(content)?, base, budget))
            .unwrap_or_else(|error| failed(&file.name, Some(id), &self.options, error));
        record.in_labels.marked_source = source_title.filter(|title| Some(title) != marked_source.as_ref());
        let seconds = self.has_timings.then(|| start.elapsed().as_millis() as f64 / 1000.0);
        let sha256 = file.sha256.clone();
        let record = Record { warnings, marked_source, special_arcs, sha256, seconds, picture, ..record };
        // A new certificate has the claims of the new record, and no others.
        match earlier.filter(|_| record.certificate.is_none()) {
            Some(earlier) => self.better_of(earlier, record),
            None => Surveyed::new(record),
        }
    }

    /// The limits may have been tighter this time.
    fn better_of(&self, earlier: &Record, mut record: Record) -> Surveyed {
        if self.options.actions {
            record.take_better_actions(earlier);
        }
        if self.options.properties {
            record.take_better_properties(earlier);
        }
        if !earlier.knows_more_than(&record) {
            return Surveyed::new(record);
        }
        let mut reused = self.reuse(earlier, record.picture.take());
        reused.record.take_better_actions(&record);
        reused.record.take_better_properties(&record);
        let is_news = record.actions.is_some() || !record.properties.is_empty();
        Surveyed { is_reused: !is_news, is_news, ..reused }
    }

    /// Whether `--skip-isolated`, or its absence, does to the net what it did for the record.
    fn has_same_transitions(&self, record: &Record) -> bool {
        if self.preparation.skips_isolated { record.class != Class::Unsupported } else { record.set_aside.is_empty() }
    }

    /// Whether the record is of the net as it would be prepared now, as far as can be told without the net.
    fn is_prepared_alike(&self, record: &Record) -> bool {
        let Preparation { marks_source, loops_special_arcs, .. } = self.preparation;
        let was_dead = record.warnings.iter().any(|warning| warning.kind == WarningKind::Dead);
        let has_same_start = if marks_source { !was_dead } else { record.marked_source.is_none() };
        let has_same_arcs =
            if loops_special_arcs { record.class != Class::Unsupported } else { record.special_arcs.is_none() };
        has_same_start && has_same_arcs && self.has_same_transitions(record)
    }

    /// The earlier run's records of this question for the wanted nets of this file, if that had the same bytes.
    fn unchanged<'f>(&'f self, file: &'f SurveyedFile) -> impl Iterator<Item = &'f Record> {
        let is_wanted = |id: &str| self.net.is_none_or(|wanted| wanted == id);
        let question = Question::of(&self.options);
        let records = file.earlier.iter().filter(move |record| record.question == question);
        records.filter(move |record| record.sha256 == file.sha256 && record.net.as_deref().is_some_and(is_wanted))
    }

    /// Whether nothing that is asked for now was left open.
    fn is_complete(&self, record: &Record) -> bool {
        let has_actions = record.actions.as_ref().is_some_and(|actions| actions.values().all(Action::is_complete));
        // A transition system has no properties.
        let lacks_properties = record.places.is_some() && (record.properties.is_empty() || record.properties.is_open());
        match record.class {
            Class::Undecided | Class::Error => false,
            _ if self.options.properties && lacks_properties => false,
            // Replacing an inhibitor arc takes a bound, which a limit may have kept from being found.
            Class::Unsupported => record.special_arcs.is_none(),
            Class::Unsolvable => true,
            _ if self.options.actions && !has_actions => false,
            Class::Unbounded => record.verdicts.are_all_that_can_be_known_when_unbounded(),
            _ => match self.options.counting {
                Counting::Always => record.states.is_some(),
                Counting::Cheap => record.counting.is_none(),
                Counting::Never => true,
            },
        }
    }

    /// Whether the record has no need of a certificate, or one without gaps that is still in its place.
    fn is_certified(&self, record: &Record, base: &Path, budget: &Budget) -> bool {
        let Some(path) = self.certificates.as_ref().map(|destination| destination.path(base)) else { return true };
        let is_there = record.certificate.as_ref().is_some_and(|certified| certified.stands_at(&path, budget));
        is_there && record.actions.is_some() == self.options.actions
    }

    fn reuse(&self, earlier: &Record, picture: Option<Picture>) -> Surveyed {
        let seconds = earlier.seconds.filter(|_| self.has_timings);
        let actions = earlier.actions.clone().filter(|_| self.options.actions);
        let properties = if self.options.properties { earlier.properties.clone() } else { PropertyFields::default() };
        let record =
            Record { picture, seconds, actions, properties, shard: None, duplicate_of: None, ..earlier.clone() };
        Surveyed { record, is_reused: true, is_news: false }
    }

    fn classify(&self, file: &str, id: &str, content: Content, base: &Path, budget: &Budget) -> Result<Record> {
        let destination = self.certificates.as_ref().map(|destination| (destination, base));
        match content {
            Content::Net(net) => record_of_net(file, id, &net, &self.options, destination, budget),
            Content::System(system) => {
                let net = net_for(&system, budget)?;
                drop(system);
                let options = ClassifyOptions { properties: false, ..self.options.clone() };
                record_of_net(file, id, &net, &options, destination, budget).map(for_system)
            }
        }
    }
}

/// `None` if it would be too large, or is beyond the limits.
fn picture(content: &Content, budget: &Budget) -> Option<Picture> {
    let meter = Meter::new(budget).ok()?;
    let drawing = match content {
        Content::Net(net) if net.node_count() <= MOST_PICTURED_NODES => Drawing::of_net(net, Placing::Unfire, &meter),
        Content::System(system) if system.states.len() <= MOST_PICTURED_NODES => {
            Drawing::of_system(system, Placing::Unfire, &meter)
        }
        Content::Net(_) | Content::System(_) => return None,
    };
    let drawing = drawing.ok().filter(|drawing| drawing.links.len() <= MOST_PICTURED_LINKS)?;
    match content {
        Content::Net(net) => Playable::new(net, &drawing, &meter).ok().map(Picture::OfNet),
        Content::System(_) => svg::write(&drawing, &meter).ok().map(Picture::OfSystem),
    }
}
