//! Writing a net for a tool: first adapted to what the tool can say, then in its format.

mod adapt;
mod bounds;
mod conditions;

use std::borrow::Cow;
use std::path::Path;

pub(crate) use adapt::with_loops;

use crate::error::{Error, Result};
use crate::format::{Dialect, Format, NetWriter, PnmlStyle, Tool, Warning, WarningKind, atomic};
use crate::limits::{Budget, Limits, Meter, unlimited};
use crate::model::{Net, TransitionSystem};
use crate::paths;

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
    /// Write the same text for the same net, whatever the order of its nodes and arcs and the ids of its arcs.
    pub canonical: bool,
    /// Leave out the drawing and other tools' data. Silence, priorities, times and conditions on data stay.
    pub strip: bool,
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
/// or would lose conditions on data, priorities or times, and [`Target::lossy`] is not set.
/// [`Error::Invalid`] if nets are not written in the format.
pub fn export(net: &Net, target: &Target) -> Result<Exported> {
    // Writing always ends, but the search for a place's bound need not.
    export_metered(&[net], target, &Budget::new(&Limits::default()), &Meter::new(&unlimited())?)
}

/// Writes a net to a file, in the format of its extension. A failure leaves an old file whole.
pub fn write_net(path: impl AsRef<Path>, net: &Net) -> Result<Vec<Warning>> {
    let path = path.as_ref();
    let Some(format) = Format::of_path(path) else {
        return Err(Error::file(&paths::name(path), "the extension names no format"));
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

fn export_metered<'a>(nets: &[&'a Net], target: &Target, search: &Budget, meter: &Meter) -> Result<Exported> {
    let mut warnings = Vec::new();
    for net in nets {
        meter.charge(net.bytes())?;
    }
    let mut adapt_to = |net: &'a Net, tool: &Tool| adapt_as_asked(net, tool, target, search, meter, &mut warnings);
    let text = match (&target.format.row().net_writer, nets) {
        (Some(NetWriter::InDialect(write)), nets) => {
            let adapted = nets.iter().map(|net| adapt_to(net, target.dialect.tool())).collect::<Result<Vec<_>>>()?;
            let style = PnmlStyle { dialect: target.dialect, is_canonical: target.canonical, is_drawn: !target.strip };
            write(&adapted.iter().map(AsRef::as_ref).collect::<Vec<_>>(), style, meter, &mut warnings)?
        }
        (Some(NetWriter::ForTool(tool, write)), [net]) => {
            let adapted = adapt_to(net, tool)?;
            write(&adapted, meter, &mut warnings)?
        }
        (Some(NetWriter::Picture(draw)), [net]) => {
            draw(normalised(Cow::Borrowed(net), target, meter)?.as_ref(), meter)?
        }
        (Some(NetWriter::Page(write)), [net]) => {
            write(normalised(Cow::Borrowed(net), target, meter)?.as_ref(), target.keep_steps, meter)?
        }
        (Some(_), _) => return Err(Error::Invalid("only PNML can hold several nets".into())),
        (None, _) => return Err(no_writer_of_nets(target.format)),
    };
    Ok(Exported { text, warnings })
}

/// The net that would be written for the tool, and what was changed.
pub(crate) fn adapted_for(net: &Net, tool: &Tool, target: &Target, budget: &Budget) -> Result<(Net, Vec<Warning>)> {
    let mut warnings = Vec::new();
    let adapted = adapt_as_asked(net, tool, target, budget, &Meter::new(budget)?, &mut warnings)?;
    Ok((adapted.into_owned(), warnings))
}

fn adapt_as_asked<'a>(
    net: &'a Net,
    tool: &Tool,
    target: &Target,
    search: &Budget,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Cow<'a, Net>> {
    let net = normalised(Cow::Borrowed(net), target, meter)?;
    let adapted = adapt::adapt(net, tool, target.lossy, search, meter, warnings)?;
    if target.keep_steps && !target.lossy {
        check_steps_are_kept(warnings)?;
    }
    // What adapting has added must stand where it would if the written net were converted again.
    normalised(adapted, target, meter)
}

fn normalised<'a>(mut net: Cow<'a, Net>, target: &Target, meter: &Meter) -> Result<Cow<'a, Net>> {
    if let Cow::Borrowed(borrowed) = net
        && (target.strip || target.canonical)
    {
        net = Cow::Owned(borrowed.metered_clone(meter)?);
    }
    if target.strip {
        net.to_mut().strip();
    }
    // Petrify's text has no order of the nodes but that in which its arcs name them.
    if target.canonical || (target.strip && target.format == Format::Petrify) {
        net.to_mut().sort(meter)?;
    }
    Ok(net)
}

pub(crate) fn no_writer_of_nets(format: Format) -> Error {
    if !format.holds_systems() {
        return only_read(format, Format::holds_nets);
    }
    let title = format.title();
    Error::Invalid(format!("{title} holds transition systems, not nets; `unfire graph` gives a net's system"))
}

/// `is_offered` tells the formats that would do.
pub(crate) fn only_read(format: Format, is_offered: fn(Format) -> bool) -> Error {
    let (title, words) = (format.title(), Format::words_where(is_offered));
    Error::Invalid(format!("{title} is read, but not written; choose another with --to: {words}"))
}

fn check_steps_are_kept(warnings: &[Warning]) -> Result<()> {
    match warnings.iter().find(|warning| warning.kind == WarningKind::StepsChanged) {
        Some(change) => {
            Err(Error::Lossy(format!("the written net would not be the verified one ({})", change.message)))
        }
        None => Ok(()),
    }
}

/// Writes a transition system to text, as APT, Petrify, Aldebaran, DOT, SVG or TikZ.
///
/// # Errors
/// [`Error::Invalid`] for another format, and for steps or several initial states in Petrify or Aldebaran.
pub fn export_system(system: &TransitionSystem, format: Format) -> Result<Exported> {
    export_system_within(system, &[], format, &unlimited())
}

/// A system has no drawing, so of the target only the format and the order count.
pub(crate) fn convert_system(system: &TransitionSystem, target: &Target, budget: &Budget) -> Result<Exported> {
    if !target.canonical {
        return export_system_within(system, &[], target.format, budget);
    }
    let meter = Meter::new(budget)?;
    meter.charge(system.bytes())?;
    let mut sorted = system.clone();
    sorted.sort(&meter)?;
    export_system_within(&sorted, &[], target.format, budget)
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
    let Some(write) = format.row().system_writer else {
        let words = Format::words_where(Format::holds_systems);
        let message = format!("a transition system can be written as {words}; `unfire synthesize` makes a net of it");
        return Err(Error::Invalid(message));
    };
    let mut warnings = Vec::new();
    Ok(Exported { text: write(system, markings, meter, &mut warnings)?, warnings })
}
