//! The certificates that `classify` and `reverse` write, and what `check` says of them.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;
use serde_json::{Value, json};
use unfire::{
    Certificate, Class, Classification, Construction, Count, Engine, HullPart, Mode, Net, ReverseOptions, Semantics,
    Witness,
};

use crate::checkers::{both_checkers, second_checker};
use crate::obligations::SAMPLES;
use crate::random::{large, seeds};
use crate::scope::{ENGINES, Question, any_bounded};
use crate::structure::with_pump;
use crate::support::{Desk, files, limits, parse, read, source};

/// The kinds of its evidence, and of that of its parts.
fn kinds(evidence: &Value) -> BTreeSet<String> {
    let of_item = |item: &Value| {
        let own = item.as_str().map_or_else(|| item.as_object().unwrap().keys().next().unwrap().clone(), String::from);
        let parts = item["parts"]["parts"].as_array().into_iter().flatten().flat_map(|part| kinds(&part["evidence"]));
        let diagram = item["states"]["order"].is_array().then(|| "diagram".to_owned());
        parts.chain(diagram).chain([own]).collect::<Vec<_>>()
    };
    evidence.as_array().unwrap().iter().flat_map(of_item).collect()
}

/// The certificates of one test.
struct Audit {
    schema: jsonschema::Validator,
    kinds: BTreeSet<String>,
    /// How often the second checker exited with each code.
    second_exits: BTreeMap<i32, usize>,
}

impl Audit {
    fn new() -> Self {
        let schema = serde_json::from_str(&source("schemas/certificate.schema.json")).unwrap();
        Self {
            schema: jsonschema::validator_for(&schema).unwrap(),
            kinds: BTreeSet::new(),
            second_exits: BTreeMap::new(),
        }
    }

    /// It must follow the schema, and prove all that it claims. The second checker is slow to start, so it sees only some.
    fn proved(&mut self, net: &Net, certificate: &Certificate, by_both: bool) -> unfire::Proved {
        let json = certificate.to_json();
        let document: Value = serde_json::from_str(&json).unwrap();
        self.schema.validate(&document).unwrap();
        self.kinds.extend(kinds(&document["evidence"]));
        let read_again = Certificate::parse("certificate", &json).unwrap();
        let proved =
            unfire::check(net, &read_again, &limits(Engine::Auto)).unwrap_or_else(|error| panic!("{error}\n{json}"));
        let has_claims = document["claims"] != json!([]);
        assert_eq!(proved.is_complete(), has_claims, "{:?}\n{json}", certificate.rests_on_engine());
        for run in (by_both && has_claims).then(|| both_checkers(net, &json)).into_iter().flatten().skip(1) {
            // It cannot list the states of an unbounded net, as it would have to for a reversed one.
            assert!(run.code == 0 || (run.code == 3 && proved.reversed().is_some()), "{run:?}\n{json}");
            *self.second_exits.entry(run.code).or_default() += 1;
        }
        proved
    }

    fn assert_proves(&mut self, net: &Net, (certificate, found): (Certificate, Classification), by_both: bool) {
        let proved = self.proved(net, &certificate, by_both);
        assert_eq!(proved.class(), found.class(), "{}", certificate.to_json());
        for &mode in Mode::ALL {
            assert_eq!(proved.verdict(mode), found.verdict(mode));
        }
        let classes: BTreeMap<&str, Class> = proved.actions().into_iter().collect();
        for action in found.actions().iter().filter(|action| action.classification().class() <= Class::PtrNeeded) {
            assert_eq!(classes[net.transitions()[action.action()].id.as_str()], action.classification().class());
        }
    }

    fn assert_proves_reversal(&mut self, net: &Net, reversal: &unfire::Reversal, by_both: bool) {
        let certificate = reversal.certificate.as_ref().unwrap();
        assert_eq!(self.proved(net, certificate, by_both).reversed(), Some(reversal.mode));
        unfire::check_reversed(net, &reversal.net, certificate, &limits(Engine::Auto)).unwrap();
    }

    fn assert_has_seen(&self, kinds: &str) {
        assert_eq!(kinds.split(' ').find(|kind| !self.kinds.contains(*kind)), None, "{:?}", self.kinds);
        let exits = |code| self.second_exits.get(&code).copied().unwrap_or(0);
        assert!(20 * exits(3) <= exits(0), "{:?}", self.second_exits);
    }
}

fn all_actions(net: &Net) -> Question {
    Question::new(net, vec![true; net.transitions().len()], Semantics::Step)
}

fn audit_folder(folder: &str) -> Audit {
    let mut audit = Audit::new();
    for net in files(folder).iter().filter_map(|file| Some(unfire::read_net(file).ok()?.net)) {
        if unfire::classify(&net, &limits(Engine::Auto)).class() == Class::Unsupported {
            continue;
        }
        audit.assert_proves(&net, all_actions(&net).certificate(&net, true, Engine::Auto), true);
        if let Some(reversal) = all_actions(&net).certified_reverse(&net, None, Engine::Auto) {
            audit.assert_proves_reversal(&net, &reversal, true);
        }
    }
    audit
}

#[test]
fn both_checkers_accept_the_certificates_of_the_golden_nets() {
    audit_folder("tests/golden").assert_has_seen("double_enabling hull states reversed_by_definition");
}

#[test]
fn both_checkers_accept_the_certificates_of_the_corpus() {
    audit_folder("corpus").assert_has_seen("double_enabling growing_steps pump hull states structure");
}

#[test]
fn both_checkers_accept_the_certificates_of_seeded_nets_from_each_engine() {
    let mut audit = Audit::new();
    for (seed, mut random) in seeds(96) {
        let net = any_bounded(seed, &mut random);
        let net = if seed % 5 == 4 { with_pump(&net, &mut random) } else { net };
        let question = Question::random(&net, &mut random);
        for (number, engine) in ENGINES.into_iter().enumerate() {
            let by_both = seed as usize / 8 % ENGINES.len() == number;
            audit.assert_proves(&net, question.certificate(&net, random.bool(), engine), by_both);
            let mode = random.bool().then(|| Mode::ALL[random.usize(..3)]);
            if let Some(reversal) = question.certified_reverse(&net, mode, engine) {
                audit.assert_proves_reversal(&net, &reversal, by_both);
            }
        }
    }
    audit.assert_has_seen("pump hull backward_set structure pairs sphere shifts parts states diagram reversed_by_form");
}

#[test]
fn the_certificates_of_larger_nets_prove_their_classes() {
    let mut audit = Audit::new();
    for (seed, mut random) in seeds(8) {
        let net = large(&mut random).0;
        let engine = ENGINES[seed as usize % 2];
        audit.assert_proves(&net, all_actions(&net).certificate(&net, false, engine), false);
    }
}

#[test]
fn the_papers_nets_and_the_smallest_ones_have_certificates() {
    let (mut audit, mut options) = (Audit::new(), ReverseOptions::default());
    options.certify = true;
    let builds = [
        ("corpus/classes/direct-booking.apt", Some(Mode::Mixed), Construction::Paper),
        ("corpus/paper/one-spike.apt", Some(Mode::Ptr), Construction::Paper),
        ("corpus/paper/one-spike.apt", None, Construction::Unfire),
    ];
    for (file, mode, construction) in builds {
        (options.mode, options.construction, options.smallest) = (mode, construction, mode.is_none());
        let net = read(file);
        audit.assert_proves_reversal(&net, &unfire::reverse_with(&net, &options, &limits(Engine::Auto)).unwrap(), true);
    }
}

#[test]
fn every_hull_balances_as_the_report_gives_it() {
    let records =
        Desk::new().run("classify tests/golden corpus/paper corpus/classes --format jsonl").exits(0).records();
    let witnesses = records.iter().flat_map(|record| record["witnesses"].as_array().unwrap());
    let (mut hulls, mut with_cycles) = (0, 0);
    for hull in witnesses.filter(|witness| witness["mean"].is_array()) {
        let fraction = |value: &Value| value.as_str().unwrap().parse::<RBig>().unwrap();
        let mut runs = vec![(RBig::NEG_ONE, &hull["run"])];
        runs.extend(hull["mean"].as_array().unwrap().iter().map(|part| (fraction(&part["weight"]), &part["run"])));
        for cycle in hull["cycles"].as_array().into_iter().flatten() {
            runs.extend([
                (-fraction(&cycle["factor"]), &cycle["one_way"]),
                (fraction(&cycle["factor"]), &cycle["other_way"]),
            ]);
        }
        let mut balance = BTreeMap::<&str, RBig>::new();
        for (factor, run) in runs {
            for id in run.as_array().unwrap() {
                *balance.entry(id.as_str().unwrap()).or_default() += &factor;
            }
        }
        assert!(balance.values().all(RBig::is_zero), "{hull}");
        (hulls, with_cycles) = (hulls + 1, with_cycles + usize::from(hull["cycles"].is_array()));
    }
    let explained = Desk::new().run("classify corpus/classes/split-turns.apt --explain");
    explained.says("1/2 of the run a a a less the run b b");
    assert!(hulls > 100 && with_cycles > 50, "{hulls} {with_cycles}");
}

#[test]
fn the_library_gives_the_cycles_of_a_hull() {
    let found = unfire::classify(&parse("pl p (6) tr a p*2 -> tr b p*3 ->").net, &limits(Engine::Explicit));
    let Some(Witness::Hull(hull)) = found.witness(Mode::Set) else { panic!("{found:?}") };
    let [cycle] = &hull.cycles()[..] else { panic!("{hull:?}") };
    assert_eq!(BTreeSet::from([cycle.one_way.clone(), cycle.other_way.clone()]), [vec![0; 3], vec![1; 2]].into());
    let value =
        |(above, below): (Count, Count)| RBig::from(above.to_u128().unwrap()) / RBig::from(below.to_u128().unwrap());
    let firings_of_a = |run: &[usize]| RBig::from(run.iter().filter(|&&action| action == 0).count());
    let of_part = |sum: RBig, part: &HullPart| sum + value(part.weight()) * firings_of_a(&part.state().run());
    let gap = hull.parts().iter().fold(-firings_of_a(&hull.threat().run()), of_part);
    assert_eq!(gap, value(cycle.factor.clone()) * (firings_of_a(&cycle.one_way) - firings_of_a(&cycle.other_way)));
}

#[test]
fn the_examples_of_the_manual_hold() {
    let (desk, manual) = (Desk::new(), source("docs/certificates.md"));
    let block = |start: &str| {
        let lines = manual[manual.find(start).unwrap()..].lines().take_while(|line| !line.is_empty());
        lines.map(|line| format!("{}\n", line.trim())).collect::<String>()
    };
    desk.run("classify corpus/paper/one-spike.apt --certificate spike.json").exits(0);
    assert_eq!(desk.run("check corpus/paper/one-spike.apt spike.json").exits(0).out, block("question: undoing"));
    desk.put("pair.json", block(r#"{"format""#));
    desk.pipe("check - pair.json", "pl p (2) pl q tr a p -> q").exits(0).says("mixed: yes, proved");
}

#[test]
fn a_certificate_is_bound_to_the_net_in_any_format_and_order() {
    let desk = Desk::new();
    desk.put("one.net", "pl p (2) pl q pl r (2) tr a p -> q tr b q*2 r -> q*2");
    desk.put("other.net", "pl r (2) pl q pl p (2) tr b r q*2 -> q*2 tr a p -> q");
    desk.run("reverse one.net -o undo.pnml --only a --certificate one.json").exits(0);
    for format in ["pnml", "apt", "lola", "net"] {
        desk.run(&format!("convert other.net -o copy.{format}")).exits(0);
        desk.run(&format!("convert undo.pnml -o undo2.{format}")).exits(0);
        let run = desk.run(&format!("check copy.{format} one.json --reversed undo2.{format}")).exits(0);
        run.says("question: undoing only `a`, in steps, by a set reverse")
            .says("the reversed net is right: yes, proved");
    }
    desk.run("reverse one.net -o all.pnml").exits(0);
    desk.run("check one.net one.json --reversed all.pnml").exits(1).says("NetIsSame").says("of the reversed net");
    desk.run("classify one.net --certificate class.json").exits(0);
    desk.run("check one.net class.json --reversed undo.pnml").exits(1).says("the certificate has no reversed net");
    desk.put("relabelled.apt", desk.get("undo2.apt").replace(r#"unfire_mode="set""#, r#"unfire_mode="direct""#));
    desk.run("check one.net one.json --reversed relabelled.apt").exits(1).says("that the reversed net records");
}

#[test]
fn a_certificate_is_about_the_net_as_it_was_prepared() {
    let desk = Desk::new();
    desk.put("drawn.net", "pl start pl end tr a start end?-1 -> end tr note ->");
    let flags = "--mark-source --special-arcs loops --skip-isolated";
    desk.run(&format!("reverse drawn.net -o undo.pnml --certificate drawn.json {flags}")).exits(0);
    desk.run(&format!("check drawn.net drawn.json --reversed undo.pnml {flags}"))
        .exits(0)
        .says("class: direct, proved");
    desk.run("check drawn.net drawn.json").exits(1).says("NetIsSame");
    desk.put("line.apt", ".type LTS .states s[initial] t .labels a .arcs s a t");
    desk.run("classify line.apt --certificate line.json").exits(0);
    desk.run("check line.apt line.json").exits(0).says("class: direct, proved");
}

#[test]
fn a_claim_without_evidence_says_so_and_is_not_counted() {
    // The reductions make one pool of the ring, but the checker has none, and no room for its 300 tokens.
    let desk = Desk::new();
    let ring: String = (0..40).map(|stop| format!("tr t{stop} p{stop} -> p{}\n", (stop + 1) % 40)).collect();
    desk.put("ring.net", format!("pl p0 (300)\n{ring}"));
    let run = desk.run("classify ring.net --engine symbolic --max-memory 8M --certificate ring.json --format jsonl");
    let record = run.exits(0).says("these claims rest on the engine").record();
    assert_eq!(record["class"], "mixed");
    assert_eq!(record["certificate"]["rests_on_engine"], json!(["bounded", "mixed", "set", "split", "ptr"]));
    let run = desk.run("check ring.net ring.json").exits(3).says("direct: no, proved").says("class: not proved");
    run.says("mixed: yes, NOT proved: it rests on the engine");
    desk.run("convert ring.net -o ring.pnml").exits(0);
    if let Some(run) = second_checker(&desk, "ring.pnml", "ring.json") {
        run.exits(3);
    }
}

#[test]
fn the_verdicts_of_an_action_without_a_class_are_told() {
    let desk = Desk::new();
    desk.put("heap.net", "pl p (1) tr fill p -> p q tr drain p q -> p");
    desk.run("classify heap.net --actions --certificate heap.json").exits(0);
    desk.run("check heap.net heap.json")
        .exits(0)
        .says("mixed for `fill`: yes, proved")
        .says("class: unbounded, proved");
}

#[test]
fn a_certificate_that_claims_nothing_proves_nothing() {
    let (net, mut document) = SAMPLES[0].edited(&[]);
    document["claims"] = json!([]);
    for run in both_checkers(&net, &document.to_string()) {
        run.exits(3);
    }
}

#[test]
fn many_nets_get_a_tree_of_certificates() {
    let desk = Desk::new();
    desk.put("in/a.net", "pl p (2) tr a p -> q").put("in/below/b.net", "pl p (1) tr a p -> q").put("in/bad.net", "tr");
    let run = || desk.run("classify in --certificates proofs --resume report.jsonl --format jsonl").exits(2);
    let named = Vec::from_iter(run().records().iter().map(|record| record["certificate"]["file"].clone()));
    assert_eq!(named, ["proofs/a.certificate.json".into(), Value::Null, "proofs/below/b.certificate.json".into()]);
    desk.run("check in/below/b.net proofs/below/b.certificate.json").exits(0);
    run().says("resumed: 2 of 3");
    desk.run("classify in/a.net --semantics sequential --certificate proofs/a.certificate.json").exits(0);
    run().says("resumed: 1 of 3");
    desk.run("check in/a.net proofs/a.certificate.json").exits(0).says("class: mixed, proved");

    desk.run("reverse in --out-dir out --certificates undo").exits(2);
    desk.run("check in/below/b.net undo/below/b.certificate.json --reversed out/below/b.pnml").exits(0);
    desk.run("reverse in/a.net -o one.pnml --certificates single").exits(0);
    desk.run("check in/a.net single/a.certificate.json --reversed one.pnml").exits(0);
}

#[test]
fn a_certificate_that_has_no_place_is_refused_before_the_work() {
    let desk = Desk::new();
    desk.put("a.net", "pl p (2) tr a p -> q").put("b.net", "pl p (1) tr a p -> q");
    desk.run("classify a.net b.net --certificate c.json").exits(2).says("--certificates FOLDER");
    desk.run("reverse a.net b.net --out-dir out --certificate c.json").exits(2).says("--certificates FOLDER");
    desk.run("classify a.net --certificate a.net").exits(2).says("would overwrite");
    desk.run("reverse a.net -o out.pnml --certificate out.pnml").exits(2).says("would overwrite");
    desk.run("classify a.net --certificate missing/c.json").exits(2).says("missing/c.json");
    desk.run("reverse a.net -o out.pnml --mode strict --certificate c.json").exits(2).says("no certificate");
    assert!(!desk.path("c.json").exists() && !desk.path("out.pnml").exists());
    desk.run("reverse a.net -o out.pnml --mode direct --certificate c.json")
        .exits(1)
        .says("No certificate was written");
    desk.put("c.json", "{}").run("check c.json a.net").exits(2).says("give the net first");
    desk.run("check a.net a.net").exits(2).says("a.net:1:1: this is no certificate");
}
