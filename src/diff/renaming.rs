//! Whether two nets are equal up to renaming, and else the matching under which they differ least.

use super::encoding::{Detail, Encoded, Palette};
use super::matching::{KEY_BYTES, Key, Matching};
use super::parts::{self, Sense};
use crate::error::{Error, Result};
use crate::evidence::diff::{Difference, NetComparison};
use crate::isomorphism::{Found, isomorphism, nearest};
use crate::limits::{Budget, Defect, Limited, Meter};
use crate::model::{Net, Set};

/// For a search whose result is welcome, but not needed.
pub const FEW_DEAD_ENDS: u64 = 1000;

pub fn compare(nets: [&Net; 2], sense: Sense, budget: &Budget) -> Limited<NetComparison> {
    let by_id = Matching::by_id(nets, budget)?;
    let (matching, mut comparison) = match equal(&by_id, sense, u64::MAX, budget)? {
        Some((found, comparison)) => (found.unwrap_or(by_id), comparison),
        None => {
            let matching = best_matching(by_id, sense, budget)?;
            let comparison = parts::compare(&matching, sense, budget)?;
            if comparison.differences.is_empty() {
                return Err(Defect::ComparisonRejected.into());
            }
            (matching, comparison)
        }
    };
    comparison.mapping = matching.ids(&Meter::new(budget)?)?;
    Ok(comparison)
}

/// Like [`compare`] by structure, for a caller that needs no more of a no.
pub fn equal_up_to_renaming(nets: [&Net; 2], budget: &Budget) -> Limited<Option<NetComparison>> {
    let _nets = budget.lease(nets[0].bytes() + nets[1].bytes())?;
    Ok(equal(&Matching::by_id(nets, budget)?, Sense::Structure, u64::MAX, budget)?.map(|(_, comparison)| comparison))
}

/// The checked comparison under a renaming that makes the nets equal, with that renaming unless it is the one by id.
///
/// A symmetric net has several, so one that keeps the conditions and labels too is looked for first.
pub fn equal<'a>(
    by_id: &Matching<'a>,
    sense: Sense,
    most_dead_ends: u64,
    budget: &Budget,
) -> Limited<Option<(Option<Matching<'a>>, NetComparison)>> {
    let nets @ [first, second] = by_id.nets;
    if first.node_count() != second.node_count() || first.arcs.len() != second.arcs.len() {
        return Ok(None);
    }
    let is_same_by_id = by_id.pairs().count() == first.node_count() && parts::count(by_id, sense, budget)? == 0;
    let mut as_named = is_same_by_id.then(|| parts::compare(by_id, sense, budget)).transpose()?;
    let details = if sense == Sense::Structure { &[Detail::LABELS, Detail::BARE][..] } else { &[Detail::LABELS] };
    for detail in details.iter().flat_map(|&detail| strictest_first(nets, detail)) {
        if let Some(comparison) = as_named.take_if(|comparison| keeps(comparison, detail)) {
            return Ok(Some((None, comparison)));
        }
        if let Some(matching) = renaming(nets, detail, most_dead_ends, budget)? {
            let comparison = parts::compare(&matching, sense, budget)?;
            if !comparison.differences.is_empty() {
                return Err(Defect::ComparisonRejected.into());
            }
            return Ok(Some((Some(matching), comparison)));
        }
    }
    Ok(None)
}

fn keeps(comparison: &NetComparison, detail: Detail) -> bool {
    let is_label = |difference: &Difference| matches!(difference, Difference::Label { .. });
    comparison.uncompared.iter().all(|it| if is_label(it) { !detail.labels } else { !detail.conditions })
}

/// The detail with conditions, if both nets have some, and then without.
fn strictest_first(nets: [&Net; 2], detail: Detail) -> Vec<Detail> {
    if nets.iter().all(|net| net.has_conditions()) { vec![detail.with_conditions(), detail] } else { vec![detail] }
}

fn renaming<'a>(
    nets: [&'a Net; 2],
    detail: Detail,
    most_dead_ends: u64,
    budget: &Budget,
) -> Limited<Option<Matching<'a>>> {
    let meter = &Meter::new(budget)?;
    let mut palette = Palette::new(detail, meter);
    let (first, second) = (palette.nodes(nets[0])?, palette.nodes(nets[1])?);
    if sorted_colours(&first) != sorted_colours(&second) {
        return Ok(None);
    }
    let first = palette.complete(nets[0], first)?.into_graph(meter)?;
    let second = palette.complete(nets[1], second)?.into_graph(meter)?;
    Ok(match isomorphism(&first, &second, most_dead_ends, meter)? {
        Found::Mapping(images) => Some(Matching::of_images(nets, images.into_iter().map(Some))),
        Found::Nothing | Found::GivenUp => None,
    })
}

fn sorted_colours(graph: &Encoded) -> Vec<u32> {
    let mut colours = graph.colours.clone();
    colours.sort_unstable();
    colours
}

/// For nets that are not equal. Of equally good matchings the first is taken.
fn best_matching<'a>(by_id: Matching<'a>, sense: Sense, budget: &Budget) -> Limited<Matching<'a>> {
    let nets = by_id.nets;
    let is_paired = by_id.pairs().next().is_some();
    let mut fewest = if is_paired { parts::count(&by_id, sense, budget)? } else { usize::MAX };
    let mut best = by_id;
    let guides = if sense == Sense::Labelled { [Detail::LABELS, Detail::BARE] } else { [Detail::BARE, Detail::NAMES] };
    for detail in guides {
        // No matching can do better.
        if fewest == 1 {
            break;
        }
        let matching = nearest_matching(nets, detail, budget)?;
        let count = parts::count(&matching, sense, budget)?;
        if count < fewest {
            (best, fewest) = (matching, count);
        }
    }
    Ok(best)
}

fn nearest_matching<'a>(nets: [&'a Net; 2], detail: Detail, budget: &Budget) -> Limited<Matching<'a>> {
    let meter = &Meter::new(budget)?;
    let mut palette = Palette::new(detail, meter);
    let first = palette.net(nets[0])?.into_graph(meter)?;
    let second = palette.net(nets[1])?.into_graph(meter)?;
    Ok(Matching::of_images(nets, nearest(&first, &second, &palette.sorts(), meter)?.into_iter()))
}

/// Where names repeat, the structure says which of the namesakes is meant.
pub fn by_name<'a>(nets: [&'a Net; 2], budget: &Budget) -> Result<Matching<'a>> {
    for net in nets {
        let Some(name) = repeated_name(net, budget)? else { continue };
        for detail in strictest_first(nets, Detail::NAMES) {
            if let Some(matching) = renaming(nets, detail, u64::MAX, budget)? {
                return Ok(matching);
            }
        }
        return Err(Error::Invalid(format!(
            "net `{}` has two nodes named `{name}`, so it cannot be compared by name; --by label lets labels repeat",
            net.id
        )));
    }
    Ok(Matching::by_key(nets, Key::Name, budget)?)
}

fn repeated_name<'a>(net: &'a Net, budget: &Budget) -> Limited<Option<&'a str>> {
    Meter::new(budget)?.charge(KEY_BYTES * net.node_count())?;
    let mut seen = Set::default();
    let repeated = net.nodes().find(|&node| !seen.insert((node.is_place(), net.label_of(node))));
    Ok(repeated.map(|node| net.label_of(node)))
}
