//! Reversing a net as `--mode` asks.

use crate::certificate::Certificate;
use crate::construct::{Minimality, Pruning, Reversal, ReverseOptions, Sizes, warning_of_free_reverses};
use crate::error::{Error, Result};
use crate::format::{Format, Warning, WarningKind};
use crate::limits::Budget;
use crate::model::{Carrier, Mode, Net, Scope, Semantics, Set, Topic};
use crate::questions::{add_mirrors_within, reverse_within};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WantedMode {
    Auto,
    Direct,
    Mixed,
    Set,
    Split,
    Ptr,
    Strict,
}

pub struct Request {
    options: ReverseOptions,
    only_mirrors: bool,
}

pub struct Reversed {
    pub net: Net,
    /// `None` for mirrors that are not known to keep the behaviour.
    pub mode: Option<Mode>,
    pub is_verified: bool,
    /// A line on what was built, and how far it was checked.
    pub note: String,
    pub warning: Option<Warning>,
    pub pruning: Option<Pruning>,
    pub minimality: Option<Minimality>,
    pub certificate: Option<Certificate>,
}

impl Request {
    pub fn new(wanted: WantedMode, options: ReverseOptions) -> Result<Self> {
        let mode = match wanted {
            WantedMode::Auto | WantedMode::Strict => None,
            WantedMode::Direct => Some(Mode::Direct),
            WantedMode::Mixed => Some(Mode::Mixed),
            WantedMode::Set => Some(Mode::Set),
            WantedMode::Split => Some(Mode::Split),
            WantedMode::Ptr => Some(Mode::Ptr),
        };
        let options = ReverseOptions { mode, ..options };
        options.check()?;
        if options.smallest && wanted == WantedMode::Strict {
            return Err(Error::Invalid(
                "--mode strict adds the mirrors alone, so it does not go with --smallest".into(),
            ));
        }
        if options.certify && wanted == WantedMode::Strict {
            return Err(Error::Invalid("--mode strict claims nothing, so it has no certificate".into()));
        }
        Ok(Self { options, only_mirrors: wanted == WantedMode::Strict })
    }

    /// Whether a net is given even if time has run out.
    pub fn outlasts_the_clock(&self) -> bool {
        self.only_mirrors || self.options.unverified || self.options.smallest || self.options.certify
    }

    pub fn run(&self, net: &Net, budget: &Budget) -> Result<Reversed> {
        let mut reversed = self.build(net, budget)?;
        reversed.warning = warning_of_free_reverses(&reversed.net);
        reversed.net.take_isolated_back();
        Ok(reversed)
    }

    fn build(&self, net: &Net, budget: &Budget) -> Result<Reversed> {
        if self.only_mirrors {
            let mirrored =
                add_mirrors_within(net, Scope::new(net, &self.options.chosen, self.options.semantics)?, budget)?;
            let is_verified = mirrored.verified.is_ok();
            let note = mirrored.status();
            let mode = is_verified.then_some(Mode::Mixed);
            return Ok(Reversed {
                net: mirrored.net,
                mode,
                is_verified,
                note,
                warning: None,
                pruning: None,
                minimality: None,
                certificate: None,
            });
        }
        let reversal = reverse_within(net, &self.options, budget).map_err(|error| match error {
            Error::Refused(why) if self.options.certify => {
                Error::Refused(format!("{why}\nNo certificate was written. `classify` writes one that proves this no."))
            }
            error => error,
        })?;
        let note = describe(net, &self.options, &reversal);
        let Reversal { net, mode, unverified, pruning, minimality, certificate, .. } = reversal;
        Ok(Reversed {
            net,
            mode: Some(mode),
            is_verified: unverified.is_none(),
            note,
            warning: None,
            pruning,
            minimality,
            certificate,
        })
    }
}

/// What becomes of other tools' data when the reversed net is written in this format.
pub fn warnings_of_tool_data(original: &Net, format: Format) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for (topic, what) in [(Topic::Units, "the NUPN data"), (Topic::Operator, "WoPeD's data on splits and joins")] {
        if format == Format::Pnml && original.has_tool_data(topic) {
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

fn describe(original: &Net, options: &ReverseOptions, reversal: &Reversal) -> String {
    let Sizes { reverses, pinned, guards, mutexes } = reversal.sizes;
    let checked = match &reversal.unverified {
        Some(limit) => format!("NOT verified, as {limit}"),
        None => "verified".to_owned(),
    };
    let pinned = if pinned > 0 { format!(" ({pinned} pinned)") } else { String::new() };
    let each = (guards + mutexes) as f64 / original.transitions.len().max(1) as f64;
    let semantics = if options.semantics == Semantics::Step { "" } else { "sequential " };
    let undone: Set<usize> =
        reversal.net.transitions[original.transitions.len()..].iter().filter_map(|it| it.reverses).collect();
    let part = match (undone.len(), original.transitions.len()) {
        (chosen, all) if chosen < all => format!(" of {chosen} of {all} actions"),
        _ => String::new(),
    };
    format!(
        "{semantics}{} reverse{part}, {checked}; reverses {reverses}{pinned}, guards {guards}, mutexes {mutexes}, \
         added places per transition {each:.2}{}",
        reversal.mode,
        remark_on_size(reversal).map(|remark| format!("; {remark}")).unwrap_or_default()
    )
}

fn remark_on_size(reversal: &Reversal) -> Option<String> {
    let Some(Minimality { least_reverses, least_places, limit }) = &reversal.minimality else {
        let is_cut_short = reversal.pruning == Some(Pruning::CutShort);
        return is_cut_short.then(|| "the search for needless ones was cut short".to_owned());
    };
    let Some(limit) = limit else { return Some("proved smallest".to_owned()) };
    let reverses = if reversal.mode.has_copies() { format!("reverses {least_reverses}, ") } else { String::new() };
    Some(format!("not proved smallest, as {limit}; lower bound: {reverses}added places {least_places}"))
}
