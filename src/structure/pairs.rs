//! Searching the table of pairs: it starts with those of the initial marking, and takes in what each action leads to,
//! until nothing changes.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use crate::check::structure::Atoms;
use crate::evidence::pairs::PairTable;
use crate::limits::{Budget, Lease, Limit, Limited, Phase, work};
use crate::model::{ActionIx, ByAction, Flow, filled};

const WORK_PER_NEW_PAIR: u64 = 12;
/// An atom's row and its list of actions, before they have entries.
const BYTES_PER_ATOM: usize = 80;
const WORK_PER_TRY: u64 = 300;

/// It can pause.
pub(crate) struct PairSearch<'a> {
    atoms: Atoms<'a>,
    rows: Vec<FixedBitSet>,
    /// By atom, the actions that have it as an input.
    users: Vec<Vec<ActionIx>>,
    /// Those without any, whose context is every atom that may be true.
    without_inputs: Vec<ActionIx>,
    /// The actions whose context may have grown since they were last tried.
    due: VecDeque<ActionIx>,
    is_due: ByAction<bool>,
    /// The rows that have grown since their users were last made due.
    grown: FixedBitSet,
    most_bytes: u64,
    lease: Lease,
}

impl<'a> PairSearch<'a> {
    /// It gives up if the table needs more than `most_bytes`.
    pub fn new(flow: &'a Flow, most_bytes: u64, budget: &Budget) -> Limited<Self> {
        let atoms = Atoms(flow);
        let markable = flow.markable_places().into_iter().filter(|&place| flow.initial[place] <= 1).count();
        if markable as u64 * flow.initial.len() as u64 / 8 > most_bytes {
            return Err(Limit::Memory(most_bytes).into());
        }
        let lease = budget.lease(BYTES_PER_ATOM * atoms.count())?;
        let (mut users, mut without_inputs) = (vec![Vec::new(); atoms.count()], Vec::new());
        for (a, action) in flow.actions.iter_enumerated() {
            budget.tick_at(a.index())?;
            atoms.inputs(action).for_each(|atom| users[atom].push(a));
            without_inputs.extend(atoms.inputs(action).next().is_none().then_some(a));
        }
        let mut search = Self {
            atoms,
            rows: vec![FixedBitSet::new(); atoms.count()],
            users,
            without_inputs,
            due: VecDeque::new(),
            is_due: filled(false, flow.actions.len()),
            grown: FixedBitSet::with_capacity(atoms.count()),
            most_bytes,
            lease,
        };
        let initial = atoms.initial();
        for atom in initial.ones() {
            budget.spend(atoms.work(1))?;
            search.make_room(atom, initial.len())?;
            search.rows[atom].union_with(&initial);
            search.grown.insert(atom);
        }
        search.make_due(search.without_inputs.clone());
        Ok(search)
    }

    /// Whether the table is closed after about so much more work.
    pub fn advance_by(&mut self, most_work: u64, budget: &Budget) -> Limited<bool> {
        budget.begin(Phase::Invariants, None);
        let start = work::spent();
        while work::spent() - start < most_work {
            if self.due.is_empty() && !self.grown.is_clear() {
                let grown = std::mem::replace(&mut self.grown, FixedBitSet::with_capacity(self.rows.len()));
                let users = grown.ones().flat_map(|atom| &self.users[atom]).chain(&self.without_inputs);
                self.make_due(users.copied().collect());
            }
            let Some(action) = self.due.pop_front() else { return Ok(true) };
            self.is_due[action] = false;
            self.try_action(action, budget)?;
        }
        Ok(false)
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    pub fn into_table(self) -> PairTable {
        PairTable { rows: self.rows, _lease: self.lease }
    }

    fn make_due(&mut self, actions: Vec<ActionIx>) {
        for action in actions {
            if !std::mem::replace(&mut self.is_due[action], true) {
                self.due.push_back(action);
            }
        }
    }

    /// The users of an atom that it raises are due at once, so that a token runs down a whole chain in one pass. Those of
    /// the atoms that it only meets wait for the next pass.
    fn try_action(&mut self, action: ActionIx, budget: &Budget) -> Limited<()> {
        let action = &self.atoms.0.actions[action];
        let Some(context) = self.atoms.context(&self.rows, action) else { return budget.spend(WORK_PER_TRY) };
        budget.spend(WORK_PER_TRY + self.atoms.work(action.pre.len() + action.post.len()))?;
        let (after, raised) = self.atoms.after(context, action);
        for atom in raised {
            if after.is_subset(&self.rows[atom]) {
                continue;
            }
            let mut new = after.clone();
            new.difference_with(&self.rows[atom]);
            self.make_room(atom, new.len())?;
            self.rows[atom].union_with(&new);
            for other in new.ones() {
                self.make_room(other, atom + 1)?;
                self.rows[other].insert(atom);
            }
            budget.count(WORK_PER_NEW_PAIR * new.count_ones(..) as u64 + self.atoms.work(4));
            self.grown.union_with(&new);
            self.make_due(self.users[atom].clone());
        }
        Ok(())
    }

    /// A row grows by the atoms of all places at a time.
    #[inline]
    fn make_room(&mut self, atom: usize, length: usize) -> Limited<()> {
        let row = &mut self.rows[atom];
        if length <= row.len() {
            return Ok(());
        }
        let length = length.next_multiple_of(self.atoms.0.initial.len());
        self.lease.grow((length - row.len()).div_ceil(8))?;
        if self.lease.bytes() as u64 > self.most_bytes {
            return Err(Limit::Memory(self.most_bytes).into());
        }
        row.grow(length);
        Ok(())
    }
}
