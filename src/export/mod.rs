//! Writing a net for a tool: first adapted to what the tool can say, then in its format.

mod adapt;

use std::path::Path;

use crate::error::{Error, Result};
use crate::format::{Dialect, Format, Warning, WarningKind, apt, atomic, lola, pnml, tina};
use crate::limits::{Budget, Limits};
use crate::model::{Net, TransitionSystem};
use crate::picture::drawing::Drawing;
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
/// [`Error::Lossy`] if the target cannot keep the firing sequences and [`Target::lossy`] is not set.
pub fn export(net: &Net, target: &Target) -> Result<Exported> {
    export_within(net, target, &Budget::new(&Limits::default()))
}

/// [`export`] under the caller's limits.
pub(crate) fn export_within(net: &Net, target: &Target, budget: &Budget) -> Result<Exported> {
    export_all(&[net], target, budget)
}

/// Like [`export_within`], for a reversed net, whose steps are its whole point.
/// Refuses a target that would change them, unless [`Target::lossy`] is set.
pub(crate) fn export_keeping_steps(net: &Net, target: &Target, budget: &Budget) -> Result<Exported> {
    let exported = export_within(net, target, budget)?;
    let changed = exported.warnings.iter().find(|warning| warning.kind == WarningKind::StepsChanged);
    if let Some(changed) = changed
        && !target.lossy
    {
        return Err(Error::Lossy(format!("the written net would not be the verified one ({})", changed.message)));
    }
    Ok(exported)
}

/// Writes a net to a file, in the format of its extension. A failure leaves an old file whole.
pub fn write_net(path: impl AsRef<Path>, net: &Net) -> Result<Vec<Warning>> {
    let path = path.as_ref();
    let format = Format::of_path(path)
        .ok_or_else(|| Error::file(&path.display().to_string(), "the extension names no format"))?;
    let exported = export(net, &Target { format, ..Target::default() })?;
    atomic::write(path, exported.text.as_bytes()).map(|()| exported.warnings)
}

/// Only PNML can hold several nets.
pub(crate) fn export_all(nets: &[&Net], target: &Target, budget: &Budget) -> Result<Exported> {
    let mut warnings = Vec::new();
    let adapted =
        nets.iter().map(|net| adapt::adapt(net, target, budget, &mut warnings)).collect::<Result<Vec<_>>>()?;
    let text = match (target.format, &adapted.iter().map(AsRef::as_ref).collect::<Vec<&Net>>()[..]) {
        (Format::Pnml, nets) => pnml::write(nets, target.dialect, &mut warnings),
        (Format::Apt, [net]) => apt::write_net(net, &mut warnings),
        (Format::Lola, [net]) => lola::write(net, &mut warnings),
        (Format::Tina, [net]) => tina::write(net, &mut warnings),
        (Format::Dot, [net]) => dot::write(&Drawing::of_net(net, false)),
        (Format::Svg, [net]) if Drawing::fits(net.nodes().count(), net.arcs.len()) => {
            svg::write(&Drawing::of_net(net, true))
        }
        (Format::Svg, [_]) => return Err(Drawing::too_large()),
        _ => return Err(Error::Invalid("only PNML can hold several nets".into())),
    };
    Ok(Exported { text, warnings })
}

/// `markings` describes the states, if there is anything to say.
pub(crate) fn export_system(
    system: &TransitionSystem,
    markings: &[String],
    format: Format,
    budget: &Budget,
) -> Result<Exported> {
    crate::format::Meter::new(budget)?.tick()?;
    let mut warnings = Vec::new();
    let text = match format {
        Format::Apt => apt::write_system(system, markings, &mut warnings),
        Format::Dot => dot::write(&Drawing::of_system(system, false)),
        Format::Svg if Drawing::fits(system.states.len(), system.edges.len()) => {
            svg::write(&Drawing::of_system(system, true))
        }
        Format::Svg => return Err(Drawing::too_large()),
        _ => {
            return Err(Error::Invalid(
                "a transition system can be written as APT, DOT or SVG; `unfire synthesize` makes a net of it".into(),
            ));
        }
    };
    Ok(Exported { text, warnings })
}
