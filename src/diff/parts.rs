//! What differs between two nets under a matching. Finding nothing is the check of a mapping, arc by arc.

use std::collections::{BTreeMap, BTreeSet};

use super::matching::{Key, Matching};
use crate::evidence::diff::{Change, Difference, NetComparison};
use crate::limits::{Budget, Limited, Meter};
use crate::model::{ArcKind, Condition, Look, Net, Node};

/// A difference is held as data, and then as a line with a key to sort it by. These are the bytes of all three,
/// apart from the names in them.
const BYTES_PER_DIFFERENCE: usize = 2 * size_of::<Difference>() + 200;
const COPIES_OF_A_NAME: usize = 3;
/// An entry of a B-tree with a set of one text, without that text.
const STATEMENT_BYTES: usize = 400;

/// What counts besides tokens, arcs, reverse marks and final markings, and what is only told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    /// Labels and the names of places are told.
    Named,
    /// Labels are told.
    Structure,
    /// Labels count.
    Labelled,
}

/// What nets state, by the place and the transition that state it, and by its topic.
pub type Statements<N> = BTreeMap<(Option<N>, Option<N>, &'static str), BTreeSet<String>>;

/// One pass over two matched nets.
struct Walk<'a> {
    matching: &'a Matching<'a>,
    sense: Sense,
    /// The differences that count.
    count: usize,
    /// `None` if they are only counted.
    listed: Option<NetComparison>,
    meter: Meter,
}

pub fn compare(matching: &Matching<'_>, sense: Sense, budget: &Budget) -> Limited<NetComparison> {
    let mut walk =
        Walk { matching, sense, count: 0, listed: Some(NetComparison::default()), meter: Meter::new(budget)? };
    walk.structure()?;
    walk.labels()?;
    walk.conditions()?;
    Ok(walk.listed.unwrap_or_default())
}

/// The number of differences that count.
pub fn count(matching: &Matching<'_>, sense: Sense, budget: &Budget) -> Limited<usize> {
    let mut walk = Walk { matching, sense, count: 0, listed: None, meter: Meter::new(budget)? };
    walk.structure()?;
    if sense == Sense::Labelled {
        walk.labels()?;
    }
    Ok(walk.count)
}

/// What differs between two lists of entries, in the order of their keys. No key may stand twice in one list.
pub fn changes<K: Ord, V: PartialEq>(lists: [Vec<(K, V)>; 2]) -> impl Iterator<Item = (K, Change<V>)> {
    let [mut first, mut second] = lists.map(|mut list| {
        list.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        list.into_iter().peekable()
    });
    std::iter::from_fn(move || {
        loop {
            let next_key = first.peek().map(|(key, _)| key);
            if let Some((key, new)) = second.next_if(|(other, _)| next_key.is_none_or(|key| other < key)) {
                return Some((key, Change::Added(new)));
            }
            let (key, old) = first.next()?;
            match second.next_if(|(other, _)| *other == key) {
                Some((_, new)) if new == old => {}
                Some((_, new)) => return Some((key, Change::Changed(old, new))),
                None => return Some((key, Change::Removed(old))),
            }
        }
    })
}

/// `key` says what a node goes by, and `name` spells that.
pub fn statements<N: Ord + Clone>(
    net: &Net,
    key: impl Fn(Node) -> N,
    name: impl Fn(N) -> String,
    meter: &Meter,
) -> Limited<Statements<N>> {
    let mut all = Statements::new();
    let mut add = |place: Option<usize>, transition: Option<usize>, topic: &'static str, text: String| {
        meter.charge(STATEMENT_BYTES + text.len())?;
        let (place, transition) = (place.map(Node::Place).map(&key), transition.map(Node::Transition).map(&key));
        all.entry((place, transition, topic)).or_default().insert(text);
        Limited::Ok(())
    };
    for rule in net.normal_priority_rules(meter)? {
        let [higher, lower] = [rule.higher, rule.lower].map(|mut side| {
            side.sort_by_cached_key(|&transition| key(Node::Transition(transition)));
            side
        });
        let names = |side: &[usize]| {
            Vec::from_iter(side.iter().map(|&it| format!("`{}`", name(key(Node::Transition(it)))))).join(", ")
        };
        let others = if higher.len() > 1 { format!("with {} ", names(&higher[1..])) } else { String::new() };
        add(None, Some(higher[0]), Condition::Priority.word(), format!("{others}above {}", names(&lower)))?;
    }
    let mut add_all = |place: Option<usize>, transition: Option<usize>, look: &Look, kind: Option<ArcKind>| {
        for stated in look.statements() {
            let of_arc = kind.map(|kind| format!("{kind} arc: ")).unwrap_or_default();
            add(place, transition, stated.topic, of_arc + &stated.text)?;
        }
        meter.tick()
    };
    add_all(None, None, &net.look, None)?;
    for (index, place) in net.places.iter().enumerate() {
        add_all(Some(index), None, &place.look, None)?;
    }
    for (index, transition) in net.transitions.iter().enumerate() {
        add_all(None, Some(index), &transition.look, None)?;
    }
    for arc in &net.arcs {
        add_all(Some(arc.place), Some(arc.transition), &arc.look, Some(arc.kind))?;
    }
    Ok(all)
}

pub fn differing_statements<N: Ord>(
    both: [Statements<N>; 2],
    name: impl Fn(N) -> String,
) -> impl Iterator<Item = Difference> {
    changes(both.map(Vec::from_iter)).map(move |((place, transition, topic), texts)| Difference::Condition {
        topic,
        place: place.map(&name),
        transition: transition.map(&name),
        text: texts.map(|texts| Vec::from_iter(texts).join(", ")),
    })
}

impl Walk<'_> {
    fn structure(&mut self) -> Limited<()> {
        let matching = self.matching;
        let name = |number: usize| matching.name(number).into_owned();
        let place = |net: usize, index: usize| matching.number(net, Node::Place(index));
        let transition = |net: usize, index: usize| matching.number(net, Node::Transition(index));
        let nets = [0, 1].map(|index| (index, matching.nets[index]));
        let parts: usize = matching.nets.iter().map(|net| net.node_count() + net.arcs.len()).sum();
        self.meter.charge(parts * size_of::<((ArcKind, usize, usize), u64)>())?;

        let tokens = nets.map(|(at, net)| (0..).zip(&net.places).map(|(p, it)| (place(at, p), it.tokens)).collect());
        self.add(changes(tokens), |place, tokens| Difference::Place { place: name(place), tokens })?;

        let undone = nets.map(|(at, net)| {
            let marks = net.transitions.iter().map(|it| it.reverses.map(|action| transition(at, action)));
            (0..).map(|index| transition(at, index)).take(net.transitions.len()).zip(marks).collect()
        });
        self.add(changes(undone), |transition, undone| Difference::Transition {
            transition: name(transition),
            reverses: undone.map(|action| action.map(name)),
        })?;

        let weights = nets.map(|(at, net)| {
            let entries = net
                .arcs
                .iter()
                .map(|arc| ((arc.kind, place(at, arc.place), transition(at, arc.transition)), arc.weight));
            entries.collect()
        });
        self.add(changes(weights), |(kind, place, transition), weight| Difference::Arc {
            kind,
            place: name(place),
            transition: name(transition),
            weight,
        })?;

        let finals =
            nets.map(|(at, net)| net.final_markings_by(|p| place(at, p)).into_iter().map(|it| (it, ())).collect());
        self.add(changes(finals), |marking: Vec<(usize, u64)>, presence| {
            let mut tokens: Vec<_> = marking.into_iter().map(|(place, tokens)| (name(place), tokens)).collect();
            tokens.sort_unstable();
            Difference::FinalMarking { tokens, presence }
        })
    }

    /// Lists them in the order of their names.
    fn add<K, V>(
        &mut self,
        changes: impl Iterator<Item = (K, Change<V>)>,
        difference: impl Fn(K, Change<V>) -> Difference,
    ) -> Limited<()> {
        let earlier = self.count;
        for (key, change) in changes {
            self.push(true, || difference(key, change))?;
        }
        if let Some(listed) = &mut self.listed {
            listed.differences[earlier..].sort_by(|a, b| order(a).cmp(&order(b)));
        }
        Ok(())
    }

    fn labels(&mut self) -> Limited<()> {
        let matching @ &Matching { nets: [first, second], .. } = self.matching;
        let mut pairs: Vec<[usize; 2]> = matching.pairs().collect();
        pairs.sort_unstable();
        for [number, partner] in pairs {
            self.meter.tick()?;
            let name = || matching.name(number).into_owned();
            match (first.node(number), second.node(partner)) {
                (Node::Transition(transition), Node::Transition(partner)) => {
                    let (old, new) = (first.visible_label(transition), second.visible_label(partner));
                    if old != new {
                        let label = || Change::Changed(old, new).map(|label| label.map(str::to_owned));
                        self.push(self.sense == Sense::Labelled, || Difference::Label {
                            transition: name(),
                            label: label(),
                        })?;
                    }
                }
                (place, partner) => {
                    let (old, new) = (first.shown_label(place), second.shown_label(partner));
                    if old != new && self.sense == Sense::Named && matching.key == Key::Id {
                        let names = Change::Changed(old.to_owned(), new.to_owned());
                        self.push(false, || Difference::PlaceName { place: name(), name: names })?;
                    }
                }
            }
        }
        Ok(())
    }

    fn conditions(&mut self) -> Limited<()> {
        let matching = self.matching;
        if !matching.nets.iter().any(|net| net.has_conditions()) {
            return Ok(());
        }
        let name = |number: usize| matching.name(number).into_owned();
        let of_net = |net: usize| statements(matching.nets[net], |node| matching.number(net, node), name, &self.meter);
        for difference in differing_statements([of_net(0)?, of_net(1)?], name) {
            self.push(false, || difference)?;
        }
        Ok(())
    }

    fn push(&mut self, counts: bool, difference: impl FnOnce() -> Difference) -> Limited<()> {
        self.count += usize::from(counts);
        let Some(listed) = &mut self.listed else { return self.meter.tick() };
        let difference = difference();
        self.meter.charge(BYTES_PER_DIFFERENCE + COPIES_OF_A_NAME * text_bytes(&difference))?;
        let list = if counts { &mut listed.differences } else { &mut listed.uncompared };
        list.push(difference);
        Ok(())
    }
}

/// Among differences of one sort.
fn order(difference: &Difference) -> impl Ord {
    let kind = if let Difference::Arc { kind, .. } = difference { Some(kind) } else { None };
    let marking = if let Difference::FinalMarking { tokens, .. } = difference { Some(tokens) } else { None };
    (kind, difference.nodes(), marking)
}

fn text_bytes(difference: &Difference) -> usize {
    fn sum<T>(change: &Change<T>, length: impl Fn(&T) -> usize) -> usize {
        match change {
            Change::Removed(only) | Change::Added(only) => length(only),
            Change::Changed(first, second) => length(first) + length(second),
        }
    }
    let others = match difference {
        Difference::Transition { reverses: text, .. } | Difference::Label { label: text, .. } => {
            sum(text, |text| text.as_ref().map_or(0, String::len))
        }
        Difference::PlaceName { name: text, .. } | Difference::Condition { text, .. } => sum(text, String::len),
        Difference::FinalMarking { tokens, .. } => tokens.iter().map(|entry| size_of_val(entry) + entry.0.len()).sum(),
        Difference::Place { .. } | Difference::Arc { .. } | Difference::Run(_) => 0,
    };
    others + difference.nodes().into_iter().flatten().map(str::len).sum::<usize>()
}
