//! The diagrams, under random orders, against plain sets of markings.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{EMPTY, Extreme, Linear, NodeId, Portfolio, Sets, SymbolicSpace, UNLIMITED_WORK};
use crate::limits::unlimited;
use crate::model::{ActionIx, Marking, PlaceIx, Tokens};
use crate::space::TokenRange;
use crate::space::samples::{Feature, SampleNet};

type Markings = BTreeSet<Marking>;

fn saturated(seed: u64, random: &mut Rng) -> (SampleNet, SymbolicSpace) {
    let feature = [Feature::Plain, Feature::Plain, Feature::Growing][seed as usize % 3];
    let sample = SampleNet::new(random, feature, 4000);
    let mut order: Vec<PlaceIx> = sample.flow.places().collect();
    random.shuffle(&mut order);
    let space = Portfolio::of_orders(&sample.flow, vec![order]).attempt(UNLIMITED_WORK, &unlimited()).unwrap().unwrap();
    (sample, space)
}

fn some_tokens(sample: &SampleNet, random: &mut Rng) -> Tokens {
    let places = sample.flow.initial.len();
    Tokens::sum((0..random.usize(1..=2)).map(|_| (PlaceIx::new(random.usize(..places)), random.u64(1..=2)))).unwrap()
}

/// The markings of a set, by a walk along all its paths.
fn members(sets: &Sets, set: NodeId) -> Markings {
    let mut paths = if set == EMPTY { Vec::new() } else { vec![(set, sets.levels.initial.clone())] };
    for &place in &sets.levels.places {
        let mut longer = Vec::new();
        for (node, mut marking) in paths {
            for branch in sets.forest.branches(node) {
                marking[place] = branch.tokens.into();
                longer.push((branch.child, marking.clone()));
            }
        }
        paths = longer;
    }
    paths.into_iter().map(|(_, marking)| marking).collect()
}

#[test]
fn saturation_finds_the_reachable_markings_under_any_order() {
    let budget = unlimited();
    let mut largest = 0;
    for seed in 0..90 {
        let mut random = Rng::with_seed(seed);
        let (sample, space) = saturated(seed, &mut random);
        let sets = Sets::new(&space, &budget).unwrap();
        assert!(members(&sets, sets.all).iter().eq(sample.markings()), "seed {seed}");
        assert_eq!(space.counts.states.to_string(), sample.graph.len().to_string(), "seed {seed}");
        assert_eq!(space.counts.bound, *sample.markings().flatten().max().unwrap(), "seed {seed}");
        assert!(space.edges.iter_enumerated().all(|(a, edges)| *edges == sample.edges_of(a).into()), "seed {seed}");
        largest = largest.max(sample.graph.len());

        for _ in 0..10 {
            let tokens = some_tokens(&sample, &mut random);
            let degree = sample.markings().map(|marking| tokens.times_in(marking)).max().unwrap();
            assert_eq!(space.can_cover(&tokens), degree > 0, "seed {seed}");
            assert_eq!(space.degree(&tokens, &budget).unwrap(), degree, "seed {seed}");
        }
        let marking = sample.markings().nth(random.usize(..sample.graph.len())).unwrap();
        let run = space.run_to(marking, &budget).unwrap().unwrap();
        assert_eq!(sample.flow.replay(&sample.flow.initial, &run).as_ref(), Some(marking), "seed {seed}");
    }
    assert!(largest > 2000, "{largest}");
}

#[test]
fn operations_on_diagrams_are_those_on_sets() {
    let mut proper_subsets = 0;
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let (sample, space) = saturated(seed, &mut random);
        let mut sets = Sets::new(&space, &unlimited()).unwrap();
        let mut known: Vec<(NodeId, Markings)> = vec![(sets.all, sample.markings().cloned().collect())];
        for _ in 0..25 {
            let (set, expected) = operate(&sample, &mut sets, &known, &mut random);
            assert_eq!(members(&sets, set), expected, "seed {seed}");
            // A diagram is canonical: equal sets are one node.
            assert!(known.iter().all(|(other, markings)| (*other == set) == (*markings == expected)), "seed {seed}");
            if !expected.is_empty() {
                check_extremes(&sample, &sets, set, &expected, &mut random);
                proper_subsets += usize::from(expected.len() < sample.graph.len());
                known.push((set, expected));
            }
        }
    }
    assert!(proper_subsets > 400, "{proper_subsets}");
}

fn some_weights(sample: &SampleNet, random: &mut Rng) -> Vec<(PlaceIx, i64)> {
    sample.flow.places().map(|place| (place, random.i64(-3..=3))).filter(|&(_, weight)| weight.abs() > 1).collect()
}

fn value(sample: &SampleNet, weights: &[(PlaceIx, i64)], marking: &Marking) -> i128 {
    let gain = |place: PlaceIx| i128::from(marking[place]) - i128::from(sample.flow.initial[place]);
    weights.iter().map(|&(place, weight)| i128::from(weight) * gain(place)).sum()
}

/// A random operation on known sets, and what it should give.
fn operate(sample: &SampleNet, sets: &mut Sets, known: &[(NodeId, Markings)], random: &mut Rng) -> (NodeId, Markings) {
    let (set, markings) = &known[random.usize(..known.len())];
    let (other, others) = &known[random.usize(..known.len())];
    let such_that = |holds: &dyn Fn(&Marking) -> bool| markings.iter().filter(|it| holds(it)).cloned().collect();
    match random.u8(..5) {
        0 => (sets.union(*set, *other).unwrap(), markings | others),
        1 => (sets.minus(*set, *other).unwrap(), markings - others),
        2 => {
            let tokens = some_tokens(sample, random);
            (sets.covering(*set, &tokens).unwrap(), such_that(&|marking| tokens.fits_in(marking)))
        }
        3 => {
            let action = ActionIx::new(random.usize(..sample.flow.actions.len()));
            let image = markings.iter().filter_map(|marking| sample.graph[marking][action].clone()).collect();
            (sets.image(*set, &sample.flow.actions[action]).unwrap(), image)
        }
        _ => {
            let weights = some_weights(sample, random);
            let least = random.i128(-6..=6);
            let cut = Linear::new(sets, weights.iter().copied()).unwrap().at_least(sets, *set, least).unwrap();
            (cut, such_that(&|marking| value(sample, &weights, marking) >= least))
        }
    }
}

fn check_extremes(sample: &SampleNet, sets: &Sets, set: NodeId, markings: &Markings, random: &mut Rng) {
    assert!(markings.contains(&sets.pick(set)));
    for (place, range) in sets.ranges(set).unwrap().into_iter_enumerated() {
        let tokens = markings.iter().map(|marking| marking[place]);
        assert_eq!(range, TokenRange { least: tokens.clone().min().unwrap(), most: tokens.max().unwrap() });
    }
    let weights = some_weights(sample, random);
    let values = markings.iter().map(|marking| value(sample, &weights, marking));
    let mut linear = Linear::new(sets, weights.iter().copied()).unwrap();
    for (extreme, expected) in [(Extreme::Least, values.clone().min()), (Extreme::Greatest, values.max())] {
        assert_eq!(linear.value(sets, set, extreme).ok(), expected);
        let marking = linear.marking(sets, set, extreme).unwrap();
        assert!(markings.contains(&marking) && Some(value(sample, &weights, &marking)) == expected);
    }
}
