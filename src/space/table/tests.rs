//! The table and its rules against plain vectors of tokens.

use fastrand::Rng;

use super::{MarkingBuffer, TokenRange};
use crate::limits::unlimited;
use crate::model::{ActionIx, Marking, PlaceIx, StateIx};
use crate::space::samples::{Feature, SampleNet};
use crate::space::{ExplicitSpace, explore_explicitly};

const FEATURES: [Feature; 6] = [
    Feature::Plain,
    Feature::SpecialArcs,
    Feature::ManyActions,
    Feature::Growing,
    Feature::Wide(5),
    Feature::Wide(150),
];

#[test]
fn a_table_answers_as_a_list_of_markings_does() {
    let mut largest = 0;
    let mut sparse = 0;
    let mut packed_in_several_words = 0;
    for seed in 0..90 {
        let mut random = Rng::with_seed(seed);
        let sample = SampleNet::new(&mut random, FEATURES[seed as usize % FEATURES.len()], 4000);
        let space = explore_explicitly(&sample.flow, &unlimited()).unwrap().unwrap();
        let markings: Vec<Marking> = space.states().map(|state| space.table.marking(state)).collect();
        let mut sorted = markings.clone();
        sorted.sort();
        assert!(sorted.iter().eq(sample.markings()), "seed {seed}");

        check_states(&sample, &space, &markings, seed);
        check_comparisons(&sample, &space, &markings, &mut random, seed);
        largest = largest.max(space.len());
        sparse += usize::from(space.table.is_sparse());
        packed_in_several_words += usize::from(!space.table.is_sparse() && space.table.words_per_state() > 1);
    }
    assert!(
        largest > 2000 && sparse >= 5 && packed_in_several_words >= 5,
        "{largest} {sparse} {packed_in_several_words}"
    );
}

fn check_states(sample: &SampleNet, space: &ExplicitSpace, markings: &[Marking], seed: u64) {
    let table = &space.table;
    let mut buffer = MarkingBuffer::default();
    let mut enabled = Vec::new();
    for (state, marking) in space.states().zip(markings) {
        table.load(state, &mut buffer);
        assert_eq!(buffer.marking, *marking, "seed {seed}");
        assert_eq!(table.find_marking(marking), Some(state), "seed {seed}");
        assert!(marking.iter_enumerated().all(|(place, &tokens)| table.tokens(state, place) == tokens), "seed {seed}");

        let successors = &sample.graph[marking];
        let expected: Vec<ActionIx> = successors.keys().filter(|&action| successors[action].is_some()).collect();
        space.forward.enabled(table.words(state), &mut enabled);
        assert_eq!(enabled, expected, "seed {seed}");
        for (action, successor) in successors.iter_enumerated() {
            let found = space.successor(state, action, &mut Vec::new()).map(|next| &markings[next.index()]);
            assert_eq!(found, successor.as_ref(), "seed {seed}");
        }
    }
    assert!(space.edges.iter_enumerated().all(|(action, &edges)| edges == sample.edges_of(action)), "seed {seed}");
}

fn check_comparisons(sample: &SampleNet, space: &ExplicitSpace, markings: &[Marking], random: &mut Rng, seed: u64) {
    let table = &space.table;
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| random.usize(..markings.len()));
        let [first, second] = [a, b].map(StateIx::new);
        let covers = markings[a].iter().zip(&markings[b]).all(|(large, small)| large >= small);
        assert_eq!(table.covers(first, second), covers, "seed {seed}");

        let masked: Vec<PlaceIx> = sample.flow.places().filter(|_| random.u8(..4) > 0).collect();
        let agree =
            sample.flow.places().all(|place| masked.contains(&place) || markings[a][place] == markings[b][place]);
        assert_eq!(table.agree_outside(first, second, &table.mask(masked.into_iter())), agree, "seed {seed}");

        let mut changed = markings[a].clone();
        changed.raw[random.usize(..markings[a].len())] += 1 << random.u32(..40);
        assert_eq!(table.find_marking(&changed).is_some(), sample.graph.contains_key(&changed), "seed {seed}");
    }
    let some: Vec<StateIx> = space.states().filter(|&state| state == ExplicitSpace::INITIAL || random.bool()).collect();
    for (place, range) in table.ranges(some.iter().copied(), &unlimited()).unwrap().into_iter_enumerated() {
        let tokens = some.iter().map(|state| markings[state.index()][place]);
        assert_eq!(
            range,
            TokenRange { least: tokens.clone().min().unwrap(), most: tokens.max().unwrap() },
            "seed {seed}"
        );
    }
}
