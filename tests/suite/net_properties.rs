//! The properties that curators ask for, against their definitions.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};
use unfire::{ArcKind, ClassifyOptions, Engine, Limits, Properties, Property, Verdict};

use crate::checkers::both_checkers;
use crate::random::seeds;
use crate::sketch::{Marking, Sketch};
use crate::support::{Desk, limits, page, parse};

const MOST_STATES: usize = 150;
const ENGINES: [Engine; 4] = [Engine::Auto, Engine::Explicit, Engine::Symbolic, Engine::Structural];
/// After `card` nothing gives `y`.
const DEADLOCKS: &str = "pl i (1) tr t1 : card i -> x tr t2 : cash i -> x y tr t3 : ship x y -> o";
const LEAVES_A_TOKEN: &str = "pl i (1) tr split i -> x y tr left x -> o tr right y -> o";
const PUMPS: &str = "pl i (1) tr start i -> x tr more x -> x y tr less x y -> x tr stop x -> o";
const SPINS: &str = "pl i (1) tr go i -> x tr wait x -> x tr both i -> x y tr end x y -> o";
const SOUND: &str = "pl i (1) tr split i -> x y tr join x y -> o";

type Nodes = BTreeSet<usize>;

/// Places come first, and then transitions.
struct Graph {
    places: usize,
    nodes: usize,
    edges: BTreeSet<(usize, usize)>,
}

impl Graph {
    fn of(net: &Sketch, is_forward: fn(ArcKind) -> bool, is_backward: fn(ArcKind) -> bool) -> Self {
        let (places, mut edges) = (net.tokens.len(), BTreeSet::new());
        for &(place, transition, kind) in net.arcs.keys() {
            if is_forward(kind) {
                edges.insert((place, places + transition));
            }
            if is_backward(kind) {
                edges.insert((places + transition, place));
            }
        }
        Self { places, nodes: places + net.labels.len(), edges }
    }

    fn of_flow(net: &Sketch) -> Self {
        let takes = |kind| matches!(kind, ArcKind::Input | ArcKind::Read);
        Self::of(net, takes, |kind| matches!(kind, ArcKind::Output | ArcKind::Read))
    }

    fn pre(&self, node: usize) -> Nodes {
        self.edges.iter().filter(|edge| edge.1 == node).map(|edge| edge.0).collect()
    }

    fn post(&self, node: usize) -> Nodes {
        self.edges.iter().filter(|edge| edge.0 == node).map(|edge| edge.1).collect()
    }

    fn reached(&self, from: usize) -> Nodes {
        let mut reached = Nodes::from([from]);
        for _ in 0..self.nodes {
            reached.extend(reached.clone().into_iter().flat_map(|node| self.post(node)));
        }
        reached
    }

    fn is_strongly_connected(&self) -> bool {
        (0..self.nodes).all(|node| self.reached(node).len() == self.nodes)
    }

    fn source_and_sink(&self) -> Option<(usize, usize)> {
        let sources = Vec::from_iter((0..self.places).filter(|&place| self.pre(place).is_empty()));
        let sinks = Vec::from_iter((0..self.places).filter(|&place| self.post(place).is_empty()));
        let (&[source], &[sink]) = (&sources[..], &sinks[..]) else { return None };
        let is_on_path = |node| self.reached(source).contains(&node) && self.reached(node).contains(&sink);
        (0..self.nodes).all(is_on_path).then_some((source, sink))
    }
}

fn structural(net: &Sketch) -> BTreeMap<Property, bool> {
    let graph = &Graph::of_flow(net);
    let (places, transitions) = (|| 0..graph.places, || graph.places..graph.nodes);
    let rivals = || {
        let pairs = transitions().flat_map(|a| transitions().map(move |b| (a, b))).filter(|(a, b)| a != b);
        pairs.map(|(a, b)| (graph.pre(a), graph.pre(b))).filter(|(a, b)| !a.is_disjoint(b))
    };
    let has_one_of_each = |node| graph.pre(node).len() == 1 && graph.post(node).len() == 1;
    let weight = |transition: usize, kind: ArcKind| -> u64 {
        net.arcs.iter().filter(|(arc, _)| (arc.1, arc.2) == (transition, kind)).map(|(_, weight)| weight).sum()
    };
    let balances = || (0..net.labels.len()).map(|it| (weight(it, ArcKind::Input), weight(it, ArcKind::Output)));
    let has_reset = net.arcs.keys().any(|arc| arc.2 == ArcKind::Reset);
    BTreeMap::from([
        (Property::Ordinary, net.arcs.iter().all(|(arc, &weight)| arc.2 <= ArcKind::Output && weight == 1)),
        (Property::SimpleFreeChoice, rivals().all(|(a, b)| a.len() == 1 && b.len() == 1)),
        (Property::ExtendedFreeChoice, rivals().all(|(a, b)| a == b)),
        (Property::StateMachine, transitions().all(has_one_of_each)),
        (Property::MarkedGraph, places().all(has_one_of_each)),
        (Property::Connected, Graph::of(net, |_| true, |_| true).is_strongly_connected()),
        (Property::StronglyConnected, graph.is_strongly_connected()),
        (Property::SourcePlace, places().any(|it| graph.pre(it).is_empty())),
        (Property::SinkPlace, places().any(|it| graph.post(it).is_empty())),
        (Property::SourceTransition, transitions().any(|it| graph.pre(it).is_empty())),
        (Property::SinkTransition, transitions().any(|it| graph.post(it).is_empty())),
        (Property::LoopFree, transitions().all(|it| graph.pre(it).is_disjoint(&graph.post(it)))),
        (Property::Conservative, !has_reset && balances().all(|(takes, gives)| takes == gives)),
        (Property::Subconservative, balances().all(|(takes, gives)| takes >= gives)),
        (Property::WorkflowNet, graph.source_and_sink().is_some()),
    ])
}

fn future(net: &Sketch, state: &Marking) -> Option<BTreeSet<Marking>> {
    net.closure(vec![state.clone()], |_| true, MOST_STATES)
}

fn fires_all(net: &Sketch, states: &BTreeSet<Marking>) -> bool {
    (0..net.labels.len()).all(|transition| states.iter().any(|state| net.fire(state, transition).is_some()))
}

fn only_on(net: &Sketch, place: usize) -> Marking {
    (0..net.tokens.len()).map(|it| u64::from(it == place)).collect()
}

/// `None` if there are too many states.
fn is_sound(net: &Sketch) -> Option<bool> {
    let Some((source, sink)) = Graph::of_flow(net).source_and_sink() else { return Some(false) };
    let (states, end) = (future(net, &only_on(net, source))?, only_on(net, sink));
    let is_fine = |state: &Marking| future(net, state).unwrap().contains(&end) && (state[sink] == 0 || *state == end);
    Some(states.iter().all(is_fine) && fires_all(net, &states))
}

/// Those that the first states can tell.
fn behavioural(net: &Sketch) -> BTreeMap<Property, bool> {
    let mut truths = BTreeMap::from_iter(is_sound(net).map(|is_sound| (Property::Sound, is_sound)));
    let Some(states) = net.states(MOST_STATES) else { return truths };
    let futures: Vec<_> = states.iter().map(|state| future(net, state).unwrap()).collect();
    truths.extend([
        (Property::Deadlock, states.iter().any(|state| net.moves(state).is_empty())),
        (Property::Live, futures.iter().all(|future| fires_all(net, future))),
        (Property::QuasiLive, fires_all(net, &states)),
        (Property::Cyclic, futures.iter().all(|future| future.contains(&net.tokens))),
        (Property::Safe, states.iter().flatten().all(|&tokens| tokens <= 1)),
        (Property::Bounded, true),
        (Property::DeadPlaces, (0..net.tokens.len()).any(|place| states.iter().all(|state| state[place] == 0))),
    ]);
    truths
}

/// Grown from one transition by rules that keep it sound, and then perhaps broken.
fn workflow(random: &mut Rng) -> Sketch {
    let arcs = [((0, 0, ArcKind::Input), 1), ((1, 0, ArcKind::Output), 1)].into();
    let mut net = Sketch { tokens: vec![1, 0], labels: vec![None], arcs, ..Sketch::default() };
    for _ in 0..random.usize(1..7) {
        let (old, new) = (random.usize(..net.labels.len()), net.labels.len());
        let (place, new_place) = (random.usize(1..net.tokens.len()), net.tokens.len());
        let arcs: Vec<_> = net.arcs.keys().copied().collect();
        let mut added = Vec::new();
        match random.u8(..4) {
            // A choice, a parallel place, a loop, and a sequence.
            0 => added.extend(arcs.iter().filter(|arc| arc.1 == old).map(|arc| (arc.0, new, arc.2))),
            1 if place > 1 => {
                added.extend(arcs.iter().filter(|arc| arc.0 == place).map(|arc| (new_place, arc.1, arc.2)))
            }
            2 if place > 1 => added.extend([(place, new, ArcKind::Input), (place, new, ArcKind::Output)]),
            _ => {
                for &arc in arcs.iter().filter(|arc| arc.1 == old && arc.2 == ArcKind::Output) {
                    net.arcs.remove(&arc);
                    added.push((arc.0, new, arc.2));
                }
                added.extend([(new_place, old, ArcKind::Output), (new_place, new, ArcKind::Input)]);
            }
        }
        if added.iter().any(|arc| arc.0 == new_place) {
            net.tokens.push(0);
        }
        if added.iter().any(|arc| arc.1 == new) {
            net.labels.push(None);
        }
        net.arcs.extend(added.into_iter().map(|arc| (arc, 1)));
    }
    for _ in 0..random.usize(..3) {
        let kind = if random.bool() { ArcKind::Input } else { ArcKind::Output };
        net.arcs.insert((random.usize(1..net.tokens.len()), random.usize(..net.labels.len()), kind), 1);
    }
    if random.u8(..4) == 0 {
        net.edit(random);
    }
    net
}

fn any_net(seed: u64, random: &mut Rng) -> Sketch {
    let net = match seed % 2 {
        0 => workflow(random),
        _ => Sketch::random(random.usize(1..6), random.usize(1..7), random.usize(..6), random),
    };
    Sketch { marks: BTreeMap::new(), ..net }
}

/// The state of each answer must have the fault that it stands for.
fn assert_states_show_it(sketch: &Sketch, net: &unfire::Net, found: &Properties, context: &str) {
    let number = |id: &str| id[1..].parse::<usize>().unwrap();
    let ends = Graph::of_flow(sketch).source_and_sink();
    for &property in Property::ALL {
        let Some(reached) = found.state(property) else { continue };
        let start = ends.filter(|_| property == Property::Sound).map(|(source, _)| only_on(sketch, source));
        let fire =
            |state: Marking, &action: &usize| sketch.fire(&state, number(&net.transitions()[action].id)).unwrap();
        let state = reached.run().iter().fold(start.unwrap_or(sketch.tokens.clone()), fire);
        let future = future(sketch, &state);
        let has_fault = match property {
            Property::Deadlock => sketch.moves(&state).is_empty(),
            Property::Safe => state.iter().any(|&tokens| tokens > 1),
            Property::Live => future.is_none_or(|future| !fires_all(sketch, &future)),
            Property::Cyclic => future.is_none_or(|future| !future.contains(&sketch.tokens)),
            Property::Sound => {
                let (_, sink) = ends.unwrap();
                let end = only_on(sketch, sink);
                (state[sink] > 0 && state != end) || future.is_none_or(|future| !future.contains(&end))
            }
            _ => false,
        };
        assert!(has_fault, "{property} {context}");
    }
}

/// Some nets are unbounded.
fn small_limits(engine: Engine) -> Limits {
    let mut limits = limits(engine);
    (limits.max_states, limits.max_memory) = (Some(10 * MOST_STATES as u64), 16 << 20);
    limits
}

#[test]
fn every_engine_gives_each_property_as_it_is_defined() {
    let (mut met, mut grounds) = (BTreeSet::new(), BTreeSet::new());
    for (seed, mut random) in seeds(600) {
        let random = &mut random;
        let sketch = any_net(seed, random);
        let net = sketch.net(random);
        let mut truths = structural(&sketch);
        truths.append(&mut behavioural(&sketch));
        let is_listed = truths.len() == Property::ALL.len();
        for engine in ENGINES {
            let limits = small_limits(engine);
            let mut options = ClassifyOptions::default();
            options.properties = true;
            let alone = unfire::properties(&net, &limits).unwrap();
            let with_class = unfire::classify_with(&net, &options, &limits);
            for found in [&alone, with_class.properties().unwrap()] {
                let context = format!("seed {seed}, {engine}");
                assert_states_show_it(&sketch, &net, found, &context);
                for (&property, &holds) in &truths {
                    let verdict = found.verdict(property);
                    let must_know =
                        property.is_structural() || (is_listed && matches!(engine, Engine::Auto | Engine::Explicit));
                    let is_right = verdict == if holds { Verdict::Yes } else { Verdict::No };
                    assert!(is_right || (verdict == Verdict::Unknown && !must_know), "{property} {verdict}, {context}");
                    if is_right {
                        met.insert((property, holds));
                    }
                    grounds.extend(found.explanation(property).split_once(", by the ").map(|it| it.1.to_owned()));
                }
                // Only a pump says so, and a net with one has more states than any bound.
                if found.verdict(Property::Bounded) == Verdict::No {
                    assert!(sketch.states(10 * MOST_STATES).is_none(), "{context}");
                    met.insert((Property::Bounded, false));
                }
            }
        }
    }
    assert_eq!(met.len(), 2 * Property::ALL.len(), "{met:?}");
    assert!(grounds.contains("diagram of all states.") && grounds.contains("list of all states."), "{grounds:?}");
}

fn record_of(net: &str, options: &str) -> Value {
    Desk::new().pipe(&format!("classify - --properties --format jsonl {options}"), net).record()
}

#[test]
fn a_fault_comes_with_a_run_in_labels_and_dead_nodes_are_named() {
    let record = record_of(DEADLOCKS, "");
    let sound = &record["property_evidence"]["sound"];
    assert_eq!((&record["properties"]["workflow_net"], &record["properties"]["sound"]), (&json!("yes"), &json!("no")));
    assert_eq!((&sound["run"], &sound["marking"]), (&json!(["t1"]), &json!({"x": "1"})));
    let words = "After the run card, at {x}, the net deadlocks";
    Desk::new().pipe("classify - --properties", DEADLOCKS).exits(0).says(words);
    Desk::new().pipe("info - --properties", DEADLOCKS).exits(0).says(words);

    let evidence = &record_of("pl p (1) tr a p -> q tr never p q -> r", "")["property_evidence"];
    assert_eq!(
        (&evidence["quasi_live"]["transitions"], &evidence["dead_places"]["places"]),
        (&json!(["never"]), &json!(["r"]))
    );
    // Soundness is about one token on the source, whatever the file has.
    let unmarked = record_of(&SOUND.replace("(1)", "(0)"), "");
    assert_eq!(unmarked["properties"]["sound"], "yes");
    assert_eq!(unmarked["property_evidence"]["sound"]["from_source"], true);
    assert!(sound.get("from_source").is_none());
    assert!(Desk::new().pipe("classify - --format jsonl", SOUND).record().get("properties").is_none());
}

#[test]
fn the_structural_ones_stay_when_a_limit_stops_the_rest() {
    let ring = "pl p (900) tr a p*2 -> q*2 tr b q*3 -> r*3 tr c r -> p";
    let run = Desk::new().pipe("classify - --properties --format jsonl --max-states 5 --engine explicit", ring);
    let record = run.exits(3).record();
    assert_eq!(
        (&record["properties"]["conservative"], &record["properties"]["live"]),
        (&json!("yes"), &json!("unknown"))
    );
    assert!(record["property_evidence"]["live"]["explanation"].as_str().unwrap().contains("limit"));
}

#[test]
fn they_are_columns_and_count_in_a_baseline_where_both_runs_have_them() {
    let desk = Desk::new();
    desk.put("nets/a.net", SOUND).put("nets/b.net", DEADLOCKS).put("nets/c.net", "tr");
    let csv = desk.run("classify nets --properties --format csv").exits(2).out;
    let last = |line: &str| line.rsplit(',').next().unwrap().to_owned();
    assert_eq!(csv.lines().map(last).collect::<Vec<_>>(), ["sound", "yes", "no", ""]);

    // The same sizes, counts and class, but `b` now closes the ring.
    desk.put("one.net", "pl p (1) tr a p -> q tr b q -> q");
    desk.run("classify one.net --properties -o with.jsonl").exits(0);
    desk.run("classify one.net -o without.jsonl").exits(0);
    desk.run("classify one.net --resume resumed.jsonl").exits(0);
    desk.run("classify one.net --resume resumed.jsonl --properties").exits(0).says("resumed: 0 of 1");
    desk.run("classify one.net --resume resumed.jsonl --properties").exits(0).says("resumed: 1 of 1");
    assert_eq!(desk.get("resumed.jsonl"), desk.get("with.jsonl"));
    desk.put("one.net", "pl p (1) tr a p -> q tr b q -> p");
    desk.run("classify one.net --properties --baseline with.jsonl").exits(1).says("cyclic no -> yes");
    for line in ["--baseline with.jsonl", "--properties --baseline without.jsonl"] {
        desk.run(&format!("classify one.net {line}")).omits("cyclic");
    }
}

fn certificate_of(net: &str) -> Value {
    let mut options = ClassifyOptions::default();
    (options.properties, options.certify) = (true, true);
    let classification = unfire::classify_with(&parse(net).net, &options, &limits(Engine::Auto));
    serde_json::from_str(&classification.certificate().unwrap().to_json()).unwrap()
}

#[test]
fn certificates_cover_the_runs() {
    let expected: [(&str, i32, &[&str]); 5] = [
        (DEADLOCKS, 0, &["deadlock: yes, proved", "sound: no, proved"]),
        (LEAVES_A_TOKEN, 0, &["safe: no, proved", "sound: no, proved"]),
        (PUMPS, 0, &["safe: no, proved", "sound: no, proved"]),
        (SPINS, 3, &["deadlock: yes, proved", "rests on the engine"]),
        (SOUND, 0, &["deadlock: yes, proved"]),
    ];
    for (net, code, lines) in expected {
        for run in both_checkers(&parse(net).net, &certificate_of(net).to_string()) {
            lines.iter().fold(run.exits(code), |run, line| run.says(line));
        }
    }
}

#[test]
fn a_run_proves_only_what_its_end_shows() {
    let two_tokens = SOUND.replace("(1)", "(2)");
    let forged = [
        (SOUND, json!([0, 1]), "sound", false, "ClaimFollows"),
        (SOUND, json!([0]), "deadlock", true, "ClaimFollows"),
        (SOUND, json!([0]), "deadlock", false, "ClaimFollows"),
        (SOUND, json!([0]), "safe", false, "ClaimFollows"),
        (SOUND, json!([0]), "safe", true, "ClaimFollows"),
        (SOUND, json!([1]), "deadlock", true, "RunFires"),
        (&two_tokens, json!([0, 1]), "sound", false, "ClaimFollows"),
        (DEADLOCKS, json!([0]), "sound", true, "ClaimFollows"),
        // `room` may be the complement of `i`.
        ("pl i (1) tr a i -> p room tr b p room -> o room", json!([0, 1]), "sound", false, "ClaimFollows"),
    ];
    for (net, run, about, holds, obligation) in forged {
        let mut document = certificate_of(net);
        (document["claims"], document["evidence"]) =
            (json!([{"about": about, "holds": holds}]), json!([{"reaches": run}]));
        for run in both_checkers(&parse(net).net, &document.to_string()) {
            run.exits(1).says(obligation);
        }
    }
}

#[test]
fn a_complement_place_is_no_part_of_the_structure_and_no_fault_against_soundness() {
    let arcs = [("i", "a"), ("a", "p"), ("p", "b"), ("b", "o")]
        .map(|(from, to)| format!("<arc source='{from}' target='{to}'/>"));
    let capacity = &page(&format!(
        "<place id='i'><initialMarking><text>1</text></initialMarking></place><place id='o'/>\
         <place id='p'><capacity><text>1</text></capacity></place><transition id='a'/><transition id='b'/>{}",
        arcs.concat()
    ))[..];
    let inhibited = "pl i (1) tr a i -> p tr b p i?-1 -> o";
    assert_eq!(record_of(inhibited, "")["properties"]["sound"], "yes");
    for (net, options) in [(capacity, ""), (inhibited, "--special-arcs loops")] {
        let record =
            Desk::new().pipe(&format!("classify - --properties --format jsonl {options}"), net).exits(0).record();
        assert_eq!(record["places"], 4);
        let answers =
            ["workflow_net", "state_machine", "conservative", "connected", "sound"].map(|it| &record["properties"][it]);
        assert_eq!(answers, ["yes"; 5]);
    }

    let unmarked = &capacity.replace("<initialMarking><text>1", "<initialMarking><text>0");
    let evidence = &record_of(unmarked, "")["property_evidence"]["sound"];
    assert!(evidence["by"].is_null() && evidence["explanation"].as_str().unwrap().contains("--mark-source"));
    assert_eq!(record_of(unmarked, "--mark-source")["properties"]["sound"], "yes");

    let mark = "<toolspecific tool='unfire' version='1'><role kind='complement'/></toolspecific>";
    let counter = format!("<place id='c'>{mark}</place><arc source='a' target='c'/><arc source='b' target='c'/>");
    let evidence = &record_of(&capacity.replace("<place id='o'/>", &format!("<place id='o'/>{counter}")), "");
    assert_eq!(evidence["properties"]["sound"], "unknown");
}

/// Inhibitor arcs that keep the place within the capacity. `None` if some transition gives more at once.
fn inhibited_beyond(mut net: Sketch, place: usize, capacity: u64) -> Option<Sketch> {
    for transition in 0..net.labels.len() {
        let weight = |kind| net.arcs.get(&(place, transition, kind)).copied().unwrap_or(0);
        let gain = weight(ArcKind::Output).saturating_sub(weight(ArcKind::Input));
        if gain > 0 {
            net.arcs.insert((place, transition, ArcKind::Inhibitor), capacity.checked_sub(gain)? + 1);
        }
    }
    Some(net)
}

#[test]
fn a_capacity_makes_a_workflow_as_sound_as_inhibitor_arcs_do() {
    let mut met = BTreeSet::new();
    for (seed, mut random) in seeds(200) {
        let random = &mut random;
        let free = Sketch { marks: BTreeMap::new(), ..workflow(random) };
        if free.tokens != only_on(&free, 0) || free.arcs.keys().any(|arc| arc.2 > ArcKind::Output) {
            continue;
        }
        let (place, capacity) = (random.usize(..free.tokens.len()), random.u64(1..3));
        let Some(inhibited) = inhibited_beyond(free.clone(), place, capacity) else { continue };
        let Some(truth) = inhibited.states(MOST_STATES).and(is_sound(&inhibited)) else { continue };
        let start = format!("<place id='p{place}'>");
        let text = free.pnml(random).replace(&start, &format!("{start}<capacity>{capacity}</capacity>"));
        let looped = unfire::loop_special_arcs(&inhibited.net(random), &limits(Engine::Auto)).unwrap();
        for net in [parse(text).net, looped] {
            for engine in ENGINES {
                let verdict = unfire::properties(&net, &small_limits(engine)).unwrap().verdict(Property::Sound);
                let is_right = verdict == if truth { Verdict::Yes } else { Verdict::No };
                let may_be_open = verdict == Verdict::Unknown && engine == Engine::Structural;
                assert!(is_right || may_be_open, "{verdict}, seed {seed}, {engine}");
            }
        }
        met.insert((truth, is_sound(&free) == Some(truth)));
    }
    assert!(met.contains(&(true, true)) && met.contains(&(false, true)) && met.len() > 2, "{met:?}");
}

#[test]
fn an_unbounded_net_is_done_unless_a_limit_has_left_a_property_open() {
    let desk = Desk::new();
    desk.put("a.net", "pl p (1) tr a p -> p q tr b q ->");
    for (limited, reused) in [(false, 0), (false, 1), (true, 0)] {
        if limited {
            desk.put("r.jsonl", desk.get("r.jsonl").replace(r#"{"by":null,"#, r#"{"by":null,"limited":true,"#));
        }
        desk.run("classify a.net --properties --resume r.jsonl").exits(0).says(&format!("resumed: {reused} of 1"));
        assert!(!desk.get("r.jsonl").contains("limited"));
    }
}
