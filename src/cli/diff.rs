//! `unfire diff`.

use std::path::PathBuf;

use super::io::{self, Selection};
use super::options::{LimitOptions, StartOptions};
use super::{Exit, terminal};
use crate::diff::MatchBy;
use crate::error::Result;
use crate::format::NET_FLAG;
use crate::operations::diff::{Outcome, Question, compare};
use crate::prepare::Purpose;

#[derive(clap::Args)]
pub struct Arguments {
    /// A net or a transition system
    #[arg(value_name = "A")]
    first: PathBuf,
    /// Another of the same kind
    #[arg(value_name = "B")]
    second: PathBuf,
    /// How the nodes of nets are matched
    #[arg(long, value_enum, default_value = "id")]
    by: MatchBy,
    /// For transition systems: exit 0 if A is included in B, not only if they are isomorphic
    #[arg(long)]
    included: bool,
    /// The net to take from A, if it has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// The net to take from B, if it has several
    #[arg(long, value_name = "ID")]
    other_net: Option<String>,
    #[command(flatten)]
    start: StartOptions,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let preparation = arguments.start.preparation(Purpose::Comparison);
    let selection = Selection { from: None, net: arguments.net.as_deref(), flag: NET_FLAG, preparation };
    let first = io::read(&arguments.first, selection, &budget)?;
    let held = budget.lease(first.bytes())?;
    let selection = Selection { from: None, net: arguments.other_net.as_deref(), flag: "--other-net", preparation };
    let second = io::read(&arguments.second, selection, &budget)?;
    drop(held);
    let names = [io::name(&arguments.first), io::name(&arguments.second)];
    let question =
        Question { by: arguments.by, included: arguments.included, names: names.each_ref().map(String::as_str) };
    let Outcome { is_yes, lines } = compare(&first, &second, &question, &budget)?;
    terminal::print(&lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())?;
    Ok(Exit::of_answer(is_yes))
}
