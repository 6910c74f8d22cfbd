//! `unfire classify`.

use std::path::{Path, PathBuf};

use super::options::{LimitOptions, ReadOptions};
use super::{Exit, io};
use crate::batch::inputs::{Inputs, Shard, listed, standard_input};
use crate::batch::journal::{self, Journal};
use crate::batch::record::Record;
use crate::batch::render::{Layout, render, summary};
use crate::batch::survey::{Survey, Surveyed};
use crate::batch::{baseline, pool};
use crate::classify::{Class, Counting};
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders and archives; - is a net or a list of paths on standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// Also take the paths listed in this file, or with - on standard input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    #[command(flatten)]
    report: Report,
    /// Skip what this JSON Lines report has done and is unchanged, and keep it up to date
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    /// Take only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// When to count the states of a net whose class needs no exploration
    #[arg(long, value_enum, default_value = "cheap")]
    counts: Counting,
    /// Add each net's time to the report
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    read: ReadOptions,
}

/// How a report is shown.
#[derive(clap::Args)]
pub struct Report {
    /// The report's format [default: told by the extension of OUT, or else a table]
    #[arg(long, value_enum)]
    format: Option<Layout>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Tell each witness in the table or CSV; JSON Lines and HTML always have them
    #[arg(long)]
    explain: bool,
    /// Print what changed in class or counts since this JSON Lines report, and exit 1 if anything did
    #[arg(long, value_name = "REPORT")]
    baseline: Option<PathBuf>,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
    parts.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or("give I/N with I from 1 to N, as in 2/8")
}

impl Report {
    pub fn layout(&self, default: Layout) -> Result<Layout> {
        match (self.format, self.output.as_ref().filter(|path| path.extension().is_some())) {
            (None, Some(path)) => Layout::of_path(path)
                .ok_or_else(|| Error::file(&io::name(path), "the extension names no format; choose one with --format")),
            (format, _) => Ok(format.unwrap_or(default)),
        }
    }

    pub fn baseline(&self) -> Result<Option<Vec<Record>>> {
        self.baseline.as_deref().map(|path| journal::read(path, false)).transpose()
    }

    /// Shows the report unless it was `streamed`, then any changes. With `partial` it covers only a shard.
    pub fn finish(
        &self,
        records: &[Record],
        baseline: Option<Vec<Record>>,
        layout: Layout,
        streamed: bool,
        partial: bool,
    ) -> Result<Exit> {
        // With a baseline the changes are the result, unless a report was asked for too.
        let shown = baseline.is_none() || self.format.is_some() || self.output.is_some() || self.explain;
        if shown && !streamed {
            io::write(self.output.as_deref(), &render(records, layout, self.explain))?;
        }
        if records.len() > 1 && !(shown && layout == Layout::Table && self.output.is_none()) {
            io::tell(&summary(records));
        }
        if let Some(changes) = baseline.map(|baseline| baseline::changes(&baseline, records, partial)) {
            for change in &changes {
                if shown && self.output.is_none() { io::tell(change) } else { io::print(&format!("{change}\n"))? }
            }
            io::tell(&format!("changes since the baseline: {}", changes.len()));
            if !changes.is_empty() {
                return Ok(1);
            }
        }
        let has = |class: Class| records.iter().any(|record| record.class == class);
        Ok(if has(Class::Error) { 2 } else { 3 * u8::from(has(Class::Undecided)) })
    }
}

pub fn run(arguments: &Arguments, options: &LimitOptions) -> Result<Exit> {
    let mut paths = arguments.paths.clone();
    if let Some(list) = &arguments.files_from {
        paths.extend(listed(&if list == Path::new("-") {
            standard_input()?
        } else {
            crate::format::source::load(list, &crate::format::unlimited())?
        }));
    }
    let mut inputs = Inputs::gather(&paths, None)?;
    if inputs.list.is_empty() {
        return Err(Error::Invalid("no nets were found; folders are searched for .pnml, .xml, .apt, .lola and .net files, also gzipped or in .tgz archives".into()));
    }
    inputs
        .list
        .iter()
        .filter_map(|input| input.path())
        .try_for_each(|input| io::keep_apart(input, arguments.report.output.as_deref()))?;
    arguments.shard.into_iter().for_each(|shard| inputs.keep(shard));
    let (report, limits) = (&arguments.report, options.limits());
    let (layout, baseline) = (report.layout(Layout::Table)?, report.baseline()?);
    // A long run should not end in finding that its report cannot be written.
    if let Some(folder) =
        report.output.as_ref().and_then(|path| path.parent()).filter(|folder| !folder.as_os_str().is_empty())
    {
        folder.metadata().map_err(|error| Error::io(folder, error))?;
    }
    let mut journal = arguments.resume.as_deref().map(Journal::open).transpose()?;
    let survey = Survey {
        limits: &limits,
        from: arguments.read.from,
        net: arguments.read.net.as_deref(),
        counting: arguments.counts,
        timings: arguments.timings,
        pictures: layout == Layout::Html,
        earlier: journal
            .iter()
            .flat_map(|journal| &journal.earlier)
            .map(|record| (record.key(), record.clone()))
            .collect(),
    };
    let streamed = layout == Layout::Jsonl && report.output.is_none();
    let (mut records, mut reused, mut passed_over) = (Vec::new(), 0, inputs.passed_over);
    let note = |results: &Vec<Surveyed>| {
        let mut new = results.iter().filter(|(_, old)| !old);
        journal.iter_mut().try_for_each(|journal| new.try_for_each(|(record, _)| journal.add(record)))
    };
    let emit = |results: Vec<Surveyed>| {
        passed_over += usize::from(results.is_empty());
        for (record, old) in results {
            io::warn(&record.file, &record.warnings);
            record
                .reason
                .iter()
                .filter(|_| record.class == Class::Error)
                .for_each(|reason| io::tell(&format!("error: {reason}")));
            if streamed {
                io::print(&record.line())?;
            }
            reused += usize::from(old);
            records.push(record);
        }
        Ok(())
    };
    pool::run(inputs.list, &limits, options.jobs.is_none(), |input, cores| survey.input(input, cores), note, emit)?;
    if let Some(journal) = journal {
        journal.finish(&records)?;
        io::tell(&format!("resumed: {reused} of {} nets were done and unchanged", records.len()));
    }
    if passed_over > 0 {
        io::tell(&format!("files passed over, as they are not nets: {passed_over}"));
    }
    report.finish(&records, baseline, layout, streamed, arguments.shard.is_some())
}
