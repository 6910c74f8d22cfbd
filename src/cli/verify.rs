//! `unfire verify`.

use std::path::PathBuf;

use super::options::{LimitOptions, ReadOptions, pair};
use super::{Exit, io};
use crate::error::{Error, Result};
use crate::format::Content;
use crate::model::Mode;
use crate::space::explore;
use crate::verify::{Demand, Pairing, check, check_literally, check_to_depth};

#[derive(clap::Args)]
pub struct Arguments {
    /// The net, or a transition system
    original: PathBuf,
    /// The net that should reverse it
    reversed: PathBuf,
    /// The mode to check [default: say which modes hold]
    #[arg(long, value_enum)]
    mode: Option<Mode>,
    /// Name a reverse that carries no mark; may be repeated
    #[arg(long, value_name = "REVERSE=ACTION", value_parser = pair)]
    pair: Vec<(String, String)>,
    /// Check only the states within N firings of the start; passing is no proof
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// List every step of both nets; slow, but follows the definition to the letter
    #[arg(long, conflicts_with = "depth")]
    literal: bool,
    #[command(flatten)]
    read: ReadOptions,
    /// The net to take from REVERSED, if it has several
    #[arg(long, value_name = "ID")]
    reversed_net: Option<String>,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = limits.budget();
    let content = io::read(&arguments.original, &arguments.read, &budget)?;
    let Content::Net(reversed) =
        io::read_second(&arguments.reversed, &arguments.reversed_net, "--reversed-net", &budget)?
    else {
        return Err(Error::file(&io::name(&arguments.reversed), "this is a transition system, not a net"));
    };
    let original = match io::as_net(content, &budget).and_then(|net| crate::model::supported(&net).map(|()| net)) {
        Ok(net) => net,
        Err(error) => return Ok(io::about(&arguments.original, Err(error))),
    };
    let pairing = Pairing::new(&original, &reversed, &arguments.pair)
        .map_err(|error| Error::file(&io::name(&arguments.reversed), error.to_string()))?;
    let (explored, mut codes) =
        (std::cell::LazyCell::new(|| explore(&original, &pairing.original, &budget)), Vec::new());
    for &mode in Mode::ALL.iter().filter(|&&mode| arguments.mode.is_none_or(|wanted| wanted == mode)) {
        let outcome = match arguments.depth {
            Some(depth) => check_to_depth(&pairing, mode, depth, &budget),
            None if arguments.literal => check_literally(&pairing, mode, &budget),
            None => check(&pairing, &explored, Demand::Mode(mode), &budget),
        };
        let (code, answer) = match (outcome, arguments.depth) {
            (Ok(None), Some(depth)) => (0, format!("no difference up to depth {depth}; this is not a proof")),
            (Ok(None), None) => (0, "yes".to_owned()),
            (Ok(Some(failure)), _) => (1, format!("no: {}", pairing.explain(&failure))),
            (Err(limit), _) => (3, format!("unknown: {limit}")),
        };
        io::print(&format!("{mode}: {answer}\n"))?;
        codes.push(code);
    }
    Ok([0, 3].into_iter().find(|code| codes.contains(code)).unwrap_or(1))
}
