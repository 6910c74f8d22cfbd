//! `unfire merge`.

use std::path::PathBuf;

use super::Exit;
use super::report::{Report, ReportOptions};
use crate::batch::baseline::Coverage;
use crate::batch::journal;
use crate::batch::render::ReportFormat;
use crate::error::Result;

#[derive(clap::Args)]
#[command(mut_arg("format", |arg| arg.help("The report's format [default: told by the extension of OUT, or else JSON Lines]")))]
pub struct Arguments {
    /// JSON Lines reports; where two have the same net, the later counts
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let mut records = Vec::new();
    for path in &arguments.reports {
        records.extend(journal::read(path)?);
    }
    let report = Report::new(&arguments.report, ReportFormat::Jsonl)?;
    let changes = report.finish(&journal::merge(records), Coverage::Whole)?;
    // The classes in a report are not this command's failures.
    Ok(Exit::of_answer(changes == 0))
}
