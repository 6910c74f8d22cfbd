//! Rewriting the arcs that a tool lacks, in ways that keep the firing sequences.

use std::borrow::Cow;

use super::tool::Tool;
use super::{Target, bounds};
use crate::error::{Error, Result};
use crate::format::{Warning, WarningKind};
use crate::limits::{Budget, Meter};
use crate::model::{Arc, ArcKind, Capacity, Map, Net, NetBuilder};

struct Adapter<'a, 'b> {
    net: Cow<'a, Net>,
    tool: Tool,
    may_lose: bool,
    meter: &'b Meter,
    warnings: &'b mut Vec<Warning>,
}

/// The net with only what the target can say. `search` limits the search for bounds.
pub fn adapt<'a>(
    net: &'a Net,
    target: &Target,
    search: &Budget,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Cow<'a, Net>> {
    let tool = Tool::of(target.format, target.dialect);
    let had_read_arcs = net.has_arc(ArcKind::Read);
    let mut adapter = Adapter { net: Cow::Borrowed(net), tool, may_lose: target.lossy, meter, warnings };
    if !adapter.tool.has_reset_arcs {
        adapter.drop_resets()?;
    }
    let has_complements = adapter.complement_inhibitors(search)?;
    if !adapter.tool.has_read_arcs {
        adapter.loop_reads()?;
    }
    adapter.check_numbers()?;
    if has_complements {
        adapter.warn_of_steps("inhibitor arcs become self-loops on complement places");
    }
    if had_read_arcs && !adapter.tool.has_read_arcs {
        adapter.warn_of_steps("read arcs become self-loops");
    }
    Ok(adapter.net)
}

impl Adapter<'_, '_> {
    fn drop_resets(&mut self) -> Result<()> {
        let Some(arc) = self.net.arcs.iter().find(|arc| arc.kind == ArcKind::Reset) else { return Ok(()) };
        let cause = format!("{} has nothing for the {}", self.tool.name, self.net.show_arc(arc));
        self.lose(cause, "all reset arcs are left out")?;
        self.net_mut()?.arcs.retain(|arc| arc.kind != ArcKind::Reset);
        Ok(())
    }

    /// Turns the inhibitor arcs that the tool lacks into read arcs. Returns whether any complement was added.
    fn complement_inhibitors(&mut self, search: &Budget) -> Result<bool> {
        let max_weight = self.tool.max_inhibitor_weight;
        let is_too_heavy = |arc: &Arc| arc.kind == ArcKind::Inhibitor && arc.weight > max_weight;
        let mut tested: Vec<usize> =
            self.net.arcs.iter().filter(|arc| is_too_heavy(arc)).map(|arc| arc.place).collect();
        if tested.is_empty() {
            return Ok(false);
        }
        tested.sort_unstable();
        tested.dedup();
        let capacities = bounds::capacities(&self.net, &tested, search)?;
        let bounds: Map<usize, u64> = capacities.iter().map(|&Capacity { place, tokens }| (place, tokens)).collect();
        if let Some(arc) = self.net.arcs.iter().find(|arc| is_too_heavy(arc) && !bounds.contains_key(&arc.place)) {
            self.lose(self.no_complement(arc), "such arcs are left out")?;
        }

        let meter = self.meter;
        self.replace_arcs(is_too_heavy, |builder, inhibitors| {
            let complements = builder.complements(&capacities, meter)?;
            for arc in inhibitors {
                meter.tick()?;
                // Fewer than k of at most b tokens leaves room for more than b - k. For k > b that always holds.
                if let Some(room) = bounds.get(&arc.place).and_then(|bound| bound.checked_sub(arc.weight - 1)) {
                    builder.metered_arc(complements[&arc.place], arc.transition, ArcKind::Read, room, meter)?;
                }
            }
            Ok(())
        })?;
        Ok(!capacities.is_empty())
    }

    fn no_complement(&self, arc: &Arc) -> String {
        format!(
            "{} has nothing for the {} of weight {}, and its place has no known bound or is reset, \
             so no complement can stand in",
            self.tool.name,
            self.net.show_arc(arc),
            arc.weight
        )
    }

    fn loop_reads(&mut self) -> Result<()> {
        if !self.net.has_arc(ArcKind::Read) {
            return Ok(());
        }
        let meter = self.meter;
        self.replace_arcs(
            |arc| arc.kind == ArcKind::Read,
            |builder, reads| {
                for &Arc { place, transition, weight, .. } in reads {
                    let taken = builder.weight(place, transition, ArcKind::Input);
                    if weight <= taken {
                        continue;
                    }
                    builder.metered_arc(place, transition, ArcKind::Input, weight - taken, meter)?;
                    // What a reset arc would remove is not given back.
                    if !builder.has_arc(place, transition, ArcKind::Reset) {
                        builder.metered_arc(place, transition, ArcKind::Output, weight - taken, meter)?;
                    }
                }
                Ok(())
            },
        )
    }

    fn check_numbers(&mut self) -> Result<()> {
        let initial = self.net.places.iter().map(|place| place.tokens);
        let weights = self.net.arcs.iter().map(|arc| arc.weight);
        let finals = self.net.final_markings.iter().flatten().map(|&(_, tokens)| tokens);
        let Tool { name, max_number, .. } = self.tool;
        let Some(number) = initial.chain(weights).chain(finals).find(|&number| number > max_number) else {
            return Ok(());
        };
        let cause = format!("{name} reads numbers up to {max_number}, and the net has {number}");
        self.lose(cause, "only unfire will read this file")
    }

    /// Takes some arcs out of the net, and lets `rebuild` add what stands in for them.
    fn replace_arcs(
        &mut self,
        is_replaced: impl Fn(&Arc) -> bool,
        rebuild: impl FnOnce(&mut NetBuilder, &[Arc]) -> Result<()>,
    ) -> Result<()> {
        let mut net = std::mem::take(self.net_mut()?);
        let index_bytes = NetBuilder::index_bytes(net.node_count(), net.arcs.len());
        self.meter.charge(index_bytes)?;
        let replaced: Vec<Arc> = net.arcs.extract_if(.., |arc| is_replaced(arc)).collect();
        self.meter.charge(size_of_val(&replaced[..]))?;
        let mut builder = NetBuilder::extend(net);
        rebuild(&mut builder, &replaced)?;
        self.net = Cow::Owned(builder.finish());
        self.meter.refund(index_bytes + size_of_val(&replaced[..]));
        Ok(())
    }

    fn net_mut(&mut self) -> Result<&mut Net> {
        if let Cow::Borrowed(net) = self.net {
            self.meter.charge(net.bytes())?;
        }
        Ok(self.net.to_mut())
    }

    /// Fails unless the behaviour may change.
    fn lose(&mut self, cause: String, outcome: &str) -> Result<()> {
        if !self.may_lose {
            return Err(Error::Lossy(cause));
        }
        self.warnings.push(Warning::new(WarningKind::Lossy, format!("{cause}; {outcome}")));
        Ok(())
    }

    fn warn_of_steps(&mut self, change: &str) {
        let message = format!("for {}, {change}: the firing sequences stay, but steps may change", self.tool.name);
        self.warnings.push(Warning::new(WarningKind::StepsChanged, message));
    }
}
