//! Transition systems: the axioms, homes, comparison and synthesis.

use serde_json::json;

use crate::support::Desk;

/// Arcs as `source label target`, with `;` between. A label such as `aab` is a step, and `_` the empty one.
fn system(initial: &str, arcs: &str) -> String {
    let arcs: Vec<Vec<&str>> = arcs.split(';').map(|arc| arc.split_whitespace().collect()).collect();
    let states: std::collections::BTreeSet<&str> = arcs.iter().flat_map(|arc| [arc[0], arc[2]]).collect();
    let labels: std::collections::BTreeSet<&str> = arcs.iter().map(|arc| arc[1]).collect();
    let state = |state: &&str| {
        format!("{state}{} ", if initial.split(' ').any(|start| start == *state) { "[initial]" } else { "" })
    };
    let label = |label: &&str| match *label {
        "_" => "_[step=\"\"] ".to_owned(),
        _ if label.len() > 1 => format!("{label}[step=\"{}\"] ", label.replace("", " ")),
        _ => format!("{label} "),
    };
    let (states, labels) = (states.iter().map(state).collect::<String>(), labels.iter().map(label).collect::<String>());
    format!(".type LTS .states {states} .labels {labels} .arcs {}", arcs.concat().join(" "))
}

#[test]
fn each_axiom_has_its_counterexample() {
    let desk = Desk::new();
    for (arcs, fault) in [
        ("0 a 1; 0 b 2; 1 b 3; 2 a 4", "CE fails: the undirected paths from 0 to 3 and to 4"),
        ("0 a 1; 0 a 2", "CE fails"),
        ("0 a 1; 2 b 1", "REA fails: state 2"),
        ("0 a 1; 0 _ 1", "EL fails"),
        ("0 a 1; 1 b 2; 0 ab 2", "SEQ fails: the step 0 -{a, b}-> 2 cannot be taken as {b} and then {a}"),
    ] {
        desk.pipe("validate -", system("0", arcs)).exits(1).says(fault);
        desk.pipe("synthesize -", system("0", arcs)).exits(1);
    }
}

/// Around a ring of three `a`, the effect of `a` is 0 over the rationals, but has order 3 over the integers.
#[test]
fn constant_effect_is_defined_over_the_integers() {
    let (desk, ring) = (Desk::new(), system("0", "0 a 1; 1 a 2; 2 a 0"));
    desk.pipe("validate -", &ring).exits(0);
    desk.pipe("synthesize -", &ring).exits(1).says("separate the states 0 and 1");
    assert_eq!(desk.pipe("classify - --format jsonl", &ring).exits(0).record()["class"], "unsolvable");
    desk.pipe("reverse -", &ring).exits(1).says("unsolvable");
    // Rings of two and of three together make 3a - 2a a cycle.
    desk.pipe("validate -", system("0", "0 a 1; 1 a 0; 0 b 2; 2 a 3; 3 a 4; 4 a 2")).exits(1).says("CE fails");
}

#[test]
fn info_gives_the_kind_and_the_homes() {
    let desk = Desk::new();
    let info = |arcs: &str| desk.pipe("info - --format json", system("0", arcs)).exits(0).record();
    let kinds = |arcs: &str| ["sequential", "set", "spiking"].map(|kind| info(arcs)[kind].as_bool().unwrap());
    assert_eq!(
        [kinds("0 a 1"), kinds("0 ab 1"), kinds("0 aa 1"), kinds("0 aab 1")],
        [[true; 3], [false, true, false], [false, false, true], [false; 3]]
    );
    let (one, two) = (info("0 a 1; 1 b 2; 2 c 1"), info("0 a 1; 0 b 2; 2 c 3; 3 d 2"));
    assert_eq!((&one["home_states"], &one["home_cover"]), (&json!(["1", "2"]), &json!(["1"])));
    assert_eq!((&two["home_states"], &two["home_cover"]), (&json!([]), &json!(["1", "2"])));
}

#[test]
fn diff_decides_isomorphism_even_without_determinism() {
    let desk = Desk::new();
    desk.put("a.apt", system("0", "0 a 1; 0 a 2; 1 b 3; 2 b 4; 4 c 4"));
    desk.put("b.apt", system("9", "9 a 1; 9 a 2; 1 b 3; 2 b 4; 3 c 3")).run("diff a.apt b.apt").exits(0);
    desk.put("b.apt", system("9", "9 a 1; 9 a 2; 1 b 3; 2 b 4; 3 c 4"))
        .run("diff a.apt b.apt")
        .exits(1)
        .says("no counterpart");
    desk.put("b.apt", system("9", "9 a 1; 9 a 2; 1 b 3; 2 b 4; 3 c 3; 3 a 9"))
        .run("diff a.apt b.apt")
        .exits(1)
        .says("a.apt is included in b.apt");
}

#[test]
fn the_semantics_decides_what_a_diamond_needs() {
    let (desk, diamond) = (Desk::new(), system("0", "0 a 1; 0 b 2; 1 b 3; 2 a 3"));
    let places = |semantics: &str| {
        crate::support::parse(desk.pipe(&format!("synthesize - --semantics {semantics}"), &diamond).exits(0).out)
            .net
            .places()
            .len()
    };
    // Without the step {a, b}, a third place must keep them apart.
    assert_eq!((places("sequential"), places("step")), (2, 3));
}

#[test]
fn a_word_that_no_net_has_is_refused_with_its_state_and_action() {
    let word = system("0", "0 a 1; 1 b 2; 2 b 3; 3 a 4; 4 a 5");
    Desk::new().pipe("synthesize -", word).exits(1).says("the state 2 from the step {a}");
}

/// The two `a` edges pull the same action both ways only if the parts are wrongly tied together.
#[test]
fn initial_states_that_share_nothing_get_markings_of_their_own() {
    let desk = Desk::new();
    desk.pipe("synthesize -", system("0 5", "0 a 1; 1 a 2; 5 b 6; 6 a 7")).exits(0).says("marking for 5");
    desk.pipe("synthesize -", system("0 5", "0 a 0; 5 a 6")).exits(1);
    // States that no one start reaches both of need not be told apart.
    ["validate -", "synthesize -"]
        .into_iter()
        .for_each(|line| _ = desk.pipe(line, system("0 2", "0 a 1; 2 a 1")).exits(0));
}

#[test]
fn graphs_keep_awkward_ids_and_their_semantics() {
    let desk = Desk::new();
    desk.put("n.net", "pl p (1)\ntr {take one} p -> q\ntr {1st} q ->")
        .run("graph n.net --semantics step -o g.apt")
        .exits(0);
    assert!(desk.get("g.apt").contains("[step=\"\"]"));
    desk.run("synthesize g.apt -o solution.pnml").exits(0);
    desk.run("graph solution.pnml --semantics step -o again.apt").exits(0);
    desk.run("diff g.apt again.apt").exits(0);
    assert!(desk.get("solution.pnml").contains("<text>take one</text>"));
    desk.run("graph n.net --to svg").exits(0).says(">take one<");
    desk.run("graph n.net --to dot").exits(0).says("label=\"take one\"");
}
