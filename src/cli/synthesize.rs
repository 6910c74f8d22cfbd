//! `unfire synthesize`.

use std::path::PathBuf;

use super::options::{LimitOptions, ReadOptions, WriteOptions};
use super::{Exit, io};
use crate::construct::synthesize::synthesize;
use crate::error::{Error, Result};
use crate::format::{Content, Warning, WarningKind};
use crate::model::Semantics;

#[derive(clap::Args)]
pub struct Arguments {
    /// A transition system
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// [default: step if a label has a step option, else sequential]
    #[arg(long, value_enum)]
    semantics: Option<Semantics>,
    /// Of several initial states, the one whose marking the net gets [default: the first]
    #[arg(long, value_name = "STATE")]
    initial: Option<String>,
    #[command(flatten)]
    write: WriteOptions,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    io::keep_apart(&arguments.input, arguments.write.output.as_deref())?;
    let budget = limits.budget();
    let Content::System(system) = io::read(&arguments.input, &ReadOptions::default(), &budget)? else {
        return Err(Error::Invalid(
            "this is a net, not a transition system; `unfire graph` gives a net's system".into(),
        ));
    };
    let system = crate::model::untyped::System::from(&system);
    let start = system
        .initial
        .iter()
        .copied()
        .find(|&state| arguments.initial.as_ref().is_none_or(|id| *id == system.states[state]));
    let start = start.ok_or_else(|| {
        Error::Invalid(format!("`{}` is not an initial state", arguments.initial.as_deref().unwrap_or_default()))
    })?;
    let semantics = arguments.semantics.unwrap_or(system.semantics());
    if semantics == Semantics::Sequential && system.edges.iter().any(|edge| !(edge.is_set() && edge.is_spike())) {
        io::warn(
            &io::name(&arguments.input),
            &[Warning::new(WarningKind::Ignored, "under sequential semantics, steps of several actions are ignored")],
        );
    }
    let solution = synthesize(&system, semantics, &budget)?;
    let mut net = solution.net.clone();
    net.places.iter_mut().zip(solution.marking(start)).for_each(|(place, tokens)| place.tokens = tokens);
    for &state in system.initial.iter().filter(|_| system.initial.len() > 1) {
        let (id, marking) =
            (&system.states[state], crate::wording::show_marking(&net, &solution.marking(state).into()));
        io::tell(&format!("marking for {id}: {marking}"));
        if net.look.options().len() < crate::format::apt::MAX_OPTIONS / 2 {
            net.look.set_option(&format!("marking_{id}"), marking);
        }
    }
    io::write_net(&arguments.input, &net, &arguments.write, &budget)
}
