//! Mutexes keep forward actions and reverses out of one step (`pr-mix2set`). A reverse takes all
//! of its mutex's tokens, and each action that could join it takes one. Both give them back at once.

use std::collections::BTreeMap;

use super::colouring::colour;
use super::plan::{Pin, Reverse};
use crate::limits::{Budget, Limited, Stop};
use crate::model::{ActionIx, ActionSet, ByAction, Map, StateIx, Step};
use crate::space::Concurrency;

/// A reverse in the draft, as far as its mutex is concerned.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub transition: ActionIx,
    pub action: ActionIx,
    pub slot: usize,
    pub pin: Option<&'a Pin>,
}

/// A constant place.
pub(super) struct Mutex<'a> {
    pub tokens: u64,
    /// What each transition takes and gives back.
    pub loops: Step,
    /// The reverses that take all its tokens.
    pub owners: Sharers<'a>,
}

/// Reverses that never have to fire together, and so share a mutex.
type Sharers<'a> = Vec<Member<'a>>;

/// By part and state.
type PinnedAt = Map<(usize, StateIx), Vec<PinnedCopy>>;

/// A pinned copy, among those of its state.
struct PinnedCopy {
    step_number: usize,
    transition: ActionIx,
}

impl<'a> Member<'a> {
    pub fn of(reverse: &'a Reverse, transition: ActionIx) -> Self {
        Self { transition, action: reverse.action, slot: reverse.slot, pin: reverse.pin.as_ref() }
    }
}

/// Hands over the mutexes for the `members` whose actions have partners. `forward` has each action's transition.
pub(super) fn each<E: From<Stop>>(
    forward: &ByAction<ActionIx>,
    members: &[Member<'_>],
    concurrency: &Concurrency,
    budget: &Budget,
    mut add: impl FnMut(Mutex<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let concurrent = members.iter().copied().filter(|member| !concurrency.partners[member.action].is_empty());
    let (pinned, unpinned): (Sharers<'_>, Sharers<'_>) = concurrent.partition(|member| member.pin.is_some());
    let pinned_at = by_state(&pinned);
    for group in group_unpinned(unpinned, concurrency, budget)?.into_iter().chain(group_pinned(&pinned)) {
        let partners = partners_of(&group, concurrency, budget)?;
        // Two steps that are pinned to one state must not mix either, so the copies of the later one take a token too.
        let later_copies = |pin| later_copies(pin, &pinned_at);
        let pins = || group.iter().filter_map(|member| member.pin);

        // The mutex has a token for everything that may fire at once without its reverses. That is forward actions or
        // pinned copies, never both, so the larger number is enough.
        let mut tokens = 0u64;
        for partner in partners.iter() {
            tokens = tokens.checked_add(concurrency.degree[partner]).ok_or(Stop::overflow("a mutex"))?;
        }
        for pin in pins() {
            budget.tick()?;
            tokens = tokens.max(later_copies(pin).count() as u64);
        }

        let owners = group.iter().map(|member| (member.transition, tokens));
        let rivals = partners.iter().map(|partner| forward[partner]).chain(pins().flat_map(later_copies));
        let loops = Step::sum(rivals.map(|rival| (rival, 1)).chain(owners)).ok_or(Stop::overflow("a mutex"))?;
        add(Mutex { tokens, loops, owners: group })?;
    }
    Ok(())
}

/// The copies in one slot of an action stay together.
fn group_unpinned<'a>(
    mut members: Sharers<'a>,
    concurrency: &Concurrency,
    budget: &Budget,
) -> Limited<Vec<Sharers<'a>>> {
    members.sort_by_key(|member| (member.action, member.slot));
    let slots: Vec<&[Member<'a>]> = members.chunk_by(|a, b| (a.action, a.slot) == (b.action, b.slot)).collect();
    let actions: Vec<ActionIx> = slots.iter().map(|slot| slot[0].action).collect();
    let members_of = |class: Vec<usize>| class.into_iter().flat_map(|slot| slots[slot]).copied().collect();
    Ok(colour(&actions, &concurrency.partners, budget)?.into_iter().map(members_of).collect())
}

/// Copies that are pinned to different states of one part never meet, so those with the same numbers share a mutex.
fn group_pinned<'a>(pinned: &[Member<'a>]) -> impl Iterator<Item = Sharers<'a>> + use<'a> {
    let mut groups: BTreeMap<(usize, usize, usize), Sharers<'a>> = BTreeMap::new();
    for &member in pinned {
        if let Some(pin) = member.pin {
            groups.entry((pin.part, pin.step_number, pin.position)).or_default().push(member);
        }
    }
    groups.into_values()
}

fn by_state(pinned: &[Member<'_>]) -> PinnedAt {
    let mut copies: PinnedAt = Map::default();
    for member in pinned {
        if let Some(pin) = member.pin {
            copies
                .entry((pin.part, pin.state))
                .or_default()
                .push(PinnedCopy { step_number: pin.step_number, transition: member.transition });
        }
    }
    copies
}

/// The copies of the steps that are pinned to the same state after this one.
fn later_copies<'a>(pin: &'a Pin, pinned_at: &'a PinnedAt) -> impl Iterator<Item = ActionIx> {
    pinned_at[&(pin.part, pin.state)]
        .iter()
        .filter(|copy| copy.step_number > pin.step_number)
        .map(|copy| copy.transition)
}

/// The actions that could join some reverse of the group.
fn partners_of(group: &[Member<'_>], concurrency: &Concurrency, budget: &Budget) -> Limited<ActionSet> {
    let mut partners = ActionSet::default();
    for copies in group.chunk_by(|one, other| one.action == other.action) {
        budget.tick()?;
        partners |= &concurrency.partners[copies[0].action];
    }
    Ok(partners)
}
