//! The design of a reversed net: its reverses and added places with all their arcs, before any of them has a name.
//!
//! Transitions are numbered with the actions first, and places with those of the original first.

use super::mutex::{self, Member};
use super::plan::{ExactRead, Plan, Reverse};
use crate::limits::{Budget, Lease, Limited, Stop};
use crate::model::{ActionIx, ActionSet, ByAction, Flow, Map, PlaceIx, Sparse, Step, Tokens, filled};
use crate::region::Region;

pub(super) const TOO_HEAVY: Stop = Stop::overflow("a weight or token count of an added place");

pub(crate) struct Design<'a> {
    pub(super) original: &'a Flow,
    /// In the order of their actions.
    pub(super) reverses: Vec<AddedReverse>,
    pub(super) places: Vec<AddedPlace>,
    /// For each action, the transitions that undo it, with those that were dropped.
    pub(super) copies: ByAction<Vec<ActionIx>>,
    /// Regions say nothing of these actions, which never fire.
    pub(super) dead: ActionSet,
    lease: Lease,
}

/// The mirror of an action, with whatever else the fields say.
#[derive(Debug, Default)]
pub(super) struct AddedReverse {
    pub action: ActionIx,
    /// Its self-loops on the places of the original, if they are not those of the mirror.
    pub own_loops: Option<Tokens>,
    pub reads: Vec<ExactRead>,
    /// The places that make up its condition. Together they block it at every threat.
    pub tested: Vec<PlaceIx>,
    /// Whether that condition is one of the alternatives under which its action can be undone.
    pub is_alternative: bool,
    /// The place that keeps it out of every step with a forward action.
    pub mutex: Option<PlaceIx>,
    pub is_dropped: bool,
}

/// Each action has the region's effect on it, and each reverse the opposite of its action's.
#[derive(Debug)]
pub(super) struct AddedPlace {
    pub job: Job,
    pub region: Region,
    /// What each transition takes and gives back.
    pub loops: Step,
    pub is_dropped: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    /// It blocks reverses at threats. It may also keep transitions out of one step.
    Guard,
    /// It only keeps transitions out of one step.
    Mutex,
    /// It blocks the reverses of dead actions.
    Never,
}

/// What makes two regions the same place.
type Key<'a> = (u64, &'a Sparse<ActionIx, i64>);

/// A region as a place, and the reverses that it guards.
struct SharedGuard<'a> {
    region: &'a Region,
    users: Vec<User>,
}

#[derive(Clone, Copy)]
struct User {
    /// Among the reverses.
    position: usize,
    takes: u64,
}

impl AddedPlace {
    pub fn constant(job: Job, tokens: u64, loops: Step) -> Self {
        let region = Region { initial: tokens, effects: Sparse::default(), places: Sparse::default() };
        Self { job, region, loops, is_dropped: false }
    }
}

impl<'a> Design<'a> {
    /// Without added places yet.
    pub(super) fn new(
        original: &'a Flow,
        reverses: Vec<AddedReverse>,
        dead: ActionSet,
        budget: &Budget,
    ) -> Limited<Self> {
        let mut copies: ByAction<Vec<ActionIx>> = filled(Vec::new(), original.actions.len());
        for (position, reverse) in reverses.iter().enumerate() {
            copies[reverse.action].push(ActionIx::new(original.actions.len() + position));
        }
        let lease = budget.lease(2 * size_of_val(&reverses[..]))?;
        Ok(Self { original, reverses, places: Vec::new(), copies, dead, lease })
    }

    /// The reverses, then their guards, the cuts, and the mutexes.
    pub(crate) fn of(original: &'a Flow, plan: &Plan, budget: &Budget) -> Limited<Self> {
        let mut design =
            Self::new(original, plan.reverses.iter().map(added_reverse).collect(), plan.dead.clone(), budget)?;
        for guard in share_guards(plan, budget)? {
            design.add_guard(&guard, plan.allows_mixtures)?;
        }
        for cut in &plan.cuts {
            budget.tick()?;
            design.add_cut(cut)?;
        }

        let transitions = || (original.actions.len()..).map(ActionIx::new).zip(&plan.reverses);
        let blocked: Step = transitions().filter(|(_, it)| it.must_never_fire).map(|(it, _)| (it, 1)).collect();
        if !blocked.is_empty() {
            design.add_place(AddedPlace::constant(Job::Never, 0, blocked))?;
        }

        if let Some(concurrency) = plan.concurrency.as_ref().filter(|_| !plan.allows_mixtures) {
            let members: Vec<Member<'_>> = transitions().map(|(it, reverse)| Member::of(reverse, it)).collect();
            mutex::each(&original.actions.keys().collect(), &members, concurrency, budget, |mutex| {
                let place = design.add_place(AddedPlace::constant(Job::Mutex, mutex.tokens, mutex.loops))?;
                for owner in mutex.owners {
                    design.reverse_mut(owner.transition).mutex = Some(place);
                }
                Limited::Ok(())
            })?;
        }
        Ok(design)
    }

    pub(super) fn add_place(&mut self, place: AddedPlace) -> Limited<PlaceIx> {
        self.lease.grow(2 * (size_of::<AddedPlace>() + place.region.bytes()) + place.loops.bytes())?;
        self.places.push(place);
        Ok(self.number_of_place(self.places.len() - 1))
    }

    /// A guarded reverse takes what its guard says, and with mixtures its action mirrors it. Every other transition
    /// takes no more than its effect needs.
    fn add_guard(&mut self, guard: &SharedGuard<'_>, allows_mixtures: bool) -> Limited<()> {
        let place = self.number_of_place(self.places.len());
        let mut loops = Step::default();
        for &User { position, takes } in &guard.users {
            let reverse = &mut self.reverses[position];
            reverse.tested.push(place);
            let looped = takes.saturating_sub(guard.region.effects.get(reverse.action).max(0).unsigned_abs());
            if allows_mixtures {
                loops.set(reverse.action, looped);
            }
            loops.set(ActionIx::new(self.original.actions.len() + position), looped);
        }
        self.add_place(AddedPlace { job: Job::Guard, region: guard.region.clone(), loops, is_dropped: false }).map(drop)
    }

    fn add_cut(&mut self, cut: &Region) -> Limited<()> {
        let place = AddedPlace { job: Job::Guard, region: cut.clone(), loops: Step::default(), is_dropped: false };
        let place = self.add_place(place)?;
        for (action, _) in cut.effects.iter().filter(|&(_, change)| change > 0) {
            for copy in &self.copies[action] {
                let reverse = &mut self.reverses[copy.index() - self.original.actions.len()];
                reverse.tested.extend(reverse.reads.is_empty().then_some(place));
            }
        }
        Ok(())
    }

    pub(super) fn number_of_place(&self, position: usize) -> PlaceIx {
        PlaceIx::new(self.original.initial.len() + position)
    }

    /// Among the added places. `None` for one of the original.
    pub(super) fn position_of_place(&self, place: PlaceIx) -> Option<usize> {
        place.index().checked_sub(self.original.initial.len())
    }

    pub(super) fn reverse(&self, transition: ActionIx) -> &AddedReverse {
        &self.reverses[transition.index() - self.original.actions.len()]
    }

    pub(super) fn reverse_mut(&mut self, transition: ActionIx) -> &mut AddedReverse {
        &mut self.reverses[transition.index() - self.original.actions.len()]
    }

    pub(super) fn is_reverse(&self, transition: ActionIx) -> bool {
        transition.index() >= self.original.actions.len()
    }

    /// Those that were not dropped.
    pub(super) fn copies_of(&self, action: ActionIx) -> impl Iterator<Item = ActionIx> + Clone {
        self.copies[action].iter().copied().filter(|&copy| !self.reverse(copy).is_dropped)
    }

    pub(super) fn kept_places(&self) -> impl Iterator<Item = (usize, &AddedPlace)> {
        self.places.iter().enumerate().filter(|(_, place)| !place.is_dropped)
    }

    pub(super) fn count_places(&self) -> usize {
        self.kept_places().count()
    }

    /// The transitions that have an arc with the place, each action before its reverses.
    pub(super) fn neighbours(&self, place: &AddedPlace) -> Vec<ActionIx> {
        let changing = place.region.effects.support().flat_map(|action| self.copies_of(action).chain([action]));
        let looping = place.loops.support().filter(|&it| !self.is_reverse(it) || !self.reverse(it).is_dropped);
        let mut transitions: Vec<ActionIx> = changing.chain(looping).collect();
        if place.region.effects.is_empty() {
            transitions.sort_by_key(|&transition| !self.is_reverse(transition));
        } else {
            transitions.sort_unstable_by_key(|&transition| (self.action_of(transition), transition));
            transitions.dedup();
        }
        transitions
    }

    pub(super) fn action_of(&self, transition: ActionIx) -> ActionIx {
        if self.is_reverse(transition) { self.reverse(transition).action } else { transition }
    }

    /// What the transition takes from the place, and what it gives.
    pub(super) fn arcs(&self, place: &AddedPlace, transition: ActionIx) -> Limited<(u64, u64)> {
        let (looped, effect) = (place.loops.get(transition), place.region.effects.get(self.action_of(transition)));
        let larger = looped.checked_add(effect.unsigned_abs()).ok_or(TOO_HEAVY)?;
        Ok(if (effect > 0) == self.is_reverse(transition) { (larger, looped) } else { (looped, larger) })
    }

    /// What the reverse takes from the places of the original, and what it gives.
    pub(super) fn arcs_on_original(&self, reverse: &AddedReverse) -> Limited<(Tokens, Tokens)> {
        let action = &self.original.actions[reverse.action];
        let Some(loops) = &reverse.own_loops else { return Ok((action.post.clone(), action.pre.clone())) };
        let with_loops = |tokens: &Tokens| {
            let moved = tokens.iter().map(|(place, count)| (place, count - action.self_loop(place)));
            Tokens::sum(moved.chain(loops)).ok_or(TOO_HEAVY)
        };
        Ok((with_loops(&action.post)?, with_loops(&action.pre)?))
    }
}

fn added_reverse(reverse: &Reverse) -> AddedReverse {
    let reads = reverse.pin.as_ref().map_or(Vec::new(), |pin| pin.reads.clone());
    AddedReverse {
        action: reverse.action,
        tested: reads.iter().map(|read| read.place).collect(),
        reads,
        is_alternative: reverse.slot == 0 && !reverse.must_never_fire && !reverse.is_only_for_step,
        ..AddedReverse::default()
    }
}

/// The places for all guards. Reverses that never fire together share the place of a region.
fn share_guards<'a>(plan: &'a Plan, budget: &Budget) -> Limited<Vec<SharedGuard<'a>>> {
    let mut places: Vec<SharedGuard<'a>> = Vec::new();
    let mut places_of_region: Map<Key<'_>, Vec<usize>> = Map::default();
    for (position, reverse) in plan.reverses.iter().enumerate() {
        for guard in &reverse.guards {
            budget.tick()?;
            let user = User { position, takes: guard.takes };
            let candidates = places_of_region.entry((guard.region.initial, &guard.region.effects)).or_default();
            let has_room =
                |&place: &usize| places[place].users.iter().all(|other| may_share(plan, position, other.position));
            if let Some(place) = candidates.iter().copied().find(has_room) {
                places[place].users.push(user);
            } else {
                candidates.push(places.len());
                places.push(SharedGuard { region: &guard.region, users: vec![user] });
            }
        }
    }
    Ok(places)
}

fn may_share(plan: &Plan, one: usize, other: usize) -> bool {
    let (a, b) = (&plan.reverses[one], &plan.reverses[other]);
    if one == other {
        false
    } else if a.action == b.action {
        a.slot == b.slot || a.has_deep_guards
    } else {
        plan.concurrency.as_ref().is_some_and(|concurrency| !concurrency.are_partners(a.action, b.action))
    }
}
