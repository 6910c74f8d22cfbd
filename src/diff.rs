//! What differs between two nets. Layout, names and the order in the file do not count.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::evidence::diff::{Change, Difference};
use crate::limits::{Budget, Lease, Limited, Limits};
use crate::model::{ArcKind, Net, Node};

/// A B-tree's nodes may be half empty.
const ROOM_PER_ENTRY: usize = 2;
/// A difference is held as data, and then as a line with a key to sort it by. These are the bytes of all three,
/// apart from the names in them.
const BYTES_PER_DIFFERENCE: usize = 2 * size_of::<Difference>() + 200;
const COPIES_OF_A_NAME: usize = 3;

/// How the nodes of two nets are matched.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatchBy {
    /// Match nodes by their ids
    #[default]
    Id,
    /// Match nodes by their names, for tools that renumber ids
    Name,
}

/// The places, transitions, arcs and final markings in which two nets differ, in that order.
///
/// ```
/// use unfire::{Change, Difference, Limits, MatchBy};
///
/// let one = unfire::parse_net("one.net", "pl p (1)\ntr a p ->", None)?.net;
/// let two = unfire::parse_net("two.net", "pl p (2)\ntr a p ->", None)?.net;
/// let differences = unfire::diff_nets(&one, &two, MatchBy::Id, &Limits::default())?;
/// assert_eq!(differences, [Difference::Place { place: "p".into(), tokens: Change::Changed(1, 2) }]);
/// assert_eq!(differences[0].to_string(), "~ place `p`: tokens 1 -> tokens 2");
/// # Ok::<(), unfire::Error>(())
/// ```
///
/// # Errors
/// [`Error::Invalid`] if two places or two transitions of one net have the name that they are matched by, and
/// [`Error::Undecided`] if a limit is reached.
pub fn diff_nets(first: &Net, second: &Net, by: MatchBy, limits: &Limits) -> Result<Vec<Difference>> {
    diff_nets_within(first, second, by, &Budget::new(limits))
}

pub(crate) fn diff_nets_within(first: &Net, second: &Net, by: MatchBy, budget: &Budget) -> Result<Vec<Difference>> {
    let _nets = budget.lease(first.bytes() + second.bytes())?;
    let first = Parts::of(first, by, budget)?;
    let second = Parts::of(second, by, budget)?;
    let mut found = Differences { list: Vec::new(), budget, lease: budget.lease(0)? };
    found.add(&first.places, &second.places, |&place, tokens| Difference::Place { place: place.into(), tokens })?;
    found.add(&first.transitions, &second.transitions, |&transition, reverses| Difference::Transition {
        transition: transition.into(),
        reverses: reverses.map(|action| action.map(str::to_owned)),
    })?;
    found.add(&first.arcs, &second.arcs, |arc, weight| Difference::Arc {
        kind: arc.kind,
        place: arc.place.into(),
        transition: arc.transition.into(),
        weight,
    })?;
    found.add(&first.final_markings, &second.final_markings, |marking, presence| Difference::FinalMarking {
        tokens: marking.iter().map(|&(place, tokens)| (place.into(), tokens)).collect(),
        presence,
    })?;
    Ok(found.list)
}

/// The parts of a net by what identifies them, each with what there is to compare.
struct Parts<'a> {
    /// With their tokens.
    places: BTreeMap<&'a str, u64>,
    /// With the transitions that they undo.
    transitions: BTreeMap<&'a str, Option<&'a str>>,
    /// With their weights.
    arcs: BTreeMap<NamedArc<'a>, u64>,
    final_markings: BTreeMap<Vec<(&'a str, u64)>, ()>,
    _lease: Lease,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct NamedArc<'a> {
    kind: ArcKind,
    place: &'a str,
    transition: &'a str,
}

impl<'a> Parts<'a> {
    fn of(net: &'a Net, by: MatchBy, budget: &Budget) -> Result<Self> {
        let key = |node: Node| match by {
            MatchBy::Id => net.id_of(node),
            MatchBy::Name => net.name_of(node).unwrap_or(net.id_of(node)),
        };
        let lease = budget.lease(Self::bytes(net))?;
        let mut places = BTreeMap::new();
        let mut transitions = BTreeMap::new();
        for node in net.nodes() {
            budget.tick_at(net.number(node))?;
            let is_repeated = match node {
                Node::Place(place) => places.insert(key(node), net.places[place].tokens).is_some(),
                Node::Transition(transition) => {
                    let undone = net.transitions[transition].reverses.map(|action| key(Node::Transition(action)));
                    transitions.insert(key(node), undone).is_some()
                }
            };
            if is_repeated {
                return Err(namesakes(net, key(node)));
            }
        }
        let mut arcs = BTreeMap::new();
        for (number, arc) in net.arcs.iter().enumerate() {
            budget.tick_at(number)?;
            let place = key(Node::Place(arc.place));
            let transition = key(Node::Transition(arc.transition));
            arcs.insert(NamedArc { kind: arc.kind, place, transition }, arc.weight);
        }
        let mut final_markings = BTreeMap::new();
        for marking in &net.final_markings {
            budget.tick()?;
            let mut tokens: Vec<_> = marking.iter().map(|&(place, tokens)| (key(Node::Place(place)), tokens)).collect();
            tokens.sort_unstable();
            final_markings.insert(tokens, ());
        }
        Ok(Self { places, transitions, arcs, final_markings, _lease: lease })
    }

    fn bytes(net: &Net) -> usize {
        let final_tokens: usize = net.final_markings.iter().map(|marking| 1 + marking.len()).sum();
        let entries = (net.places.len() + final_tokens) * size_of::<(&str, u64)>()
            + net.transitions.len() * size_of::<(&str, Option<&str>)>()
            + net.arcs.len() * size_of::<(NamedArc<'_>, u64)>();
        ROOM_PER_ENTRY * entries
    }
}

fn namesakes(net: &Net, name: &str) -> Error {
    Error::Invalid(format!("net `{}` has two nodes named `{name}`, so it cannot be compared by name", net.id))
}

struct Differences<'a> {
    list: Vec<Difference>,
    budget: &'a Budget,
    lease: Lease,
}

impl Differences<'_> {
    /// Walks the parts of one sort of both nets together.
    fn add<K: Ord, V: Copy + PartialEq>(
        &mut self,
        first: &BTreeMap<K, V>,
        second: &BTreeMap<K, V>,
        difference: impl Fn(&K, Change<V>) -> Difference,
    ) -> Limited<()> {
        let mut rest_of_second = second.iter().peekable();
        for (number, (key, &old)) in first.iter().enumerate() {
            self.budget.tick_at(number)?;
            while let Some((earlier, &new)) = rest_of_second.next_if(|&(other, _)| other < key) {
                self.push(difference(earlier, Change::Added(new)))?;
            }
            match rest_of_second.next_if(|&(other, _)| other == key) {
                Some((_, &new)) if new == old => {}
                Some((_, &new)) => self.push(difference(key, Change::Changed(old, new)))?,
                None => self.push(difference(key, Change::Removed(old)))?,
            }
        }
        for (key, &new) in rest_of_second {
            self.push(difference(key, Change::Added(new)))?;
        }
        Ok(())
    }

    fn push(&mut self, difference: Difference) -> Limited<()> {
        self.budget.tick_at(self.list.len())?;
        self.lease.grow(BYTES_PER_DIFFERENCE + COPIES_OF_A_NAME * name_bytes(&difference))?;
        self.list.push(difference);
        Ok(())
    }
}

fn name_bytes(difference: &Difference) -> usize {
    let length = |name: &Option<String>| name.as_ref().map_or(0, String::len);
    match difference {
        Difference::Place { place, .. } => place.len(),
        Difference::Transition { transition, reverses } => match reverses {
            Change::Removed(action) | Change::Added(action) => transition.len() + length(action),
            Change::Changed(first, second) => transition.len() + length(first) + length(second),
        },
        Difference::Arc { place, transition, .. } => place.len() + transition.len(),
        Difference::FinalMarking { tokens, .. } => tokens.iter().map(|entry| size_of_val(entry) + entry.0.len()).sum(),
    }
}
