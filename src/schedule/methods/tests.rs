//! The methods that would not get their turn on a small net, each held against its listed states on seeded nets.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::check::structure::tokens_of;
use crate::classify::{Class, Classification, Verdict};
use crate::construct::{Design, Recipe, assemble};
use crate::error::Error;
use crate::evidence::{Basis, Witness};
use crate::limits::{Budget, Engine, Limits};
use crate::model::{ArcKind, Chosen, Flow, Mode, Net, Scope, Semantics, Tokens};
use crate::schedule::ledger::Account;
use crate::schedule::{Analysis, Effort, Goal, Purpose, Source, product_of};
use crate::space::{Predecessors, explore_explicitly};
use crate::verify::{Claim, Division, Pairing, Requirement, check_literally};

const WITH_ALL_STATES: [&str; 2] = ["listing", "diagrams"];

fn limits(engine: Engine) -> Limits {
    Limits { engine, jobs: 1, ..Limits::without_clock() }
}

fn parse(text: &str) -> Net {
    crate::parse_net("test.net", format!("net test\n{text}"), None).unwrap().net
}

fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let times: u64 = std::env::var("UNFIRE_SEEDS").map_or(1, |times| times.parse().unwrap());
    (0..count * times).map(|seed| (seed, Rng::with_seed(seed)))
}

/// A net whose names start with `n`, of one of four kinds: any moves of tokens, pairs of tokens that walk, counters
/// under a safe control, and large weights.
fn text(kind: u64, n: &str, random: &mut Rng) -> String {
    let places = random.usize(3..=5);
    let most = [3, 1, 4, 7][kind as usize % 4];
    let mut text = format!("pl {n}0 ({})\npl {n}c0 (1)\n", random.u64(most.min(3)..=most + 1).max(2));
    text.extend((1..places).map(|place| format!("pl {n}{place} ({})\n", random.u64(0..=most.min(2)))));
    for number in 0..random.usize(2..=6) {
        let [p, q, r] = [(); 3].map(|()| format!("{n}{}", random.usize(..places)));
        let [c, d] = [(); 2].map(|()| format!("{n}c{}", random.usize(..3)));
        let weight = random.u64(1..=3);
        let arcs = match (kind % 4, random.u8(..8)) {
            _ if p == q => format!("{p}*{weight} -> {p}*{weight}"),
            (1, 0) => format!("{p} -> {q}"),
            (1, _) => format!("{p}*2 {q} -> {q}*2"),
            (2, 0) => format!("{p} -> {q}"),
            (2, _) => format!("{c} {p}*{weight} -> {d} {q}*{weight}"),
            (0, 0..=3) if r != p && r != q => format!("{p} {r}*{weight} -> {q} {r}*{weight}"),
            (0, 4) if r != p && r != q => format!("{p} {r} -> {q}"),
            _ => format!("{p}*{weight} -> {q}*{weight}"),
        };
        text += &format!("tr {n}t{number} {arcs}\n");
    }
    text
}

/// Actions with unlike weights that never share a step, as in `alternate`. Set often fails for them, but split holds.
fn locked(random: &mut Rng) -> String {
    let start = format!("pl p ({})\npl lock (1)\n", random.u64(6..=12));
    let action = |number: usize| {
        let ([from, to], weight) = (if number < 2 { ["p", "q"] } else { ["q", "r"] }, random.u64(2..=5));
        format!("tr t{number} lock {from}*{weight} -> lock {to}*{weight}\n")
    };
    start + &(0..3).map(action).collect::<String>()
}

fn leave_out(analysis: &mut Analysis<'_>, methods: &[&'static str]) {
    for &method in methods {
        analysis.knowledge.ledger.update(Account { method, has_ended: true, ..Account::default() });
    }
}

fn listed(net: &Net) -> Classification {
    crate::classify(net, &limits(Engine::Explicit))
}

#[test]
fn the_table_has_all_pairs_of_all_states() {
    let budget = Budget::new(&limits(Engine::Structural));
    let (mut dead, mut excluded) = (0, 0);
    for (seed, mut random) in seeds(400) {
        let net = parse(&text(seed, "n", &mut random));
        let flow = Flow::of(&net);
        let mut analysis = Analysis::new(&net, &flow, None, Purpose::Classifying, &budget).unwrap();
        leave_out(&mut analysis, &["safe sets"]);
        analysis.decide().unwrap();
        let pairs = analysis.knowledge.pairs.clone().unwrap();
        let space = explore_explicitly(&flow, &budget).unwrap().unwrap();
        for marking in space.states().map(|state| space.table.marking(state)) {
            assert!(!pairs.excludes(&tokens_of(&marking)), "seed {seed}");
            assert!(
                flow.places().all(|place| pairs.most(place).is_none_or(|most| marking[place] <= most)),
                "seed {seed}"
            );
        }
        assert!(flow.actions.keys().all(|action| !pairs.is_dead(action) || space.edges[action] == 0), "seed {seed}");
        dead += pairs.dead_actions();
        excluded += flow.places().filter(|&place| pairs.excludes(&Tokens::single(place, 3))).count();
    }
    assert!(dead > 100 && excluded > 400, "{dead} {excluded}");
}

#[test]
fn the_arguments_without_all_states_agree_with_the_listed_ones() {
    let budget = Budget::new(&limits(Engine::Auto));
    let mut found = BTreeMap::<&str, usize>::new();
    for (seed, mut random) in seeds(1800) {
        let net = parse(&if seed % 9 == 0 { locked(&mut random) } else { text(seed, "n", &mut random) });
        let (flow, expected) = (Flow::of(&net), listed(&net));
        let mut analysis = Analysis::new(&net, &flow, None, Purpose::Classifying, &budget).unwrap();
        leave_out(&mut analysis, &WITH_ALL_STATES);
        leave_out(&mut analysis, &["safe sets", "first states"]);
        // Every one of these nets is bounded, which the prover would show.
        if seed % 8 >= 4 {
            let bounded = expected.grounds(Mode::Ptr).unwrap();
            analysis.knowledge.findings.follow_chain(bounded).unwrap();
        }
        analysis.decide().unwrap();
        let result = analysis.classification().unwrap();
        for &mode in Mode::ALL {
            assert!([expected.verdict(mode), Verdict::Unknown].contains(&result.verdict(mode)), "seed {seed}: {mode}");
        }
        let is_hull = |mode| matches!(result.witness(mode), Some(Witness::Hull(_)));
        let kinds = [
            ("sphere", result.basis(Mode::Mixed) == Some(Basis::Sphere)),
            ("whole firings", result.basis(Mode::Split) == Some(Basis::WholeFirings)),
            ("hull", is_hull(Mode::Set) && !is_hull(Mode::Split)),
            ("face", is_hull(Mode::Split)),
        ];
        kinds.into_iter().for_each(|(kind, holds)| *found.entry(kind).or_default() += usize::from(holds));
    }
    assert!(found.values().all(|&count| count >= 10), "{found:?}");
}

#[test]
fn the_examples_of_the_manual_are_decided_as_it_says() {
    let budget = Budget::new(&limits(Engine::Auto));
    for (text, mode, basis) in [
        (
            "pl a (2)\npl b (1)\npl c (1)\ntr ab a*2 b -> b*2\ntr bc b*2 c -> c*2\ntr ac a*2 c -> c*2",
            Mode::Mixed,
            Basis::Sphere,
        ),
        ("pl p (5)\ntr a p -> q\ntr b q -> r*2", Mode::Split, Basis::WholeFirings),
        ("pl p (6)\npl u (1)\npl v (1)\ntr a p*2 u -> q*2 u\ntr b p*3 v -> q*3 v", Mode::Split, Basis::Witness),
    ] {
        let net = parse(text);
        let flow = Flow::of(&net);
        let mut analysis = Analysis::new(&net, &flow, None, Purpose::Classifying, &budget).unwrap();
        leave_out(&mut analysis, &WITH_ALL_STATES);
        leave_out(&mut analysis, &["safe sets", "first states"]);
        if basis == Basis::WholeFirings {
            analysis.knowledge.findings.follow_chain(listed(&net).grounds(Mode::Ptr).unwrap()).unwrap();
        }
        analysis.decide().unwrap();
        assert_eq!(analysis.classification().unwrap().basis(mode), Some(basis), "{text}");
    }
}

/// Two small nets side by side. They may share a constant place, and have an action that reads both.
fn product(seed: u64, random: &mut Rng) -> Net {
    loop {
        let mut text = text(seed, "a", random) + &text(random.u64(..), "b", random);
        if random.bool() {
            text += "pl turn (1)\ntr a_t turn a0 -> turn a1\ntr b_t turn b0 -> turn b1\n";
        }
        if random.u8(..6) == 0 {
            text += "tr look a0 b1 -> a0 b1\n";
        }
        let net = parse(&text);
        let is_small = listed(&net).counts().is_some_and(|counts| counts.states <= 150.into() && counts.bound <= 6);
        if is_small && crate::structure::parts::split(&Flow::of(&net)).is_some() {
            return net;
        }
    }
}

/// `None` if the parts cannot serve.
fn reversed_by_parts(net: &Net, mode: Mode, expected: &Classification, budget: &Budget) -> Option<Net> {
    let flow = Flow::of(net);
    let product = product_of(net, &flow, budget).unwrap();
    let mut analysis = Analysis::new(net, &flow, product.as_ref(), Purpose::Reversing(Some(mode)), budget).unwrap();
    leave_out(&mut analysis, &WITH_ALL_STATES);
    leave_out(&mut analysis, &["proofs"]);
    let holds = |mode| expected.verdict(mode) == Verdict::Yes;
    let (plan, source) =
        analysis.plan(Recipe::choose(mode, &flow.scope, holds(Mode::Direct), holds(Mode::Split))).ok()?;
    assert_eq!(source, Source::Parts);
    let reversed = assemble(net, &Design::of(&flow, &plan, budget).unwrap(), budget).unwrap();
    let pairing = Pairing::new(net, &reversed, &[], Scope::default(), budget).unwrap();
    assert!(analysis.confirm(&pairing, Requirement::Mode(mode), source).unwrap().is_none());
    Some(reversed)
}

/// Whether the mode holds, if the parts tell.
fn verified_by_parts(net: &Net, reversed: &Net, mode: Mode, budget: &Budget) -> Option<bool> {
    let claim = Claim::new(Pairing::new(net, reversed, &[], Scope::default(), budget).unwrap(), budget).unwrap();
    let pairing = &claim.pairing;
    let product = product_of(net, &pairing.original, budget).unwrap()?;
    let division = Division::of(pairing, &product, budget).unwrap()?;
    let claims = division.claims(&product, budget).unwrap();
    let purpose = Purpose::Verifying(&claim, Some((&division, &claims)));
    let mut analysis = Analysis::new(net, &pairing.original, Some(&product), purpose, budget).unwrap();
    leave_out(&mut analysis, &WITH_ALL_STATES);
    leave_out(&mut analysis, &["safe sets", "check near the start"]);
    let failure = crate::verify::check_around(pairing, Requirement::Mode(mode), || analysis.answer(mode, Effort::Full));
    failure.ok().map(|failure| failure.is_none())
}

/// With other tokens on an added place, or without a self-loop on one, or with another weight on an arc.
fn mutated(original: &Net, reversed: &Net, random: &mut Rng) -> Net {
    let mut net = reversed.clone();
    let added = original.places.len()..net.places.len();
    let on_added: Vec<_> =
        net.arcs.iter().filter(|arc| added.contains(&arc.place)).map(|arc| (arc.place, arc.transition)).collect();
    match (random.u8(..4), random.choice(on_added)) {
        (0, Some((place, _))) => net.places[place].tokens = random.u64(0..=net.places[place].tokens + 1),
        (1 | 2, Some(ends)) => net.arcs.retain(|arc| (arc.place, arc.transition) != ends),
        _ => {
            random
                .choice(net.arcs.iter_mut().filter(|arc| arc.kind == ArcKind::Input).collect::<Vec<_>>())
                .unwrap()
                .weight += 1
        }
    }
    net
}

#[test]
fn a_product_is_reversed_and_verified_part_by_part_as_the_definition_says() {
    let auto = limits(Engine::Auto);
    let budget = Budget::new(&auto);
    let (mut built, mut accepted, mut rejected) = (BTreeMap::<Mode, usize>::new(), 0, 0);
    for (seed, mut random) in seeds(90) {
        let net = product(seed, &mut random);
        let expected = listed(&net);
        for &mode in Mode::ALL.iter().filter(|&&mode| expected.verdict(mode) == Verdict::Yes) {
            let Some(reversed) = reversed_by_parts(&net, mode, &expected, &budget) else { continue };
            *built.entry(mode).or_default() += 1;
            assert_eq!(verified_by_parts(&net, &reversed, mode, &budget), Some(true), "seed {seed}: {mode}");
            for changed in [mutated(&net, &reversed, &mut random), mutated(&net, &reversed, &mut random), reversed] {
                let Some(holds) = verified_by_parts(&net, &changed, mode, &budget) else { continue };
                match crate::verify(&net, &changed, mode, &limits(Engine::Explicit)) {
                    Ok(()) if holds => accepted += 1,
                    Err(Error::Refused(_)) if !holds => rejected += 1,
                    other => panic!("seed {seed}: {mode} is {holds} by parts, but {other:?}"),
                }
            }
        }
    }
    assert!(
        built.len() == 5 && built.values().all(|&count| count >= 5) && accepted > 200 && rejected > 100,
        "{built:?} {accepted} {rejected}"
    );
}

#[test]
fn a_product_of_parts_that_need_pins_passes_the_literal_check() {
    let part = |n: &str| {
        format!(
            "pl {n}p (6)\npl {n}u (1)\npl {n}v (1)\ntr {n}a {n}p*2 {n}u -> {n}q*2 {n}u\ntr {n}b {n}p*3 {n}v -> {n}q*3 {n}v\n"
        )
    };
    let net = parse(&(part("x") + &part("y")));
    let (expected, auto) = (listed(&net), limits(Engine::Auto));
    assert_eq!(expected.class(), Class::PtrNeeded);
    let reversed = reversed_by_parts(&net, Mode::Ptr, &expected, &Budget::new(&auto)).unwrap();
    crate::verify_literally(&net, &reversed, Mode::Ptr, &auto).unwrap();
}

#[test]
fn a_product_is_counted_part_by_part() {
    let budget = Budget::new(&limits(Engine::Auto));
    let mut counted = 0;
    for (seed, mut random) in seeds(40) {
        let net = product(seed, &mut random);
        let flow = Flow::of(&net);
        let product = product_of(&net, &flow, &budget).unwrap();
        let mut analysis = Analysis::new(&net, &flow, product.as_ref(), Purpose::Classifying, &budget).unwrap();
        leave_out(&mut analysis, &WITH_ALL_STATES);
        if analysis.pursue(Goal::Counts, Effort::Full).is_ok() {
            assert_eq!(analysis.classification().unwrap().counts(), listed(&net).counts(), "seed {seed}");
            counted += 1;
        }
    }
    assert!(counted > 20, "{counted}");
}

#[test]
fn a_shift_is_proved_only_without_a_threat_and_gives_a_reverse_of_those_actions() {
    let (mut without_threat, mut proved, mut built) = (0, 0, 0);
    for (seed, mut random) in seeds(600) {
        let (net, budget) = (parse(&text(seed, "p", &mut random)), Budget::new(&limits(Engine::Auto)));
        let flow = Flow::of(&net);
        let Ok(Ok(space)) = explore_explicitly(&flow, &budget) else { continue };
        let covering = Predecessors::new(&space, &budget).unwrap().count_covering(&budget).unwrap();
        let mut analysis = Analysis::new(&net, &flow, None, Purpose::ClassifyingActions, &budget).unwrap();
        leave_out(&mut analysis, &[&WITH_ALL_STATES[..], &["proofs", "proofs for each action", "sample"]].concat());
        analysis.decide().unwrap();
        let shifts = analysis.knowledge.shifts.clone();
        let mut ids = Vec::new();
        for action in flow.actions.keys().filter(|&action| space.edges[action] > 0) {
            let has_threat = covering[action] != space.edges[action];
            without_threat += usize::from(!has_threat);
            if shifts.as_ref().is_some_and(|shifts| shifts.proved.contains(action)) {
                assert!(!has_threat, "seed {seed}");
                ids.push(net.transitions[action.index()].id.clone());
            }
        }
        proved += ids.len();

        let Ok(scope) = Scope::new(&net, &Chosen::Only(ids), Semantics::Step) else { continue };
        let flow = flow.within(scope.clone());
        for mode in [Mode::Mixed, Mode::Set] {
            let mut analysis = Analysis::new(&net, &flow, None, Purpose::Reversing(Some(mode)), &budget).unwrap();
            leave_out(&mut analysis, &[&WITH_ALL_STATES[..], &["proofs"]].concat());
            let Ok((plan, _)) = analysis.plan(Recipe::Guarded(mode)) else { continue };
            let reversed = assemble(&net, &Design::of(&flow, &plan, &budget).unwrap(), &budget).unwrap();
            let pairing = Pairing::new(&net, &reversed, &[], scope.clone(), &budget).unwrap();
            assert!(check_literally(&pairing, mode, None, &budget).unwrap().is_none(), "seed {seed}, {mode}");
            assert!(analysis.confirm(&pairing, Requirement::Mode(mode), Source::Proof).unwrap().is_none());
            built += 1;
        }
    }
    assert!(2 * proved > without_threat && built > 100, "{proved} of {without_threat}, {built}");
}
