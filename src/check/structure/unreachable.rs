//! Checking that a marking is not reachable, and the witness that rests on that.

use super::cases;
use super::solutions::Solutions;
use crate::check::arithmetic::{TOO_LARGE, require};
use crate::check::witness::{check_reached, checked_pump};
use crate::evidence::cases::{Bound, Case};
use crate::evidence::proof::{Unreachable, ZoneEntry, ZoneExtent};
use crate::evidence::{Pump, PumpedThreat};
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, Flow, Marking, Tokens};

/// The markings of one extent around some tokens.
#[derive(Clone, Copy)]
pub(crate) struct Zone<'a> {
    pub tokens: &'a Tokens,
    pub extent: ZoneExtent,
}

impl Zone<'_> {
    /// Whether it has the marking with these tokens, and so that marking's whole zone.
    pub fn contains(self, tokens: &Tokens) -> bool {
        match self.extent {
            ZoneExtent::Exactly => self.tokens == tokens,
            ZoneExtent::AtLeast => self.tokens.iter().all(|(place, count)| tokens.get(place) >= count),
        }
    }

    /// The tokens of the zone from which the action leads into this one. `None` if it leads there from nowhere else.
    pub fn before(self, action: &Action) -> Limited<Option<Tokens>> {
        let enters = match self.extent {
            ZoneExtent::Exactly => action.post.iter().all(|(place, gives)| self.tokens.get(place) >= gives),
            ZoneExtent::AtLeast => {
                action.effect.iter().any(|(place, change)| change > 0 && self.tokens.contains(place))
            }
        };
        if !enters {
            return Ok(None);
        }
        // What the action gives need not be there before.
        let kept = self.tokens.iter().map(|(place, count)| (place, count.saturating_sub(action.gives(place))));
        Tokens::sum(kept.chain(&action.pre)).ok_or(TOO_LARGE).map(Some)
    }

    /// The cases in which a marking is not in it.
    pub fn outside(self, solutions: &Solutions<'_>) -> Vec<Case> {
        let mut cases = solutions.lacking(self.tokens);
        if self.extent == ZoneExtent::Exactly {
            let exceeding =
                |place| vec![Bound::at_least(solutions.tokens(place), i128::from(self.tokens.get(place)) + 1)];
            cases.extend(solutions.flow.places().map(exceeding));
        }
        cases
    }
}

pub(crate) fn tokens_of(marking: &Marking) -> Tokens {
    marking.iter_enumerated().map(|(place, &count)| (place, count)).collect()
}

/// The pump starts where the action has led, and the mirror leads from its end to no state.
pub(super) fn check_pumped_threat(
    solutions: &Solutions<'_>,
    witness: &PumpedThreat,
    proof: &Unreachable,
    budget: &Budget,
) -> Limited<()> {
    let flow = solutions.flow;
    let PumpedThreat { action, pump, threat } = witness;
    let Pump { prefix, cycle, .. } = checked_pump(flow, pump.clone())?;
    check_reached(flow, threat)?;
    let is_pumped = prefix.last() == Some(action) && threat.run == [prefix, cycle].concat();
    require(is_pumped && flow.scope.undoes(*action), Obligation::ThreatIsPumped)?;
    // The pump has taken from no place, so the mirror is still enabled.
    let undone = flow.actions[*action].mirror().fire(&threat.marking).ok_or(TOO_LARGE)?;
    check_unreachable(solutions, &tokens_of(&undone), proof, budget)
}

/// No zone has the initial marking, and no state outside the zones leads into one.
fn check_unreachable(solutions: &Solutions<'_>, marking: &Tokens, proof: &Unreachable, budget: &Budget) -> Limited<()> {
    let flow: &Flow = solutions.flow;
    let zones: Vec<Zone<'_>> = proof.zones.iter().map(|tokens| Zone { tokens, extent: proof.extent }).collect();
    require(
        proof.zones.iter().flat_map(Tokens::support).all(|place| place.index() < flow.initial.len()),
        Obligation::Indices,
    )?;
    let initial = tokens_of(&flow.initial);
    let separates =
        zones.iter().any(|zone| zone.contains(marking)) && !zones.iter().any(|zone| zone.contains(&initial));
    require(separates, Obligation::ZonesSeparate)?;

    let mut entries = proof.entries.iter();
    for zone in &zones {
        budget.tick()?;
        for action in solutions.live() {
            let Some(tokens) = zone.before(&flow.actions[action])? else { continue };
            match entries.next() {
                Some(ZoneEntry::Impossible(analysis)) => {
                    cases::check(solutions, &Zone { tokens: &tokens, ..*zone }.outside(solutions), analysis, budget)?;
                }
                Some(&ZoneEntry::From(other)) => {
                    require(zones.get(other).is_some_and(|other| other.contains(&tokens)), Obligation::ZonesAreClosed)?;
                }
                None => require(false, Obligation::ZonesAreClosed)?,
            }
        }
    }
    Ok(())
}
