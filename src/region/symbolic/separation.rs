//! A separation problem as decision diagrams.

use crate::limits::{Budget, Lease, Limited};
use crate::model::{ActionIx, ByPlace, Marking, PlaceIx, Run};
use crate::region::behaviour::{Minimum, Preference};
use crate::region::coordinates::{Coordinates, Direction, Point};
use crate::region::{Floor, Guard, Separation};
use crate::space::symbolic::{EMPTY, Extreme, Linear, NodeId, Sets};
use crate::space::{SymbolicSpace, TokenRange};

pub struct SymbolicSeparation<'a> {
    initial: &'a Marking,
    sets: Sets,
    /// The states whose floor is at least 1, at least 2, and so on.
    floors: Vec<NodeId>,
    threats: NodeId,
    open: NodeId,
    /// In the direction that was evaluated last.
    sum: Linear,
    budget: &'a Budget,
    /// For the minima, of which there is one for each floor.
    _lease: Lease,
}

impl<'a> SymbolicSeparation<'a> {
    pub fn new(space: &'a SymbolicSpace, action: ActionIx, floor: Floor, budget: &'a Budget) -> Limited<Self> {
        let action = &space.flow.actions[action];
        let mut sets = Sets::new(space, budget)?;
        let entered = sets.image(sets.all, action)?;
        let mut floors = vec![entered];
        // Depth k + 1 is one more firing from depth k, at a marking that covers what k + 1 firings give.
        let mut deepest = entered;
        while floor == Floor::Depth
            && !action.effect.is_empty()
            && let Some(given) = action.post.times(floors.len() as u64 + 1)
        {
            budget.tick()?;
            let after = sets.image(deepest, action)?;
            deepest = sets.covering(after, &given)?;
            if deepest == EMPTY {
                break;
            }
            floors.push(deepest);
        }
        let covering = sets.covering(sets.all, &action.post)?;
        let threats = sets.minus(covering, entered)?;
        let initial = &space.flow.initial;
        let lease = budget.lease(floors.len() * (size_of::<Minimum<Marking>>() + size_of_val(&initial.raw[..])))?;
        let sum = Linear::new(&sets, [])?;
        Ok(Self { initial, sets, floors, threats, open: threats, sum, budget, _lease: lease })
    }

    fn sum_in(&self, direction: &Direction) -> Limited<Linear> {
        Linear::new(&self.sets, direction.iter().map(|(axis, weight)| (PlaceIx::new(axis as usize), weight)))
    }
}

impl Separation for SymbolicSeparation<'_> {
    type State = Marking;

    fn point(&self, coordinates: &Coordinates, state: &Marking) -> Limited<Point> {
        coordinates.point(state, self.initial, Run::new)
    }

    fn ranges(&self) -> Limited<ByPlace<TokenRange>> {
        self.sets.ranges(self.floors[0])
    }

    fn evaluate(&mut self, _: &Coordinates, direction: &Direction) -> Limited<Vec<Minimum<Marking>>> {
        self.sum = self.sum_in(direction)?;
        let mut minima = Vec::new();
        for (floor, &set) in (0..).zip([&self.sets.all].into_iter().chain(&self.floors)) {
            self.budget.tick()?;
            let sum = self.sum.value(&self.sets, set, Extreme::Least)?;
            minima.push(Minimum { state: self.sum.marking(&self.sets, set, Extreme::Least)?, floor, sum });
        }
        Ok(minima)
    }

    fn open_threat(&self) -> Option<Marking> {
        (self.open != EMPTY).then(|| self.sets.pick(self.open))
    }

    /// A diagram gives its extremes cheaply, but not the next best. So only three threats are looked at.
    fn unblocked_threat(
        &mut self,
        cutoff: i128,
        preference: Preference,
        rejected: &[Marking],
    ) -> Limited<Option<Marking>> {
        if self.sum.value(&self.sets, self.open, Extreme::Greatest)? < cutoff {
            return Ok(None);
        }
        let highest = self.sum.marking(&self.sets, self.open, Extreme::Greatest)?;
        if preference == Preference::Highest && !rejected.contains(&highest) {
            return Ok(Some(highest));
        }
        let unblocked = self.sum.at_least(&mut self.sets, self.open, cutoff)?;
        let lowest = self.sum.marking(&self.sets, unblocked, Extreme::Least)?;
        Ok([lowest, self.sets.pick(unblocked), highest].into_iter().find(|threat| !rejected.contains(threat)))
    }

    fn block(&mut self, cutoff: i128) -> Limited<()> {
        self.open = self.sum.at_least(&mut self.sets, self.open, cutoff)?;
        Ok(())
    }

    /// Last guard first: it was aimed at what the others left, and often covers them too.
    fn prune(&mut self, _: &Coordinates, guards: &mut Vec<Guard>) -> Limited<()> {
        let mut open = self.threats;
        for position in (0..guards.len()).rev() {
            self.budget.tick()?;
            let guard = &guards[position];
            let unblocked = self.sum_in(&guard.direction)?.at_least(&mut self.sets, open, guard.cutoff)?;
            if unblocked == open {
                guards.remove(position);
            }
            open = unblocked;
        }
        Ok(())
    }
}
