//! The steps of a case analysis while it is being found, and the memory of the search.

use crate::evidence::cases::{Argument, Bound, Case, CaseAnalysis, Closed, Closing};
use crate::limits::{Budget, Lease, Limited};

/// The search keeps its own copy of each case, and two watches on it.
const BYTES_PER_CASE: usize = 160;

pub(super) struct Transcript {
    steps: Vec<Closing>,
    of_cases: Lease,
    of_depth: Lease,
}

impl Transcript {
    pub fn new(budget: &Budget) -> Limited<Self> {
        Ok(Self { steps: Vec::new(), of_cases: budget.lease(0)?, of_depth: budget.lease(0)? })
    }

    pub fn clear(&mut self) {
        self.steps.clear();
        self.of_cases.shrink(usize::MAX);
    }

    pub fn charge(&mut self, case: &[Bound]) -> Limited<()> {
        self.of_cases.grow(BYTES_PER_CASE + size_of_val(case))
    }

    /// For the bounds in force, which are many if the splits at fractions never end.
    pub fn charge_for_depth(&mut self, bytes: usize) -> Limited<()> {
        if bytes > self.of_depth.bytes() { self.of_depth.resize(bytes) } else { Ok(()) }
    }

    pub fn add(&mut self, case: Case, argument: Argument) -> Limited<Closed> {
        self.charge(&case)?;
        let step = Closing { case, argument };
        self.of_cases.grow(step.bytes())?;
        self.steps.push(step);
        Ok(Closed::Earlier(self.steps.len() - 1))
    }

    /// The last step, with those that it rests on.
    pub fn analysis(&mut self) -> CaseAnalysis {
        let mut is_needed = vec![false; self.steps.len()];
        for (position, step) in self.steps.iter().enumerate().rev() {
            is_needed[position] |= position + 1 == self.steps.len();
            if let Argument::Splits(splits) = &step.argument
                && is_needed[position]
            {
                for closed in splits {
                    if let Closed::Earlier(earlier) = *closed {
                        is_needed[earlier] = true;
                    }
                }
            }
        }
        let mut new_position = Vec::with_capacity(self.steps.len());
        let mut steps = Vec::new();
        for (mut step, is_needed) in self.steps.drain(..).zip(is_needed) {
            new_position.push(steps.len());
            if let Argument::Splits(splits) = &mut step.argument {
                for closed in splits {
                    if let Closed::Earlier(earlier) = closed {
                        *earlier = new_position[*earlier];
                    }
                }
            }
            if is_needed {
                steps.push(step);
            }
        }
        CaseAnalysis { steps }
    }
}
