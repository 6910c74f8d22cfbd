//! `unfire merge`.

use std::path::PathBuf;

use super::Exit;
use super::classify::Report;
use crate::batch::journal;
use crate::batch::render::Layout;
use crate::error::Result;

#[derive(clap::Args)]
#[command(mut_arg("format", |arg| arg.help("The report's format [default: told by the extension of OUT, or else JSON Lines]")))]
pub struct Arguments {
    /// JSON Lines reports; where two have the same net, the later counts
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    report: Report,
}

pub fn run(Arguments { reports, report }: &Arguments) -> Result<Exit> {
    let records = reports.iter().map(|path| journal::read(path, false)).collect::<Result<Vec<_>>>()?.concat();
    let code =
        report.finish(&journal::merge(records), report.baseline()?, report.layout(Layout::Jsonl)?, false, false)?;
    // The classes in a report are not this command's failures.
    Ok(u8::from(code == 1))
}
