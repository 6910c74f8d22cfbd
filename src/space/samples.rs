//! Seeded nets, and their states found in the most naive way, to hold the engines against.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::model::{ActionIx, ArcKind, ByAction, Flow, Marking, Net, NetBuilder, PlaceIx, Tokens};

pub struct SampleNet {
    pub flow: Flow,
    /// Each reachable marking, with the one that each action leads to.
    pub graph: BTreeMap<Marking, ByAction<Option<Marking>>>,
}

/// What a sample has beside ordinary arcs with small weights.
#[derive(Debug, Clone, Copy)]
pub enum Feature {
    Plain,
    SpecialArcs,
    /// More actions than a word has bits.
    ManyActions,
    /// So many places that could get huge counts, by an action that turns out to be dead.
    Wide(usize),
    /// A place whose count outgrows its field again and again.
    Growing,
    /// Chains, twins and sums of places, for the reductions to find.
    Reducible,
    /// One token in each group of places.
    Safe,
}

impl SampleNet {
    /// It has at least a twentieth of `most_states`.
    pub fn new(random: &mut Rng, feature: Feature, most_states: usize) -> Self {
        loop {
            let net = net(random, feature);
            if let Some(graph) = graph(&net, most_states)
                && graph.len() >= most_states / 20
            {
                return Self { flow: Flow::of(&net), graph };
            }
        }
    }

    pub fn markings(&self) -> impl Iterator<Item = &Marking> + Clone {
        self.graph.keys()
    }

    pub fn edges_of(&self, action: ActionIx) -> u64 {
        self.graph.values().filter(|successors| successors[action].is_some()).count() as u64
    }

    /// Whether the marking has the inputs of all these actions at once.
    pub fn enables(&self, marking: &Marking, step: &[ActionIx]) -> bool {
        let needed = |place: PlaceIx| step.iter().map(|&action| self.flow.actions[action].takes(place)).sum::<u64>();
        marking.iter_enumerated().all(|(place, &tokens)| needed(place) <= tokens)
    }
}

/// Each action moves tokens within one or two groups of places, so that the net is bounded.
fn net(random: &mut Rng, feature: Feature) -> Net {
    if matches!(feature, Feature::Safe) {
        return safe_net(random);
    }
    let mut builder = NetBuilder::new("sample");
    let mut groups = Vec::new();
    for _ in 0..random.usize(1..=4) {
        let first = add_place(&mut builder, random.u64(1..=7));
        for _ in 0..random.usize(1..=3) {
            add_place(&mut builder, random.u64(0..=1));
        }
        groups.push(first..builder.net.places.len());
    }
    let places = builder.net.places.len();
    let actions = if matches!(feature, Feature::ManyActions) { random.usize(65..=140) } else { random.usize(2..=12) };
    for _ in 0..actions {
        let action = add_action(&mut builder);
        for _ in 0..random.usize(1..=2) {
            let group = groups[random.usize(..groups.len())].clone();
            let weight = [1, 1, 1, 2, 3][random.usize(..5)];
            builder.arc(random.usize(group.clone()), action, ArcKind::Input, weight).unwrap();
            builder.arc(random.usize(group), action, ArcKind::Output, weight).unwrap();
        }
        if matches!(feature, Feature::SpecialArcs) && random.bool() {
            let kind = [ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset][random.usize(..3)];
            builder.arc(random.usize(..places), action, kind, random.u64(1..=3)).unwrap();
        }
    }
    match feature {
        Feature::Wide(count) => {
            let dead = add_action(&mut builder);
            builder.arc(0, dead, ArcKind::Input, 1000).unwrap();
            for _ in 0..count {
                let place = add_place(&mut builder, 0);
                builder.arc(place, dead, ArcKind::Output, 1 << 50).unwrap();
            }
        }
        Feature::Growing => {
            let fuel = add_place(&mut builder, random.u64(5..=20));
            let heap = add_place(&mut builder, 0);
            let action = add_action(&mut builder);
            builder.arc(fuel, action, ArcKind::Input, 1).unwrap();
            builder.arc(heap, action, ArcKind::Output, 1 << random.u32(0..26)).unwrap();
        }
        Feature::Reducible => {
            for _ in 0..random.usize(2..=6) {
                refine(&mut builder, random);
            }
        }
        Feature::Plain | Feature::Safe | Feature::SpecialArcs | Feature::ManyActions => {}
    }
    builder.finish()
}

/// State machines whose moves are mostly shared.
fn safe_net(random: &mut Rng) -> Net {
    let mut builder = NetBuilder::new("sample");
    let (machines, size) = (random.usize(3..=5), random.usize(2..=4));
    for place in 0..machines * size {
        add_place(&mut builder, u64::from(place % size == 0));
    }
    for _ in 0..4 * machines {
        let action = add_action(&mut builder);
        for machine in random.choose_multiple(0..machines, 2) {
            builder.arc(machine * size + random.usize(..size), action, ArcKind::Input, 1).unwrap();
            builder.arc(machine * size + random.usize(..size), action, ArcKind::Output, 1).unwrap();
        }
    }
    builder.finish()
}

/// Adds a place that a token can move on to, or one that is a sum of others. Some just miss the premises of a rule.
fn refine(builder: &mut NetBuilder, random: &mut Rng) {
    let flow = Flow::of(&builder.net);
    let mut some_place = || PlaceIx::new(random.usize(..flow.initial.len()));
    let (one, other) = (some_place(), some_place());
    if random.bool() {
        let next = add_place(builder, random.u64(..8) / 7);
        let (on, off) = (add_action(builder), add_action(builder));
        for (from, action, to) in [(one.index(), on, next), (next, off, other.index())] {
            builder.arc(from, action, ArcKind::Input, 1).unwrap();
            builder.arc(to, action, ArcKind::Output, 1).unwrap();
        }
        if random.bool() {
            builder.arc(one.index(), off, ArcKind::Input, 1).unwrap();
            builder.arc(one.index(), off, ArcKind::Output, 1).unwrap();
        }
        return;
    }
    let weight = random.u64(0..=2);
    let sum = add_place(builder, flow.initial[one] + weight * flow.initial[other] + random.u64(0..=1));
    for (position, action) in flow.actions.iter().enumerate() {
        let tested = random.u64(..12) / 11;
        let of = |tokens: &Tokens| tokens.get(one) + weight * tokens.get(other) + tested;
        for (kind, tokens) in [(ArcKind::Input, of(&action.pre)), (ArcKind::Output, of(&action.post))] {
            if tokens > 0 {
                builder.arc(sum, position, kind, tokens).unwrap();
            }
        }
    }
}

fn add_place(builder: &mut NetBuilder, tokens: u64) -> usize {
    builder.place(&format!("p{}", builder.net.places.len()), tokens).unwrap()
}

fn add_action(builder: &mut NetBuilder) -> usize {
    builder.transition(&format!("t{}", builder.net.transitions.len())).unwrap()
}

/// `None` if there are too many states. It reads the net's arcs, and shares no code with the engines.
fn graph(net: &Net, most_states: usize) -> Option<BTreeMap<Marking, ByAction<Option<Marking>>>> {
    let arcs = net.arcs_by_transition();
    let mut graph = BTreeMap::new();
    let mut open: Vec<Marking> = vec![net.places.iter().map(|place| place.tokens).collect()];
    while let Some(marking) = open.pop() {
        if graph.contains_key(&marking) {
            continue;
        }
        let successors: ByAction<Option<Marking>> = arcs.iter().map(|arcs| fire(arcs, &marking)).collect();
        open.extend(successors.iter().flatten().cloned());
        graph.insert(marking, successors);
        if graph.len() > most_states {
            return None;
        }
    }
    Some(graph)
}

fn fire(arcs: &[&crate::model::Arc], marking: &Marking) -> Option<Marking> {
    let of_kind = |kind: ArcKind| arcs.iter().filter(move |arc| arc.kind == kind);
    if of_kind(ArcKind::Input).chain(of_kind(ArcKind::Read)).any(|arc| marking.raw[arc.place] < arc.weight)
        || of_kind(ArcKind::Inhibitor).any(|arc| marking.raw[arc.place] >= arc.weight)
    {
        return None;
    }
    let mut next = marking.clone();
    for arc in of_kind(ArcKind::Input) {
        next.raw[arc.place] -= arc.weight;
    }
    for arc in of_kind(ArcKind::Reset) {
        next.raw[arc.place] = 0;
    }
    for arc in of_kind(ArcKind::Output) {
        next.raw[arc.place] += arc.weight;
    }
    Some(next)
}
