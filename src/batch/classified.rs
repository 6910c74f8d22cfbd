//! The record of one net.

use std::path::Path;

use super::certificate::Destination;
use super::properties::PropertyFields;
use super::question::Question;
use super::record::Record;
use crate::classify::{Class, Classification};
use crate::diff::Fingerprints;
use crate::error::{Error, Result, isolated};
use crate::format::Content;
use crate::limits::Budget;
use crate::model::Net;
use crate::questions::{ClassifyOptions, Counting, classify_within};

pub fn fingerprints_of(content: &Content, budget: &Budget) -> Result<Fingerprints> {
    isolated(|| {
        Ok(match content {
            Content::Net(net) => Fingerprints::of_net(net, budget)?,
            Content::System(system) => Fingerprints::of_system(system, budget)?,
        })
    })
}

/// It writes the net's certificate, under the name that comes with the destination.
pub fn record_of_net(
    file: &str,
    id: &str,
    net: &Net,
    options: &ClassifyOptions,
    destination: Option<(&Destination, &Path)>,
    budget: &Budget,
) -> Result<Record> {
    let classification = classify_within(net, options, budget);
    let mut record = Record::new(file, Some(id.to_owned()), Some(net), &classification);
    if record.class == Class::Error && !file.is_empty() {
        record.reason = record.reason.map(|why| format!("{file}: {why}"));
    }
    let is_uncounted =
        options.counting == Counting::Never && record.class <= Class::PtrNeeded && record.states.is_none();
    let to_write = destination.zip(classification.certificate());
    Ok(Record {
        question: Question::of(options),
        counting: is_uncounted.then(|| "never".to_owned()),
        places: Some(net.places.len()),
        transitions: Some(net.transitions.len()),
        arcs: Some(net.arcs.len()),
        certificate: to_write.map(|((destination, base), it)| destination.write(base, it)).transpose()?,
        ..record
    })
}

/// For a transition system that the record's net solves. Other nets do too, so its places say nothing about the system.
pub fn for_system(of_solution: Record) -> Record {
    Record { places: None, arcs: None, bound: None, properties: PropertyFields::default(), ..of_solution }
}

pub fn failed(file: &str, net: Option<String>, options: &ClassifyOptions, error: Error) -> Record {
    Record { question: Question::of(options), ..Record::new(file, net, None, &Classification::of_error(error)) }
}
