//! `unfire diff`.

use std::path::PathBuf;

use super::io::{self, Selection};
use super::options::{LimitOptions, StartOptions};
use super::{Exit, terminal};
use crate::diff::{MatchBy, diff_nets_within};
use crate::error::{Error, Result};
use crate::format::{Content, NET_FLAG};
use crate::limits::Budget;
use crate::model::{Net, TransitionSystem};
use crate::prepare::Purpose;
use crate::system::compare::diff_systems_within;
use crate::wording;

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
    match (first, second) {
        (Content::Net(first), Content::Net(second)) => compare_nets(&first, &second, arguments, &budget),
        (Content::System(first), Content::System(second)) => compare_systems(&first, &second, arguments, &budget),
        _ => Err(Error::Invalid(format!(
            "one of {} and {} is a net and the other a transition system; `unfire graph` gives a net's system",
            arguments.first.display(),
            arguments.second.display()
        ))),
    }
}

fn compare_nets(first: &Net, second: &Net, arguments: &Arguments, budget: &Budget) -> Result<Exit> {
    if arguments.included {
        return Err(Error::Invalid("--included is for transition systems".into()));
    }
    let lines = wording::diff::differences(diff_nets_within(first, second, arguments.by, budget)?);
    print_lines(&lines)?;
    Ok(Exit::of_answer(lines.is_empty()))
}

fn compare_systems(
    first: &TransitionSystem,
    second: &TransitionSystem,
    arguments: &Arguments,
    budget: &Budget,
) -> Result<Exit> {
    let comparison = diff_systems_within(first, second, budget)?;
    let names = [io::name(&arguments.first), io::name(&arguments.second)];
    print_lines(&wording::diff::comparison(&comparison, [first, second], names.each_ref().map(String::as_str)))?;
    let is_yes = if arguments.included { comparison.first_excluded.is_none() } else { comparison.is_isomorphic() };
    Ok(Exit::of_answer(is_yes))
}

fn print_lines(lines: &[String]) -> Result<()> {
    terminal::print(&lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())
}
