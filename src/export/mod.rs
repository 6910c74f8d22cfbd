//! Writing a net for a tool: first adapted to what the tool can say, then in its format.

mod adapt;
mod bounds;
mod tool;

use std::path::Path;

use crate::error::{Error, Result};
use crate::format::{Dialect, Format, Warning, WarningKind, apt, atomic, lola, pnml, tina};
use crate::limits::{Budget, Limits, Meter, unlimited};
use crate::model::{Net, TransitionSystem};
use crate::picture::drawing::{Drawing, Placing};
use crate::picture::{dot, svg};

/// How to write a net. Start from [`Target::default`], which is standard PNML, and set fields.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Target {
    /// The format.
    pub format: Format,
    /// The tool, if the format is PNML.
    pub dialect: Dialect,
    /// Write the net even if its behaviour changes.
    pub lossy: bool,
    /// Take a change of the steps for a change of behaviour. Set it for a reversed net, whose steps were verified.
    pub keep_steps: bool,
}

/// A net as text, and what had to be changed or left out.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The file's content. The same net and target give the same text.
    pub text: String,
    /// What was renamed, rewritten or dropped.
    pub warnings: Vec<Warning>,
}

/// Writes a net to text.
///
/// # Errors
/// [`Error::Lossy`] if the target cannot keep the firing sequences, or with [`Target::keep_steps`] the steps,
/// and [`Target::lossy`] is not set.
pub fn export(net: &Net, target: &Target) -> Result<Exported> {
    // Writing always ends, but the search for a place's bound need not.
    export_metered(&[net], target, &Budget::new(&Limits::default()), &Meter::new(&unlimited())?)
}

/// Writes a net to a file, in the format of its extension. A failure leaves an old file whole.
pub fn write_net(path: impl AsRef<Path>, net: &Net) -> Result<Vec<Warning>> {
    let path = path.as_ref();
    let Some(format) = Format::of_path(path) else {
        return Err(Error::file(&path.display().to_string(), "the extension names no format"));
    };
    let exported = export(net, &Target { format, ..Target::default() })?;
    atomic::write(path, exported.text.as_bytes())?;
    Ok(exported.warnings)
}

/// [`export`] under the caller's limits.
pub(crate) fn export_within(net: &Net, target: &Target, budget: &Budget) -> Result<Exported> {
    export_all(&[net], target, budget)
}

/// Only PNML can hold several nets. The nets count against the budget, so the caller must not lease them too.
pub(crate) fn export_all(nets: &[&Net], target: &Target, budget: &Budget) -> Result<Exported> {
    export_metered(nets, target, budget, &Meter::new(budget)?)
}

fn export_metered(nets: &[&Net], target: &Target, search: &Budget, meter: &Meter) -> Result<Exported> {
    let mut warnings = Vec::new();
    let mut adapted = Vec::new();
    for net in nets {
        meter.charge(net.bytes())?;
        adapted.push(adapt::adapt(net, target, search, meter, &mut warnings)?);
    }
    if target.keep_steps && !target.lossy {
        check_steps_are_kept(&warnings)?;
    }
    let adapted: Vec<&Net> = adapted.iter().map(AsRef::as_ref).collect();
    let text = match (target.format, &adapted[..]) {
        (Format::Pnml, nets) => pnml::write(nets, target.dialect, meter, &mut warnings)?,
        (Format::Apt, [net]) => apt::write_net(net, meter, &mut warnings)?,
        (Format::Lola, [net]) => lola::write(net, meter, &mut warnings)?,
        (Format::Tina, [net]) => tina::write(net, meter, &mut warnings)?,
        (Format::Dot, [net]) => dot::write(&Drawing::of_net(net, Placing::Viewer, meter)?, meter)?,
        (Format::Svg, [net]) => svg::write(&Drawing::of_net(net, Placing::Unfire, meter)?, meter)?,
        _ => return Err(Error::Invalid("only PNML can hold several nets".into())),
    };
    Ok(Exported { text, warnings })
}

fn check_steps_are_kept(warnings: &[Warning]) -> Result<()> {
    match warnings.iter().find(|warning| warning.kind == WarningKind::StepsChanged) {
        Some(change) => {
            Err(Error::Lossy(format!("the written net would not be the verified one ({})", change.message)))
        }
        None => Ok(()),
    }
}

/// Writes a transition system to text, as APT, DOT or SVG.
///
/// # Errors
/// [`Error::Invalid`] for another format.
pub fn export_system(system: &TransitionSystem, format: Format) -> Result<Exported> {
    export_system_within(system, &[], format, &unlimited())
}

/// `markings` describes the states, if there is anything to say.
pub(crate) fn export_system_within(
    system: &TransitionSystem,
    markings: &[String],
    format: Format,
    budget: &Budget,
) -> Result<Exported> {
    let meter = &Meter::new(budget)?;
    meter
        .charge(system.bytes() + markings.iter().map(|marking| size_of_val(marking) + marking.len()).sum::<usize>())?;
    let mut warnings = Vec::new();
    let text = match format {
        Format::Apt => apt::write_system(system, markings, meter, &mut warnings)?,
        Format::Dot => dot::write(&Drawing::of_system(system, Placing::Viewer, meter)?, meter)?,
        Format::Svg => svg::write(&Drawing::of_system(system, Placing::Unfire, meter)?, meter)?,
        Format::Pnml | Format::Lola | Format::Tina => {
            return Err(Error::Invalid(
                "a transition system can be written as APT, DOT or SVG; `unfire synthesize` makes a net of it".into(),
            ));
        }
    };
    Ok(Exported { text, warnings })
}
