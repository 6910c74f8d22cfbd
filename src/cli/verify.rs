//! `unfire verify`.

use std::path::PathBuf;

use super::options::{LimitOptions, ReadOptions, pair};
use super::{Exit, io};
use crate::error::{Error, Result};
use crate::format::Content;
use crate::model::{Mode, require_supported};
use crate::verify::{Check, Pair, Verifier, VerifyOptions};
use crate::wording;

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
    pair: Vec<Pair>,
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
    let original = match io::as_net(content, &budget).and_then(|net| require_supported(&net).map(|()| net)) {
        Ok(net) => net,
        Err(error) => return Ok(io::about(&arguments.original, Err(error))),
    };
    let check = match arguments.depth {
        Some(depth) => Check::ToDepth(depth),
        None if arguments.literal => Check::Literal,
        None => Check::Scalable,
    };
    let options = VerifyOptions { pairs: arguments.pair.clone(), check };
    let verifier = Verifier::new(&original, &reversed, &options, &budget).map_err(|error| match error {
        Error::Invalid(why) => Error::file(&io::name(&arguments.reversed), why),
        error => error,
    })?;
    let mut codes = Vec::new();
    for &mode in Mode::ALL.iter().filter(|&&mode| arguments.mode.is_none_or(|wanted| wanted == mode)) {
        let outcome = verifier.failure(mode);
        let (code, answer) = match (outcome, arguments.depth) {
            (Ok(None), Some(depth)) => (0, format!("no difference up to depth {depth}; this is not a proof")),
            (Ok(None), None) => (0, "yes".to_owned()),
            (Ok(Some(failure)), _) => (1, format!("no: {}", wording::failure(&original, &reversed, &failure))),
            (Err(stop), _) => (3, format!("unknown: {}", stop.into_limit()?)),
        };
        io::print(&format!("{mode}: {answer}\n"))?;
        codes.push(code);
    }
    Ok([0, 3].into_iter().find(|code| codes.contains(code)).unwrap_or(1))
}
