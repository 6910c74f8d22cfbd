//! Sharing mutexes: a colouring in which partners never have the same colour.
//!
//! A colour becomes a place, with a self-loop for each partner of its members. So a first greedy colouring is followed
//! by others, and one is kept if it has neither more colours nor more self-loops.

use std::cmp::Reverse;

use crate::limits::{Budget, Limited, Stop, work};
use crate::model::{ActionIx, ActionSet, ByAction};

/// The further tries get about as much work as it takes to build and write the self-loops.
const WORK_PER_LOOP: u64 = 2000;
const LEAST_WORK: u64 = 1 << 20;
const MOST_WORK: u64 = 1 << 26;
const WORK_PER_LOOKUP: u64 = 30;
/// The tries end when so many in a row have gained nothing.
const MOST_VAIN_TRIES: usize = 8;

#[derive(Default, Clone)]
struct Class {
    members: Vec<usize>,
    /// The partners of the members.
    rivals: ActionSet,
}

struct Graph<'a> {
    /// By member. An action that comes several times is its own partner.
    actions: &'a [ActionIx],
    partners: &'a ByAction<ActionSet>,
    budget: &'a Budget,
}

/// For each colour, its positions in `actions`.
pub(super) fn colour(
    actions: &[ActionIx],
    partners: &ByAction<ActionSet>,
    budget: &Budget,
) -> Limited<Vec<Vec<usize>>> {
    let graph = Graph { actions, partners, budget };
    let mut busiest_first: Vec<usize> = (0..actions.len()).collect();
    busiest_first.sort_by_cached_key(|&member| Reverse(graph.partners_of(member).len()));
    let mut best = graph.greedily(&busiest_first)?;

    let allowance = WORK_PER_LOOP.saturating_mul(loops(&best)).clamp(LEAST_WORK, MOST_WORK);
    let (outcome, spent) = work::on_account(allowance, || graph.improve(&mut best, busiest_first));
    budget.count(spent);
    match outcome {
        Ok(()) | Err(Stop::TurnOver) => Ok(best.into_iter().map(|class| class.members).collect()),
        Err(stop) => Err(stop),
    }
}

fn loops(classes: &[Class]) -> u64 {
    classes.iter().map(|class| class.rivals.len()).sum()
}

/// Whether they are better than the `best`, which they then replace.
fn offer(classes: &[Class], best: &mut Vec<Class>) -> bool {
    let (new, old) = ((classes.len(), loops(classes)), (best.len(), loops(best)));
    let is_better = new.0 <= old.0 && new.1 <= old.1 && new != old;
    if is_better {
        *best = classes.to_vec();
    }
    is_better
}

impl Graph<'_> {
    fn partners_of(&self, member: usize) -> &ActionSet {
        &self.partners[self.actions[member]]
    }

    /// Taking the members colour by colour, in any order of the colours, needs no more colours (Culberson).
    fn improve(&self, best: &mut Vec<Class>, busiest_first: Vec<usize>) -> Limited<()> {
        if self.has_clique_across(best)? {
            return Ok(());
        }
        // The actions of one process tend to stand together in a file.
        offer(&self.greedily(&Vec::from_iter(0..self.actions.len()))?, best);
        offer(&self.largest_first(busiest_first)?, best);
        let (mut current, mut random, mut vain_tries) = (best.clone(), fastrand::Rng::with_seed(0), 0);
        while vain_tries < MOST_VAIN_TRIES {
            if vain_tries % 2 == 0 {
                current.reverse();
            } else {
                current.sort_by_cached_key(|_| random.u32(..));
            }
            current = self.greedily(&Vec::from_iter(current.iter().flat_map(|class| &class.members).copied()))?;
            vain_tries = if offer(&current, best) { 0 } else { vain_tries + 1 };
        }
        Ok(())
    }

    /// Whether one member of each colour can be picked so that all are partners. No colouring then has fewer colours.
    fn has_clique_across(&self, classes: &[Class]) -> Limited<bool> {
        let mut clique = ActionSet::default();
        for class in classes.iter().rev() {
            self.budget.spend(class.members.len() as u64 * clique.bytes() as u64)?;
            let joins = |&&member: &&usize| clique.count_beyond(self.partners_of(member)) == 0;
            let Some(&member) = class.members.iter().find(joins) else { return Ok(false) };
            clique.insert(self.actions[member]);
        }
        Ok(true)
    }

    /// Each member gets the first colour that no partner has.
    fn greedily(&self, order: &[usize]) -> Limited<Vec<Class>> {
        let mut classes: Vec<Class> = Vec::new();
        let mut previous = None;
        for &member in order {
            let action = self.actions[member];
            // The colours that the same action has just passed over are still barred.
            let start = previous.filter(|&(other, _)| other == action).map_or(0, |(_, colour)| colour);
            let free = (start..classes.len()).find(|&colour| !classes[colour].rivals.contains(action));
            let colour = free.unwrap_or(classes.len());
            classes.resize_with(classes.len().max(colour + 1), Class::default);
            self.budget.count(WORK_PER_LOOKUP * (colour - start) as u64);
            self.add(&mut classes[colour], member)?;
            previous = Some((action, colour));
        }
        Ok(classes)
    }

    /// Fills one colour after another, always with the member that shuts out the fewest others (Leighton).
    fn largest_first(&self, mut uncoloured: Vec<usize>) -> Limited<Vec<Class>> {
        let mut classes = Vec::new();
        while let Some(&first) = uncoloured.first() {
            let (mut class, mut candidates, mut next) = (Class::default(), uncoloured.clone(), Some(first));
            while let Some(member) = next {
                self.add(&mut class, member)?;
                self.budget.count(WORK_PER_LOOKUP * candidates.len() as u64);
                candidates.retain(|&other| other != member && !class.rivals.contains(self.actions[other]));
                let open: ActionSet = candidates.iter().map(|&other| self.actions[other]).collect();
                let left_open = |other: usize| {
                    self.budget.count((open.bytes() + self.partners_of(other).bytes()) as u64 / 2);
                    open.count_beyond(self.partners_of(other))
                };
                next = candidates.iter().copied().rev().max_by_key(|&other| left_open(other));
            }
            class.members.sort_unstable();
            uncoloured.retain(|member| class.members.binary_search(member).is_err());
            classes.push(class);
        }
        Ok(classes)
    }

    fn add(&self, class: &mut Class, member: usize) -> Limited<()> {
        class.members.push(member);
        class.rivals |= self.partners_of(member);
        self.budget.spend((class.rivals.bytes() + self.partners_of(member).bytes()) as u64)
    }
}
