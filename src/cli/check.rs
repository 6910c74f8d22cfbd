//! `unfire check`.

use std::path::PathBuf;

use super::io::{self, Selection};
use super::options::{LimitOptions, ReadOptions, TheoryOptions};
use super::{Exit, terminal};
use crate::batch::input::load_or_receive;
use crate::error::{Error, Result};
use crate::operations::check::{check, lines};
use crate::operations::with_phase;

#[derive(clap::Args)]
pub struct Arguments {
    /// The net, in any format; give the options that changed it for the analysis again, such as --mark-source
    #[arg(value_name = "NET")]
    input: PathBuf,
    /// What `classify` or `reverse` wrote with --certificate
    certificate: PathBuf,
    /// Also check that the certificate's reversed net is the one in this file
    #[arg(long, value_name = "FILE")]
    reversed: Option<PathBuf>,
    /// The net to take from that file, if it has several
    #[arg(long, value_name = "ID", requires = "reversed")]
    reversed_net: Option<String>,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    theory: TheoryOptions,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let budget = &limits.budget();
    let selection = Selection::new(&arguments.read, arguments.theory.preparation(arguments.read.start));
    let net = match io::read(&arguments.input, selection, budget).and_then(|content| io::as_net(content, budget)) {
        Ok(net) => net,
        Err(Error::Input(_)) if arguments.input.extension().is_some_and(|extension| extension == "json") => {
            return Err(Error::file(
                &io::name(&arguments.input),
                "this is no net; give the net first, and then the certificate",
            ));
        }
        Err(error) => return Ok(io::about(&arguments.input, Err(error))),
    };
    let read = |path| io::read_reversed(path, arguments.reversed_net.as_deref(), &arguments.read, budget);
    let reversed = arguments.reversed.as_deref().map(read).transpose()?;
    let outcome = load_or_receive(&arguments.certificate, budget).and_then(|json| {
        let (proved, _) = check(&net, reversed.as_ref(), &io::name(&arguments.certificate), &json, budget)?;
        terminal::print(&(lines(&proved).join("\n") + "\n"))?;
        Ok(if proved.is_complete() { Exit::Done } else { Exit::Undecided })
    });
    Ok(io::about(&arguments.certificate, with_phase(outcome, budget)))
}
