//! The equations that all markings meet, and how many of them cross each level of an order.
//!
//! A node must remember a partial sum for each equation that has places both above and below it. So their number is
//! the exponent of the diagram's width. Only ranks matter here, and those are taken modulo a prime.

use super::hypergraph::{ByVertex, VertexIx};
use crate::limits::{Budget, Limited};
use crate::model::{Sparse, filled};

const PRIME: u64 = (1 << 31) - 1;

/// Weights on the places, modulo [`PRIME`].
pub type ModularSum = ByVertex<u32>;

/// What an action adds to each place.
pub type VertexEffect = Sparse<VertexIx, i128>;

/// A basis in which no two equations begin at the same vertex of some order.
#[derive(Clone)]
pub struct Staircase {
    beginning_at: ByVertex<Option<ModularSum>>,
}

/// A basis of the weighted sums that no effect changes.
pub fn basis(vertices: usize, effects: &[VertexEffect], budget: &Budget) -> Limited<Vec<ModularSum>> {
    let unit = |vertex: VertexIx| {
        let mut equation: ModularSum = filled(0, vertices);
        equation[vertex] = 1;
        equation
    };
    let mut basis: Vec<ModularSum> = VertexIx::all(vertices).map(unit).collect();
    for effect in effects {
        budget.tick()?;
        let effect: Vec<(VertexIx, u64)> =
            effect.iter().map(|(vertex, change)| (vertex, change.rem_euclid(PRIME.into()) as u64)).collect();
        let change = |equation: &ModularSum| {
            effect.iter().fold(0, |sum, &(vertex, change)| (sum + change * u64::from(equation[vertex])) % PRIME) as u32
        };
        let Some(position) = basis.iter().position(|equation| change(equation) != 0) else { continue };
        let pivot = basis.swap_remove(position);
        for equation in &mut basis[position..] {
            cancel(equation, change(equation), &pivot, change(&pivot));
        }
    }
    Ok(basis)
}

/// Combines the equation with the pivot, so that a value which is `own` for it and `of_pivot` for that becomes 0.
fn cancel(equation: &mut ModularSum, own: u32, pivot: &ModularSum, of_pivot: u32) {
    if own == 0 {
        return;
    }
    for (weight, &other) in equation.iter_mut().zip(pivot) {
        let sum = u64::from(*weight) * u64::from(of_pivot) + u64::from(other) * (PRIME - u64::from(own));
        *weight = (sum % PRIME) as u32;
    }
}

impl Staircase {
    pub fn new(basis: &[ModularSum], order: impl ExactSizeIterator<Item = VertexIx> + Clone) -> Self {
        let mut beginning_at: ByVertex<Option<ModularSum>> = filled(None, order.len());
        for mut equation in basis.iter().cloned() {
            for vertex in order.clone() {
                let weight = equation[vertex];
                match &beginning_at[vertex] {
                    _ if weight == 0 => {}
                    Some(pivot) => cancel(&mut equation, weight, pivot, pivot[vertex]),
                    None => {
                        beginning_at[vertex] = Some(equation);
                        break;
                    }
                }
            }
        }
        Self { beginning_at }
    }

    pub fn begins_at(&self, vertex: VertexIx) -> bool {
        self.beginning_at[vertex].is_some()
    }

    /// `later` stood just behind `earlier`, and now goes before it.
    pub fn swap(&mut self, earlier: VertexIx, later: VertexIx) {
        let Some(mut equation) = self.beginning_at[earlier].take() else { return };
        let weight = equation[later];
        if let Some(pivot) = &self.beginning_at[later] {
            cancel(&mut equation, weight, pivot, pivot[later]);
        }
        let first = if equation[later] == 0 { earlier } else { later };
        self.beginning_at[first] = Some(equation);
    }
}
