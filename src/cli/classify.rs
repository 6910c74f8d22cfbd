//! `unfire classify`.

use std::path::{Path, PathBuf};

use super::options::{CertificateOptions, LimitOptions, ReadOptions, ScopeOptions, TheoryOptions};
use super::report::{Report, ReportOptions};
use super::{Exit, io, terminal};
use crate::batch::baseline::Coverage;
use crate::batch::certificate::Certified;
use crate::batch::delivery::Surveyed;
use crate::batch::input::{Input, load_or_receive};
use crate::batch::inputs::Inputs;
use crate::batch::journal::Journal;
use crate::batch::known::KnownRecords;
use crate::batch::lists::listed;
use crate::batch::pool::Sink;
use crate::batch::render::ReportFormat;
use crate::batch::shard::{Shard, ShardMark};
use crate::batch::survey::Survey;
use crate::classify::Class;
use crate::error::Result;
use crate::limits::{Limits, unlimited};
use crate::questions::{ClassifyOptions, Counting};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders and archives; - is a net or a list of paths on standard input
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    paths: Vec<PathBuf>,
    /// Also take the paths listed in this file, or with - on standard input
    #[arg(long, value_name = "LIST")]
    files_from: Option<PathBuf>,
    #[command(flatten)]
    report: ReportOptions,
    /// Skip what this JSON Lines report has done and is unchanged, and keep it up to date
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    /// Take only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// When to count the states of a net whose class needs no exploration
    #[arg(long, value_enum, default_value = "cheap")]
    counts: Counting,
    /// Also give each action its class, and say when it can be undone
    #[arg(long)]
    actions: bool,
    /// Also say whether each net is free-choice, live, safe, sound and so on
    #[arg(long)]
    properties: bool,
    #[command(flatten)]
    scope: ScopeOptions,
    #[command(flatten)]
    certificates: CertificateOptions,
    /// Say of each net that equals an earlier one up to renaming, which that is
    #[arg(long)]
    duplicates: bool,
    /// Add each net's time to the report
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    read: ReadOptions,
    #[command(flatten)]
    theory: TheoryOptions,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    if let Some((number, count)) = text.split_once('/')
        && let Ok(number) = number.parse()
        && let Ok(count) = count.parse()
        && (1..=count).contains(&number)
    {
        return Ok(Shard { number, count });
    }
    Err("give I/N with I from 1 to N, as in 2/8")
}

/// The results so far.
struct Results<'a> {
    report: Report<'a>,
    journal: Option<Journal<'a>>,
    shard: Option<ShardMark>,
    /// What the records come to.
    exit: Exit,
    duplicates: usize,
    reused: usize,
    passed_over: usize,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let pool = limits.pool();
    let mut inputs = gather(arguments, &pool.limits)?;
    let certificates = arguments.certificates.destination();
    if certificates.is_some() {
        inputs.name_outputs();
    }
    io::expect_to_certify(certificates.as_ref(), &inputs.list, arguments.report.output.as_deref())?;
    let shard = arguments.shard.map(|shard| shard.keep(&mut inputs.list));
    let mut report = Report::new(&arguments.report, ReportFormat::Table)?;
    report.stream_if_possible();
    let (journal, earlier) = match &arguments.resume {
        Some(path) => {
            let (journal, earlier) = open_journal(path, shard.clone())?;
            report.is_journal = report.may_replace(path)?;
            (Some(journal), earlier)
        }
        None => (None, KnownRecords::default()),
    };
    // A shard has only a part of the baseline's records.
    if let Some(baseline) = arguments.report.baseline.as_deref().filter(|_| shard.is_some() && !report.is_journal) {
        io::keep_apart(baseline, arguments.report.output.as_deref())?;
    }
    let survey = Survey {
        from: arguments.read.from,
        net: arguments.read.net.as_deref(),
        preparation: arguments.theory.preparation(arguments.read.start),
        options: ClassifyOptions {
            counting: arguments.counts,
            actions: arguments.actions,
            properties: arguments.properties,
            chosen: arguments.scope.chosen().unwrap_or_default(),
            semantics: arguments.scope.semantics.unwrap_or_default(),
            certify: certificates.is_some(),
        },
        certificates,
        has_timings: arguments.timings,
        has_pictures: report.format == ReportFormat::Html,
        finds_duplicates: arguments.duplicates,
        earlier,
    };

    let mut results =
        Results { report, journal, shard, exit: Exit::Done, duplicates: 0, reused: 0, passed_over: inputs.passed_over };
    let open = survey.run(inputs.list, &pool, &mut results)?;
    // Its index makes room for the journal's.
    drop(survey);
    for sentence in &open {
        terminal::tell(sentence);
    }
    if arguments.duplicates {
        terminal::tell(&format!("duplicates of an earlier net, up to renaming: {}", results.duplicates));
    }
    results.finish(if open.is_empty() { Exit::Done } else { Exit::Undecided })
}

fn gather(arguments: &Arguments, limits: &Limits) -> Result<Inputs> {
    let mut paths = arguments.paths.clone();
    if let Some(list) = &arguments.files_from {
        io::keep_apart(list, arguments.report.output.as_deref())?;
        paths.extend(listed(&io::name(list), &load_or_receive(list, &unlimited())?)?);
    }
    let inputs = Inputs::gather(&paths, None, limits)?;
    inputs.require_some()?;
    let outputs = arguments.report.output.iter().chain(&arguments.report.changes);
    for output in outputs.filter(|output| output.is_file()) {
        for input in inputs.list.iter().filter_map(Input::path) {
            io::keep_apart(input, Some(output))?;
        }
    }
    Ok(inputs)
}

fn open_journal(path: &Path, shard: Option<ShardMark>) -> Result<(Journal<'_>, KnownRecords)> {
    io::expect_to_write(Some(path))?;
    let (journal, earlier) = Journal::open(path, shard)?;
    if let Some(failure) = &journal.lock_failure {
        let name = io::name(path);
        terminal::tell(&format!("warning: {name} cannot be locked, so no other run may use it meanwhile: {failure}"));
    }
    Ok((journal, earlier))
}

impl Sink<Vec<Surveyed>> for Results<'_> {
    fn ready(&mut self, nets: &Vec<Surveyed>) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        journal.add(nets.iter().filter(|net| net.is_news).map(|net| &net.record))
    }

    fn next(&mut self, nets: Vec<Surveyed>) -> Result<()> {
        self.passed_over += usize::from(nets.is_empty());
        for Surveyed { mut record, is_reused, .. } in nets {
            record.shard.clone_from(&self.shard);
            terminal::warn(&record.file, &record.warnings);
            if record.class == Class::Error
                && let Some(reason) = &record.reason
            {
                terminal::tell(&format!("error: {reason}"));
            }
            if let Some(note) = record.certificate.as_ref().and_then(Certified::note) {
                terminal::tell(&note);
            }
            let exit = match record.class {
                Class::Error => Exit::Fault,
                _ if record.is_undecided() => Exit::Undecided,
                _ => Exit::Done,
            };
            self.exit = Exit::worst([self.exit, exit]);
            self.reused += usize::from(is_reused);
            self.duplicates += usize::from(record.duplicate_of.is_some());
            if let Some(journal) = &mut self.journal {
                journal.note_own(&record);
            }
            self.report.add(record)?;
        }
        Ok(())
    }
}

impl Results<'_> {
    fn finish(self, of_duplicates: Exit) -> Result<Exit> {
        if let Some(journal) = self.journal {
            journal.finish()?;
            terminal::tell(&format!(
                "resumed: {} of {} nets were done and unchanged",
                self.reused,
                self.report.tally.count()
            ));
        }
        if self.passed_over > 0 {
            terminal::tell(&format!("files passed over, as they are not nets: {}", self.passed_over));
        }
        let coverage = if self.shard.is_some() { Coverage::Shard } else { Coverage::Whole };
        let changes = self.report.finish(coverage)?;
        if changes == Exit::No {
            return Ok(Exit::No);
        }
        Ok(Exit::worst([self.exit, changes, of_duplicates]))
    }
}
