//! `unfire reverse`.

use super::files::{Files, Job, Product};
use super::options::{ArcOptions, LimitOptions};
use super::{Exit, io};
use crate::construct::{Construction, Reversal, ReverseOptions, Sizes, add_mirrors_within, reverse_within};
use crate::error::Result;
use crate::export::{Target, export_within};
use crate::format::{Entry, Format, Warning, WarningKind};
use crate::limits::{Budget, Phase};
use crate::model::{Carrier, Mode, Net, Topic};
use crate::prepare::Preparation;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// The kind of reversal
    #[arg(long, value_enum, default_value = "auto")]
    mode: WantedMode,
    /// Whose construction to use; the paper's exists for mixed and ptr
    #[arg(long, value_enum, default_value = "unfire")]
    construction: Author,
    /// Write the net even if a limit stops its verification; it then says so inside
    #[arg(long)]
    unverified: bool,
    #[command(flatten)]
    arcs: ArcOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum WantedMode {
    /// The strongest mode that is known to hold: for a bounded net, its class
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

struct Reverser {
    options: ReverseOptions,
    only_mirrors: bool,
    target: Target,
    preparation: Preparation,
}

pub fn run(arguments: &Arguments, limits: &LimitOptions) -> Result<Exit> {
    let mode = match arguments.mode {
        WantedMode::Auto | WantedMode::Strict => None,
        WantedMode::Direct => Some(Mode::Direct),
        WantedMode::Mixed => Some(Mode::Mixed),
        WantedMode::Set => Some(Mode::Set),
        WantedMode::Split => Some(Mode::Split),
        WantedMode::Ptr => Some(Mode::Ptr),
    };
    let construction = match arguments.construction {
        Author::Unfire => Construction::Unfire,
        Author::Paper => Construction::Paper,
    };
    let options = ReverseOptions { mode, construction, unverified: arguments.unverified };
    options.check()?;
    let target = Target { keep_steps: true, ..arguments.files.write.target_for_net()? };
    let preparation = arguments.arcs.preparation(arguments.files.read.start);
    arguments
        .files
        .run(&Reverser { options, only_mirrors: arguments.mode == WantedMode::Strict, target, preparation }, limits)
}

impl Job for Reverser {
    fn keeps_nets_together(&self) -> bool {
        false
    }

    fn preparation(&self) -> Preparation {
        self.preparation
    }

    fn run(&self, mut entries: Vec<Entry>, budget: &Budget) -> Result<Product> {
        let net = io::as_net(entries.swap_remove(0).content?, budget)?;
        // The mirrors and an unverified net are given even if time has run out, so writing them has its own clock.
        if self.only_mirrors {
            let mirrored = add_mirrors_within(&net, budget)?;
            return self.write(net, &mirrored.net, mirrored.status(), &budget.restarted());
        }
        let reversal = reverse_within(&net, &self.options, budget)?;
        let budget = if self.options.unverified { &budget.restarted() } else { budget };
        let note = describe(&net, &reversal);
        self.write(net, &reversal.net, note, budget)
    }
}

impl Reverser {
    fn write(&self, original: Net, reversed: &Net, note: String, budget: &Budget) -> Result<Product> {
        let warnings = self.warnings_of_tool_data(&original);
        drop(original);
        budget.begin(Phase::Writing, None);
        let mut exported = export_within(reversed, &self.target, budget)?;
        exported.warnings.extend(warnings);
        Ok(Product { exported, format: self.target.format, note: Some(note), budget: budget.clone() })
    }

    fn warnings_of_tool_data(&self, original: &Net) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (topic, what) in [(Topic::Units, "the NUPN data"), (Topic::Operator, "WoPeD's data on splits and joins")] {
            if self.target.format == Format::Pnml && original.has_tool_data(topic) {
                let message =
                    format!("{what} does not describe the reversed net, so it is set aside in unfire's own element");
                warnings.push(Warning::new(WarningKind::Rewritten, message));
            }
        }
        let inherited = original.conditions().into_iter().filter(|stated| stated.carrier != Carrier::ArcOption);
        for condition in inherited.map(|stated| stated.condition) {
            let message = format!(
                "each reverse gets any {} of its action; the reversal holds without them, \
                 and a tool that obeys them may not undo every step",
                condition.words()
            );
            let warning = Warning::new(WarningKind::of(condition), message);
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }
}

fn describe(original: &Net, reversal: &Reversal) -> String {
    let Sizes { reverses, pinned, guards, mutexes } = reversal.sizes;
    let checked = match &reversal.unverified {
        Some(limit) => format!("NOT verified, as {limit}"),
        None => "verified".to_owned(),
    };
    let pinned = if pinned > 0 { format!(" ({pinned} pinned)") } else { String::new() };
    let each = (guards + mutexes) as f64 / original.transitions.len().max(1) as f64;
    format!(
        "{} reverse, {checked}; reverses {reverses}{pinned}, guards {guards}, mutexes {mutexes}, \
         added places per transition {each:.2}",
        reversal.mode
    )
}
