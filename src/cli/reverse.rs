//! `unfire reverse`.

use super::files::{Files, Product};
use super::options::LimitOptions;
use super::{Exit, io};
use crate::construct::{Request, build, strict};
use crate::error::{Error, Result};
use crate::export::export_keeping_steps;
use crate::format::{Entry, Format, Warning, WarningKind};
use crate::limits::Budget;
use crate::model::{Mode, Net};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The kind of reversal
    #[arg(long, value_enum, default_value = "auto")]
    mode: Choice,
    /// Whose construction to use; the paper's exists for mixed and ptr
    #[arg(long, value_enum, default_value = "unfire")]
    construction: Construction,
    /// Write the net even if a limit stops its verification; it then says so inside
    #[arg(long)]
    unverified: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Choice {
    /// The strongest mode that holds: the net's class
    Auto,
    /// One reverse per action undoes every step; forward and reverse never fire together
    Direct,
    /// One reverse per action undoes every step and every part of a step
    Mixed,
    /// One reverse per action undoes the steps that are sets
    Set,
    /// As direct, with several reverses per action
    Split,
    /// As split, with exact read arcs
    Ptr,
    /// Add the mirrors alone, and say whether that is known to keep the behaviour
    Strict,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Construction {
    Unfire,
    Paper,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let mode = (arguments.mode as usize).checked_sub(1).and_then(|index| Mode::ALL.get(index).copied());
    let request =
        Request { mode, paper: arguments.construction == Construction::Paper, unverified: arguments.unverified };
    if request.paper && !matches!(mode, Some(Mode::Mixed | Mode::Ptr)) {
        return Err(Error::Invalid("--construction paper needs --mode mixed or --mode ptr".into()));
    }
    let target = arguments.files.write.target(Format::Pnml)?;
    let reverse = |mut entries: Vec<Entry>, budget: &Budget| -> Result<Product> {
        let net = io::as_net(entries.swap_remove(0).content?, budget)?;
        let (reversed, note) = if arguments.mode == Choice::Strict {
            strict(&net, budget)?
        } else {
            let reversal = build(&net, request, budget)?;
            let checked =
                reversal.unverified.map_or("verified".to_owned(), |limit| format!("NOT verified, as {limit}"));
            let note = format!("{} reverse, {checked}; {}", reversal.mode, added(&net, &reversal.net));
            (reversal.net, note)
        };
        let mut exported = export_keeping_steps(&reversed, &target, budget)?;
        if net.has_nupn_data() {
            let message =
                "the NUPN data does not describe the reversed net, so it is set aside in unfire's own element";
            exported
                .warnings
                .extend((target.format == Format::Pnml).then(|| Warning::new(WarningKind::Rewritten, message)));
        }
        Ok((exported, target.format, Some(note)))
    };
    arguments.files.run(false, limits, &reverse)
}

fn added(net: &Net, reversed: &Net) -> String {
    let (reverses, places) = (reversed.transitions.len() - net.transitions.len(), &reversed.places[net.places.len()..]);
    let pinned =
        reversed.arcs_by_transition().iter().filter(|arcs| arcs.iter().any(|arc| !arc.kind.is_ordinary())).count();
    let mutexes = places.iter().filter(|place| place.role == Some(crate::Role::Mutex)).count();
    let pinned = if pinned > 0 { format!(" ({pinned} pinned)") } else { String::new() };
    let each = places.len() as f64 / net.transitions.len().max(1) as f64;
    format!(
        "reverses {reverses}{pinned}, guards {}, mutexes {mutexes}, added places per transition {each:.2}",
        places.len() - mutexes
    )
}
