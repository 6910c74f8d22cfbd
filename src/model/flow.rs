//! A net's initial marking and flow relation alone, arranged for the analyses, with what is to be undone.

use std::collections::{BTreeMap, BTreeSet};

use super::sparse::{Sparse, Tokens};
use super::{ActionIx, Arc, ArcKind, ByAction, ByPlace, Marking, Net, PlaceIx, Scope, Set, Step, filled};

/// What an action adds to each place.
pub(crate) type Effect = Sparse<PlaceIx, i128>;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Action {
    pub pre: Tokens,
    pub post: Tokens,
    /// `post - pre`.
    pub effect: Effect,
    pub tests: Vec<Test>,
    pub resets: Vec<PlaceIx>,
}

/// The read and inhibitor arcs between one place and an action, as the tokens that they allow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Test {
    pub place: PlaceIx,
    pub least: u64,
    /// `u64::MAX` if there is no inhibitor arc.
    pub most: u64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Flow {
    pub initial: Marking,
    pub actions: ByAction<Action>,
    /// It has no bearing on the states. It goes with the flow so that every search and check has the same.
    pub scope: Scope,
}

impl Test {
    #[inline]
    pub fn allows(self, tokens: u64) -> bool {
        (self.least..=self.most).contains(&tokens)
    }
}

impl Action {
    /// An action with ordinary arcs.
    pub fn new(pre: Tokens, post: Tokens) -> Self {
        let of_outputs = post.iter().map(|(place, gives)| (place, i128::from(gives) - i128::from(pre.get(place))));
        let only_inputs = pre.iter().filter(|&(place, _)| !post.contains(place));
        let effect = of_outputs.chain(only_inputs.map(|(place, takes)| (place, -i128::from(takes)))).collect();
        Self { pre, post, effect, ..Self::default() }
    }

    /// An action that is enabled wherever a marking covers `tokens`, and changes nothing.
    pub fn testing(tokens: Tokens) -> Self {
        Self { pre: tokens.clone(), post: tokens, ..Self::default() }
    }

    fn of_arcs(arcs: &[&Arc]) -> Self {
        let of_kind = |kind: ArcKind| {
            arcs.iter().filter(move |arc| arc.kind == kind).map(|arc| (PlaceIx::new(arc.place), arc.weight))
        };
        let mut tests = BTreeMap::new();
        for (place, weight) in of_kind(ArcKind::Read) {
            tests.insert(place, Test { place, least: weight, most: u64::MAX });
        }
        for (place, weight) in of_kind(ArcKind::Inhibitor) {
            tests.entry(place).or_insert(Test { place, least: 0, most: u64::MAX }).most = weight - 1;
        }
        Self {
            tests: tests.into_values().collect(),
            resets: of_kind(ArcKind::Reset).map(|(place, _)| place).collect(),
            ..Self::new(of_kind(ArcKind::Input).collect(), of_kind(ArcKind::Output).collect())
        }
    }

    /// The paper's strict reverse.
    pub fn mirror(&self) -> Self {
        let effect = self.effect.iter().map(|(place, change)| (place, -change)).collect();
        Self { pre: self.post.clone(), post: self.pre.clone(), effect, ..Self::default() }
    }

    #[inline]
    pub fn takes(&self, place: PlaceIx) -> u64 {
        self.pre.get(place)
    }

    #[inline]
    pub fn gives(&self, place: PlaceIx) -> u64 {
        self.post.get(place)
    }

    /// The tokens that it both takes from the place and gives back.
    pub fn self_loop(&self, place: PlaceIx) -> u64 {
        self.takes(place).min(self.gives(place))
    }

    pub fn is_enabled(&self, marking: &Marking) -> bool {
        self.pre.fits_in(marking) && self.passes_tests(marking)
    }

    fn passes_tests(&self, marking: &Marking) -> bool {
        self.tests.iter().all(|test| test.allows(marking[test.place]))
    }

    /// How many times it can fire at once; `u64::MAX` without an input place.
    pub fn degree(&self, marking: &Marking) -> u64 {
        if self.passes_tests(marking) { self.pre.times_in(marking) } else { 0 }
    }

    /// The marking after firing; `None` if it is not enabled or a count overflows.
    pub fn fire(&self, marking: &Marking) -> Option<Marking> {
        if !self.is_enabled(marking) {
            return None;
        }
        let mut next = marking.clone();
        self.fire_in_place(&mut next)?;
        Some(next)
    }

    /// Like [`Action::fire`]. After `None` the marking is of no use.
    pub fn fire_in_place(&self, marking: &mut Marking) -> Option<()> {
        if !self.is_enabled(marking) {
            return None;
        }
        self.pre.take_from(marking, 1);
        for &place in &self.resets {
            marking[place] = 0;
        }
        for (place, weight) in &self.post {
            marking[place] = marking[place].checked_add(weight)?;
        }
        Some(())
    }

    /// What it takes together with `other`; `None` if no marking can hold that much.
    pub fn pre_with(&self, other: &Self) -> Option<Tokens> {
        Tokens::sum(self.pre.iter().chain(&other.pre))
    }
}

impl Tokens {
    #[inline]
    pub fn fits_in(&self, marking: &Marking) -> bool {
        self.iter().all(|(place, count)| count <= marking[place])
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.iter().all(|(place, count)| count <= self.get(place))
    }

    /// Less `taken`, which they must cover, and with `given`. `None` if a count overflows.
    pub fn exchanged(&self, taken: &Self, given: &Self) -> Option<Self> {
        Self::sum(self.iter().map(|(place, count)| (place, count - taken.get(place))).chain(given))
    }

    /// `None` if a count would be negative, or overflow.
    pub fn changed_by(&self, effect: &Effect) -> Option<Self> {
        let mut changed = self.clone();
        for (place, change) in effect {
            changed.set(place, i128::from(self.get(place)).checked_add(change)?.try_into().ok()?);
        }
        Some(changed)
    }

    /// How many times over the marking holds these tokens; `u64::MAX` if there are none.
    #[inline]
    pub fn times_in(&self, marking: &Marking) -> u64 {
        let mut times = u64::MAX;
        for (place, count) in self {
            if marking[place] < count {
                return 0;
            }
            // Most weights are 1, and a division is slow.
            times = times.min(if count == 1 { marking[place] } else { marking[place] / count });
        }
        times
    }

    /// The marking must hold them so many times.
    #[inline]
    pub fn take_from(&self, marking: &mut Marking, times: u64) {
        for (place, count) in self {
            marking[place] -= count * times;
        }
    }

    /// Undoes [`Tokens::take_from`].
    #[inline]
    pub fn return_to(&self, marking: &mut Marking, times: u64) {
        for (place, count) in self {
            marking[place] += count * times;
        }
    }
}

impl Flow {
    pub fn new(initial: Marking, actions: ByAction<Action>) -> Self {
        Self { initial, actions, scope: Scope::default() }
    }

    pub fn of(net: &Net) -> Self {
        let initial = net.places.iter().map(|place| place.tokens).collect();
        Self::new(initial, net.arcs_by_transition().iter().map(|arcs| Action::of_arcs(arcs)).collect())
    }

    pub fn within(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// With only this action chosen.
    pub fn narrowed_to(&self, action: ActionIx) -> Self {
        self.clone().within(self.scope.narrowed_to(action, self.actions.len()))
    }

    /// The net of just these ordinary actions, and the places that they touch, which it has in the same order.
    pub fn part(&self, actions: &[ActionIx]) -> (Self, ByPlace<PlaceIx>) {
        let arcs = || actions.iter().map(|&action| &self.actions[action]);
        let places: BTreeSet<PlaceIx> =
            arcs().flat_map(|action| action.pre.support().chain(action.post.support())).collect();
        let places: ByPlace<PlaceIx> = places.into_iter().collect();
        let in_part = |tokens: &Tokens| {
            tokens.iter().map(|(place, count)| (places.partition_point(|&other| other < place), count)).collect()
        };
        let initial = places.iter().map(|&place| self.initial[place]).collect();
        let own = arcs().map(|action| Action::new(in_part(&action.pre), in_part(&action.post))).collect();
        (Self::new(initial, own).within(self.scope.of_part(actions)), places)
    }

    /// The actions that are to be undone, in rising order.
    pub fn chosen(&self) -> impl Iterator<Item = ActionIx> {
        self.actions.keys().filter(|&action| self.scope.undoes(action))
    }

    /// Those of them that would have to be undone twice at once if they were enabled so.
    pub fn repeatable(&self) -> impl Iterator<Item = (ActionIx, &Action)> {
        self.actions.iter_enumerated().filter(|&(action, _)| self.scope.undoes_in_steps(action))
    }

    pub fn places(&self) -> impl DoubleEndedIterator<Item = PlaceIx> + Clone + use<> {
        PlaceIx::all(self.initial.len())
    }

    pub fn mirrors(&self) -> ByAction<Action> {
        self.actions.iter().map(Action::mirror).collect()
    }

    pub fn is_ordinary(&self) -> bool {
        self.actions.iter().all(|action| action.tests.is_empty() && action.resets.is_empty())
    }

    /// Whether the net itself has a mirror of every chosen action.
    pub fn is_mirrored(&self) -> bool {
        self.mirrored().count() == self.chosen().count()
    }

    /// The chosen actions whose mirror is an action too.
    pub fn mirrored(&self) -> impl Iterator<Item = ActionIx> {
        let actions: Set<&Action> = self.actions.iter().collect();
        self.chosen().filter(move |&action| actions.contains(&self.actions[action].mirror()))
    }

    /// Whether each place has no arcs, or else one action that gives it a token and one that takes a token.
    pub fn is_marked_graph(&self) -> bool {
        let givers = self.givers();
        let has_one_of_each = |(givers, takers): (&Sparse<ActionIx, u64>, Sparse<ActionIx, u64>)| {
            givers.size() <= 1 && givers.size() == takers.size()
        };
        givers.iter().zip(self.takers()).all(has_one_of_each)
    }

    /// The marking after the run; `None` if it cannot fire.
    pub fn replay(&self, from: &Marking, run: &[ActionIx]) -> Option<Marking> {
        let mut marking = from.clone();
        for &action in run {
            self.actions[action].fire_in_place(&mut marking)?;
        }
        Some(marking)
    }

    /// The marking after the step, whose tests are not looked at; `None` if tokens are lacking or a count overflows.
    pub fn fire_step(&self, from: &Marking, step: &Step) -> Option<Marking> {
        let mut marking = from.clone();
        for (action, times) in step {
            for (place, weight) in &self.actions[action].pre {
                marking[place] = marking[place].checked_sub(weight.checked_mul(times)?)?;
            }
        }
        for (action, times) in step {
            for (place, weight) in &self.actions[action].post {
                marking[place] = marking[place].checked_add(weight.checked_mul(times)?)?;
            }
        }
        Some(marking)
    }

    /// What the step takes; `None` if no marking can hold that much.
    pub fn pre_of_step(&self, step: &Step) -> Option<Tokens> {
        let mut taken = Vec::new();
        for (action, times) in step {
            taken.extend(&self.actions[action].pre.times(times)?);
        }
        Tokens::sum(taken)
    }

    /// For each place, what each action takes from it.
    pub fn takers(&self) -> ByPlace<Sparse<ActionIx, u64>> {
        self.transposed(|action| &action.pre)
    }

    /// For each place, what each action gives to it.
    pub fn givers(&self) -> ByPlace<Sparse<ActionIx, u64>> {
        self.transposed(|action| &action.post)
    }

    /// For each place, what each action adds to it.
    pub fn effects_by_place(&self) -> ByPlace<Sparse<ActionIx, i128>> {
        self.transposed(|action| &action.effect)
    }

    fn transposed<V: Copy + Default + PartialEq>(
        &self,
        column: impl Fn(&Action) -> &Sparse<PlaceIx, V>,
    ) -> ByPlace<Sparse<ActionIx, V>> {
        let mut rows: ByPlace<Sparse<ActionIx, V>> = filled(Sparse::default(), self.initial.len());
        for (a, action) in self.actions.iter_enumerated() {
            for (place, value) in column(action) {
                rows[place].set(a, value);
            }
        }
        rows
    }

    /// False for the actions that are dead because an input place can never be marked.
    pub fn may_fire(&self) -> ByAction<bool> {
        self.may_fire_from(&self.initial)
    }

    /// The same from another marking on.
    pub fn may_fire_from(&self, marking: &Marking) -> ByAction<bool> {
        let mut may_be_marked: ByPlace<bool> = filled(false, self.initial.len());
        for place in self.markable_from(marking) {
            may_be_marked[place] = true;
        }
        self.actions.iter().map(|action| action.pre.support().all(|place| may_be_marked[place])).collect()
    }

    /// Whether an action that may fire changes the place.
    pub fn changing_places(&self) -> ByPlace<bool> {
        let mut is_changed: ByPlace<bool> = filled(false, self.initial.len());
        for (action, may_fire) in self.actions.iter().zip(self.may_fire()) {
            for place in action.effect.support().filter(|_| may_fire) {
                is_changed[place] = true;
            }
        }
        is_changed
    }

    /// The places that could get a token if none were ever used up, nearest to the initial marking first.
    pub fn markable_places(&self) -> Vec<PlaceIx> {
        self.markable_from(&self.initial)
    }

    fn markable_from(&self, marking: &Marking) -> Vec<PlaceIx> {
        let takers = self.takers();
        let mut unmarked_inputs: ByAction<usize> = self.actions.iter().map(|action| action.pre.len()).collect();
        let mut queue: std::collections::VecDeque<PlaceIx> = self.places().filter(|&p| marking[p] > 0).collect();
        for source in self.actions.iter().filter(|action| action.pre.is_empty()) {
            queue.extend(source.post.support());
        }
        let mut seen: ByPlace<bool> = filled(false, self.initial.len());
        let mut markable = Vec::new();
        while let Some(place) = queue.pop_front() {
            if seen[place] {
                continue;
            }
            seen[place] = true;
            markable.push(place);
            for action in takers[place].support() {
                unmarked_inputs[action] -= 1;
                if unmarked_inputs[action] == 0 {
                    queue.extend(self.actions[action].post.support());
                }
            }
        }
        markable
    }
}
