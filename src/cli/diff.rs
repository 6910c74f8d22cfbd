//! `unfire diff`.

use std::path::PathBuf;

use super::options::{LimitOptions, ReadOptions};
use super::{Exit, io};
use crate::diff::{Key, differences};
use crate::error::{Error, Result};
use crate::format::Content;
use crate::system::compare::excluded;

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
    by: Key,
    /// For transition systems: exit 0 if A is included in B, not only if they are isomorphic
    #[arg(long)]
    included: bool,
    /// The net to take from A, if it has several
    #[arg(long, value_name = "ID")]
    net: Option<String>,
    /// The net to take from B, if it has several
    #[arg(long, value_name = "ID")]
    other_net: Option<String>,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let content = io::read(&arguments.first, &ReadOptions { from: None, net: arguments.net.clone() }, &budget)?;
    let (first, second) = (io::name(&arguments.first), io::name(&arguments.second));
    let (lines, same) = match (
        content,
        io::read_second(&arguments.second, &arguments.other_net, "--other-net", &budget)?,
    ) {
        (Content::Net(_), Content::Net(_)) if arguments.included => {
            return Err(Error::Invalid("--included is for transition systems".into()));
        }
        (Content::Net(a), Content::Net(b)) => {
            let lines = differences(&a, &b, arguments.by)?;
            let same = lines.is_empty();
            (lines, same)
        }
        (Content::System(a), Content::System(b)) => {
            let faults = [excluded(&a, &b, &budget)?, excluded(&b, &a, &budget)?];
            let tell = |(fault, (small, large)): (&Option<String>, (&String, &String))| match fault {
                None => format!("{small} is included in {large}"),
                Some(why) => format!("{small} is not included in {large}: {why}"),
            };
            let isomorphic = faults == [None, None];
            let inclusions =
                faults.iter().zip([(&first, &second), (&second, &first)]).filter(|_| !isomorphic).map(tell);
            let lines = [if isomorphic { "isomorphic" } else { "not isomorphic" }.to_owned()]
                .into_iter()
                .chain(inclusions)
                .collect();
            (lines, isomorphic || (arguments.included && faults[0].is_none()))
        }
        _ => {
            return Err(Error::Invalid(format!(
                "one of {first} and {second} is a net and the other a transition system; `unfire graph` gives a net's system"
            )));
        }
    };
    io::print(&lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect::<String>())?;
    Ok(u8::from(!same))
}
