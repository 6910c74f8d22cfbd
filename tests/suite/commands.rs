//! The commands on single files.

use crate::support::{Desk, page, parse, sketch};

#[test]
fn a_net_without_threats_gets_no_guard_and_one_without_concurrency_no_mutex() {
    let desk = Desk::new();
    desk.run("reverse corpus/paper/two-counters.apt").exits(0).says("guards 0, mutexes 0");
    let reversed = desk.pipe("reverse - --mode ptr", "pl p (1)\ntr a p -> q").exits(0).out;
    assert_eq!(sketch(&parse(reversed).net), "p(1) q | a: p -> q | a_rev: q -> p");
}

#[test]
fn added_nodes_never_take_an_id_that_is_in_use() {
    let desk = Desk::new();
    desk.put("n.net", "pl guard1 (2)\npl mutex1 (1)\ntr a guard1 -> mutex1\ntr a_rev mutex1 ->");
    desk.run("reverse n.net --mode set -o r.lola").exits(0);
    desk.run("verify n.net r.lola --mode set --literal").exits(0);
}

/// No weighted sum of this net's places blocks all its threats.
#[test]
fn guards_may_count_firings_that_no_place_of_the_net_records() {
    let desk = Desk::new();
    assert_eq!(desk.run("classify tests/golden/generated/net092.apt --format jsonl").record()["class"], "set");
    desk.run("reverse tests/golden/generated/net092.apt -o r.pnml").exits(0);
    desk.run("verify tests/golden/generated/net092.apt r.pnml --mode set --engine symbolic").exits(0);
}

#[test]
fn a_failure_shows_a_shortest_run() {
    let (desk, forward) = (Desk::new(), "pl p (1)\ntr long1 p -> x\ntr long2 x -> q\ntr short p -> q\n");
    desk.put("n.net", forward).put("r.net", format!("{forward}tr u1 x -> p\ntr u2 q -> x\ntr u3 q blocked -> p"));
    let run = desk.run("verify n.net r.net --mode direct --pair u1=long1 --pair u2=long2 --pair u3=short");
    run.exits(1).says("after the run short, at the original's marking {q}, the reverse of the step {short} is missing");
}

#[test]
fn an_unverified_net_is_written_only_on_request_and_says_so() {
    let desk = Desk::new();
    // Checking holds the markings of both nets, so some memory limit allows building but not checking.
    desk.put("n.net", "pl p (100K)\npl one (1)\ntr a p one -> q one");
    let mut limits = (1..10).map(|size| format!("--mode mixed --engine explicit --max-memory {size}M"));
    let memory = limits.find(|limit| desk.run(&format!("reverse n.net {limit}")).err.contains("--unverified")).unwrap();
    desk.run(&format!("reverse n.net {memory} -o r.pnml")).exits(3);
    assert!(!desk.path("r.pnml").exists());
    desk.run(&format!("reverse n.net {memory} -o r.pnml --unverified")).exits(0).says("NOT verified");
    desk.run("info r.pnml").says("unverified");
    desk.run("verify n.net r.pnml --mode mixed").exits(0);
}

#[test]
fn diff_looks_at_structure_only() {
    let desk = Desk::new();
    desk.put("a.net", "tr t p*2 -> q\npl p (1)")
        .put("b.lola", "PLACE q, p; MARKING p; TRANSITION t CONSUME p: 2; PRODUCE q;");
    assert_eq!(desk.run("diff a.net b.lola").exits(0).out, "");
    desk.put("c.net", "tr t p?2 -> q\npl p (2)")
        .run("diff a.net c.net")
        .exits(1)
        .says("tokens 1 -> tokens 2")
        .says("+ read arc")
        .says("- input arc");
    desk.put("d.net", "tr n1 : t n2*2 -> n3\npl n2 : p (1)\npl n3 : q").run("diff a.net d.net").exits(1);
    desk.run("diff a.net d.net --by name").exits(0);
}

#[test]
fn validate_tells_standard_from_readable_from_unreadable() {
    let desk = Desk::new();
    let nodes = "<place id='p'/>\n<place id='q'/>\n<page id='h'><transition id='t'/></page>\n";
    desk.pipe("validate -", page(nodes)).exits(0).says("valid");
    desk.pipe("validate -", page(&format!("{nodes}<arc id='a' source='p' target='t'/>")))
        .exits(1)
        .says("-:6:1: the arc's target `t` is on another page");
    desk.pipe("validate -", page(&format!("{nodes}<arc id='a' source='p' target='q'/>")))
        .exits(2)
        .says("-:6:1")
        .says("two places")
        .says("unreadable");
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    let desk = Desk::new();
    desk.put(
        "n.apt",
        crate::support::text(&crate::families::generate("kanban", 3).unwrap().unwrap(), unfire::Format::Apt),
    );
    for command in ["graph n.apt", "reverse tests/golden/generated/net004.apt", "classify tests/golden --format jsonl"]
    {
        assert!(
            desk.run(&format!("{command} --jobs 1")).exits(0).out == desk.run(&format!("{command} --jobs 4")).out,
            "{command}"
        );
    }
}

#[test]
fn completions_and_the_manual_know_every_command() {
    let desk = Desk::new();
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        let run = desk.run(line).exits(0);
        assert!(
            ["classify", "synthesize", "lift", "baseline", "dialect"].iter().all(|word| run.out.contains(word)),
            "{line}"
        );
    }
}

#[test]
fn files_are_told_by_content_and_may_be_gzipped() {
    let desk = Desk::new();
    desk.run("convert corpus/paper/one-spike.apt -o n.lola.gz").exits(0);
    std::fs::rename(desk.path("n.lola.gz"), desk.path("n.pnml")).unwrap();
    desk.run("diff n.pnml corpus/paper/one-spike.apt").exits(0);
}

#[test]
fn a_source_transition_does_not_hide_large_steps_of_the_others() {
    let (desk, net) = (Desk::new(), "pl q (5)\ntr s -> p\ntr k p ->\ntr b q -> r\ntr c r -> q\n");
    desk.put("n.net", net).run("reverse n.net -o r.net").exits(0);
    desk.run("verify n.net r.net --mode mixed --depth 2").exits(0);
    desk.put("r.net", desk.get("r.net") + "pl m (3)\ntr b m -> m");
    desk.run("verify n.net r.net --mode mixed --depth 2").exits(1).says("{4*b} is missing");
}

#[test]
fn a_report_or_graph_never_replaces_its_input() {
    let desk = Desk::new();
    for line in ["classify . --format table -o n.net", "graph n.net --to apt -o n.net"] {
        desk.put("n.net", "tr a p ->").run(line).exits(2).says("would overwrite");
        assert_eq!(desk.get("n.net"), "tr a p ->");
    }
}
