//! `unfire reverse`.

use super::files::{Files, Product};
use super::options::LimitOptions;
use super::{Exit, io};
use crate::construct::{Construction, ReverseOptions, Sizes, add_mirrors_within, reverse_within};
use crate::error::Result;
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
    construction: Author,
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
enum Author {
    Unfire,
    Paper,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let mode = (arguments.mode as usize).checked_sub(1).and_then(|index| Mode::ALL.get(index).copied());
    let construction = match arguments.construction {
        Author::Unfire => Construction::Unfire,
        Author::Paper => Construction::Paper,
    };
    let options = ReverseOptions { mode, construction, unverified: arguments.unverified };
    options.check()?;
    let target = arguments.files.write.target(Format::Pnml)?;
    let reverse = |mut entries: Vec<Entry>, budget: &Budget| -> Result<Product> {
        let net = io::as_net(entries.swap_remove(0).content?, budget)?;
        let (reversed, note) = if arguments.mode == Choice::Strict {
            let mirrored = add_mirrors_within(&net, budget)?;
            let status = mirrored.status();
            (mirrored.net, status)
        } else {
            let reversal = reverse_within(&net, &options, budget)?;
            let checked =
                reversal.unverified.map_or("verified".to_owned(), |limit| format!("NOT verified, as {limit}"));
            let note = format!("{} reverse, {checked}; {}", reversal.mode, added(&net, reversal.sizes));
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

fn added(net: &Net, Sizes { reverses, pinned, guards, mutexes }: Sizes) -> String {
    let pinned = if pinned > 0 { format!(" ({pinned} pinned)") } else { String::new() };
    let each = (guards + mutexes) as f64 / net.transitions.len().max(1) as f64;
    format!("reverses {reverses}{pinned}, guards {guards}, mutexes {mutexes}, added places per transition {each:.2}")
}
