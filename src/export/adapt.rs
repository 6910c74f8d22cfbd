//! Adapting a net to what a tool can say. Arcs that it lacks are rewritten in ways that keep the firing sequences.

use std::borrow::Cow;

use super::bounds;
use super::conditions::{self, Fate};
use crate::error::{Error, Result};
use crate::format::{Dialect, Tool, Warning, WarningKind};
use crate::limits::{Budget, Meter};
use crate::model::{Arc, ArcKind, Capacity, Map, Net, NetBuilder, Set};

/// An arc's entry in a table of its ends, which may be half empty.
const PAIR_BYTES: usize = 2 * size_of::<(usize, usize)>();

struct Adapter<'a, 'b> {
    net: Cow<'a, Net>,
    tool: &'b Tool,
    may_lose: bool,
    meter: &'b Meter,
    warnings: &'b mut Vec<Warning>,
}

/// The net with only what the tool can say. `search` limits the search for bounds.
pub fn adapt<'a>(
    net: Cow<'a, Net>,
    tool: &Tool,
    may_lose: bool,
    search: &Budget,
    meter: &Meter,
    warnings: &mut Vec<Warning>,
) -> Result<Cow<'a, Net>> {
    let mut adapter = Adapter { net, tool, may_lose, meter, warnings };
    adapter.check_conditions()?;
    adapter.rewrite_arcs(search)?;
    adapter.check_numbers()?;
    adapter.check_nodes()?;
    Ok(adapter.net)
}

/// The ordinary net with the same firing sequences, and what was changed.
/// Fails with [`Error::Unsupported`] if self-loops and complements cannot make one.
pub fn with_loops(net: &Net, budget: &Budget) -> Result<(Net, Vec<Warning>)> {
    let meter = &Meter::new(budget)?;
    meter.charge(net.bytes())?;
    let tool = &Tool { name: "an ordinary net", ..*Dialect::Plain.tool() };
    let mut warnings = Vec::new();
    let mut adapter = Adapter { net: Cow::Borrowed(net), tool, may_lose: false, meter, warnings: &mut warnings };
    adapter.rewrite_arcs(budget).map_err(|error| match error {
        Error::Lossy(cause) => Error::Unsupported(cause),
        other => other,
    })?;
    Ok((adapter.net.into_owned(), warnings))
}

impl Adapter<'_, '_> {
    fn check_conditions(&mut self) -> Result<()> {
        for stated in self.net.conditions() {
            match conditions::fate(stated, self.tool) {
                Fate::Passed => {}
                Fate::Aside(warning) => self.warn_once(warning),
                Fate::Lost(cause) => self.lose(cause, "they are left out")?,
            }
        }
        Ok(())
    }

    fn rewrite_arcs(&mut self, search: &Budget) -> Result<()> {
        let has_loops_for_reads = !self.tool.has_read_arcs && self.net.has_arc(ArcKind::Read);
        if !self.tool.has_reset_arcs {
            self.drop_resets()?;
        }
        let has_complements = self.complement_inhibitors(search)?;
        if !self.tool.has_read_arcs {
            self.loop_reads()?;
        }
        if has_complements {
            self.warn_of_steps("inhibitor arcs become self-loops on complement places");
            if self.net.sources_if_unmarked().is_some_and(|sources| !sources.is_empty()) {
                let message = "the net has no tokens, and its complement places fit only that marking; \
                               if it is meant to start with some, give them first, as --mark-source does";
                self.warnings.push(Warning::new(WarningKind::Dead, message));
            }
        }
        if has_loops_for_reads {
            self.warn_of_steps("read arcs become self-loops");
        }
        if !self.tool.resets_beside_input {
            self.warn_of_resets_beside_inputs()?;
        }
        Ok(())
    }

    /// The places and transitions that an arc of this kind joins beside one that the tool has for an input arc.
    fn beside_inputs(&self, kind: ArcKind) -> Result<Set<(usize, usize)>> {
        let mut of_kind = Set::default();
        for arc in self.net.arcs.iter().filter(|arc| arc.kind == kind) {
            self.meter.charge(2 * PAIR_BYTES)?;
            of_kind.insert((arc.place, arc.transition));
        }
        let is_input =
            |arc: &&Arc| arc.kind == ArcKind::Input || (arc.kind == ArcKind::Read && !self.tool.has_read_arcs);
        let inputs = self.net.arcs.iter().filter(is_input).map(|arc| (arc.place, arc.transition));
        Ok(inputs.filter(|ends| of_kind.contains(ends)).collect())
    }

    /// No other arcs say the same, and the tools that wrote such nets must get them back.
    fn warn_of_resets_beside_inputs(&mut self) -> Result<()> {
        if let Some((place, transition)) = self.beside_inputs(ArcKind::Reset)?.into_iter().min() {
            let titles = self.net.titles();
            let message = format!(
                "`{}` both takes from and resets `{}`; pm4py does the two in any order, and may leave a negative count",
                titles.transition(transition),
                titles.place(place)
            );
            self.warnings.push(Warning::new(WarningKind::Ambiguous, message));
        }
        Ok(())
    }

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
        let crowded =
            if self.tool.inhibits_beside_input { Set::default() } else { self.beside_inputs(ArcKind::Inhibitor)? };
        let is_lacking = |arc: &Arc| {
            arc.kind == ArcKind::Inhibitor
                && (arc.weight > max_weight || crowded.contains(&(arc.place, arc.transition)))
        };
        let mut tested: Vec<usize> = self.net.arcs.iter().filter(|arc| is_lacking(arc)).map(|arc| arc.place).collect();
        if tested.is_empty() {
            return Ok(false);
        }
        tested.sort_unstable();
        tested.dedup();
        let capacities = bounds::capacities(&self.net, &tested, search)?;
        let bounds: Map<usize, u64> = capacities.iter().map(|&Capacity { place, tokens }| (place, tokens)).collect();
        if let Some(arc) = self.net.arcs.iter().find(|arc| is_lacking(arc) && !bounds.contains_key(&arc.place)) {
            self.lose(self.no_complement(arc), "such arcs are left out")?;
        }

        let meter = self.meter;
        self.replace_arcs(is_lacking, |builder, inhibitors| {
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
        let beside = if arc.weight > self.tool.max_inhibitor_weight { "" } else { " beside an input arc" };
        format!(
            "{} has nothing for the {} of weight {}{beside}, and its place has no known bound or is reset, \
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
        let Tool { name, max_tokens, max_weight, .. } = *self.tool;
        let initial = self.net.places.iter().map(|place| place.tokens);
        let finals = self.net.final_markings.iter().flatten().map(|&(_, tokens)| tokens);
        let cause = if let Some(tokens) = initial.chain(finals).find(|&tokens| tokens > max_tokens) {
            format!("{name} reads numbers of tokens up to {max_tokens}, and the net has {tokens}")
        } else if let Some(arc) = self.net.arcs.iter().find(|arc| arc.weight > max_weight) {
            format!("{name} reads weights up to {max_weight}, and the {} has {}", self.net.show_arc(arc), arc.weight)
        } else {
            return Ok(());
        };
        self.lose(cause, "only unfire will read this file rightly")
    }

    fn check_nodes(&mut self) -> Result<()> {
        let missing = if self.net.places.is_empty() { "place" } else { "transition" };
        if self.tool.needs_both_kinds_of_node && (self.net.places.is_empty() || self.net.transitions.is_empty()) {
            let cause = format!("{} reads no net without a {missing}", self.tool.name);
            return self.lose(cause, "only unfire will read this file");
        }
        Ok(())
    }

    /// Takes some arcs out of the net, and lets `rebuild` add what stands in for them.
    fn replace_arcs(
        &mut self,
        is_replaced: impl Fn(&Arc) -> bool,
        rebuild: impl FnOnce(&mut NetBuilder, &[Arc]) -> Result<()>,
    ) -> Result<()> {
        let mut net = std::mem::take(self.net_mut()?);
        net.set_structure_aside();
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
        self.warn_once(Warning::new(WarningKind::Lossy, format!("{cause}; {outcome}")));
        Ok(())
    }

    fn warn_once(&mut self, warning: Warning) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn warn_of_steps(&mut self, change: &str) {
        let message = format!("for {}, {change}: the firing sequences stay, but steps may change", self.tool.name);
        self.warnings.push(Warning::new(WarningKind::StepsChanged, message));
    }
}
