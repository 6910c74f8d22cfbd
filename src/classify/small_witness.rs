//! A no from a small witness. Its states are among the first that a listing finds, whatever the size of the net.
//!
//! All that it needs of the other states is that the mirror leads to none of them. A diagram tells that, and without
//! one a search backwards may come to an end.

use std::collections::BTreeSet;

use super::bounded::{Search, refute_by_faces, refute_by_guards};
use super::{Findings, Verdict};
use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, Flow, Marking, Mode, Set};
use crate::region::{Criteria, ExplicitBehaviour, Floor, GuardPurpose, IsReachable, ListProgress};
use crate::space::{ExplicitSpace, SymbolicSpace, first_states, search_backwards};

/// Without a diagram, so many states are listed, and a search backwards may visit so many markings.
const STATES_WITHOUT_DIAGRAM: usize = 1 << 10;
const MARKINGS_PER_SEARCH: usize = 32;
/// All searches together may look at so many places and actions, a fraction of a second's worth.
const EFFORT_OF_SEARCHES: usize = 1 << 26;
/// With a diagram, these numbers of states are listed in turn.
const STATES_WITH_DIAGRAM: [usize; 2] = [1 << 10, 1 << 15];
/// Guards are sought for so many actions at most, since finding them all proves nothing here.
const MOST_ACTIONS: usize = 64;

/// Markings that are proved unreachable, and the actions whose mirrors lead to them.
struct KnownEscapes {
    markings: Set<Marking>,
    actions: BTreeSet<ActionIx>,
    lease: Lease,
}

/// Refutes mixed, set and split if it can.
pub(crate) fn by_first_states(flow: &Flow, budget: &Budget, findings: &mut Findings) -> Limited<()> {
    let space = first_states(flow, STATES_WITHOUT_DIAGRAM, budget)?;
    let unreachable = unreachable_sources(&space, budget)?;
    let is_reachable = |marking: &Marking| unreachable.markings.contains(marking).then_some(false);
    refute_among(&space, &is_reachable, &Vec::from_iter(unreachable.actions), budget, findings)
}

/// The markings to which mirrors lead from the listed states, and from which a search backwards comes to an end.
fn unreachable_sources(space: &ExplicitSpace, budget: &Budget) -> Limited<KnownEscapes> {
    let mirrors = space.flow.mirrors();
    let is_listed = |marking: &Marking| space.table.find_marking(marking).is_some();
    let mut found = KnownEscapes { markings: Set::default(), actions: BTreeSet::new(), lease: budget.lease(0)? };
    let effort_per_search = MARKINGS_PER_SEARCH * (space.flow.initial.len() + mirrors.len());
    let work_per_marking = 6 * (space.flow.initial.len() + mirrors.len()) as u64;
    let mut effort = 0;
    for state in space.states() {
        let marking = space.table.marking(state);
        for (action, mirror) in mirrors.iter_enumerated().filter(|&(action, _)| space.flow.scope.undoes(action)) {
            let Some(earlier) = mirror.fire(&marking).filter(|earlier| !is_listed(earlier)) else { continue };
            effort += effort_per_search;
            if effort > EFFORT_OF_SEARCHES {
                return Ok(found);
            }
            if search_backwards(&mirrors.raw, &earlier, is_listed, MARKINGS_PER_SEARCH, || {
                budget.spend(work_per_marking)
            })? == Some(false)
            {
                found.lease.grow(size_of::<Marking>() + size_of_val(&earlier.raw[..]))?;
                found.markings.insert(earlier);
                found.actions.insert(action);
            }
        }
    }
    Ok(found)
}

/// The same for some actions, where a diagram has all states.
pub(super) fn refute_with_diagram(
    whole: &SymbolicSpace,
    actions: &[ActionIx],
    budget: &Budget,
    findings: &mut Findings,
) -> Limited<()> {
    for states in STATES_WITH_DIAGRAM {
        let is_reachable = |marking: &Marking| Some(whole.contains(marking));
        if findings.verdict(Mode::Split) == Verdict::Unknown {
            refute_among(&first_states(&whole.flow, states, budget)?, &is_reachable, actions, budget, findings)?;
        }
    }
    Ok(())
}

fn refute_among(
    space: &ExplicitSpace,
    is_reachable: &IsReachable<'_>,
    actions: &[ActionIx],
    budget: &Budget,
    findings: &mut Findings,
) -> Limited<()> {
    let progress = ListProgress::default();
    let behaviour = ExplicitBehaviour::of_first_states(space, is_reachable, &progress, budget)?;
    let mut actions: Vec<ActionIx> =
        actions.iter().copied().filter(|&a| behaviour.is_live(a)).take(MOST_ACTIONS).collect();
    for mode in [Mode::Mixed, Mode::Set] {
        let search = Search { floor: Floor::of(mode, &space.flow.scope), purpose: GuardPurpose::Deciding };
        // With guards for all these actions, no weaker mode has a witness among them either.
        if findings.verdict(mode) == Verdict::Unknown && !refute_by_guards(&behaviour, search, &mut actions, findings)?
        {
            return Ok(());
        }
    }
    refute_by_faces(&behaviour, &actions, findings)
}
