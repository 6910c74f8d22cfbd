//! The four comparisons, and the fingerprints, against naive oracles.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use unfire::{ArcKind, Difference, Distinction, DistinctionKind, Engine, MatchBy, NetComparison, compare_nets};

use crate::random::seeds;
use crate::sketch::{Marking, Sketch};
use crate::support::limits;

const MOST_STATES: usize = 40;

fn compare(first: &Sketch, second: &Sketch, by: MatchBy, random: &mut Rng) -> NetComparison {
    compare_nets(&first.net(random), &second.net(random), by, &limits(Engine::Auto)).unwrap()
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let mut all = Vec::new();
    for shorter in permutations(last) {
        all.extend((0..count).map(|at| [&shorter[..at], &[last], &shorter[at..]].concat()));
    }
    all
}

fn unlabelled(net: &Sketch) -> Sketch {
    Sketch { labels: vec![None; net.labels.len()], ..net.clone() }
}

fn some_renaming_fits(first: &Sketch, second: &Sketch) -> bool {
    let of_transitions = permutations(first.labels.len());
    let fits = |places: &Vec<usize>| of_transitions.iter().any(|it| first.renumbered(places, it) == *second);
    permutations(first.tokens.len()).iter().any(fits)
}

fn renamed_by(net: &Sketch, mapping: &[(String, String)]) -> Sketch {
    let [mut places, mut transitions] = [net.tokens.len(), net.labels.len()].map(|count| vec![usize::MAX; count]);
    for (id, partner) in mapping {
        let images = if id.starts_with('p') { &mut places } else { &mut transitions };
        images[id[1..].parse::<usize>().unwrap()] = partner[1..].parse().unwrap();
    }
    net.renumbered(&places, &transitions)
}

#[test]
fn structure_and_label_agree_with_trying_every_renaming() {
    let mut outcomes = [0; 3];
    for (seed, mut random) in seeds(1500) {
        let random = &mut random;
        let first = Sketch::random(random.usize(1..5), random.usize(1..5), random.usize(..4), random);
        let mut second = first.shuffled(random);
        for _ in 0..random.usize(..3) {
            second.edit(random);
        }
        let has_same_labels = some_renaming_fits(&first, &second);
        let is_isomorphic = some_renaming_fits(&unlabelled(&first), &unlabelled(&second));
        outcomes[usize::from(has_same_labels) + usize::from(is_isomorphic)] += 1;

        let by_label = compare(&first, &second, MatchBy::Label, random);
        assert_eq!(by_label.differences.is_empty(), has_same_labels, "{seed}");
        assert!(!has_same_labels || renamed_by(&first, &by_label.mapping) == second, "{seed}");
        let by_structure = compare(&first, &second, MatchBy::Structure, random);
        assert_eq!(by_structure.differences.is_empty(), is_isomorphic, "{seed}");
        if is_isomorphic {
            assert_eq!(unlabelled(&renamed_by(&first, &by_structure.mapping)), unlabelled(&second), "{seed}");
            assert_eq!(by_structure.uncompared.is_empty(), has_same_labels, "{seed}");
        }

        let [own, other] =
            [&first, &second].map(|it| unfire::fingerprints(&it.net(random), &limits(Engine::Auto)).unwrap());
        assert_eq!(own.fingerprint == other.fingerprint, first == second, "{seed}");
        // Nets this small have no look-alikes.
        assert_eq!(own.shape == other.shape, is_isomorphic, "{seed}");
        let by_id = compare(&first, &second, MatchBy::Id, random);
        assert_eq!(by_id == NetComparison::default(), first == second, "{seed}");
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

/// Rings of these lengths, each with a token on every place, around one place that all transitions read.
fn rings(lengths: &[usize]) -> Sketch {
    let count: usize = lengths.iter().sum();
    let mut net = Sketch { tokens: vec![1; count + 1], labels: vec![Some("a"); count], ..Sketch::default() };
    let mut start = 0;
    for &length in lengths {
        for offset in 0..length {
            net.arcs.insert((start + offset, start + offset, ArcKind::Input), 1);
            net.arcs.insert((start + (offset + 1) % length, start + offset, ArcKind::Output), 1);
            net.arcs.insert((count, start + offset, ArcKind::Read), 1);
        }
        start += length;
    }
    net
}

#[test]
fn regular_nets_that_only_look_alike_are_told_apart() {
    let random = &mut Rng::with_seed(1);
    let (plain, odd) = (rings(&[6; 41]), rings(&[&[6; 40][..], &[3, 3]].concat()));
    let [own, other] = [&plain, &odd].map(|it| unfire::fingerprints(&it.net(random), &limits(Engine::Auto)).unwrap());
    assert_eq!(own.shape, other.shape);
    for by in [MatchBy::Structure, MatchBy::Label] {
        assert_ne!(compare(&plain, &odd.shuffled(random), by, random).differences, []);
        assert_ne!(compare(&odd, &plain.shuffled(random), by, random).differences, []);
        assert_eq!(compare(&odd, &odd.shuffled(random), by, random).differences, []);
    }
}

#[test]
fn one_edit_of_a_renamed_net_is_told_as_one_difference() {
    let (mut told_well, mut all) = (0, 0);
    for (_, mut random) in seeds(300) {
        let random = &mut random;
        let first = Sketch::random(random.usize(10..60), random.usize(10..80), 10, random);
        let mut second = first.shuffled(random);
        second.edit(random);
        for by in [MatchBy::Structure, MatchBy::Label] {
            told_well += usize::from(compare(&first, &second, by, random).differences.len() <= 1);
            all += 1;
        }
    }
    // The matching is a heuristic.
    assert!(100 * told_well >= 95 * all, "{told_well} of {all}");
}

/// The fewest moves that tell the initial markings apart, by the definition of k-bisimilarity.
fn moves_to_part(first: &Sketch, second: &Sketch, counts_finals: bool) -> Option<usize> {
    let mut related = BTreeSet::new();
    for own in first.states(MOST_STATES).unwrap() {
        for other in second.states(MOST_STATES).unwrap() {
            if !counts_finals || first.finals.contains(&own) == second.finals.contains(&other) {
                related.insert((own.clone(), other));
            }
        }
    }
    for moves in 0.. {
        if !related.contains(&(first.tokens.clone(), second.tokens.clone())) {
            return Some(moves);
        }
        let holds = |(own, other): &&(Marking, Marking)| {
            let (own, other) = (first.moves(own), second.moves(other));
            let fits = |a: &(_, Marking), b: &(_, Marking)| a.0 == b.0 && related.contains(&(a.1.clone(), b.1.clone()));
            own.iter().all(|a| other.iter().any(|b| fits(a, b))) && other.iter().all(|b| own.iter().any(|a| fits(a, b)))
        };
        let next: BTreeSet<_> = related.iter().filter(holds).cloned().collect();
        if next == related {
            break;
        }
        related = next;
    }
    None
}

fn after_silence(net: &Sketch, markings: Vec<Marking>) -> BTreeSet<Marking> {
    net.closure(markings, |label| label.is_none(), MOST_STATES).unwrap()
}

fn after(net: &Sketch, markings: &BTreeSet<Marking>, label: &str) -> BTreeSet<Marking> {
    let moves = markings.iter().flat_map(|marking| net.moves(marking));
    after_silence(net, moves.filter(|it| it.0 == Some(label)).map(|it| it.1).collect())
}

/// The length of a shortest trace that only one has, or that is complete in only one.
fn labels_to_part(nets: [&Sketch; 2]) -> Option<usize> {
    let mut open = VecDeque::from([(nets.map(|net| after_silence(net, vec![net.tokens.clone()])), 0)]);
    let mut seen = BTreeSet::new();
    while let Some((sets, length)) = open.pop_front() {
        let [own, other] = [0, 1].map(|side| (sets[side].is_empty(), sets[side].is_disjoint(&nets[side].finals)));
        if own != other {
            return Some(length);
        }
        if seen.insert(sets.clone()) {
            open.extend(["a", "b"].map(|label| ([0, 1].map(|side| after(nets[side], &sets[side], label)), length + 1)));
        }
    }
    None
}

fn only_run(differences: &[Difference]) -> Option<&Distinction> {
    match differences {
        [] => None,
        [Difference::Run(distinction)] => Some(distinction),
        _ => panic!("{differences:?}"),
    }
}

/// The labels of a run, and where it ends.
fn replay(net: &Sketch, run: &[String]) -> (Vec<Option<String>>, Marking) {
    let transitions = run.iter().map(|id| id[1..].parse::<usize>().unwrap());
    let end = transitions.clone().fold(net.tokens.clone(), |marking, it| net.fire(&marking, it).unwrap());
    (transitions.map(|it| net.labels[it].map(String::from)).collect(), end)
}

/// Another net that often does much the same: a transition gets a twin, or leads into a copy of the net.
fn relative(net: &Sketch, random: &mut Rng) -> Sketch {
    let (places, transitions) = (net.tokens.len(), net.labels.len());
    let mut other = net.clone();
    other.tokens.resize(2 * places, 0);
    other.labels = net.labels.repeat(2);
    other.arcs.extend(net.arcs.iter().map(|(&(p, t, kind), &weight)| ((places + p, transitions + t, kind), weight)));
    let empty = vec![0; places];
    other.finals = net.finals.iter().flat_map(|it| [[&it[..], &empty].concat(), [&empty, &it[..]].concat()]).collect();
    let crossing = random.usize(..transitions);
    other.labels.push(net.labels[crossing]);
    for (&(place, _, kind), &weight) in net.arcs.iter().filter(|((_, transition, _), _)| *transition == crossing) {
        other
            .arcs
            .insert((if kind == ArcKind::Output { places + place } else { place }, 2 * transitions, kind), weight);
    }
    for _ in 0..random.usize(..3) {
        other.edit(random);
    }
    other.shuffled(random)
}

#[test]
fn behaviour_and_traces_agree_with_their_definitions() {
    let mut seen = Vec::new();
    for (seed, mut random) in seeds(2500) {
        let random = &mut random;
        let first = Sketch::random(random.usize(2..5), random.usize(2..6), random.usize(..3), random);
        let second = relative(&first, random);
        if first.states(MOST_STATES).is_none() || second.states(MOST_STATES).is_none() {
            continue;
        }
        let sides = |run: &Distinction| if run.is_of_first { [&first, &second] } else { [&second, &first] };

        let by_behaviour = compare(&first, &second, MatchBy::Behaviour, random);
        let run = only_run(&by_behaviour.differences);
        assert_eq!(run.map(|run| run.labels.len()), moves_to_part(&first, &second, false), "{seed}");
        let of_finals = only_run(&by_behaviour.uncompared);
        if run.is_none() {
            assert_eq!(of_finals.map(|run| run.labels.len()), moves_to_part(&first, &second, true), "{seed}");
        }
        if let Some(run) = run.or(of_finals) {
            let [own, other] = sides(run);
            assert_eq!(replay(own, &run.run).0, run.labels, "{seed}");
            if run.kind == DistinctionKind::Choice {
                let (answered, end) = replay(other, &run.other_run);
                let (last, earlier) = run.labels.split_last().unwrap();
                assert!(answered == earlier && other.moves(&end).iter().all(|it| it.0 != last.as_deref()), "{seed}");
            }
        }
        seen.push((MatchBy::Behaviour, run.or(of_finals).map(|run| run.kind)));

        let by_traces = compare(&first, &second, MatchBy::Traces, random);
        let run = only_run(&by_traces.differences);
        assert_eq!(run.map(|run| run.labels.len()), labels_to_part([&first, &second]), "{seed}");
        if let Some(run) = run {
            let [own, other] = sides(run);
            let (mut labels, end) = replay(own, &run.run);
            labels.retain(Option::is_some);
            assert_eq!(labels, run.labels, "{seed}");
            let start = after_silence(other, vec![other.tokens.clone()]);
            let ends = labels.iter().flatten().fold(start, |markings, label| after(other, &markings, label));
            let is_completion = own.finals.contains(&end) && ends.is_disjoint(&other.finals);
            assert!(if run.kind == DistinctionKind::Trace { ends.is_empty() } else { is_completion }, "{seed}");
        }
        seen.push((MatchBy::Traces, run.map(|run| run.kind)));
    }
    let count = |by, kind| seen.iter().filter(|&&it| it == (by, kind)).count();
    for kind in [None, Some(DistinctionKind::Trace), Some(DistinctionKind::Completion)] {
        assert!(count(MatchBy::Behaviour, kind) > 10 && count(MatchBy::Traces, kind) > 10, "{kind:?}");
    }
    assert!(count(MatchBy::Behaviour, Some(DistinctionKind::Choice)) > 10);
}
