//! The options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::progress::LINE;
use super::values::formats;
use crate::batch::certificate::Destination;
use crate::batch::pool::Pool;
use crate::error::Result;
use crate::export::{Target, no_writer_of_nets};
use crate::format::{Dialect, Format};
use crate::limits::{Budget, Engine, Limits, Monitor, parse_size};
use crate::model::{Chosen, Mode, Semantics};
use crate::operations::target::Choice;
use crate::prepare::{Preparation, Purpose, SpecialArcs};
use crate::verify::Pair;

#[derive(Args)]
#[command(next_help_heading = "Limits, for each net")]
pub struct LimitOptions {
    /// Give up on a net with more states; --engine symbolic and structural ignore it
    #[arg(long, global = true, value_name = "N")]
    max_states: Option<u64>,
    /// Wall-clock time; "none" for no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    timeout: Duration,
    /// Memory, such as 512M or 8G
    #[arg(long, global = true, value_name = "SIZE", default_value = "2G", value_parser = parse_size)]
    max_memory: u64,
    /// Threads [default: all cores, with no more nets at once than fit into half of the memory]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    /// How the behaviour is worked out
    #[arg(long, global = true, value_enum, default_value = "auto")]
    engine: Engine,
    /// Tell on standard error of each turn that a method takes: its work, its time and what it proved
    #[arg(long, short, global = true)]
    pub verbose: bool,
    /// All work of the command reports to it.
    #[arg(skip)]
    pub monitor: Monitor,
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        let jobs = self.jobs.map_or(Limits::default().jobs, usize::from);
        Limits {
            max_states: self.max_states,
            timeout: Some(self.timeout),
            max_memory: self.max_memory,
            jobs,
            engine: self.engine,
            monitor: self.monitor.clone(),
        }
    }

    /// The clock starts now.
    pub fn budget(&self) -> Budget {
        Budget::new(&self.limits())
    }

    pub fn pool(&self) -> Pool {
        Pool { limits: self.limits(), is_cautious: self.jobs.is_none(), bar: LINE.clone() }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    const ADVICE: &str = "give a number of seconds, such as 60 or 0.5, or \"none\"";
    if text == "none" {
        return Ok(Duration::MAX);
    }
    let seconds = text.trim_end_matches('s').parse().map_err(|_| ADVICE)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| ADVICE)
}

pub fn pair(text: &str) -> Result<Pair, &'static str> {
    let (reverse, action) = text.split_once('=').ok_or("give two ids, as in undo_a=a")?;
    Ok(Pair::new(reverse, action))
}

/// The modes with one reverse per action.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ModeWithoutCopies {
    Direct,
    Mixed,
    Set,
}

impl From<ModeWithoutCopies> for Mode {
    fn from(mode: ModeWithoutCopies) -> Self {
        match mode {
            ModeWithoutCopies::Direct => Self::Direct,
            ModeWithoutCopies::Mixed => Self::Mixed,
            ModeWithoutCopies::Set => Self::Set,
        }
    }
}

#[derive(Args, Default)]
pub struct ReadOptions {
    /// The input's format [default: told by its content]
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_readable), hide_possible_values = true)]
    pub from: Option<Format>,
    /// The net to take from a file that has several
    #[arg(long, value_name = "ID")]
    pub net: Option<String>,
    #[command(flatten)]
    pub start: StartOptions,
}

#[derive(Args, Clone, Copy, Default)]
pub struct StartOptions {
    /// Put one token on the only source place of a net that has no tokens, as workflow nets mean it
    #[arg(long)]
    mark_source: bool,
}

/// For the commands that apply the theory.
#[derive(Args, Clone, Copy)]
pub struct TheoryOptions {
    /// What to do with read and inhibitor arcs, which are outside the theory
    #[arg(long, value_enum, value_name = "HOW", default_value = "refuse")]
    special_arcs: SpecialArcs,
    /// Set aside the transitions that have no arcs, which are outside the theory; they get no reverse
    #[arg(long)]
    skip_isolated: bool,
}

/// What is to be undone.
#[derive(Args)]
pub struct ScopeOptions {
    /// Undo only these actions, given by id or label; write \, for a comma within a name
    #[arg(long, value_name = "A,B", conflicts_with = "except")]
    only: Vec<String>,
    /// Undo all actions but these
    #[arg(long, value_name = "A,B")]
    except: Vec<String>,
    /// Whether transitions fire in steps or one at a time [default: step]
    #[arg(long, value_enum)]
    pub semantics: Option<Semantics>,
}

impl ScopeOptions {
    /// `None` if neither option is given.
    pub fn chosen(&self) -> Option<Chosen> {
        let names =
            |lists: &[String]| (!lists.is_empty()).then(|| lists.iter().flat_map(|list| split_names(list)).collect());
        names(&self.only).map(Chosen::Only).or_else(|| names(&self.except).map(Chosen::Except))
    }
}

/// A comma within parentheses belongs to the name, as in the coloured `move(1,2)`.
fn split_names(list: &str) -> Vec<String> {
    let mut names = vec![String::new()];
    let mut depth = 0usize;
    let mut characters = list.chars().peekable();
    while let Some(character) = characters.next() {
        let last = names.len() - 1;
        match character {
            '\\' => names[last].push(characters.next_if_eq(&',').unwrap_or('\\')),
            ',' if depth == 0 => names.push(String::new()),
            _ => names[last].push(character),
        }
        depth = (depth + usize::from(character == '(')).saturating_sub(usize::from(character == ')'));
    }
    names.iter().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect()
}

impl StartOptions {
    pub fn preparation(self, purpose: Purpose) -> Preparation {
        Preparation { marks_source: self.mark_source, ..Preparation::plain(purpose) }
    }
}

impl TheoryOptions {
    pub fn preparation(self, start: StartOptions) -> Preparation {
        let loops_special_arcs = self.special_arcs == SpecialArcs::Loops;
        Preparation { loops_special_arcs, skips_isolated: self.skip_isolated, ..start.preparation(Purpose::Analysis) }
    }
}

#[derive(Args)]
pub struct WriteOptions {
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The output's format [default: told by its extension, or else PNML for a net and APT for a transition system]
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::holds_nets))]
    pub to: Option<Format>,
    /// The tool to write PNML for [default: iso]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,
    /// Write the net even if its behaviour changes
    #[arg(long)]
    lossy: bool,
}

impl WriteOptions {
    pub fn target(&self, default: Format) -> Result<Target> {
        Choice { output: self.output.as_deref(), to: self.to, dialect: self.dialect, lossy: self.lossy }.target(default)
    }

    /// For a command whose output is a net, so that it fails before its work.
    pub fn target_for_net(&self) -> Result<Target> {
        let target = self.target(Format::Pnml)?;
        if target.format.row().net_writer.is_none() { Err(no_writer_of_nets(target.format)) } else { Ok(target) }
    }
}

#[derive(Args)]
pub struct CertificateOptions {
    /// Write the evidence for every yes and no to this file, for `unfire check`
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// The same for many nets: one file for each, below this folder
    #[arg(long, value_name = "FOLDER", conflicts_with = "certificate")]
    certificates: Option<PathBuf>,
}

impl CertificateOptions {
    pub fn destination(&self) -> Option<Destination> {
        Destination::of(self.certificate.clone(), self.certificates.clone())
    }
}
