//! `unfire merge`.

use std::path::PathBuf;

use super::report::{Report, ReportOptions};
use super::{Exit, io, terminal};
use crate::batch::baseline::Coverage;
use crate::batch::lock::LockedFile;
use crate::batch::marks::ShardGaps;
use crate::batch::render::ReportFormat;
use crate::batch::reports::{Gathered, Torn};
use crate::error::{Error, Result};

#[derive(clap::Args)]
#[command(mut_arg("format", |arg| arg.help("The report's format [default: told by the extension of OUT, or else JSON Lines]")))]
pub struct Arguments {
    /// JSON Lines reports; where two have the same net, the later counts unless it leaves more open
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Missing and unfinished shards are no error
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    report: ReportOptions,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let mut report = Report::new(&arguments.report, ReportFormat::Jsonl)?;
    // A report that is merged into must get no new record between being read and being replaced.
    let mut replaced = None;
    let mut records = Gathered::default();
    for path in &arguments.reports {
        if !report.may_replace(path)? {
            records.add_path(path)?;
            continue;
        }
        let locked = match &replaced {
            Some(locked) => locked,
            None => replaced.insert(LockedFile::open(path)?),
        };
        records.add_file(path, locked.file(), Torn::Refuse)?;
    }
    let (merged, gaps) = records.merge()?;
    // One report alone is not merged with anything, but only shown.
    let must_be_whole = arguments.reports.len() > 1 && !arguments.partial;
    if let (Some(baseline), Some(gap)) = (&arguments.report.baseline, gaps.sentences.first())
        && must_be_whole
        && gaps.are_certain
        && report.may_replace(baseline)?
    {
        let why = format!("{gap}; the baseline would lose those records, so it is left as it is");
        return Err(Error::file(&io::name(baseline), why));
    }
    merged.try_for_each(|record| report.add(record))?;
    let changes = report.finish(Coverage::Whole)?;
    // The classes in a report are not this command's failures.
    Ok(tell_gaps(&gaps, must_be_whole).max(changes))
}

fn tell_gaps(gaps: &ShardGaps, must_be_whole: bool) -> Exit {
    let is_error = must_be_whole && gaps.are_certain && !gaps.sentences.is_empty();
    for sentence in &gaps.sentences {
        terminal::tell(&match (is_error, gaps.are_certain) {
            (true, _) => format!("error: {sentence}; the merged report has the rest, which --partial accepts"),
            (false, true) => format!("warning: {sentence}"),
            (false, false) => format!("warning: {sentence}, unless the records that name no shard make up for that"),
        });
    }
    if is_error { Exit::Fault } else { Exit::Done }
}
