//! Rewriting the arcs that a tool lacks, in ways that keep the firing sequences.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::Target;
use crate::error::{Error, Result};
use crate::format::{Dialect, Format, Warning, WarningKind};
use crate::limits::{Budget, Limited, Stop};
use crate::model::{ActionIx, Arc, ArcKind, ByPlace, Flow, Net, NetBuilder, PlaceIx};
use crate::space::cover::Coverability;
use crate::space::explore_explicitly;
use crate::space::invariants::safe_sets;

/// States that are explored for a bound before it counts as unknown.
const MAX_STATES: u64 = 2_000_000;

/// What a tool can say.
struct Abilities {
    name: &'static str,
    read: bool,
    reset: bool,
    /// The largest weight of an inhibitor arc.
    inhibitor: u64,
    /// The largest number.
    largest: u64,
}

fn abilities(target: &Target) -> Abilities {
    let (any, int) = (u64::MAX, i32::MAX as u64);
    let (name, read, reset, inhibitor, largest) = match (target.format, target.dialect) {
        (Format::Dot | Format::Svg, _) | (Format::Pnml, Dialect::Iso) => ("PNML", true, true, any, any),
        (Format::Tina, _) | (Format::Pnml, Dialect::Tina) => ("TINA", true, false, any, any),
        (Format::Apt, _) => ("APT", false, false, 0, int),
        (Format::Lola, _) => ("LoLA", false, false, 0, int),
        (_, Dialect::Tapaal) => ("TAPAAL", false, false, any, any),
        (_, Dialect::Greatspn) => ("GreatSPN", false, false, any, any),
        (_, Dialect::Pipe) => ("PIPE", false, false, 1, any),
        (_, Dialect::Prom) => ("ProM", false, true, 1, any),
        (_, Dialect::Plain) => ("plain PNML", false, false, 0, any),
    };
    Abilities { name, read, reset, inhibitor, largest }
}

pub(super) fn adapt<'a>(
    net: &'a Net,
    target: &Target,
    budget: &Budget,
    warnings: &mut Vec<Warning>,
) -> Result<Cow<'a, Net>> {
    let (tool, mut net) = (abilities(target), Cow::Borrowed(net));
    let mut lose = |why: String, outcome: &str| {
        if !target.lossy {
            return Err(Error::Lossy(why));
        }
        warnings.push(Warning::new(WarningKind::Lossy, format!("{why}; {outcome}")));
        Ok(())
    };
    if let Some(arc) = net.arcs.iter().find(|arc| arc.kind == ArcKind::Reset && !tool.reset) {
        lose(format!("{} has nothing for the {}", tool.name, net.show_arc(arc)), "all reset arcs are left out")?;
        net.to_mut().arcs.retain(|arc| arc.kind != ArcKind::Reset);
    }
    let too_heavy = |arc: &Arc| arc.kind == ArcKind::Inhibitor && arc.weight > tool.inhibitor;
    let tested: Vec<usize> = net
        .arcs
        .iter()
        .filter(|arc| too_heavy(arc))
        .map(|arc| arc.place)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let mut rewritten = Vec::new();
    if !tested.is_empty() {
        let bounded: Vec<(usize, u64)> =
            tested.iter().zip(bounds(&net, &tested, budget)?).filter_map(|(&p, bound)| Some((p, bound?))).collect();
        let position = |arc: &Arc| bounded.binary_search_by_key(&arc.place, |&(p, _)| p).ok();
        if let Some(arc) = net.arcs.iter().find(|arc| too_heavy(arc) && position(arc).is_none()) {
            let why = format!(
                "{} has nothing for the {} of weight {}, and its place has no known bound or is reset, so no complement can stand in",
                tool.name,
                net.show_arc(arc),
                arc.weight
            );
            lose(why, "such arcs are left out")?;
        }
        let arcs: Vec<Arc> = net.to_mut().arcs.extract_if(.., |arc| too_heavy(arc)).collect();
        let mut builder = NetBuilder::extend(net.into_owned());
        let complements = builder.complements(&bounded)?;
        for (arc, i) in arcs.iter().filter_map(|arc| Some((arc, position(arc)?))) {
            // Fewer than k of at most b tokens leaves room for more than b - k.
            builder.arc(complements[i], arc.transition, ArcKind::Read, bounded[i].1.saturating_sub(arc.weight - 1))?;
        }
        rewritten.extend((!bounded.is_empty()).then_some("inhibitor arcs become self-loops on complement places"));
        rewritten.extend(
            builder
                .net
                .arcs
                .iter()
                .any(|arc| arc.kind == ArcKind::Read && !complements.contains(&arc.place))
                .then_some("read arcs become self-loops"),
        );
        net = Cow::Owned(builder.finish());
    } else if !tool.read && net.has_arc(ArcKind::Read) {
        rewritten.push("read arcs become self-loops");
    }
    if !tool.read && net.has_arc(ArcKind::Read) {
        net = Cow::Owned(loops_for_reads(net.into_owned())?);
    }
    let mut numbers = net
        .places
        .iter()
        .map(|place| place.tokens)
        .chain(net.arcs.iter().map(|arc| arc.weight))
        .chain(net.final_markings.iter().flatten().map(|m| m.1));
    if let Some(number) = numbers.find(|&number| number > tool.largest) {
        lose(
            format!("{} reads numbers up to {}, and the net has {number}", tool.name, tool.largest),
            "only unfire will read this file",
        )?;
    }
    let changed = |how: &str| {
        Warning::new(
            WarningKind::StepsChanged,
            format!("for {}, {how}: the firing sequences stay, but steps may change", tool.name),
        )
    };
    warnings.extend(rewritten.into_iter().map(changed));
    Ok(net)
}

/// A proved bound for each of `places` that no arc resets.
fn bounds(net: &Net, places: &[usize], budget: &Budget) -> Limited<Vec<Option<u64>>> {
    let mut flow = Flow::of(net);
    let budget = budget.with_max_states(Some(budget.limits.max_states.unwrap_or(MAX_STATES).min(MAX_STATES)));
    let places = || places.iter().copied().map(PlaceIx::new);
    let reset: BTreeSet<PlaceIx> = flow.actions.iter().flat_map(|action| action.resets.iter().copied()).collect();
    let bounds: ByPlace<Option<u64>> = if let Ok(Ok(space)) = explore_explicitly(&flow, &budget) {
        space.table.maxima(&budget)?.into_iter().map(Some).collect()
    } else {
        // Without its tests and resets a net can only do more.
        for action in &mut flow.actions {
            action.tests.clear();
            action.resets.clear();
        }
        let safe: BTreeSet<PlaceIx> =
            Stop::optional(safe_sets(&flow, &budget))?.into_iter().flatten().flatten().collect();
        let needs_tree = places().any(|place| !safe.contains(&place));
        let tree = if needs_tree { Stop::optional(Coverability::new(&flow, &budget))? } else { None };
        flow.places().map(|place| if safe.contains(&place) { Some(1) } else { tree.as_ref()?.bound(place) }).collect()
    };
    Ok(places().map(|place| bounds[place].filter(|_| !reset.contains(&place))).collect())
}

fn loops_for_reads(mut net: Net) -> Result<Net> {
    let flow = Flow::of(&net);
    let reads: Vec<Arc> = net.arcs.extract_if(.., |arc| arc.kind == ArcKind::Read).collect();
    let mut builder = NetBuilder::extend(net);
    for arc in reads {
        let action = &flow.actions[ActionIx::new(arc.transition)];
        let more = arc.weight.saturating_sub(action.takes(PlaceIx::new(arc.place)));
        builder.take_and_give(
            arc.place,
            arc.transition,
            more,
            if action.resets.contains(&PlaceIx::new(arc.place)) { 0 } else { more },
        )?;
    }
    Ok(builder.finish())
}
