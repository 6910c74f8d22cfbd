//! A net's behaviour alone, arranged for the analyses.

use std::collections::BTreeMap;

use super::{ArcKind, Net};

/// A sparse multiset: indices in rising order, with positive counts.
pub(crate) type Weights = Vec<(usize, u64)>;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub pre: Weights,
    pub post: Weights,
    /// `post - pre`, without zeros.
    pub effect: Vec<(usize, i128)>,
    /// Read and inhibitor arcs, as the least and most tokens allowed in a place.
    pub gates: Vec<(usize, u64, u64)>,
    pub resets: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Flow {
    pub initial: Vec<u64>,
    pub actions: Vec<Action>,
}

impl Action {
    pub fn new(mut pre: Weights, mut post: Weights) -> Self {
        pre.sort_unstable();
        post.sort_unstable();
        let mut effect: BTreeMap<usize, i128> = post.iter().map(|&(p, weight)| (p, weight.into())).collect();
        for &(p, weight) in &pre {
            *effect.entry(p).or_default() -= i128::from(weight);
        }
        let effect = effect.into_iter().filter(|&(_, change)| change != 0).collect();
        Self { pre, post, effect, ..Self::default() }
    }

    /// The paper's strict reverse.
    pub fn mirror(&self) -> Self {
        let effect = self.effect.iter().map(|&(p, change)| (p, -change)).collect();
        Self { pre: self.post.clone(), post: self.pre.clone(), effect, ..Self::default() }
    }

    pub fn takes(&self, place: usize) -> u64 {
        self.pre.binary_search_by_key(&place, |&(p, _)| p).map_or(0, |i| self.pre[i].1)
    }

    pub fn gives(&self, place: usize) -> u64 {
        self.post.binary_search_by_key(&place, |&(p, _)| p).map_or(0, |i| self.post[i].1)
    }

    pub fn is_open(&self, marking: &[u64]) -> bool {
        self.gates.iter().all(|&(p, least, most)| (least..=most).contains(&marking[p]))
    }

    /// How many times it can fire at once; `u64::MAX` without an input place.
    pub fn degree(&self, marking: &[u64]) -> u64 {
        let mut degree = u64::MAX;
        for &(p, weight) in &self.pre {
            if marking[p] < weight {
                return 0;
            }
            degree = degree.min(if weight == 1 { marking[p] } else { marking[p] / weight });
        }
        if self.is_open(marking) { degree } else { 0 }
    }

    /// The marking after firing; `None` if it is not enabled or a count overflows.
    pub fn fire(&self, marking: &[u64]) -> Option<Vec<u64>> {
        if self.degree(marking) == 0 {
            return None;
        }
        let mut next = marking.to_vec();
        self.pre.iter().for_each(|&(p, weight)| next[p] -= weight);
        self.resets.iter().for_each(|&p| next[p] = 0);
        for &(p, weight) in &self.post {
            next[p] = next[p].checked_add(weight)?;
        }
        Some(next)
    }

    /// What it takes together with `other`; `None` if no marking can hold that much.
    pub fn pre_with(&self, other: &Self) -> Option<Weights> {
        let mut sum: Weights = self.pre.iter().chain(&other.pre).copied().collect();
        sum.sort_unstable();
        let merge = |same: &[(usize, u64)]| Some((same[0].0, same.iter().try_fold(0u64, |n, w| n.checked_add(w.1))?));
        sum.chunk_by(|a, b| a.0 == b.0).map(merge).collect()
    }
}

impl Flow {
    pub fn of(net: &Net) -> Self {
        let action = |arcs: Vec<&super::Arc>| {
            let side = |kind| arcs.iter().filter(|a| a.kind == kind).map(|a| (a.place, a.weight)).collect::<Weights>();
            let mut gates: BTreeMap<usize, (u64, u64)> = BTreeMap::new();
            for (p, weight) in side(ArcKind::Read) {
                gates.insert(p, (weight, u64::MAX));
            }
            for (p, weight) in side(ArcKind::Inhibitor) {
                gates.entry(p).or_insert((0, 0)).1 = weight - 1;
            }
            Action {
                gates: gates.into_iter().map(|(p, (least, most))| (p, least, most)).collect(),
                resets: side(ArcKind::Reset).into_iter().map(|(p, _)| p).collect(),
                ..Action::new(side(ArcKind::Input), side(ArcKind::Output))
            }
        };
        Self {
            initial: net.places.iter().map(|place| place.tokens).collect(),
            actions: net.arcs_by_transition().into_iter().map(action).collect(),
        }
    }

    pub fn mirrors(&self) -> Vec<Action> {
        self.actions.iter().map(Action::mirror).collect()
    }

    pub fn is_ordinary(&self) -> bool {
        self.actions.iter().all(|action| action.gates.is_empty() && action.resets.is_empty())
    }

    /// Whether the net itself has a mirror of every action.
    pub fn is_mirrored(&self) -> bool {
        let actions: super::Set<&Action> = self.actions.iter().collect();
        self.actions.iter().all(|action| actions.contains(&action.mirror()))
    }

    pub fn replay(&self, from: &[u64], run: &[usize]) -> Option<Vec<u64>> {
        run.iter().try_fold(from.to_vec(), |marking, &a| self.actions[a].fire(&marking))
    }

    /// For each place, the actions that have it on the given side.
    pub fn by_place(&self, side: impl Fn(&Action) -> &Weights) -> Vec<Weights> {
        let mut actions = vec![Vec::new(); self.initial.len()];
        for (a, action) in self.actions.iter().enumerate() {
            side(action).iter().for_each(|&(p, weight)| actions[p].push((a, weight)));
        }
        actions
    }

    /// For each place, the actions that change it.
    pub fn effects_by_place(&self) -> Vec<Vec<(usize, i128)>> {
        let mut effects = vec![Vec::new(); self.initial.len()];
        for (a, action) in self.actions.iter().enumerate() {
            action.effect.iter().for_each(|&(p, change)| effects[p].push((a, change)));
        }
        effects
    }

    /// False for the actions that are dead because an input place can never be marked.
    pub fn may_fire(&self) -> Vec<bool> {
        let takers = self.by_place(|action| &action.pre);
        let mut missing: Vec<usize> = self.actions.iter().map(|action| action.pre.len()).collect();
        let mut seen = vec![false; self.initial.len()];
        let mut marked: Vec<usize> = (0..seen.len()).filter(|&p| self.initial[p] > 0).collect();
        marked.extend(self.actions.iter().filter(|a| a.pre.is_empty()).flat_map(|a| a.post.iter().map(|&(p, _)| p)));
        while let Some(p) = marked.pop() {
            if std::mem::replace(&mut seen[p], true) {
                continue;
            }
            for &(a, _) in &takers[p] {
                missing[a] -= 1;
                if missing[a] == 0 {
                    marked.extend(self.actions[a].post.iter().map(|&(p, _)| p));
                }
            }
        }
        missing.into_iter().map(|count| count == 0).collect()
    }
}

/// Whether the paper's theory applies to the net.
pub(crate) fn supported(net: &Net) -> crate::Result<()> {
    if let Some(arc) = net.special_arc() {
        return Err(crate::Error::Unsupported(format!(
            "the {} is outside the theory, which has ordinary arcs only",
            net.show_arc(arc)
        )));
    }
    match net.arcs_by_transition().iter().position(Vec::is_empty) {
        Some(t) => Err(crate::Error::Unsupported(format!(
            "transition `{}` has no arcs, and the theory needs an input place for every action",
            net.transitions[t].id
        ))),
        None => Ok(()),
    }
}
