//! `unfire verify`.

use std::path::PathBuf;

use super::io::{self, Selection};
use super::options::{LimitOptions, ReadOptions, ScopeOptions, TheoryOptions, pair};
use super::{Exit, terminal};
use crate::error::{Error, Result};
use crate::format::Content;
use crate::limits::Budget;
use crate::model::{Mode, Net, Scope, Semantics, require_supported};
use crate::operations::verify::{Answer, check, deciding_mode, inquire, notes, without_those_set_aside};
use crate::verify::{Pair, VerifyOptions};

#[derive(clap::Args)]
pub struct Arguments {
    /// The net, or a transition system
    original: PathBuf,
    /// The net that should reverse it
    reversed: PathBuf,
    /// The mode to check [default: say which modes hold; one that REVERSED records must be among them]
    #[arg(long, value_enum)]
    mode: Option<Mode>,
    /// Name a reverse that carries no mark; may be repeated
    #[arg(long, value_name = "REVERSE=ACTION", value_parser = pair)]
    pair: Vec<Pair>,
    /// Check only the states within N firings of the start; passing is no proof
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// List every step of both nets; slow, but follows the definition to the letter
    #[arg(long, conflicts_with = "depth")]
    literal: bool,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    theory: TheoryOptions,
    /// The net to take from REVERSED, if it has several
    #[arg(long, value_name = "ID")]
    reversed_net: Option<String>,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let selection = Selection::new(&arguments.read, arguments.theory.preparation(arguments.read.start));
    let content = match io::read(&arguments.original, selection, &budget) {
        Err(error @ Error::Unsupported(_)) => return Ok(io::about(&arguments.original, Err(error))),
        outcome => outcome?,
    };
    let held = budget.lease(content.bytes())?;
    let reversed = io::read_reversed(&arguments.reversed, arguments.reversed_net.as_deref(), &arguments.read, &budget)?;
    drop(held);
    let original = match supported_net(content, &budget) {
        Ok(original) => original,
        Err(error) => return Ok(io::about(&arguments.original, Err(error))),
    };
    if let Some(Err(error)) = arguments.scope.chosen().map(|chosen| Scope::new(&original, &chosen, Semantics::Step)) {
        return Ok(io::about(&arguments.original, Err(error)));
    }
    let outcome = check_modes(&original, &without_those_set_aside(&reversed, &original), arguments, &budget);
    outcome.map_err(|error| match error {
        Error::Invalid(why) => Error::file(&io::name(&arguments.reversed), why),
        error => error,
    })
}

fn supported_net(content: Content, budget: &Budget) -> Result<Net> {
    let net = io::as_net(content, budget)?;
    require_supported(&net)?;
    Ok(net)
}

fn check_modes(original: &Net, reversed: &Net, arguments: &Arguments, budget: &Budget) -> Result<Exit> {
    let options = VerifyOptions {
        pairs: arguments.pair.clone(),
        check: check(arguments.depth, arguments.literal),
        chosen: arguments.scope.chosen(),
        semantics: arguments.scope.semantics,
    };
    let deciding = deciding_mode(arguments.mode, reversed)?;
    let mut exits = Vec::new();
    inquire(original, reversed, arguments.mode, &options, budget, |mode, answer| {
        let exit = match answer {
            Answer::Yes | Answer::PassedToDepth(_) => Exit::Done,
            Answer::No(_) => Exit::No,
            Answer::Unknown(_) => Exit::Undecided,
        };
        exits.extend(deciding.is_none_or(|deciding| deciding == mode).then_some(exit));
        terminal::print(&format!("{mode}: {answer}\n"))?;
        if exit == Exit::No && arguments.mode.is_none() && deciding == Some(mode) {
            terminal::tell(&format!(
                "note: {mode} is the mode that the net records, so it decides; --mode asks for another"
            ));
        }
        Ok(())
    })?;
    for note in notes(original, reversed, &options)? {
        terminal::tell(&format!("note: {note}"));
    }
    // One mode that holds is a yes, and a no needs all of them to fail.
    Ok(if exits.contains(&Exit::Done) { Exit::Done } else { Exit::worst(exits) })
}
