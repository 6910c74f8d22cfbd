//! The way of a survey's results to its sink: waiting for their turn, and being marked as duplicates.

use super::duplicates::Duplicates;
use super::input::Input;
use super::pool::Sink;
use super::record::Record;
use super::spool::{Span, Spool};
use crate::error::Result;

pub struct Surveyed {
    pub record: Record,
    /// It was taken over from the earlier run.
    pub is_reused: bool,
    /// The earlier run's report lacks it, or its fingerprints.
    pub is_news: bool,
}

impl Surveyed {
    pub(super) fn new(record: Record) -> Self {
        Self { record, is_reused: false, is_news: true }
    }
}

/// The results of one input.
pub struct OfInput {
    /// The input once more, if duplicates are looked for.
    again: Option<Box<Input>>,
    nets: Vec<Surveyed>,
    /// In place of the nets.
    put_aside: Vec<Aside>,
}

/// A [`Surveyed`] whose record is in the spool.
struct Aside {
    span: Span,
    is_reused: bool,
    is_news: bool,
}

pub struct Delivery<'a, S> {
    duplicates: Duplicates,
    /// Why it stayed open for some nets whether they are duplicates.
    pub open: Vec<String>,
    spool: Spool,
    sink: &'a mut S,
}

impl OfInput {
    pub fn new(again: Option<Input>, nets: Vec<Surveyed>) -> Self {
        Self { again: again.map(Box::new), nets, put_aside: Vec::new() }
    }
}

impl<'a, S> Delivery<'a, S> {
    pub fn new(duplicates: Duplicates, sink: &'a mut S) -> Self {
        Self { duplicates, open: Vec::new(), spool: Spool::default(), sink }
    }
}

impl<S: Sink<Vec<Surveyed>>> Sink<OfInput> for Delivery<'_, S> {
    fn ready(&mut self, result: &OfInput) -> Result<()> {
        self.sink.ready(&result.nets)
    }

    fn put_aside(&mut self, result: &mut OfInput) {
        // A line has no picture.
        if result.nets.iter().all(|net| net.record.picture.is_none()) {
            let aside = |net: &Surveyed| Aside {
                span: self.spool.add(&net.record),
                is_reused: net.is_reused,
                is_news: net.is_news,
            };
            result.put_aside = std::mem::take(&mut result.nets).iter().map(aside).collect();
        }
    }

    fn next(&mut self, OfInput { again, mut nets, put_aside }: OfInput) -> Result<()> {
        for Aside { span, is_reused, is_news } in put_aside {
            nets.push(Surveyed { record: self.spool.record(span)?, is_reused, is_news });
        }
        if let Some(input) = again {
            self.open.extend(self.duplicates.mark(*input, nets.iter_mut().map(|net| &mut net.record))?);
        }
        self.sink.next(nets)
    }
}
