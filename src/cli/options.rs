//! The options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use crate::error::{Error, Result};
use crate::export::Target;
use crate::format::{Dialect, Format};
use crate::limits::{Budget, Engine, Limits};
use crate::verify::Pair;

#[derive(Args)]
#[command(next_help_heading = "Limits, for each net")]
pub struct LimitOptions {
    /// Give up on a net with more states; --engine symbolic ignores it
    #[arg(long, global = true, value_name = "N")]
    max_states: Option<u64>,
    /// Wall-clock time; "none" for no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "120", value_parser = seconds)]
    timeout: Duration,
    /// Memory, such as 512M or 8G
    #[arg(long, global = true, value_name = "SIZE", default_value = "2G", value_parser = size)]
    max_memory: u64,
    /// Threads [default: all cores, with no more nets at once than fit into half of the memory]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub jobs: Option<u16>,
    /// How states are held
    #[arg(long, global = true, value_enum, default_value = "auto")]
    engine: Engine,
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
            ..Limits::default()
        }
    }

    /// The clock starts now.
    pub fn budget(&self) -> Budget {
        Budget::new(&self.limits())
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    if text == "none" {
        Ok(Duration::MAX)
    } else {
        time.ok_or("give a number of seconds, such as 60 or 0.5, or \"none\"")
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|&unit| unit == text[number.len()..].trim_end_matches('b').trim_end_matches('i'));
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64).ok_or("give a size such as 512M or 8G")
}

pub fn pair(text: &str) -> Result<Pair, &'static str> {
    text.split_once('=').map(|(reverse, action)| Pair::new(reverse, action)).ok_or("give two ids, as in undo_a=a")
}

#[derive(Args, Default)]
pub struct ReadOptions {
    /// The input's format [default: told by its content]
    #[arg(long, value_enum, value_name = "FORMAT", hide_possible_values = true)]
    pub from: Option<Format>,
    /// The net to take from a file that has several
    #[arg(long, value_name = "ID")]
    pub net: Option<String>,
}

#[derive(Args)]
pub struct WriteOptions {
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The output's format [default: told by its extension, or else PNML for a net and APT for a transition system]
    #[arg(long, value_enum, value_name = "FORMAT")]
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
        // TAPAAL's native format is read, but not written.
        let is_read_only = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "tapn");
        let format = self.to.or_else(|| Format::of_path(self.output.as_ref().filter(|path| !is_read_only(path))?));
        if format.is_none()
            && let Some(path) = self.output.as_ref().filter(|path| path.extension().is_some())
        {
            return Err(Error::file(
                &path.display().to_string(),
                "the extension names no format; choose one with --to",
            ));
        }
        let format = format.unwrap_or(default);
        if self.dialect.is_some() && format != Format::Pnml {
            return Err(Error::Invalid(format!("--dialect is for PNML, and the output is .{}", format.extension())));
        }
        Ok(Target { format, dialect: self.dialect.unwrap_or_default(), lossy: self.lossy })
    }
}
