//! Witnesses in words.

use dashu_ratio::RBig;

use super::nodes::{action_title, show_marking, show_run, show_step};
use crate::evidence::{Cycle, EnabledStep, Enabling, Hull, HullPart, Pump, PumpedThreat, Reached, Witness};
use crate::model::{Mode, Net, Titles};

pub(crate) fn witness(net: &Net, titles: &Titles<'_>, witness: &Witness) -> String {
    match witness {
        Witness::DoubleEnabling(enabling) => double_enabling(titles, enabling),
        Witness::GrowingSteps(enabling) => growing_steps(titles, enabling),
        Witness::Hull(witness) => hull(titles, witness),
        Witness::Pump(witness) => pump(net, witness),
        Witness::PumpedThreat(witness) => pumped_threat(titles, witness),
    }
}

/// `argument`, headed by the modes that it rules out.
pub(crate) fn refutation(modes: &[Mode], argument: &str) -> String {
    if modes.is_empty() {
        return argument.to_owned();
    }
    let modes: Vec<&str> = modes.iter().map(|mode| mode.word()).collect();
    format!("Not {}: {argument}", modes.join(", not "))
}

pub(crate) fn pump(net: &Net, pump: &Pump) -> String {
    let titles = &net.titles();
    format!(
        "The net is unbounded: after {}, {} can be repeated for ever, and adds tokens to `{}` each time.",
        show_run(titles, &pump.prefix),
        show_run(titles, &pump.cycle),
        titles.place(pump.place.index())
    )
}

fn state(titles: &Titles<'_>, state: &Reached) -> String {
    format!("{}, reached by {}", show_marking(titles, &state.marking), show_run(titles, &state.run))
}

fn double_enabling(titles: &Titles<'_>, enabling: &Enabling) -> String {
    let a = action_title(titles, enabling.action);
    let state = state(titles, &enabling.state);
    format!(
        "`{a}` is enabled twice at once at {state}. A place that allows both that step and its reverse \
         also allows `{a}` together with its own reverse halfway, so no place can block that mixture."
    )
}

fn growing_steps(titles: &Titles<'_>, enabling: &Enabling) -> String {
    let a = action_title(titles, enabling.action);
    let state = state(titles, &enabling.state);
    format!(
        "`{a}` can be enabled any number of times at once, for example three times at {state}. \
         A place that keeps `{a}` and its reverse out of one step would also limit that number."
    )
}

fn pumped_threat(titles: &Titles<'_>, witness: &PumpedThreat) -> String {
    let a = action_title(titles, witness.action);
    format!(
        "The reverse of `{a}` must fire after {}. From there {} can be repeated for ever, so it takes from no place, \
         old or new, and the reverse stays enabled. But one round ends at {}, and `{a}` leads there from no reachable marking.",
        show_run(titles, &witness.pump.prefix),
        show_run(titles, &witness.pump.cycle),
        show_marking(titles, &witness.threat.marking)
    )
}

fn hull(titles: &Titles<'_>, hull: &Hull) -> String {
    let a = action_title(titles, hull.action);
    let mut text = String::new();
    if let Some(EnabledStep { source, step }) = &hull.face {
        text += &format!(
            "The step {} is enabled at {}. The copy that undoes `{a}` within it must be enabled \
             whichever of the step's other actions have fired.\n",
            show_step(titles, step),
            state(titles, source)
        );
    }
    text += &format!(
        "The reverse of `{a}` must not fire at {}: `{a}` leads there from no reachable marking.\n\
         But in firing counts, up to cycles, that state is this weighted mean of states:\n",
        state(titles, &hull.threat)
    );
    for part in &hull.parts {
        text += &hull_part(titles, part);
    }
    text + "Any place, old or new, holds the same mean of its tokens at those states. That is at least what \
            the reverse takes from it, so no place can block the reverse there."
}

/// `None` for a witness that has none.
pub(crate) fn cycles(titles: &Titles<'_>, witness: &Witness) -> Option<String> {
    let Witness::Hull(Hull { cycles, .. }) = witness else { return None };
    let line = |(factor, Cycle { one_way, other_way }): &(RBig, Cycle)| {
        format!("\n  {factor} of {} less {}", show_run(titles, one_way), show_run(titles, other_way))
    };
    let lines: String = cycles.iter().map(line).collect();
    (!cycles.is_empty())
        .then(|| format!("The mean exceeds that state by these cycles, each of two runs to one state:{lines}"))
}

fn hull_part(titles: &Titles<'_>, part: &HullPart) -> String {
    let need = match part.floor {
        0 => "where no place is negative".to_owned(),
        1 => "where the reverse must fire".to_owned(),
        times => format!("where the reverse must fire {times} times at once"),
    };
    let marking = show_marking(titles, &part.state.marking);
    let run = show_run(titles, &part.state.run);
    format!("  {} of {marking}, {need} (reached by {run})\n", part.weight)
}
