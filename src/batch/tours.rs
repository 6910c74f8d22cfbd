//! The runs of a witness, to be stepped through in the HTML report and the workbench.

use std::iter::repeat_n;

use super::record::Record;
use super::witness::{Part, Witness};
use crate::picture::page::Tour;

/// With a second round one sees that a pump goes on.
const PUMP_ROUNDS: usize = 2;

/// Those of its witnesses, then of its actions', and then of its properties.
pub fn of_record(record: &Record) -> Vec<Tour> {
    let of_actions = record.each_action().flat_map(|(_, action)| &action.witnesses);
    let is_new = |witness: &&Witness| !record.witnesses.contains(witness);
    let mut tours: Vec<Tour> = record.witnesses.iter().chain(of_actions.filter(is_new)).flat_map(of).collect();
    for (name, evidence) in &record.properties.property_evidence {
        if let (Some(run), None) = (&evidence.run, &evidence.cycle)
            && tours.iter().all(|tour| tour.moral != evidence.explanation)
            && !evidence.from_source
        {
            let title = format!("{name}: {}", record.properties.properties.get(name).copied().unwrap_or_default());
            tours.push(Tour { title, steps: singles(run), moral: evidence.explanation.clone() });
        }
    }
    tours
}

fn of(witness: &Witness) -> Vec<Tour> {
    let Some(run) = &witness.run else { return Vec::new() };
    let action = witness.action.as_deref().unwrap_or_default();
    let subject =
        if witness.kind == "pump" { "Unbounded".to_owned() } else { format!("Not {}", witness.refutes.join(", ")) };
    let mut steps = singles(run);
    let mut at_once = |times: u64, moral: &str| {
        steps.push(vec![(action.to_owned(), times.to_string())]);
        (format!("`{action}` {times} times at once"), moral.to_owned())
    };
    let (title, moral) = match witness.kind.as_str() {
        "double-enabling" => {
            at_once(2, "A net that undoes this step also lets the action fire together with its own reverse, halfway.")
        }
        "growing-steps" => at_once(3, "Longer runs enable the action more times at once, without end."),
        "pump" => {
            let cycle = singles(witness.cycle.as_deref().unwrap_or_default());
            steps.extend(repeat_n(cycle, PUMP_ROUNDS).flatten());
            ("two rounds of the pump".into(), "Each round leaves more tokens, and can fire again.".into())
        }
        _ => (
            format!("the threat to `{action}`"),
            format!("The mirror of `{action}` could fire here, but no firing of `{action}` leads to this state."),
        ),
    };
    let mut tours = vec![Tour { title: format!("{subject}: {title}"), steps, moral }];
    for (number, part) in (1..).zip(&witness.mean) {
        let title = format!("{subject}: state {number} of the mean");
        tours.push(Tour { title, steps: singles(&part.run), moral: moral_of_part(part, action) });
    }
    tours
}

fn singles(run: &[String]) -> Vec<Vec<(String, String)>> {
    run.iter().map(|action| vec![(action.clone(), "1".to_owned())]).collect()
}

fn moral_of_part(Part { weight, floor, .. }: &Part, action: &str) -> String {
    let need = match floor {
        0 => "need not be enabled".to_owned(),
        1 => "must be enabled".to_owned(),
        times => format!("must be enabled {times} times at once"),
    };
    format!("The threat is a mean of states, and this one has weight {weight}. The reverse of `{action}` {need} here.")
}
