//! Numbers, vectors and runs.

use crate::certificate::stored::{self, Firing, Number};
use crate::evidence::Pump;
use crate::model::{ActionIx, Sparse};

/// The limits on inputs keep every index far below 2^32.
pub(super) fn number(index: impl Into<usize>) -> Number {
    index.into() as Number
}

pub(super) fn numbers<I: Copy + Into<usize>>(indices: &[I]) -> Vec<Number> {
    each(indices, |&index| number(index))
}

pub(super) fn each<T, S>(items: &[T], store: impl Fn(&T) -> S) -> Vec<S> {
    items.iter().map(store).collect()
}

pub(super) fn sparse<I: Copy + Into<usize>, V: Copy>(vector: &Sparse<I, V>) -> Vec<(Number, V)> {
    vector.into_iter().map(|(index, value)| (number(index), value)).collect()
}

pub(super) fn run(run: &[ActionIx]) -> stored::Run {
    let firing = |row: &[ActionIx]| match row {
        [action] => Firing::Once(number(*action)),
        _ => Firing::Repeated(number(row[0]), row.len() as u64),
    };
    run.chunk_by(PartialEq::eq).map(firing).collect()
}

pub(super) fn pump(pump: &Pump) -> stored::Pump {
    stored::Pump { prefix: run(&pump.prefix), cycle: run(&pump.cycle), place: number(pump.place) }
}
