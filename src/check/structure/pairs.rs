//! Checking a table of pairs, and what it proves: bounds, dead actions, and tokens that no state has together.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::check::arithmetic::require;
use crate::evidence::pairs::PairTable;
use crate::limits::{Budget, Limited, Obligation};
use crate::model::{Action, ActionIx, ByAction, Flow, Marking, PlaceIx, Tokens, filled};

/// The highest atom of a place stands for any more tokens too.
const TOP: u64 = 3;
const BITS_PER_WORK: usize = 128;
const WORK_PER_PAIR: u64 = 4;

/// How the atoms of a net are numbered, and how an action changes them. A place that starts with [`TOP`] tokens or more
/// has none, and is taken to have whatever an action needs.
#[derive(Clone, Copy)]
pub(crate) struct Atoms<'a>(pub &'a Flow);

/// A checked table. Every pair of atoms that is true in some state is in it.
#[derive(Debug)]
pub(crate) struct Pairs {
    pub table: Arc<PairTable>,
    initial: Marking,
    is_dead: ByAction<bool>,
}

impl Atoms<'_> {
    pub fn count(self) -> usize {
        TOP as usize * self.0.initial.len()
    }

    /// Those for one token come first, so that the rows of a safe net are short.
    fn atom(self, place: PlaceIx, tokens: u64) -> Option<usize> {
        atom_of(&self.0.initial, place, tokens)
    }

    /// The atoms of a place that so many tokens make true.
    fn up_to(self, place: PlaceIx, tokens: u64) -> impl Iterator<Item = usize> {
        (1..=tokens.min(TOP)).filter_map(move |tokens| self.atom(place, tokens))
    }

    pub fn initial(self) -> FixedBitSet {
        set_of(self.0.places().flat_map(|place| self.up_to(place, self.0.initial[place])))
    }

    /// The highest that the action needs of each input place.
    pub fn inputs(self, action: &Action) -> impl Iterator<Item = usize> + Clone {
        action.pre.iter().filter_map(move |(place, takes)| self.atom(place, takes))
    }

    /// The atoms that may be true where the action is enabled; `None` if it never is.
    pub fn context(self, rows: &[FixedBitSet], action: &Action) -> Option<FixedBitSet> {
        let inputs = self.inputs(action);
        if !are_paired(rows, inputs.clone()) {
            return None;
        }
        let Some(first) = inputs.clone().next() else {
            return Some(set_of((0..rows.len()).filter(|&atom| rows[atom].contains(atom))));
        };
        let mut context = rows[first].clone();
        for input in inputs.skip(1) {
            context.intersect_with(&rows[input]);
        }
        Some(context)
    }

    /// The most tokens that some atoms allow a place; `None` if they give no bound.
    pub fn most(self, atoms: &FixedBitSet, place: PlaceIx) -> Option<u64> {
        most_by(&self.0.initial, place, |atom| atoms.contains(atom))
    }

    /// The atoms that may be true once the action has fired in its context, and those among them that may have become so.
    pub fn after(self, mut context: FixedBitSet, action: &Action) -> (FixedBitSet, Vec<usize>) {
        let mut raised = Vec::new();
        for (place, change) in &action.effect {
            let most =
                self.most(&context, place).map_or(TOP, |most| (i128::from(most) + change).clamp(0, TOP.into()) as u64);
            for atom in self.up_to(place, TOP).filter(|&atom| atom < context.len()).collect::<Vec<_>>() {
                context.remove(atom);
            }
            for atom in self.up_to(place, most) {
                context.grow_and_insert(atom);
                raised.extend((change > 0).then_some(atom));
            }
        }
        (context, raised)
    }

    /// That of a pass over so many rows.
    pub fn work(self, rows: usize) -> u64 {
        (rows * (1 + self.0.initial.len() / BITS_PER_WORK)) as u64
    }
}

fn atom_of(initial: &Marking, place: PlaceIx, tokens: u64) -> Option<usize> {
    (initial[place] < TOP && tokens > 0).then(|| (tokens.min(TOP) - 1) as usize * initial.len() + place.index())
}

fn most_by(initial: &Marking, place: PlaceIx, may_be_true: impl Fn(usize) -> bool) -> Option<u64> {
    let highest = (1..=TOP).rev().find(|&tokens| atom_of(initial, place, tokens).is_none_or(&may_be_true));
    Some(highest.unwrap_or(0)).filter(|&most| most < TOP)
}

fn set_of(atoms: impl Iterator<Item = usize>) -> FixedBitSet {
    let mut set = FixedBitSet::new();
    atoms.for_each(|atom| set.grow_and_insert(atom));
    set
}

fn are_paired(rows: &[FixedBitSet], atoms: impl Iterator<Item = usize> + Clone) -> bool {
    atoms.clone().all(|one| atoms.clone().all(|other| rows[one].contains(other)))
}

impl Pairs {
    /// By induction: the initial marking's pairs are there, and one pass over the actions adds none. A pair that is new
    /// after a firing has an atom of a place that the action has raised.
    pub fn check(flow: &Flow, table: Arc<PairTable>, budget: &Budget) -> Limited<Self> {
        let (atoms, rows) = (Atoms(flow), &table.rows);
        require(rows.len() == atoms.count() && rows.iter().all(|row| row.len() <= rows.len()), Obligation::Indices)?;
        for (atom, row) in rows.iter().enumerate() {
            budget.spend(WORK_PER_PAIR * row.count_ones(..) as u64)?;
            require(row.ones().all(|other| rows[other].contains(atom)), Obligation::PairsAreSymmetric)?;
        }
        let initial = atoms.initial();
        require(initial.ones().all(|atom| initial.is_subset(&rows[atom])), Obligation::PairsHoldInitially)?;
        let mut is_dead = ByAction::new();
        for action in &flow.actions {
            budget.spend(atoms.work(action.pre.len() + action.post.len()))?;
            let context = atoms.context(rows, action);
            is_dead.push(context.is_none());
            if let Some((after, raised)) = context.map(|context| atoms.after(context, action)) {
                require(raised.iter().all(|&atom| after.is_subset(&rows[atom])), Obligation::PairsAreClosed)?;
            }
        }
        Ok(Self { table, initial: flow.initial.clone(), is_dead })
    }

    /// The table in which no place has atoms. It excludes nothing.
    pub fn without_atoms(flow: &Flow, budget: &Budget) -> Limited<Self> {
        let (initial, is_dead) = (filled(TOP, flow.initial.len()), filled(false, flow.actions.len()));
        Ok(Self { table: Arc::new(PairTable { rows: Vec::new(), _lease: budget.lease(0)? }), initial, is_dead })
    }

    pub fn is_dead(&self, action: ActionIx) -> bool {
        self.is_dead[action]
    }

    pub fn dead_actions(&self) -> usize {
        self.is_dead.iter().filter(|&&is_dead| is_dead).count()
    }

    /// The most tokens that the place holds; `None` if the table gives no bound.
    pub fn most(&self, place: PlaceIx) -> Option<u64> {
        most_by(&self.initial, place, |atom| self.table.rows[atom].contains(atom))
    }

    pub fn is_safe(&self, place: PlaceIx) -> bool {
        self.most(place).is_some_and(|most| most <= 1)
    }

    /// The same where the action is enabled.
    pub fn most_before(&self, action: &Action, place: PlaceIx) -> Option<u64> {
        let inputs = || action.pre.iter().filter_map(|(input, takes)| atom_of(&self.initial, input, takes));
        let rows = &self.table.rows;
        most_by(&self.initial, place, |atom| {
            rows[atom].contains(atom) && inputs().all(|input| rows[input].contains(atom))
        })
    }

    /// Whether no state has at least these tokens.
    pub fn excludes(&self, tokens: &Tokens) -> bool {
        !are_paired(&self.table.rows, tokens.iter().filter_map(|(place, count)| atom_of(&self.initial, place, count)))
    }

    /// The same, given that the table allows the tokens of all places but the `changed` ones.
    pub fn excludes_with(&self, tokens: &Tokens, changed: impl Iterator<Item = PlaceIx>) -> bool {
        let atoms = || tokens.iter().filter_map(|(place, count)| atom_of(&self.initial, place, count));
        let mut new_atoms = changed.filter_map(|place| atom_of(&self.initial, place, tokens.get(place)));
        new_atoms.any(|new| atoms().any(|atom| !self.table.rows[new].contains(atom)))
    }
}
