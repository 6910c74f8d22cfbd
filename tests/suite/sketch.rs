//! Small labelled nets as plain data, with a firing rule of their own, for naive oracles.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use unfire::{ArcKind, Net};

use crate::support::parse;

pub type Marking = Vec<u64>;
/// `None` is silent.
pub type Label = Option<&'static str>;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sketch {
    pub tokens: Marking,
    pub labels: Vec<Label>,
    /// Reverses with their actions.
    pub marks: BTreeMap<usize, usize>,
    /// Weights by place, transition and kind.
    pub arcs: BTreeMap<(usize, usize, ArcKind), u64>,
    pub finals: BTreeSet<Marking>,
}

const LABELS: [Label; 4] = [None, Some("a"), Some("a"), Some("b")];
const KINDS: [ArcKind; 5] = [ArcKind::Input, ArcKind::Output, ArcKind::Read, ArcKind::Inhibitor, ArcKind::Reset];

impl Sketch {
    /// Each transition moves a token, and a few edits follow.
    pub fn random(places: usize, transitions: usize, edits: usize, random: &mut Rng) -> Self {
        let mut net = Self { tokens: vec![0; places], ..Self::default() };
        net.tokens[0] = random.u64(1..=2);
        for transition in 0..transitions {
            net.labels.push(random.choice(LABELS).unwrap());
            net.arcs.insert((random.usize(..places.min(transition + 1)), transition, ArcKind::Input), 1);
            net.arcs.insert((random.usize(..places), transition, ArcKind::Output), 1);
        }
        for _ in 0..edits {
            net.edit(random);
        }
        net
    }

    /// One change, which may happen to be none.
    pub fn edit(&mut self, random: &mut Rng) {
        let (place, transition) = (random.usize(..self.tokens.len()), random.usize(..self.labels.len()));
        match random.u8(..7) {
            0 => self.tokens[place] = random.u64(..3),
            1 => self.labels[transition] = random.choice(LABELS).unwrap(),
            2 if transition > 0 => drop(self.marks.insert(transition, random.usize(..transition))),
            3 => {
                let mut marking = vec![0; self.tokens.len()];
                marking[place] = self.tokens.iter().sum();
                self.finals.insert(marking);
            }
            4 if !self.arcs.is_empty() => {
                let arc = *random.choice(self.arcs.keys()).unwrap();
                self.arcs.remove(&arc);
            }
            _ => {
                let kind = random.choice(KINDS).unwrap();
                self.arcs.insert((place, transition, kind), if kind == ArcKind::Reset { 1 } else { random.u64(1..=2) });
            }
        }
    }

    /// The lists give each node's new number.
    pub fn renumbered(&self, places: &[usize], transitions: &[usize]) -> Self {
        fn moved<T: Copy>(items: &[T], positions: &[usize]) -> Vec<T> {
            let mut moved = items.to_vec();
            for (&item, &position) in items.iter().zip(positions) {
                moved[position] = item;
            }
            moved
        }
        Self {
            tokens: moved(&self.tokens, places),
            labels: moved(&self.labels, transitions),
            marks: self.marks.iter().map(|(&reverse, &action)| (transitions[reverse], transitions[action])).collect(),
            arcs: self
                .arcs
                .iter()
                .map(|(&(p, t, kind), &weight)| ((places[p], transitions[t], kind), weight))
                .collect(),
            finals: self.finals.iter().map(|marking| moved(marking, places)).collect(),
        }
    }

    pub fn shuffled(&self, random: &mut Rng) -> Self {
        let [mut places, mut transitions] = [self.tokens.len(), self.labels.len()].map(|it| Vec::from_iter(0..it));
        random.shuffle(&mut places);
        random.shuffle(&mut transitions);
        self.renumbered(&places, &transitions)
    }

    /// Places are `p0`, `p1` and so on, and transitions `t0`. The order in the file and the ids of the arcs are random.
    pub fn pnml(&self, random: &mut Rng) -> String {
        let mut objects = Vec::new();
        for (place, tokens) in self.tokens.iter().enumerate() {
            objects
                .push(format!("<place id='p{place}'><initialMarking><text>{tokens}</text></initialMarking></place>"));
        }
        for (transition, label) in self.labels.iter().enumerate() {
            let label = label.map_or("<toolspecific tool='ProM' version='6.4' activity='$invisible$'/>".into(), |it| {
                format!("<name><text>{it}</text></name>")
            });
            let mark = self.marks.get(&transition).map_or(String::new(), |action| {
                format!("<toolspecific tool='unfire' version='1'><reverses transition='t{action}'/></toolspecific>")
            });
            objects.push(format!("<transition id='t{transition}'>{label}{mark}</transition>"));
        }
        for (&(place, transition, kind), weight) in &self.arcs {
            let (from, to) = if kind == ArcKind::Output { ("target", "source") } else { ("source", "target") };
            let word = if kind <= ArcKind::Output { "normal".into() } else { kind.to_string() };
            let labels = format!("<inscription><text>{weight}</text></inscription><arctype>{word}</arctype>");
            objects
                .push(format!("<arc id='a{}' {from}='p{place}' {to}='t{transition}'>{labels}</arc>", random.u64(..)));
        }
        random.shuffle(&mut objects);
        let entry = |(place, tokens): (usize, &u64)| format!("<place idref='p{place}'><text>{tokens}</text></place>");
        let marking =
            |it: &Marking| format!("<marking>{}</marking>", String::from_iter(it.iter().enumerate().map(entry)));
        let finals: String = self.finals.iter().map(marking).collect();
        let objects = objects.join("\n");
        format!("<pnml><net id='n'><page id='g'>{objects}</page><finalmarkings>{finals}</finalmarkings></net></pnml>")
    }

    pub fn net(&self, random: &mut Rng) -> Net {
        parse(self.pnml(random)).net
    }

    pub fn fire(&self, marking: &Marking, transition: usize) -> Option<Marking> {
        let weight = |place: usize, kind: ArcKind| self.arcs.get(&(place, transition, kind)).copied();
        let tokens_after = |(place, &tokens): (usize, &u64)| {
            let passes = weight(place, ArcKind::Read).is_none_or(|least| tokens >= least)
                && weight(place, ArcKind::Inhibitor).is_none_or(|bound| tokens < bound);
            let left = tokens.checked_sub(weight(place, ArcKind::Input).unwrap_or(0)).filter(|_| passes)?;
            let kept = if weight(place, ArcKind::Reset).is_some() { 0 } else { left };
            Some(kept + weight(place, ArcKind::Output).unwrap_or(0))
        };
        marking.iter().enumerate().map(tokens_after).collect()
    }

    pub fn moves(&self, marking: &Marking) -> Vec<(Label, Marking)> {
        (0..self.labels.len()).filter_map(|it| Some((self.labels[it], self.fire(marking, it)?))).collect()
    }

    /// All that such moves lead to from the markings; `None` if those are more than `most`.
    pub fn closure(&self, from: Vec<Marking>, is_taken: fn(Label) -> bool, most: usize) -> Option<BTreeSet<Marking>> {
        let (mut all, mut open) = (BTreeSet::new(), from);
        while let Some(marking) = open.pop() {
            if all.insert(marking.clone()) {
                open.extend(self.moves(&marking).into_iter().filter(|it| is_taken(it.0)).map(|it| it.1));
            }
            if all.len() > most {
                return None;
            }
        }
        Some(all)
    }

    pub fn states(&self, most: usize) -> Option<BTreeSet<Marking>> {
        self.closure(vec![self.tokens.clone()], |_| true, most)
    }
}
