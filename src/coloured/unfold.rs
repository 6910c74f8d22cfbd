//! The unfolding: a place for each colour of a place, and a transition for each binding of a transition.

use std::ops::ControlFlow;

use super::syntax::{ColouredArc, Inscription};
use super::terms::{Binding, Failure, Tokens};
use super::typed_net::{TypedNet, TypedTransition};
use super::{Allowance, Size};
use crate::error::{Error, Result};
use crate::limits::{Limit, Limited, Meter, Phase, Stop};
use crate::model::{Arc, ArcKind, Capacity, Look, Net, NetBuilder, Node, Unfolding};

/// The option of a place that holds as many tokens as all the colours of another.
const TOTAL_OF: &str = "total_of";
/// Nodes and arcs are numbered in 32 bits, whatever the memory.
const MOST_BYTES: u64 = 256 << 30;

struct Unfolder<'n, 'a> {
    net: &'n TypedNet<'a>,
    meter: &'a Meter,
    builder: NetBuilder,
    /// Apart from the builder, since those of a transition are merged here, which needs no index.
    arcs: Vec<Arc>,
    unfolding: Unfolding,
    /// For each coloured place, the place of its first colour.
    first_places: Vec<usize>,
    /// For each coloured place, the one that holds its total, if an arc or a capacity needs that.
    totals: Vec<Option<usize>>,
    /// Whether each node has one instance, so that the drawing still fits.
    keeps_drawing: bool,
    /// Room for the work on one node.
    suffix: String,
    colours: String,
    tokens: Tokens,
    pending: Vec<PendingArc>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PendingArc {
    place: usize,
    kind: ArcKind,
    /// The position of the coloured arc among those of its transition.
    source: usize,
    weight: u128,
}

/// Gives the builder, so that the reader can still settle the marks. It must get no more arcs.
/// Fails at once with [`Error::Undecided`] if the unfolding is plainly too large for the memory.
pub fn unfold(net: &TypedNet<'_>) -> Result<NetBuilder> {
    let meter = net.setting().meter;
    let skeleton = &net.written.skeleton;
    meter.budget().begin(Phase::Unfolding, None);
    let size = checked_size(net)?;
    let mut unfolder = Unfolder {
        net,
        meter,
        builder: empty_copy(skeleton, size),
        arcs: Vec::with_capacity(size.arcs as usize),
        unfolding: Unfolding::of(skeleton.places.len(), skeleton.transitions.len(), net.written.arcs.len()),
        first_places: Vec::new(),
        totals: vec![None; skeleton.places.len()],
        keeps_drawing: (size.places, size.transitions)
            == (skeleton.places.len() as u64, skeleton.transitions.len() as u64),
        suffix: String::new(),
        colours: String::new(),
        tokens: Tokens::new(),
        pending: Vec::new(),
    };
    for place in 0..skeleton.places.len() {
        unfolder.add_places(place)?;
    }
    unfolder.add_totals()?;
    let mut colours = net.unbound();
    for transition in &net.transitions {
        unfolder.add_transitions(transition, &mut colours)?;
    }
    let builder = unfolder.finish()?;
    meter.budget().begin(Phase::Waiting, None);
    Ok(builder)
}

fn checked_size(net: &TypedNet<'_>) -> Result<Size> {
    let meter = net.setting().meter;
    let allowed = meter.budget().limits.max_memory.saturating_add(Meter::FREE_BYTES as u64);
    let size = Size::of(net, allowed.min(MOST_BYTES), &Allowance::unlimited())?;
    let limit = match meter.check_room(usize::try_from(size.bytes()).unwrap_or(usize::MAX)) {
        Err(Stop::Limit(limit @ Limit::Memory(_))) => limit,
        Ok(()) if size.bytes() > MOST_BYTES => Limit::Overflow("the number of its nodes and arcs"),
        outcome => return Ok(outcome.map(|()| size)?),
    };
    let Size { places, transitions, arcs } = size;
    let skeleton = &net.written.skeleton;
    Err(Error::Undecided(Limit::Method(format!(
        "the coloured net, of {} places, {} transitions and {} arcs, unfolds to at least {places} places, \
         {transitions} transitions and {arcs} arcs; they take {} MiB or more, so {limit}",
        skeleton.places.len(),
        skeleton.transitions.len(),
        net.written.arcs.len(),
        size.bytes() >> 20
    ))))
}

/// With the pages and the data of the net itself, and with room for the nodes.
fn empty_copy(skeleton: &Net, size: Size) -> NetBuilder {
    let mut builder = NetBuilder::new(skeleton.id.clone());
    builder.net.name.clone_from(&skeleton.name);
    builder.net.pages.clone_from(&skeleton.pages);
    builder.net.look.clone_from(&skeleton.look);
    builder.net.places.reserve(size.places as usize);
    builder.net.transitions.reserve(size.transitions as usize);
    builder.expect_nodes((size.places + size.transitions) as usize);
    builder
}

impl<'a> Unfolder<'_, 'a> {
    fn add_places(&mut self, coloured: usize) -> Result<()> {
        let net = self.net;
        let typed = &net.places[coloured];
        let first = self.builder.net.places.len();
        self.first_places.push(first);
        let look = self.look_of_instances(net.written.skeleton.look_of(Node::Place(coloured)));
        self.unfolding.places.begin(&net.written.skeleton.places[coloured].id);
        for colour in 0..net.sorts().size(typed.sort) {
            net.sorts().spell_in_id(typed.sort, colour, &mut self.suffix);
            if !self.suffix.is_empty() {
                net.sorts().show(typed.sort, colour, &mut self.colours);
            }
            self.add_instance(Node::Place(coloured), &look)?;
        }
        let Some((marking, spot)) = &typed.marking else { return Ok(()) };
        let tokens = Binding::new(&[], net.setting()).tokens(marking);
        for (colour, count) in tokens.map_err(|failure| net.typer.explain(failure, *spot, ""))? {
            let too_many = |_| net.setting().fault(*spot, "the tokens add up to more than 64 bits");
            self.builder.net.places[first + colour as usize].tokens = count.try_into().map_err(too_many)?;
        }
        Ok(())
    }

    /// The instance that `suffix` and `colours` describe. Both are used up.
    fn add_instance(&mut self, coloured: Node, look: &Look) -> Limited<Node> {
        let skeleton = &self.net.written.skeleton;
        let stem = skeleton.id_of(coloured);
        let name = skeleton.name_of(coloured).filter(|&name| name != stem).map(|name| [name, &self.suffix].concat());
        self.suffix.insert_str(0, stem);
        if self.builder.node(&self.suffix).is_some() {
            self.suffix = self.builder.fresh(&self.suffix);
        }
        let (node, instances) = match coloured {
            Node::Place(_) => (Node::Place(self.builder.push_place(&self.suffix, 0)), &mut self.unfolding.places),
            Node::Transition(_) => {
                (Node::Transition(self.builder.push_transition(&self.suffix)), &mut self.unfolding.transitions)
            }
        };
        instances.push(&self.colours);
        *self.builder.net.name_mut(node) = name;
        self.builder.net.look_mut(node).clone_from(look);
        self.meter.charge(self.builder.node_bytes(node) + size_of::<usize>() + self.colours.len())?;
        self.suffix.clear();
        self.colours.clear();
        Ok(node)
    }

    /// Each instance has the data of its coloured object, such as times and priorities.
    fn look_of_instances(&self, coloured: &Look) -> Look {
        let mut look = if self.keeps_drawing { coloured.clone() } else { coloured.without_drawing() };
        if !look.detail().through.is_direct() {
            look.detail_mut().through = Default::default();
        }
        look
    }

    /// An empty total means that every colour is empty, which needs no such place.
    fn add_totals(&mut self) -> Result<()> {
        let written = self.net.written;
        let is_on_total = |arc: &&ColouredArc| matches!(arc.inscription, Inscription::Total(2..));
        let tested = written.arcs.iter().filter(is_on_total).map(|arc| arc.place);
        for coloured in tested.chain(written.capacities.iter().map(|capacity| capacity.place)) {
            let instances = self.instances(coloured);
            if instances.len() == 1 || self.totals[coloured].is_some() {
                continue;
            }
            let mut tokens = self.builder.net.places[instances].iter().map(|place| place.tokens);
            let tokens =
                tokens.try_fold(0, u64::checked_add).ok_or(Limit::Overflow("the tokens of a coloured place"))?;
            let place = &written.skeleton.places[coloured];
            let id = self.builder.fresh(&format!("{}_total", place.id));
            let total = self.builder.push_place(&id, tokens);
            let look = &mut self.builder.net.places[total].look;
            look.page = place.look.page;
            look.set_option(TOTAL_OF, &place.id);
            self.meter.charge(self.builder.node_bytes(Node::Place(total)))?;
            self.totals[coloured] = Some(total);
        }
        Ok(())
    }

    fn instances(&self, coloured: usize) -> std::ops::Range<usize> {
        let first = self.first_places[coloured];
        first..first + self.net.sorts().size(self.net.places[coloured].sort) as usize
    }

    fn add_transitions(&mut self, transition: &TypedTransition<'a>, colours: &mut [Option<u64>]) -> Result<()> {
        let net = self.net;
        let coloured = Node::Transition(transition.index);
        let look = self.look_of_instances(net.written.skeleton.look_of(coloured));
        let arc_looks: Vec<Look> = transition.arcs.iter().map(|(arc, _)| self.look_of_instances(&arc.look)).collect();
        self.unfolding.transitions.begin(net.written.skeleton.id_of(coloured));
        net.each_binding(transition, transition.search_order.len(), &Allowance::unlimited(), colours, |colours| {
            for &(variable, sort) in &transition.variables {
                net.sorts().spell_in_id(sort, colours[variable].ok_or(Failure::Unbound)?, &mut self.suffix);
            }
            net.show_binding(transition, colours, &mut self.colours);
            let instance = self.add_instance(coloured, &look)?.index();
            self.gather_arcs(transition, Binding::new(colours, net.setting()))?;
            self.add_arcs(instance, &arc_looks)?;
            Ok(ControlFlow::Continue(()))
        })
    }

    fn gather_arcs(&mut self, transition: &TypedTransition<'a>, binding: Binding<'_>) -> Result<(), Failure> {
        for (source, (arc, inscription)) in transition.arcs.iter().enumerate() {
            let (instances, total) = (self.instances(arc.place), self.totals[arc.place]);
            let mut add =
                |place: usize, weight: u128| self.pending.push(PendingArc { place, kind: arc.kind, source, weight });
            match (inscription, total) {
                (Inscription::Total(weight @ 2..), Some(total)) => add(total, (*weight).into()),
                (Inscription::Total(weight), _) => {
                    let is_total_reset = arc.kind == ArcKind::Reset;
                    for place in instances.chain(total.filter(|_| is_total_reset)) {
                        add(place, (*weight).into());
                    }
                }
                (Inscription::Multiset(bag), _) => {
                    binding.add_tokens(bag, &mut self.tokens)?;
                    for (colour, count) in self.tokens.drain(..) {
                        add(instances.start + colour as usize, count);
                        if let Some(total) = total.filter(|_| arc.kind.is_ordinary()) {
                            add(total, count);
                        }
                    }
                }
            }
            self.meter.check_room(size_of_val(&self.pending[..]))?;
        }
        Ok(())
    }

    /// The weights that one coloured arc gives a place add up. Those of parallel arcs merge as in any net.
    fn add_arcs(&mut self, transition: usize, looks: &[Look]) -> Limited<()> {
        self.pending.sort_unstable();
        for parallel in self.pending.chunk_by(|one, other| (one.place, one.kind) == (other.place, other.kind)) {
            let PendingArc { place, kind, source, .. } = parallel[0];
            let of_arcs = parallel.chunk_by(|one, other| one.source == other.source);
            let weights = of_arcs.map(|parts| parts.iter().map(|part| part.weight).sum::<u128>());
            let weight = match kind {
                ArcKind::Input | ArcKind::Output => weights.sum(),
                ArcKind::Inhibitor => weights.min().unwrap_or(1),
                ArcKind::Read | ArcKind::Reset => weights.max().unwrap_or(1),
            };
            let weight = weight.try_into().map_err(|_| Limit::Overflow("the weight of an unfolded arc"))?;
            let look = looks[source].clone();
            self.meter.charge(size_of::<Arc>() + look.bytes())?;
            self.arcs.push(Arc { place, transition, kind, weight, id: String::new(), name: None, look });
        }
        self.pending.clear();
        Ok(())
    }

    fn finish(mut self) -> Result<NetBuilder> {
        let written = self.net.written;
        for marking in &written.skeleton.final_markings {
            let unfolded = marking.iter().map(|&(coloured, tokens)| (self.first_places[coloured], tokens)).collect();
            if marking.iter().any(|&(coloured, _)| self.instances(coloured).len() != 1) {
                return Err(Error::Invalid("a final marking names a coloured place, but no colour".into()));
            }
            self.builder.net.final_markings.push(unfolded);
        }
        let on_total = |&Capacity { place, tokens }: &Capacity| Capacity {
            place: self.totals[place].unwrap_or(self.first_places[place]),
            tokens,
        };
        let has_colours = |capacity: &&Capacity| !self.instances(capacity.place).is_empty();
        let capacities: Vec<Capacity> = written.capacities.iter().filter(has_colours).map(on_total).collect();
        self.builder.net.arcs = self.arcs;
        self.builder.net.unfolding = Some(self.unfolding.into());
        self.builder.net.set_structure_aside();
        if capacities.is_empty() {
            return Ok(self.builder);
        }
        let net = self.builder.finish();
        self.meter.charge(NetBuilder::index_bytes(0, net.arcs.len()))?;
        let mut builder = NetBuilder::extend(net);
        builder.complements(&capacities, self.meter)?;
        Ok(builder)
    }
}
