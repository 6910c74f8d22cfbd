//! One diagram, as the search for guards sees it. Only its places serve as coordinates, so a guard that is found is
//! sound, but its absence proves nothing until [real cycles](super::hull) confirm it.

use super::separation::SymbolicSeparation;
use crate::limits::{Budget, Engine, Limited};
use crate::model::{ActionIx, Flow, Marking};
use crate::region::coordinates::Coordinates;
use crate::region::{Behaviour, Floor};
use crate::space::SymbolicSpace;
use crate::space::symbolic::Inequality;

pub struct SymbolicBehaviour<'a> {
    pub space: &'a SymbolicSpace,
    /// The threats that these block need no guard.
    cuts: &'a [Inequality],
    budget: &'a Budget,
    places: Coordinates,
}

pub fn place_coordinates(space: &SymbolicSpace) -> Coordinates {
    Coordinates::of_places(&space.flow, |action| space.is_live(action), i64::MAX)
}

impl<'a> SymbolicBehaviour<'a> {
    pub fn new(space: &'a SymbolicSpace, cuts: &'a [Inequality], budget: &'a Budget) -> Self {
        Self { space, cuts, budget, places: place_coordinates(space) }
    }
}

impl Behaviour for SymbolicBehaviour<'_> {
    type State = Marking;
    type Separation<'s>
        = SymbolicSeparation<'s>
    where
        Self: 's;

    const ENGINE: Engine = Engine::Symbolic;

    fn flow(&self) -> &Flow {
        &self.space.flow
    }

    fn budget(&self) -> &Budget {
        self.budget
    }

    fn separation(&self, action: ActionIx, floor: Floor) -> Limited<SymbolicSeparation<'_>> {
        SymbolicSeparation::new(self.space, self.cuts, action, floor, self.budget)
    }

    fn place_coordinates(&self) -> &Coordinates {
        &self.places
    }

    fn all_coordinates(&self) -> Limited<&Coordinates> {
        Ok(&self.places)
    }
}
