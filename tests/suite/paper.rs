//! What the paper claims of its examples and figures, under the paper's labels.

use crate::support::{Desk, Run, parse, sketch, source};

/// `@name` is a file of `corpus/paper`.
fn run(desk: &Desk, line: &str) -> Run {
    let word = |word: &str| match word.strip_prefix('@') {
        Some(name) => format!("corpus/paper/{name}{}", if name.contains('.') { "" } else { ".apt" }),
        None => word.to_owned(),
    };
    desk.run(&line.split(' ').map(word).collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn assert_solves(desk: &Desk, net: &str, semantics: &str, system: &str) {
    run(desk, &format!("graph {net} --semantics {semantics} -o graph.apt")).exits(0);
    run(desk, &format!("diff graph.apt {system}")).exits(0).says("isomorphic");
}

#[test]
fn figure_1_one_net_solves_the_system_from_both_starts() {
    let desk = Desk::new();
    assert_solves(&desk, "@two-starts-q2", "step", "@two-starts-q2-system");
    run(&desk, "synthesize @two-starts-system --semantics step -o q1.apt")
        .exits(0)
        .says("marking for q1")
        .says("marking for q2");
    run(&desk, "synthesize @two-starts-system --semantics step --initial q2 -o q2.apt").exits(0);
    assert!(run(&desk, "diff q1.apt q2.apt").exits(1).out.lines().all(|line| line.starts_with("~ place")));
    assert_solves(&desk, "q2.apt", "step", "@two-starts-q2-system");
    run(&desk, "graph @two-starts-q1 --semantics step -o first.apt").exits(0);
    assert_solves(&desk, "q1.apt", "step", "first.apt");
}

#[test]
fn fig_0_a_mixed_step_undoes_one_part_and_fires_the_other() {
    run(&Desk::new(), "graph @diamond-system --reverse mixed")
        .exits(0)
        .says("b_a_rev[step=\"b a_rev\"]")
        .says("sa b_a_rev sb");
}

#[test]
fn prop_new_iii_the_reverses_are_nested_cest_systems() {
    let desk = Desk::new();
    for mode in ["set", "direct", "mixed"] {
        run(&desk, &format!("graph @two-counters --semantics step --reverse {mode} -o {mode}.apt")).exits(0);
        run(&desk, &format!("validate {mode}.apt")).exits(0).says("a CEST system");
    }
    run(&desk, "graph @two-counters --semantics step -o forward.apt").exits(0);
    for pair in ["forward", "set", "direct", "mixed"].windows(2) {
        run(&desk, &format!("diff --included {}.apt {}.apt", pair[0], pair[1])).exits(0);
        run(&desk, &format!("diff --included {}.apt {}.apt", pair[1], pair[0])).exits(1);
    }
}

#[test]
fn th_1_a_double_step_has_no_direct_reverse() {
    let desk = Desk::new();
    run(&desk, "graph @double-step-system --reverse direct -o direct.apt").exits(0);
    run(&desk, "synthesize direct.apt").exits(1).says("the state q from the step {a, a_rev}");
    run(&desk, "graph @double-step-system --reverse mixed -o mixed.apt").exits(0);
    run(&desk, "diff mixed.apt @double-step-reversed-system").exits(0);
    run(&desk, "synthesize @double-step-reversed-system").exits(0);
}

#[test]
fn ex_iidid_growing_steps_can_be_reversed_mixed_but_not_as_sets() {
    let desk = Desk::new();
    let record = run(&desk, "classify @growing-steps --format jsonl").exits(0).record();
    assert_eq!(record["class"], "unbounded");
    assert_eq!(["direct", "mixed", "set"].map(|mode| &record["verdicts"][mode]), ["no", "yes", "no"]);
    run(&desk, "verify @growing-steps @growing-steps-reversed --mode mixed --depth 20").exits(0).says("not a proof");
    run(&desk, "verify @growing-steps @growing-steps-reversed --mode set --depth 20").exits(1).says("a_rev} is extra");
    run(&desk, "verify @growing-steps @growing-steps-reversed --mode mixed").exits(0);
    run(&desk, "verify @growing-steps @growing-steps-reversed --mode mixed --engine explicit")
        .exits(3)
        .says("unbounded");
    run(&desk, "reverse @growing-steps --mode strict -o strict.apt").exits(0).says("are known to keep");
    run(&desk, "diff strict.apt @growing-steps-reversed").exits(0);
}

#[test]
fn ex_ood_reversing_a_solution_does_not_solve_the_reverse() {
    let desk = Desk::new();
    assert_solves(&desk, "@spare-token", "step", "@spare-token-system");
    assert_eq!(run(&desk, "info @spare-token-system --format json").record()["home_states"], serde_json::json!(["q1"]));
    run(&desk, "graph @spare-token-backward --semantics step -o backward.apt").exits(0);
    run(&desk, "diff backward.apt @spare-token-backward-system").exits(1);
    run(&desk, "reverse @spare-token --mode strict").exits(0).says("do not keep");
    // Both directions are solvable, so by th-symsyn the mixed reverse is.
    run(&desk, "synthesize @spare-token-backward-system --semantics step").exits(0);
    run(&desk, "reverse @spare-token --mode mixed --construction paper -o joined.apt").exits(0);
    run(&desk, "verify @spare-token joined.apt --mode mixed --literal").exits(0);
}

#[test]
fn fig_4d_lifting_gives_each_reverse_its_own_copy_of_the_shared_place() {
    let desk = Desk::new();
    for (m, n) in [(1, 1), (2, 3), (3, 2), (1, 4), (4, 4)] {
        for (name, file) in
            [("two-counters", "n.apt"), ("two-counters-sequential", "a.apt"), ("two-counters-lifted", "b.apt")]
        {
            let text = source(&format!("corpus/paper/{name}.apt")).replace("3*p7", &format!("{}*p7", m.max(n)));
            desk.put(file, text.replace("2*p1, 3*p2", &format!("{m}*p1, {n}*p2")));
        }
        run(&desk, "verify n.apt a.apt --mode mixed").exits(1).says("missing");
        run(&desk, "lift a.apt -o lifted.apt").exits(0);
        run(&desk, "diff lifted.apt b.apt").exits(0);
        run(&desk, "verify n.apt b.apt --mode mixed --literal").exits(0);
        // pr-mix2set always applies; corollary-2ba only if all steps are sets.
        run(&desk, "lift a.apt --mode set -o set.apt").exits(0);
        run(&desk, "verify n.apt set.apt --mode set --literal").exits(0);
        run(&desk, "lift a.apt --mode direct -o direct.apt").exits(i32::from(m.max(n) > 1));
    }
    desk.put("n.apt", source("corpus/paper/two-counters.apt").replace("2*p1, 3*p2", "p1, p2"));
    run(&desk, "verify n.apt direct.apt --mode direct --literal").exits(0);
}

#[test]
fn ex_spikecex_one_spike_rules_out_a_mixed_reverse() {
    let desk = Desk::new();
    assert_solves(&desk, "@one-spike", "step", "@one-spike-system");
    run(&desk, "graph @one-spike-system --restrict seq --reverse direct -o sequential.apt").exits(0);
    run(&desk, "diff sequential.apt @no-spike-reversed-system").exits(0);
    assert_solves(&desk, "@no-spike-reversed", "sequential", "@no-spike-reversed-system");
    run(&desk, "reverse @one-spike-system --mode mixed").exits(1).says("Modes that hold: set, split, ptr");
    run(&desk, "graph @one-spike-system --reverse mixed -o mixed.apt").exits(0);
    run(&desk, "synthesize mixed.apt").exits(1).says("the state v3 from the step {a_rev}");
    // A set reverse exists, but it does not undo the spike, so th-2ba does not apply to it.
    run(&desk, "reverse @one-spike -o set.apt").exits(0);
    run(&desk, "lift set.apt").exits(1).says("the reverse of the step {2*a} is missing");
}

#[test]
fn ex_splitneg_splitting_is_not_enough() {
    let desk = Desk::new();
    assert_solves(&desk, "@splitting-fails", "step", "@splitting-fails-system");
    run(&desk, "reverse @splitting-fails --mode split").exits(1).says("The step {a, b}").says("Modes that hold: ptr.");
    let reversed = parse(run(&desk, "reverse @splitting-fails").exits(0).out).net;
    let sketch = sketch(&reversed);
    assert_eq!(reversed.transitions().iter().filter(|transition| transition.reverses.is_some()).count(), 6);
    assert_eq!(sketch.split('|').filter(|transition| transition.contains('<')).count(), 2, "{sketch}");
}

#[test]
fn ex_wread_the_drawn_solution_reverses_single_actions_but_lacks_mutexes() {
    let desk = Desk::new();
    assert_solves(&desk, "@splitting-fails-singles", "sequential", "@splitting-fails-singles-system");
    run(&desk, "graph @splitting-fails-drawn.net -o drawn.apt").exits(0);
    assert!(["a_rev3", "b_rev3"].iter().all(|copy| desk.get("drawn.apt").matches(&format!(" {copy} ")).count() == 1));
    run(&desk, "verify @splitting-fails @splitting-fails-drawn.net").exits(1).says("ptr: no").says("is extra");
    // Keeping forward actions and reverses apart is not enough: a pinned copy still fires twice at once.
    let mut fenced = source("corpus/paper/splitting-fails-drawn.net") + "pl m (2)\ntr a m -> m\ntr b m -> m\n";
    fenced.extend(["a_rev1", "a_rev2", "b_rev1", "b_rev2"].map(|copy| format!("tr {copy} m*2 -> m*2\n")));
    desk.put("fenced.net", fenced);
    run(&desk, "verify @splitting-fails fenced.net --mode ptr").exits(1).says("{2*a_rev3} is extra");
}

#[test]
fn sect_split_pins_every_maximal_step() {
    let desk = Desk::new();
    run(&desk, "reverse @splitting-fails --mode ptr --construction paper -o paper.pnml")
        .exits(0)
        .says("reverses 7 (7 pinned)");
    run(&desk, "verify @splitting-fails paper.pnml --mode ptr --literal").exits(0);
    let copies = |action: &str| desk.get("paper.pnml").matches(&format!("<reverses transition=\"{action}\"/>")).count();
    assert_eq!((copies("a"), copies("b")), (4, 3));
}
