//! Which actions can fire in one step, and how often.

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ActionSet, ByAction, KeptApart, Scope, filled};

const WORK_PER_EXCLUSION: u64 = 500;

/// It may have pairs that no state has. That costs arcs, but does no harm.
#[derive(Debug)]
pub struct Concurrency {
    /// No `a^k` with a larger `k` is enabled anywhere; 0 for a dead action.
    pub degree: ByAction<u64>,
    /// An action is its own partner if its degree is at least 2.
    pub partners: ByAction<ActionSet>,
    lease: Lease,
}

impl Concurrency {
    /// Without any partners yet.
    pub fn new(degree: ByAction<u64>, budget: &Budget) -> Limited<Self> {
        Ok(Self { partners: filled(ActionSet::default(), degree.len()), degree, lease: budget.lease(0)? })
    }

    /// For a net that fires one action at a time.
    pub fn sequential(is_live: impl Iterator<Item = bool>, budget: &Budget) -> Limited<Self> {
        Self::new(is_live.map(u64::from).collect(), budget)
    }

    /// Only the pairs of chosen actions, which are those that are undone together.
    pub fn among_chosen(&self, scope: &Scope, budget: &Budget) -> Limited<Self> {
        let mut among = Self::new(self.degree.clone(), budget)?;
        let unchosen: ActionSet = self.degree.keys().filter(|&action| !scope.undoes(action)).collect();
        for action in self.degree.keys().filter(|&action| scope.undoes(action)) {
            budget.tick()?;
            let mut partners = self.partners[action].clone();
            partners -= &unchosen;
            among.set_partners(action, partners)?;
        }
        Ok(among)
    }

    /// With all pairs of live actions that the exclusions leave. Those must hold both ways round.
    pub fn without(degree: ByAction<u64>, exclusions: &[KeptApart], budget: &Budget) -> Limited<Self> {
        let mut concurrency = Self::new(degree, budget)?;
        let Self { degree, partners, lease } = &mut concurrency;
        let _lists = budget.lease(exclusions.iter().map(|exclusion| 16 * exclusion.users.len() as usize).sum())?;
        let mut excluded_by: ByAction<Vec<&ActionSet>> = filled(Vec::new(), degree.len());
        for KeptApart { users, excluded } in exclusions {
            for action in users.iter() {
                excluded_by[action].push(excluded);
            }
        }
        let live: ActionSet = degree.keys().filter(|&action| degree[action] > 0).collect();
        for action in live.iter() {
            budget.spend(WORK_PER_EXCLUSION * excluded_by[action].len() as u64)?;
            let mut left = live.clone();
            for &excluded in &excluded_by[action] {
                left -= excluded;
            }
            if degree[action] >= 2 {
                left.insert(action)
            } else {
                left.remove(action)
            }
            lease.grow(left.bytes())?;
            // A copy has no spare room.
            partners[action] = left.clone();
        }
        Ok(concurrency)
    }

    pub fn set_partners(&mut self, action: ActionIx, partners: ActionSet) -> Limited<()> {
        self.lease.grow(partners.bytes())?;
        self.partners[action] = partners;
        Ok(())
    }

    pub fn add_pair(&mut self, a: ActionIx, b: ActionIx) -> Limited<()> {
        // At most, two entries in lists that have just doubled.
        self.lease.grow(4 * size_of::<u16>())?;
        self.partners[a].insert(b);
        self.partners[b].insert(a);
        Ok(())
    }

    pub fn are_partners(&self, a: ActionIx, b: ActionIx) -> bool {
        self.partners[a].contains(b)
    }
}
