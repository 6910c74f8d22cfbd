//! What no certificate can show, as it has no markings of its own. `tests/suite/obligations.rs` breaks each rule.

use super::*;
use crate::limits::Defect;
use crate::model::{Action, Tokens};

const A: ActionIx = ActionIx::new(0);

/// One place, from which the only action takes a third of the tokens.
fn thirds(third: u64) -> Flow {
    let action = Action::new(Tokens::single(PlaceIx::new(0), third), Tokens::default());
    Flow::new(vec![3 * third].into(), vec![action].into())
}

#[test]
fn a_marking_beyond_64_bits_is_unreachable_only_if_all_states_are_held() {
    let flow = thirds(u64::MAX / 3);
    let hull = Hull::new(A, Reached { marking: flow.initial.clone(), run: Vec::new() }, Vec::new(), None);
    assert_eq!(check_threat(&flow, &hull, &|_| None, StatesHeld::All), Ok(()));
    assert_eq!(check_threat(&flow, &hull, &|_| None, StatesHeld::Some), Err(Stop::overflow("a token count")));
}

#[test]
fn a_run_must_lead_to_the_marking_that_is_shown() {
    let enabling = |tokens: u64| Enabling::new(Reached { marking: vec![tokens].into(), run: vec![A] }, A);
    assert!(checked_enabling(&thirds(1), enabling(2), 2).is_ok());
    assert_eq!(checked_enabling(&thirds(1), enabling(3), 2).unwrap_err(), Defect::Unmet(Obligation::RunFires).into());
}
