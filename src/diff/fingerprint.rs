//! Two digests by which a net is known again. People store them, so what goes in changes only with the version.

use sha2::{Digest, Sha256};

use super::encoding::{Detail, Encoded, Palette, Sort};
use super::parts::statements;
use crate::error::Result;
use crate::isomorphism::invariant;
use crate::limits::{Budget, Limited, Limits, Meter};
use crate::model::{Net, Node, TransitionSystem};

const VERSION: u32 = 1;
/// Of the 32 bytes of SHA-256.
const KEPT_BYTES: usize = 16;

/// Each is a version, a colon and 32 hexadecimal digits. Neither depends on the net's format, drawing or order. Those of
/// different versions say nothing about each other.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprints {
    /// Of all that a [comparison by id](crate::compare_nets) counts or tells: the ids, the structure, the labels and the
    /// conditions.
    pub fingerprint: String,
    /// Of the structure alone. Nets that are equal up to renaming have the same, and so may regular nets that only look
    /// alike.
    pub shape: String,
}

/// The digests that a report has.
///
/// ```
/// let of = |text: &str| unfire::fingerprints(&unfire::parse_net("n.net", text, None)?.net, &unfire::Limits::default());
/// let (one, renamed) = (of("pl p (1)\ntr a p ->")?, of("pl q (1)\ntr b q ->")?);
/// assert!(one.fingerprint != renamed.fingerprint && one.shape == renamed.shape);
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Undecided`](crate::Error::Undecided) if a limit is reached.
pub fn fingerprints(net: &Net, limits: &Limits) -> Result<Fingerprints> {
    Ok(Fingerprints::of_net(net, &Budget::new(limits))?)
}

impl Fingerprints {
    /// A small net gets them under any limits.
    pub(crate) fn of_net(net: &Net, budget: &Budget) -> Limited<Self> {
        let meter = &Meter::new(budget)?;
        meter.charge(net.bytes())?;
        let mut palette = Palette::new(Detail::BARE, meter);
        let graph = palette.net(net)?;
        Ok(Self { shape: shape(graph, palette, meter)?, fingerprint: of_net(net, meter)? })
    }

    pub(crate) fn of_system(system: &TransitionSystem, budget: &Budget) -> Limited<Self> {
        let meter = &Meter::new(budget)?;
        meter.charge(system.bytes())?;
        let mut palette = Palette::new(Detail::BARE, meter);
        let graph = palette.system(system)?;
        Ok(Self { shape: shape(graph, palette, meter)?, fingerprint: of_system(system, meter)? })
    }
}

/// Each text and list is preceded by its length, so that no two contents give the same bytes.
#[derive(Default)]
struct Hasher(Sha256);

impl Hasher {
    fn number(&mut self, number: u64) {
        self.0.update(number.to_le_bytes());
    }

    fn index(&mut self, index: usize) {
        self.number(index as u64);
    }

    fn optional_index(&mut self, index: Option<usize>) {
        self.index(index.map_or(0, |index| index + 1));
    }

    fn text(&mut self, text: Option<&str>) {
        self.optional_index(text.map(str::len));
        self.0.update(text.unwrap_or_default());
    }

    fn multiset(&mut self, sorted: &[(usize, u64)]) {
        self.index(sorted.len());
        for &(index, count) in sorted {
            self.index(index);
            self.number(count);
        }
    }

    fn finish(self) -> String {
        let digits: String = self.0.finalize()[..KEPT_BYTES].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{VERSION}:{digits}")
    }
}

fn shape(mut graph: Encoded, palette: Palette<'_>, meter: &Meter) -> Limited<String> {
    let mut hasher = Hasher::default();
    let colours = palette.into_sorted(&mut graph);
    hasher.index(colours.len());
    for colour in colours {
        hasher.number(colour.sort as u64);
        hasher.number(colour.number);
    }
    for digest in invariant(&graph.into_graph(meter)?, meter)? {
        hasher.number(digest);
    }
    Ok(hasher.finish())
}

/// The indices in the order of their ids, and for each index its rank in that.
fn by_id<'a>(ids: impl Iterator<Item = &'a String>, meter: &Meter) -> Limited<(Vec<usize>, Vec<usize>)> {
    let mut sorted: Vec<(&String, usize)> = ids.zip(0..).collect();
    meter.charge(2 * size_of_val(&sorted[..]))?;
    sorted.sort_unstable();
    let mut ranks = vec![0; sorted.len()];
    for (rank, &(_, index)) in sorted.iter().enumerate() {
        ranks[index] = rank;
    }
    Ok((sorted.into_iter().map(|(_, index)| index).collect(), ranks))
}

fn of_net(net: &Net, meter: &Meter) -> Limited<String> {
    let (places, place_ranks) = by_id(net.places.iter().map(|place| &place.id), meter)?;
    let (transitions, transition_ranks) = by_id(net.transitions.iter().map(|transition| &transition.id), meter)?;
    let mut hasher = Hasher::default();
    hasher.text(Some("net"));
    hasher.index(places.len());
    for index in places {
        meter.tick()?;
        hasher.text(Some(&net.places[index].id));
        hasher.text(Some(net.shown_label(Node::Place(index))));
        hasher.number(net.places[index].tokens);
    }
    hasher.index(transitions.len());
    for index in transitions {
        meter.tick()?;
        hasher.text(Some(&net.transitions[index].id));
        hasher.text(net.visible_label(index));
        hasher.optional_index(net.transitions[index].reverses.map(|action| transition_ranks[action]));
    }

    let mut arcs = Vec::with_capacity(net.arcs.len());
    for arc in &net.arcs {
        let ends = [transition_ranks[arc.transition], place_ranks[arc.place]].map(|rank| rank as u64);
        meter.push(&mut arcs, [ends[0], ends[1], Sort::of_arc(arc.kind) as u64, arc.weight])?;
    }
    arcs.sort_unstable();
    hasher.index(arcs.len());
    for number in arcs.into_iter().flatten() {
        hasher.number(number);
    }
    let finals = net.final_markings_by(|place| place_ranks[place]);
    hasher.index(finals.len());
    for marking in finals {
        hasher.multiset(&marking);
    }

    if net.has_conditions() {
        for ((place, transition, topic), texts) in statements(net, |node| net.id_of(node), str::to_owned, meter)? {
            for text in texts {
                for part in [place, transition, Some(topic), Some(&text)] {
                    hasher.text(part);
                }
            }
        }
    }
    Ok(hasher.finish())
}

fn of_system(system: &TransitionSystem, meter: &Meter) -> Limited<String> {
    let (states, state_ranks) = by_id(system.states.iter(), meter)?;
    let (actions, action_ranks) = by_id(system.actions.iter(), meter)?;
    let mut hasher = Hasher::default();
    hasher.text(Some("system"));
    hasher.index(states.len());
    for state in states {
        meter.tick()?;
        hasher.text(Some(&system.states.raw[state]));
        hasher.number(system.is_initial(state.into()).into());
    }
    hasher.index(actions.len());
    for action in actions {
        hasher.text(Some(&system.actions.raw[action]));
        hasher.text(system.visible_label(action.into()));
        hasher.optional_index(system.reverses.raw[action].map(|undone| action_ranks[undone.index()]));
    }
    let mut edges = Vec::with_capacity(system.edges.len());
    for edge in &system.edges {
        meter.charge(2 * edge.bytes())?;
        let mut step: Vec<_> = edge.step.iter().map(|(action, times)| (action_ranks[action.index()], times)).collect();
        step.sort_unstable();
        edges.push((state_ranks[edge.source()], state_ranks[edge.target()], step));
    }
    edges.sort_unstable();
    for (source, target, step) in edges {
        hasher.index(source);
        hasher.index(target);
        hasher.multiset(&step);
    }
    Ok(hasher.finish())
}
