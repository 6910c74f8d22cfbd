//! TINA's priorities. A rule `pr a b > c` is kept on its transitions, so that it follows them through renaming and
//! copying: `a` and `b` get the option `1>` for standing above in rule 1, and `c` gets `1<`.

use std::collections::{BTreeMap, BTreeSet};

use super::{Net, option};
use crate::limits::{Limited, Meter};

/// Transitions, of which each higher one has priority over each lower one.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PriorityRule {
    pub higher: Vec<usize>,
    pub lower: Vec<usize>,
}

/// The number of each rule that an option names, and whether the transition stands above in it.
fn memberships(value: &str) -> impl Iterator<Item = (u32, bool)> {
    value
        .split_whitespace()
        .filter_map(|word| Some((word.strip_suffix(['<', '>'])?.parse().ok()?, word.ends_with('>'))))
}

impl PriorityRule {
    /// Whether the option says nothing but which rules its transition is part of.
    pub fn is_well_formed(value: &str) -> bool {
        memberships(value).count() == value.split_whitespace().count()
    }
}

impl Net {
    /// In the order of their numbers.
    pub(crate) fn priority_rules(&self, meter: &Meter) -> Limited<Vec<PriorityRule>> {
        let mut rules = BTreeMap::<u32, PriorityRule>::new();
        for (index, transition) in self.transitions.iter().enumerate() {
            let value = transition.look.option(option::TINA_PRIORITY).filter(|it| PriorityRule::is_well_formed(it));
            for (number, is_higher) in memberships(value.unwrap_or_default()) {
                meter.charge(2 * size_of::<PriorityRule>())?;
                let rule = rules.entry(number).or_default();
                let side = if is_higher { &mut rule.higher } else { &mut rule.lower };
                side.push(index);
            }
        }
        Ok(rules.into_values().filter(|rule| !rule.higher.is_empty() && !rule.lower.is_empty()).collect())
    }

    /// The same relation, however the rules divide it: one rule for all transitions that stand above the same others.
    pub(crate) fn normal_priority_rules(&self, meter: &Meter) -> Limited<Vec<PriorityRule>> {
        let rules = self.priority_rules(meter)?;
        let mut rules_by_higher = BTreeMap::<usize, Vec<usize>>::new();
        for (number, rule) in rules.iter().enumerate() {
            for &higher in &rule.higher {
                rules_by_higher.entry(higher).or_default().push(number);
            }
        }
        // Transitions with the same rules are taken together, or one large rule would cost the square of its size.
        let mut higher_by_rules = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for (higher, numbers) in rules_by_higher {
            higher_by_rules.entry(numbers).or_default().push(higher);
        }
        let mut higher_by_lower = BTreeMap::<BTreeSet<usize>, BTreeSet<usize>>::new();
        for (numbers, higher) in higher_by_rules {
            let lower: BTreeSet<usize> = numbers.iter().flat_map(|&number| &rules[number].lower).copied().collect();
            meter.charge(4 * lower.len() * size_of::<usize>())?;
            higher_by_lower.entry(lower).or_default().extend(higher);
        }
        let rule = |(lower, higher)| PriorityRule { higher: Vec::from_iter(higher), lower: Vec::from_iter(lower) };
        Ok(higher_by_lower.into_iter().map(rule).collect())
    }

    /// They are numbered after those that the net has.
    pub(crate) fn add_priority_rules(&mut self, rules: Vec<PriorityRule>, meter: &Meter) -> Limited<()> {
        let given = self.transitions.iter().filter_map(|transition| transition.look.option(option::TINA_PRIORITY));
        let last_number = given.flat_map(memberships).map(|(number, _)| number).max().unwrap_or(0);
        let mut options = BTreeMap::<usize, String>::new();
        for (number, PriorityRule { higher, lower }) in (u64::from(last_number) + 1..).zip(rules) {
            for (side, sign) in [(higher, '>'), (lower, '<')] {
                for transition in side {
                    meter.append(options.entry(transition).or_default(), &format!(" {number}{sign}"))?;
                }
            }
        }
        for (transition, more) in options {
            let look = &mut self.transitions[transition].look;
            let all = look.option(option::TINA_PRIORITY).unwrap_or_default().to_owned() + &more;
            look.set_option(option::TINA_PRIORITY, all.trim_start());
            meter.charge(look.bytes())?;
        }
        Ok(())
    }
}
