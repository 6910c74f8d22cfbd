//! `unfire validate`.

use std::path::PathBuf;

use super::options::LimitOptions;
use super::{Exit, io, worst};
use crate::batch::inputs::{Input, Inputs};
use crate::error::{Error, Result};
use crate::format::{self, Content, Format, Source, pnml};
use crate::system::axioms;

#[derive(clap::Args)]
#[command(after_help = "Exit codes: 0 all valid; 1 readable, but not standard or not a CEST system; 2 unreadable.")]
pub struct Arguments {
    /// Files, folders and archives
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The inputs' format [default: told by their content]
    #[arg(long, value_enum, value_name = "FORMAT", hide_possible_values = true)]
    from: Option<Format>,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let mut codes = Vec::new();
    for input in Inputs::gather(&arguments.paths, None)?.list.into_iter().flat_map(Input::unpack) {
        let (name, mut lines) = (input.name.clone(), Vec::new());
        let (code, verdict) = match check(input, arguments.from, limits, &mut lines) {
            Ok(None) => continue,
            Ok(Some(outcome)) => outcome,
            Err(error) => {
                lines.push(io::describe(Some(&name), &error));
                (error.exit_code(), if error.exit_code() == 3 { "undecided" } else { "unreadable" })
            }
        };
        lines.push(format!("{name}: {verdict}\n"));
        io::print(&lines.join("\n").replace(|c: char| c.is_control() && c != '\n', " "))?;
        codes.push(code);
    }
    if codes.is_empty() { Err(Error::Invalid("no nets were found".into())) } else { Ok(worst(codes)) }
}

fn check(
    input: Input,
    from: Option<Format>,
    limits: &LimitOptions,
    lines: &mut Vec<String>,
) -> Result<Option<(Exit, &'static str)>> {
    let name = input.name.clone();
    let budget = limits.budget();
    let Some(bytes) = input.load(&budget)? else { return Ok(None) };
    let (source, mut outcome) = (Source::decode(&name, bytes, &budget)?, (0, "valid"));
    let entries = if source.format(from)? == Format::Pnml {
        let found = pnml::findings(&source)?;
        lines.extend(source.warnings.iter().map(|warning| warning.about(&name)));
        lines.extend(found.departures.iter().map(|departure| format!("not standard: {departure:#}")));
        lines.extend(
            (found.count > found.departures.len())
                .then(|| format!("... and {} more", found.count - found.departures.len())),
        );
        outcome = if found.count > 0 { (1, "not standard, but readable") } else { outcome };
        found.entries
    } else {
        format::parse(&source, from)?
    };
    for entry in entries {
        lines.extend(entry.warnings.iter().map(|warning| warning.about(&name)));
        match entry.content {
            Ok(Content::Net(_)) => {}
            Ok(Content::System(system)) => {
                outcome = (0, "valid, and a CEST system");
                for (axiom, fault) in axioms::check(&system, &budget)? {
                    outcome = if fault.is_some() { (1, "readable, but not a CEST system") } else { outcome };
                    lines.extend(fault.map(|fault| format!("{name}: {axiom} fails: {fault}")));
                }
            }
            Err(error) => {
                lines.push(io::describe(Some(&name), &error));
                outcome = (2, "unreadable");
            }
        }
    }
    Ok(Some(outcome))
}
