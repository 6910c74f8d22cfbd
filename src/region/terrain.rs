//! What the search for guards needs from a state space, explicit or symbolic.

use dashu_ratio::RBig;

use super::coordinates::{Coordinates, Direction, Point};
use super::{Guard, Hull, Located};
use crate::limits::{Budget, Limited};
use crate::model::Flow;
use crate::space::Concurrency;

/// How many reverses of an action a guard must allow at each state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Floor {
    /// `depth(s, a)`: as many as can lead there in one step. For mixed.
    Depth,
    /// One where the action leads. For set.
    Once,
}

/// A state with a least weighted sum among some with its floor.
#[derive(Debug, Clone)]
pub struct Low<S> {
    pub state: S,
    pub floor: u64,
    pub value: i128,
}

/// A threat that no guard can block: it is this convex combination of states, whose mean floor is at least 1.
#[derive(Debug, Clone)]
pub struct Inside<S> {
    pub threat: S,
    /// Weight, state and floor. Empty if no proof was asked for.
    pub parts: Vec<(RBig, S, u64)>,
}

/// The states of a net as one reverse sees them: a floor, and the threats that are still open.
pub trait Terrain {
    type State: Clone + PartialEq;

    fn point(&self, coordinates: &Coordinates, state: &Self::State) -> Limited<Point>;
    /// For each place, the fewest and most tokens that it gains at the states with a positive floor.
    fn ranges(&self) -> Vec<(i128, i128)>;
    /// Evaluates the weighted sum exactly on all states. The result holds a lowest state of all,
    /// with floor 0, and a lowest one for each floor. The methods with a `limit` refer to this sum.
    fn survey(&mut self, coordinates: &Coordinates, direction: &Direction) -> Limited<Vec<Low<Self::State>>>;
    fn open_threat(&self) -> Option<Self::State>;
    /// An open threat at or above `limit` that is not `rejected`: the highest, or with `near` a low one.
    fn unblocked(&mut self, limit: i128, near: bool, rejected: &[Self::State]) -> Limited<Option<Self::State>>;
    /// Closes the threats below `limit`.
    fn block(&mut self, limit: i128) -> Limited<()>;
    /// Drops the guards that the others make needless.
    fn prune(&mut self, coordinates: &Coordinates, guards: &mut Vec<Guard>) -> Limited<()>;
}

/// The states of a net.
pub trait Ground: Sync {
    type State: Clone + PartialEq + Send;
    type Terrain<'t>: Terrain<State = Self::State>
    where
        Self: 't;

    fn flow(&self) -> &Flow;
    fn budget(&self) -> &Budget;
    fn is_live(&self, action: usize) -> bool;
    /// The actions whose mirror is enabled somewhere that they do not lead to.
    fn threatened(&self) -> Limited<Vec<usize>>;
    /// A state and an action that it enables twice at once.
    fn double_enabling(&self) -> Limited<Option<(Located, usize)>>;
    fn concurrency(&self) -> Limited<Concurrency>;
    fn terrain(&self, action: usize, floor: Floor) -> Limited<Self::Terrain<'_>>;
    /// The places, or with `all` as many axes as the engine can give.
    fn coordinates(&self, all: bool) -> Limited<&Coordinates>;
    /// Turns a threat without a guard into a witness that holds in firing counts modulo real cycles.
    fn witness(&self, action: usize, inside: Inside<Self::State>) -> Limited<Hull>;
}
