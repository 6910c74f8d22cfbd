//! The answer for a property, in words.

use super::nodes::{show_marking, show_run};
use crate::evidence::Reached;
use crate::evidence::property::{Answer, Ground, Hindrance, Misshape, Property, Sign};
use crate::model::{Net, Titles};

/// Before what is said about soundness, if the net has another marking.
pub(crate) const OTHER_START: &str = "The workflow starts with one token on its source. ";
/// A sentence names so many nodes.
const MOST_NAMED: usize = 10;

pub(crate) fn property(net: &Net, titles: &Titles<'_>, property: Property, answer: &Answer) -> String {
    let Some(sign) = &answer.sign else {
        let verdict = if answer.holds { "Holds" } else { "Does not hold" };
        return format!("{verdict}, {}.", by(answer.ground, property));
    };
    let after = |state: &Reached| {
        format!("After {}, at {},", show_run(titles, &state.run), show_marking(titles, &state.marking))
    };
    let nodes = sign.nodes();
    let mut names: Vec<String> = nodes.iter().take(MOST_NAMED).map(|&node| format!("`{}`", titles.of(node))).collect();
    if nodes.len() > MOST_NAMED {
        names.push(format!("and {} more", nodes.len() - MOST_NAMED));
    }
    let names = names.join(", ");
    let ends = |kind: &str| match nodes.len() {
        0 => format!("It is no workflow net, as it has no {kind} place."),
        _ => format!("It is no workflow net, as it has several {kind} places: {names}."),
    };
    match sign {
        Sign::Deadlock(state) => format!("{} the net deadlocks: no transition is enabled.", after(state)),
        Sign::Crowded(state, place) => format!("{} {names} holds {} tokens.", after(state), state.marking[*place]),
        Sign::Pump(pump) => super::pump(net, pump),
        Sign::DeadActions(_) => format!("No run fires {names}."),
        Sign::DeadPlaces(_) => format!("No run marks {names}."),
        Sign::Lost(state, _) => format!("{} {names} can never fire again.", after(state)),
        Sign::NoReturn(state) => format!("{} the initial marking cannot be reached again.", after(state)),
        Sign::Leftovers(state) => format!("{} the sink has a token, and others are left.", after(state)),
        Sign::Stuck(state) => format!("{} the workflow can no longer complete.", after(state)),
        Sign::NoWorkflow(Misshape::Sources(_)) => ends("source"),
        Sign::NoWorkflow(Misshape::Sinks(_)) => ends("sink"),
        Sign::NoWorkflow(Misshape::Astray(_)) => {
            format!("It is no workflow net, as {names} is on no path from the source to the sink.")
        }
    }
}

pub(crate) fn hindrance(hindrance: Hindrance) -> &'static str {
    match hindrance {
        Hindrance::ComplementsOfOtherStart => {
            "Soundness is about one token on the source, and the net has another marking, on which its complement \
             places may depend. If they stand for inhibitor arcs, ask about the net that has those. If they stand for \
             capacities, give the net that token alone, as --mark-source does for one without tokens."
        }
        Hindrance::FalseComplement => "A place is marked as a complement, but does not change against any other place.",
    }
}

fn by(ground: Ground, property: Property) -> &'static str {
    match ground {
        Ground::Structure if property == Property::Deadlock => "as a transition needs no token",
        Ground::Structure => "by the arcs alone",
        Ground::Listing => "by the list of all states",
        Ground::Diagram => "by the diagram of all states",
        Ground::Walk | Ground::Siphon if property == Property::DeadPlaces => "as walks have marked every place",
        Ground::Walk | Ground::Siphon => "as walks have fired every transition",
        Ground::Proof | Ground::Pump => "by a proof from the structure",
        Ground::PairTable => "by the pair table",
    }
}
