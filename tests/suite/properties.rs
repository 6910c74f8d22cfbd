//! Seeded properties. A failure names its seed.

use std::collections::BTreeMap;

use unfire::ArcKind::{Inhibitor, Input, Output, Read, Reset};
use unfire::{Engine, Error, Format, Mode, Verdict, classify, reverse, verify, verify_literally};

use crate::random::{awkward, bounded, large, mutated, seeds};
use crate::round_trip;
use crate::support::{Desk, limits, sketch, text, verdicts_agree};

pub fn answer(result: unfire::Result<()>) -> Option<bool> {
    match result {
        Ok(()) => Some(true),
        Err(Error::Refused(_)) => Some(false),
        Err(Error::Undecided(_)) => None,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn every_net_survives_every_format_that_can_hold_it() {
    for (seed, mut random) in seeds(600) {
        let kinds = &[Input, Output, Read, Inhibitor, Reset][..[2, 4, 5][seed as usize % 3]];
        round_trip::check(&awkward(&mut random, kinds));
    }
}

#[test]
fn the_modes_form_a_chain_and_every_construction_passes_the_literal_check() {
    let (limits, mut classes) = (limits(Engine::Explicit), BTreeMap::new());
    for (seed, mut random) in seeds(500) {
        let (net, classification) = bounded(&mut random);
        let first = classification.mode().unwrap();
        *classes.entry(first).or_insert(0) += 1;
        for &mode in Mode::ALL {
            assert_eq!(
                classification.verdict(mode),
                if mode >= first { Verdict::Yes } else { Verdict::No },
                "seed {seed}"
            );
            match reverse(&net, Some(mode), &limits) {
                Ok(reversed) => {
                    assert!(mode >= first, "seed {seed}");
                    verify_literally(&net, &reversed, mode, &limits)
                        .unwrap_or_else(|error| panic!("seed {seed}, {mode}: {error}"));
                    assert!(
                        round_trip::facts(&net).is_subset(&round_trip::facts(&reversed)),
                        "seed {seed}: the original is not whole"
                    );
                }
                Err(error) => {
                    assert!(matches!(error, Error::Refused(_)) && mode < first, "seed {seed}, {mode}: {error}")
                }
            }
        }
    }
    assert!(classes.len() == 5 && classes.values().all(|&count| count >= 15), "{classes:?}");
}

#[test]
fn the_scalable_checks_reject_a_changed_net_exactly_when_the_literal_one_does() {
    let (explicit, symbolic, mut seen) = (limits(Engine::Explicit), limits(Engine::Symbolic), BTreeMap::new());
    for (seed, mut random) in seeds(150) {
        let (net, classification) = bounded(&mut random);
        for &built in Mode::ALL.iter().filter(|&&mode| classification.verdict(mode) == Verdict::Yes) {
            let reversed = reverse(&net, Some(built), &explicit).unwrap();
            for round in 0..6 {
                let changed = if round == 0 { reversed.clone() } else { mutated(&reversed, &mut random) };
                let mode = if round % 3 == 0 { Mode::ALL[random.usize(..5)] } else { built };
                let literal = answer(verify_literally(&net, &changed, mode, &explicit)).unwrap();
                let context = || format!("seed {seed}, {mode}\n{}\n{}", sketch(&net), sketch(&changed));
                assert_eq!(answer(verify(&net, &changed, mode, &explicit)), Some(literal), "{}", context());
                let by_diagrams = answer(verify(&net, &changed, mode, &symbolic));
                assert!(by_diagrams.is_none_or(|holds| holds == literal), "{}", context());
                *seen.entry((literal, by_diagrams.is_some())).or_insert(0) += 1;
            }
        }
    }
    assert!(seen[&(true, true)] > 200 && seen[&(false, true)] > 200, "{seen:?}");
}

#[test]
fn the_engines_agree() {
    let (symbolic, explicit) = (limits(Engine::Symbolic), limits(Engine::Explicit));
    for (seed, mut random) in seeds(400) {
        let (net, listed) = bounded(&mut random);
        let drawn = classify(&net, &symbolic);
        assert_eq!(
            (drawn.states(), drawn.edges(), drawn.bound()),
            (listed.states(), listed.edges(), listed.bound()),
            "seed {seed}"
        );
        for &mode in Mode::ALL {
            assert!([listed.verdict(mode), Verdict::Unknown].contains(&drawn.verdict(mode)), "seed {seed}, {mode}");
            if mode <= Mode::Set && drawn.verdict(mode) == Verdict::Yes {
                verify_literally(&net, &reverse(&net, Some(mode), &symbolic).unwrap(), mode, &explicit).unwrap();
            }
        }
        assert_eq!(drawn.verdict(Mode::Set), listed.verdict(Mode::Set), "seed {seed}");
    }
}

#[test]
fn on_nets_of_thousands_of_states_the_engines_and_all_checks_agree() {
    let (symbolic, explicit) = (limits(Engine::Symbolic), limits(Engine::Explicit));
    let mut modes = BTreeMap::new();
    let mut most_states = 0;
    for (seed, mut random) in seeds(24) {
        let (net, listed) = large(&mut random);
        let drawn = classify(&net, &symbolic);
        assert_eq!(drawn.counts(), listed.counts(), "seed {seed}");
        assert!(verdicts_agree(&listed, &drawn), "seed {seed}");
        let mode = listed.mode().unwrap();
        *modes.entry(mode).or_insert(0) += 1;
        most_states = most_states.max(listed.counts().unwrap().states.to_u128().unwrap());

        let builders = if mode <= Mode::Set && drawn.mode() == Some(mode) { 2 } else { 1 };
        let reversed = reverse(&net, Some(mode), [&explicit, &symbolic][seed as usize % builders]).unwrap();
        verify_literally(&net, &reversed, mode, &explicit).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let changed = mutated(&reversed, &mut random);
        let literal = answer(verify_literally(&net, &changed, mode, &explicit)).unwrap();
        assert_eq!(answer(verify(&net, &changed, mode, &explicit)), Some(literal), "seed {seed}");
        assert!(answer(verify(&net, &changed, mode, &symbolic)).is_none_or(|holds| holds == literal), "seed {seed}");
    }
    assert!(most_states > 3000 && modes.len() >= 4, "{most_states} {modes:?}");
}

/// Two routes to one answer: guards against threats, and region synthesis of the whole reversed graph.
pub fn assert_synthesis_agrees(desk: &Desk, net: &unfire::Net) {
    let classification = classify(net, &limits(Engine::Explicit));
    desk.put("net.apt", text(net, Format::Apt));
    for &mode in &Mode::ALL[..3] {
        let graph = desk.run(&format!("graph net.apt --semantics step --reverse {mode}")).exits(0).out;
        let run = desk.pipe("synthesize -", graph);
        assert_eq!(
            run.code,
            i32::from(classification.verdict(mode) == Verdict::No),
            "{mode}: {}\n{}",
            sketch(net),
            run.err
        );
        if run.code == 0 {
            // Its places have nothing to do with the original's.
            verify(net, &crate::support::parse(run.out).net, mode, &limits(Engine::Explicit)).unwrap();
        }
    }
}

#[test]
fn synthesis_of_a_reversed_graph_succeeds_exactly_when_classify_says_yes() {
    let desk = Desk::new();
    seeds(80).for_each(|(_, mut random)| assert_synthesis_agrees(&desk, &bounded(&mut random).0));
}

#[test]
fn the_papers_constructions_pass_the_literal_check() {
    let (desk, limits) = (Desk::new(), limits(Engine::Explicit));
    for (seed, mut random) in seeds(60) {
        let (net, classification) = bounded(&mut random);
        desk.put("net.apt", text(&net, Format::Apt));
        for mode in [Mode::Mixed, Mode::Ptr].into_iter().filter(|&mode| classification.verdict(mode) == Verdict::Yes) {
            let reversed = crate::support::parse(
                desk.run(&format!("reverse net.apt --mode {mode} --construction paper --to tina")).exits(0).out,
            )
            .net;
            verify_literally(&net, &reversed, mode, &limits)
                .unwrap_or_else(|error| panic!("seed {seed}, {mode}: {error}"));
        }
    }
}

#[test]
fn lifting_any_net_that_meets_the_premises_gives_a_mixed_reverse() {
    let (desk, limits, mut lifted) = (Desk::new(), limits(Engine::Explicit), 0);
    for (seed, mut random) in seeds(120) {
        let (net, classification) = bounded(&mut random);
        let Some(mode) = classification.mode().filter(|&mode| mode <= Mode::Mixed) else { continue };
        let changed = mutated(&reverse(&net, Some(mode), &limits).unwrap(), &mut random);
        let run = desk.pipe("lift -", text(&changed, Format::Apt));
        assert!(!run.err.contains("internal"), "seed {seed}: {}", run.err);
        if verify_literally(&net, &changed, mode, &limits).is_ok() && !run.err.contains("unsupported") {
            verify_literally(&net, &crate::support::parse(run.exits(0).out).net, Mode::Mixed, &limits).unwrap();
            lifted += 1;
        }
    }
    assert!(lifted >= 15, "{lifted}");
}
