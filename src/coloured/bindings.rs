//! The bindings under which a guard holds. The variables get their colours one after another, and each tries only
//! those that the guard still allows. The guard is solved for a variable under sums, differences and successors.
//! Any other part of it is tested as soon as its variables have their colours.

use std::ops::{ControlFlow, Range};

use super::syntax::{Arithmetic, Comparison};
use super::terms::{Binding, Failure, Scalar};
use crate::limits::Meter;

/// A variable by its position among the declarations, with the size of its sort.
#[derive(Clone, Copy)]
pub struct Variable {
    pub index: usize,
    pub size: u64,
}

/// Stretches of colours that do not touch, in rising order.
type Colours = Vec<Range<u64>>;

/// Calls `visit` with each way to colour the `variables` under which the guard holds. They must include the guard's.
/// `colours` holds the binding, and after a failure the one that failed.
pub fn each_binding(
    guard: &Scalar,
    variables: &[Variable],
    colours: &mut [Option<u64>],
    meter: &Meter,
    mut visit: impl FnMut(&mut [Option<u64>]) -> Result<ControlFlow<()>, Failure>,
) -> Result<(), Failure> {
    let mut untried = Vec::with_capacity(variables.len());
    loop {
        let binding = Binding { colours, meter };
        if let Some(&variable) = variables.get(untried.len()) {
            untried.push(allowed(guard, true, variable, binding)?.into_iter().flatten());
        } else if binding.value(guard)? == 1 && visit(colours)?.is_break() {
            for variable in variables {
                colours[variable.index] = None;
            }
            return Ok(());
        }
        // The last variable that has a colour left takes it, and those after it lose theirs.
        loop {
            let Some(last) = untried.last_mut() else { return Ok(()) };
            let colour = last.next();
            colours[variables[untried.len() - 1].index] = colour;
            if colour.is_some() {
                break;
            }
            untried.pop();
        }
    }
}

/// The colours of `variable` under which the truth may be as `wanted`, or may have no value. There may be others too.
fn allowed(truth: &Scalar, wanted: bool, variable: Variable, binding: Binding<'_>) -> Result<Colours, Failure> {
    match (truth, wanted) {
        (Scalar::Not(inner), _) => allowed(inner, !wanted, variable, binding),
        (Scalar::And(truths), true) | (Scalar::Or(truths), false) => {
            let mut common = between(0, i128::MAX, variable);
            for truth in truths {
                if !common.is_empty() {
                    common = intersection(&common, &allowed(truth, wanted, variable, binding)?);
                }
            }
            Ok(common)
        }
        (Scalar::And(truths) | Scalar::Or(truths), _) => {
            let mut stretches = Vec::new();
            for truth in truths {
                stretches.extend(allowed(truth, wanted, variable, binding)?);
            }
            Ok(union(stretches))
        }
        (Scalar::Compare(comparison, sides), _) => {
            let comparison = if wanted { *comparison } else { comparison.negated() };
            Ok(match [known(&sides[0], binding)?, known(&sides[1], binding)?] {
                [Some(left), Some(right)] => all_if(comparison.holds(left, right), variable),
                [None, Some(right)] => solve(&sides[0], comparison, right, variable, binding)?,
                [Some(left), None] => solve(&sides[1], comparison.mirrored(), left, variable, binding)?,
                [None, None] => all_if(true, variable),
            })
        }
        _ => Ok(all_if(known(truth, binding)? != Some((!wanted).into()), variable)),
    }
}

/// `None` if the term has no value, or none yet.
fn known(term: &Scalar, binding: Binding<'_>) -> Result<Option<i128>, Failure> {
    match binding.value(term) {
        Ok(value) => Ok(Some(value)),
        Err(Failure::Unbound | Failure::Fault(..)) => Ok(None),
        Err(stop) => Err(stop),
    }
}

/// The colours of `variable` under which `term` may compare so with `value`.
fn solve(
    term: &Scalar,
    comparison: Comparison,
    value: i128,
    variable: Variable,
    binding: Binding<'_>,
) -> Result<Colours, Failure> {
    let within = |inner: &Scalar, comparison: Comparison, value: Option<i128>| match value {
        Some(value) => solve(inner, comparison, value, variable, binding),
        None => Ok(all_if(true, variable)),
    };
    // Saturation does no harm: such a value lies far outside every sort in any case.
    let next = value.saturating_add(1);
    Ok(match term {
        Scalar::Arithmetic(operation @ (Arithmetic::Sum | Arithmetic::Difference), sides, _) => {
            match (operation, known(&sides[0], binding)?, known(&sides[1], binding)?) {
                (Arithmetic::Sum, Some(left), _) => within(&sides[1], comparison, value.checked_sub(left))?,
                (Arithmetic::Sum, _, Some(right)) => within(&sides[0], comparison, value.checked_sub(right))?,
                (_, Some(left), _) => within(&sides[1], comparison.mirrored(), left.checked_sub(value))?,
                (_, _, Some(right)) => within(&sides[0], comparison, value.checked_add(right))?,
                _ => all_if(true, variable),
            }
        }
        Scalar::Offset(inner, start) => within(inner, comparison, value.checked_sub(*start))?,
        Scalar::Rotated { colour, by, size }
            if !comparison.needs_order() && (0..i128::from(*size)).contains(&value) =>
        {
            within(colour, comparison, Some((value - i128::from(*by)).rem_euclid(i128::from(*size))))?
        }
        Scalar::Variable(index) if *index == variable.index => match comparison {
            Comparison::Equal => between(value, next, variable),
            Comparison::Unequal => [between(0, value, variable), between(next, i128::MAX, variable)].concat(),
            Comparison::Less => between(0, value, variable),
            Comparison::AtMost => between(0, next, variable),
            Comparison::Greater => between(next, i128::MAX, variable),
            Comparison::AtLeast => between(value, i128::MAX, variable),
        },
        _ => all_if(true, variable),
    })
}

fn all_if(condition: bool, variable: Variable) -> Colours {
    between(0, if condition { i128::MAX } else { 0 }, variable)
}

/// From `start`, and up to but without `end`.
fn between(start: i128, end: i128, variable: Variable) -> Colours {
    let [start, end] = [start, end].map(|colour| colour.clamp(0, variable.size.into()) as u64);
    (start < end).then_some(start..end).into_iter().collect()
}

fn union(mut stretches: Colours) -> Colours {
    stretches.sort_unstable_by_key(|stretch| stretch.start);
    stretches.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    stretches
}

fn intersection(mut one: &[Range<u64>], mut other: &[Range<u64>]) -> Colours {
    let mut common = Colours::new();
    while let (Some(first), Some(second)) = (one.first(), other.first()) {
        let overlap = first.start.max(second.start)..first.end.min(second.end);
        if !overlap.is_empty() {
            common.push(overlap);
        }
        if first.end < second.end { one = &one[1..] } else { other = &other[1..] }
    }
    common
}
