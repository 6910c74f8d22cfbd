//! What `classify` and `merge` share: showing a report, and comparing it with a baseline.

use std::path::{Path, PathBuf};

use super::{Exit, io, terminal};
use crate::batch::baseline::{Coverage, UNKNOWN_EDIT, compare};
use crate::batch::changes::{self, ChangesFormat, Compared};
use crate::batch::record::Record;
use crate::batch::render::{Rendering, ReportFormat, Tally};
use crate::batch::reports;
use crate::error::{Error, Result};
use crate::format::atomic;
use crate::limits::unlimited;

#[derive(clap::Args)]
pub struct ReportOptions {
    /// The report's format [default: told by the extension of OUT, or else a table]
    #[arg(long, value_enum)]
    format: Option<ReportFormat>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Tell each witness in the table or CSV; JSON Lines and HTML always have them
    #[arg(long)]
    explain: bool,
    /// Print what changed in class or counts since this JSON Lines report, and exit 1 if anything did
    #[arg(long, value_name = "REPORT")]
    pub baseline: Option<PathBuf>,
    /// With --baseline: a changed fingerprint is a change too, and not only told
    #[arg(long, requires = "baseline")]
    any_change: bool,
    /// With --baseline: also write the changes to this file, as JSON for .json and as JUnit XML for .xml; may be repeated
    #[arg(long, value_name = "FILE", requires = "baseline")]
    pub changes: Vec<PathBuf>,
}

/// A report whose records are still to come.
pub struct Report<'a> {
    options: &'a ReportOptions,
    pub format: ReportFormat,
    baseline: Option<Vec<Record>>,
    /// The records, if there is a baseline to compare them with.
    to_compare: Vec<Record>,
    rendering: Rendering,
    pub tally: Tally,
    /// Each record is printed as it comes.
    is_streamed: bool,
    /// The output is the report of `--resume`, which has more than this run's records and is written as that.
    pub is_journal: bool,
}

impl<'a> Report<'a> {
    pub fn new(options: &'a ReportOptions, default: ReportFormat) -> Result<Self> {
        let format = match (options.format, &options.output) {
            (Some(format), _) => format,
            (None, Some(path)) if path.extension().is_some() => ReportFormat::of_path(path).ok_or_else(|| {
                Error::file(&io::name(path), "the extension names no format; choose one with --format")
            })?,
            (None, _) => default,
        };
        let baseline = options.baseline.as_deref().map(reports::read).transpose()?;
        let (rendering, tally) = (Rendering::new(format, options.explain), Tally::default());
        let report = Self {
            options,
            format,
            baseline,
            to_compare: Vec::new(),
            rendering,
            tally,
            is_streamed: false,
            is_journal: false,
        };
        if let Some(baseline) = &options.baseline {
            report.may_replace(baseline)?;
        }
        for output in options.output.iter().chain(&options.changes) {
            io::expect_to_write(Some(output))?;
        }
        if let Some(output) = options.output.as_ref().filter(|output| options.changes.contains(output)) {
            return Err(Error::file(&io::name(output), "the changes would overwrite the report"));
        }
        Ok(report)
    }

    /// Whether the output takes the place of this JSON Lines report. It is refused if it could not be read as one.
    pub fn may_replace(&self, report: &Path) -> Result<bool> {
        let output = self.options.output.as_deref();
        for changes in &self.options.changes {
            io::keep_apart(report, Some(changes))?;
        }
        if self.format != ReportFormat::Jsonl {
            io::keep_apart(report, output)?;
        }
        Ok(output.is_some_and(|output| io::is_same_file(report, output)))
    }

    /// For records that take long to come: JSON Lines need not wait for the end.
    pub fn stream_if_possible(&mut self) {
        self.is_streamed = self.format == ReportFormat::Jsonl && self.options.output.is_none();
    }

    pub fn add(&mut self, record: Record) -> Result<()> {
        self.tally.add(&record);
        if self.baseline.is_some() {
            self.to_compare.push(record.clone());
        }
        if self.is_streamed {
            terminal::print(&record.line())?;
        } else if self.is_written_at_the_end() {
            self.rendering.add(record);
        }
        Ok(())
    }

    /// With a baseline the changes are the result, unless a report was asked for too.
    fn is_shown(&self) -> bool {
        let ReportOptions { format, output, explain, .. } = self.options;
        self.baseline.is_none() || format.is_some() || output.is_some() || *explain
    }

    fn is_written_at_the_end(&self) -> bool {
        self.is_shown() && !self.is_streamed && !self.is_journal
    }

    /// Shows the report, its summary, and the changes since the baseline. Returns what those come to.
    pub fn finish(&self, coverage: Coverage) -> Result<Exit> {
        if self.is_written_at_the_end() {
            self.write()?;
        }
        let is_printed = self.is_shown() && self.options.output.is_none();
        let has_printed_summary = is_printed && self.format == ReportFormat::Table;
        if self.tally.count() > 1 && !has_printed_summary {
            terminal::tell(&self.tally.summary());
        }

        let Some(baseline) = &self.baseline else { return Ok(Exit::Done) };
        self.tell_changes(&compare(baseline, &self.to_compare, coverage, self.options.any_change), is_printed)
    }

    fn write(&self) -> Result<()> {
        let Some(path) = self.options.output.as_deref().filter(|&path| path != Path::new("-")) else {
            return self.rendering.write(&self.tally, terminal::print);
        };
        atomic::write_in_parts(path, &unlimited(), |put| self.rendering.write(&self.tally, |text| put(text.as_bytes())))
    }

    /// They go to standard error if the report `is_printed`.
    fn tell_changes(&self, nets: &[Compared], is_printed: bool) -> Result<Exit> {
        let line = |net: &Compared| format!("{}: {}: {}", net.status, net.name, Vec::from_iter(net.lines()).join(", "));
        let changes: Vec<String> = nets.iter().filter(|net| net.status.is_change()).map(line).collect();
        for change in &changes {
            if is_printed {
                terminal::tell(change);
            } else {
                terminal::print(&format!("{change}\n"))?;
            }
        }
        for path in &self.options.changes {
            let text = || changes.iter().map(|change| format!("{change}\n")).collect();
            io::write(
                Some(path),
                &changes::render("baseline", nets, ChangesFormat::of_path(path), text),
                &unlimited(),
            )?;
        }
        let edits: Vec<_> = nets.iter().filter_map(|net| Some((&net.name, net.uncompared.first()?))).collect();
        for (name, edit) in &edits {
            terminal::tell(&format!("note: {name}: {}", edit.text));
        }
        let known = edits.iter().filter(|(_, edit)| edit.kind != UNKNOWN_EDIT).count();
        let more =
            if known == 0 { String::new() } else { format!(" in class or counts, and {known} more with --any-change") };
        terminal::tell(&format!("changes since the baseline: {}{more}", changes.len()));
        let is_open = self.options.any_change && known < edits.len();
        Ok(if changes.is_empty() && is_open { Exit::Undecided } else { Exit::of_answer(changes.is_empty()) })
    }
}
