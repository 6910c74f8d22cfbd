//! The command line: one file per command.

mod check;
mod classify;
mod convert;
mod diff;
mod exit;
mod files;
mod graph;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod heap;
mod info;
mod io;
mod lift;
mod manual;
mod merge;
mod options;
mod progress;
mod report;
mod reverse;
#[cfg(unix)]
mod signals;
mod synthesize;
mod terminal;
mod validate;
mod values;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use exit::Exit;

use crate::error::{Error, Result, isolated};
use crate::limits::with_stack;

/// Decide how the concurrent steps of a Petri net can be undone, build the net that undoes them, and move nets between tools
#[derive(Parser)]
#[command(name = "unfire", version, max_term_width = 110)]
#[command(
    after_help = "A path of - is standard input. Exit codes: 0 done, or yes; 1 no; 2 bad input or usage; 3 a limit was reached."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: options::LimitOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Give the class of each net in files, folders and archives
    Classify(classify::Arguments),
    /// Build the net that undoes a net's steps, and verify it
    Reverse(reverse::Arguments),
    /// Check whether one net reverses another
    Verify(verify::Arguments),
    /// Check a certificate, and say what it proves about a net
    Check(check::Arguments),
    /// Convert between formats and tools, or draw a picture
    Convert(convert::Arguments),
    /// Show the sizes and structure of a net or transition system
    Info(info::Arguments),
    /// Check files against the PNML standard, and transition systems against the CEST axioms
    Validate(validate::Arguments),
    /// Compare two nets, transition systems or folders, by ids, up to renaming, or by behaviour
    Diff(diff::Arguments),
    /// Write a reachability graph, or a restriction or reverse of it
    Graph(graph::Arguments),
    /// Find a net that solves a transition system
    #[command(alias = "synthesise")]
    Synthesize(synthesize::Arguments),
    /// Turn a net with sequential reverses into one that reverses steps
    Lift(lift::Arguments),
    /// Merge reports, such as those of shards, and show them in any format
    Merge(merge::Arguments),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    Man,
}

/// The `unfire` command. It is not part of the library's stable interface.
pub fn run() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os()))
}

/// Returns the exit code. It takes the process for its own: it tunes the allocator, and may exit.
pub fn run_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    heap::return_large_blocks();
    let cli = Cli::parse_from(arguments);
    if cli.limits.verbose {
        cli.limits.monitor.on_turn(|turn| terminal::tell(&turn.to_string()));
    }
    let job = || isolated(|| dispatch(&cli));
    // Only analyses need a deep stack, and reading is a tenth faster with the main thread's heap.
    let only_reads = matches!(&cli.command, Command::Info(arguments) if arguments.only_reads());
    let outcome = progress::during(&cli.limits.monitor, || if only_reads { job() } else { with_stack(job) });
    outcome.unwrap_or_else(|error| terminal::complain(None, &error)).code()
}

fn dispatch(cli: &Cli) -> Result<Exit> {
    let limits = &cli.limits;
    match &cli.command {
        Command::Classify(arguments) => classify::run(arguments, limits),
        Command::Reverse(arguments) => reverse::run(arguments, limits),
        Command::Verify(arguments) => verify::run(arguments, limits),
        Command::Check(arguments) => check::run(arguments, limits),
        Command::Convert(arguments) => convert::run(arguments, limits),
        Command::Info(arguments) => info::run(arguments, limits),
        Command::Validate(arguments) => validate::run(arguments, limits),
        Command::Diff(arguments) => diff::run(arguments, limits),
        Command::Graph(arguments) => Ok(io::about(&arguments.input, graph::run(arguments, limits))),
        Command::Synthesize(arguments) => Ok(io::about(&arguments.input, synthesize::run(arguments, limits))),
        Command::Lift(arguments) => Ok(io::about(&arguments.input, lift::run(arguments, limits))),
        Command::Merge(arguments) => merge::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "unfire", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))?;
            Ok(Exit::Done)
        }
        Command::Man => {
            terminal::print(&manual::page(&Cli::command()).map_err(|error| Error::io("the manual page", error))?)?;
            Ok(Exit::Done)
        }
    }
}
