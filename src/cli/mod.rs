//! The command line: one file per command.

mod classify;
mod convert;
mod diff;
mod files;
mod graph;
mod info;
mod io;
mod lift;
mod merge;
mod options;
mod reverse;
mod synthesize;
mod validate;
mod values;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, Result};

/// 0 for done or yes, 1 for no, 2 for bad input or usage, 3 for a limit.
type Exit = u8;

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
    /// Convert between formats and tools, or draw a picture
    Convert(convert::Arguments),
    /// Show the sizes and structure of a net or transition system
    Info(info::Arguments),
    /// Check files against the PNML standard, and transition systems against the CEST axioms
    Validate(validate::Arguments),
    /// Compare two nets, or two transition systems, whatever their formats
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
    let cli = Cli::parse();
    let job = || crate::batch::pool::isolated(|| dispatch(&cli));
    // Only analyses need a deep stack, and reading is a tenth faster with the main thread's heap.
    let only_reads = matches!(&cli.command, Command::Info(arguments) if !arguments.states);
    let outcome = if only_reads { job() } else { crate::limits::with_stack(job) };
    ExitCode::from(outcome.unwrap_or_else(|error| io::complain(None, &error)))
}

fn dispatch(cli: &Cli) -> Result<Exit> {
    let limits = &cli.limits;
    match &cli.command {
        Command::Classify(arguments) => classify::run(arguments, limits),
        Command::Reverse(arguments) => reverse::run(arguments, limits),
        Command::Verify(arguments) => verify::run(arguments, limits),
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
            io::print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
        Command::Man => io::print(&manual().map_err(|error| Error::io("the manual page", error))?).map(|()| 0),
    }
}

/// One page, with a section for each command.
fn manual() -> std::io::Result<String> {
    let render = |part: &dyn Fn(&mut Vec<u8>) -> std::io::Result<()>| {
        let mut roff = Vec::new();
        part(&mut roff).map(|()| String::from_utf8_lossy(&roff).into_owned())
    };
    let main = clap_mangen::Man::new(Cli::command());
    let mut page = render(&|out| {
        main.render_title(out)?;
        main.render_name_section(out)?;
        main.render_synopsis_section(out)?;
        main.render_description_section(out)?;
        main.render_options_section(out)
    })?;
    page += ".SH COMMANDS\n";
    for command in Cli::command().get_subcommands() {
        let name = format!("unfire {}", command.get_name());
        let man = clap_mangen::Man::new(command.clone().bin_name(&name).disable_help_flag(true));
        let roff = render(&|out| {
            man.render_synopsis_section(out)
                .and_then(|()| man.render_description_section(out))
                .and_then(|()| man.render_options_section(out))
        })?;
        page += &format!(".SS \"{name}\"\n");
        page.extend(
            roff.lines().map(|line| if line.starts_with(".SH") { ".PP\n".to_owned() } else { format!("{line}\n") }),
        );
    }
    Ok(page + &render(&|out| main.render_extra_section(out))?.replace(".SH EXTRA", ".SH \"EXIT STATUS\""))
}

/// The code for a run over many inputs: bad input first, then limits, then a no.
fn worst(codes: impl IntoIterator<Item = Exit>) -> Exit {
    codes.into_iter().max_by_key(|&code| [0, 1, 3, 2][usize::from(code)]).unwrap_or(0)
}
