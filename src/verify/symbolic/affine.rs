//! The places of a reversed net as affine functions of the original's marking.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::beyond;
use crate::limits::{Budget, Engine, Limited, SymbolicGap};
use crate::model::{Action, ActionIx, ByPlace, Flow, Map, PlaceIx, Sparse};
use crate::space::echelon::{Echelon, Vector, vector};
use crate::space::{Explored, SymbolicSpace, explore};
use crate::verify::Pairing;

/// What each live action adds to a place.
type Row = Sparse<ActionIx, i128>;

/// `divisor` times what a place has gained is the weighted sum of what the original's places have.
pub(super) struct Affine {
    pub weights: Sparse<PlaceIx, i64>,
    /// Positive.
    pub divisor: i64,
}

pub(super) struct Recovered {
    /// By place of the reversed net.
    pub functions: ByPlace<Affine>,
    /// The original's states with more places, if the functions need those.
    pub extended: Option<SymbolicSpace>,
}

impl Affine {
    fn equal_to(place: PlaceIx) -> Self {
        Self { weights: Sparse::single(place, 1), divisor: 1 }
    }
}

pub(super) fn recover(pairing: &Pairing<'_>, space: &SymbolicSpace, budget: &Budget) -> Limited<Recovered> {
    let forward = pairing.forward_part();
    let live_rows = |flow: &Flow| -> ByPlace<Row> {
        let live_part = |row: Row| row.iter().filter(|&(action, _)| space.is_live(action)).collect();
        flow.effects_by_place().into_iter().map(live_part).collect()
    };
    let (original_rows, reversed_rows) = (live_rows(&space.flow), live_rows(&forward));
    let actions = forward.actions.len();

    // If the reversed net's places determine the original's, no two states share a marking of the reversed net.
    let mut by_reversed = RowSpan::new(&reversed_rows, actions);
    for row in &original_rows {
        by_reversed.express(row, budget)?.ok_or(beyond(SymbolicGap::NonlinearPlaces))?;
    }
    drop(by_reversed);

    // A place that the original's do not determine counts firings. It is added to them.
    let mut by_original = RowSpan::new(&original_rows, actions);
    let mut functions = ByPlace::new();
    let mut counters = Vec::new();
    for (place, row) in reversed_rows.iter_enumerated() {
        let function = by_original.express(row, budget)?.unwrap_or_else(|| {
            counters.push(place);
            Affine::equal_to(PlaceIx::new(original_rows.len() + counters.len() - 1))
        });
        functions.push(function);
    }
    let extended = if counters.is_empty() { None } else { Some(extend(pairing, space, &forward, &counters, budget)?) };
    Ok(Recovered { functions, extended })
}

/// The rational span of one net's places.
struct RowSpan<'a> {
    rows: &'a ByPlace<Row>,
    actions: usize,
    /// The first place with each row. Most places of one net are simply those of the other.
    places: Map<&'a Row, PlaceIx>,
    /// Made only when a row is not among those. Past the actions, each vector records which places it combines.
    basis: Option<Echelon>,
}

impl<'a> RowSpan<'a> {
    fn new(rows: &'a ByPlace<Row>, actions: usize) -> Self {
        let places = rows.iter_enumerated().rev().map(|(place, row)| (row, place)).collect();
        Self { rows, actions, places, basis: None }
    }

    /// The row as a combination of the places, if it is one.
    fn express(&mut self, row: &Row, budget: &Budget) -> Limited<Option<Affine>> {
        if row.is_empty() {
            return Ok(Some(Affine { weights: Sparse::default(), divisor: 1 }));
        }
        if let Some(&place) = self.places.get(row) {
            return Ok(Some(Affine::equal_to(place)));
        }
        let target = self.tagged(row, self.rows.len());
        let Some(mut tags) = self.basis(budget)?.express(target, budget)? else { return Ok(None) };
        // The tags say `own·row + Σ factor·place = 0`, and the row's own comes last.
        let own = tags.pop().map_or(IBig::ONE, |(_, factor)| factor);
        let narrow = |value: IBig| i64::try_from(value).map_err(|_| beyond(SymbolicGap::LargeWeights));
        let mut weights = Sparse::default();
        for (tag, factor) in tags {
            weights.set(PlaceIx::new(tag - self.actions), narrow(-factor * own.signum())?);
        }
        Ok(Some(Affine { weights, divisor: narrow(own.abs())? }))
    }

    fn basis(&mut self, budget: &Budget) -> Limited<&Echelon> {
        let basis = match self.basis.take() {
            Some(basis) => basis,
            None => self.make_basis(budget)?,
        };
        Ok(self.basis.insert(basis))
    }

    fn make_basis(&self, budget: &Budget) -> Limited<Echelon> {
        let mut basis = Echelon::new(self.actions);
        for (place, row) in self.rows.iter_enumerated() {
            basis.insert(self.tagged(row, place.index()), budget)?;
        }
        Ok(basis)
    }

    fn tagged(&self, row: &Row, tag: usize) -> Vector {
        vector(row.iter().map(|(action, change)| (action.index(), change)).chain([(self.actions + tag, 1)]))
    }
}

/// The states of the original with those places of the reversed net that count firings, if they change nothing
/// about its graph.
fn extend(
    pairing: &Pairing<'_>,
    space: &SymbolicSpace,
    forward: &Flow,
    counters: &[PlaceIx],
    budget: &Budget,
) -> Limited<SymbolicSpace> {
    let mut flow = space.flow.clone();
    let added: Map<PlaceIx, PlaceIx> =
        counters.iter().map(|&counter| (counter, flow.initial.push_and_get_key(forward.initial[counter]))).collect();
    let on_added = |(place, weight): (PlaceIx, u64)| Some((*added.get(&place)?, weight));
    for (action, transition) in flow.actions.iter_mut().zip(&forward.actions) {
        let pre = action.pre.iter().chain(transition.pre.iter().filter_map(on_added)).collect();
        let post = action.post.iter().chain(transition.post.iter().filter_map(on_added)).collect();
        *action = Action::new(pre, post);
    }
    match explore(pairing.original_net, &flow, &budget.with_engine(Engine::Symbolic)) {
        Explored::Symbolic(extended) => {
            let blocks_nothing = extended.count_enabling(&space.flow.actions, budget)? == extended.edges;
            let splits_nothing = extended.counts.states == space.counts.states;
            if blocks_nothing && splits_nothing { Ok(*extended) } else { Err(beyond(SymbolicGap::ChangedBehaviour)) }
        }
        Explored::Stopped { stop, .. } => Err(stop),
        Explored::Explicit { .. } | Explored::Unbounded(_) => Err(beyond(SymbolicGap::ChangedBehaviour)),
    }
}
