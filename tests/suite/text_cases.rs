//! The text formats mean what they mean to their own tools, when read and when written.

use unfire::{Engine, Format, Semantics, WarningKind, export_system, parse_system, reachability_graph};

use crate::round_trip;
use crate::support::{Desk, limits, parse, refusal, sketch, source, text};

const PEP: &str = "PEP\nPTNet\nFORMAT_N\nPL\n\"p\"M1\n\"q\"\nTR\n\"t\"\nTP\n1<2\nPT\n1>1\n";

fn case(name: &str) -> String {
    source(&format!("tests/cases/reading/{name}"))
}

fn project(nodes: &str, edges: &str) -> String {
    format!("<project><gspn name='n'><nodes>{nodes}</nodes><edges>{edges}</edges></gspn></project>")
}

#[track_caller]
fn assert_refused(text: impl AsRef<[u8]>, cause: &str) {
    let refusal = refusal(text);
    assert!(refusal.contains(cause), "{refusal}");
}

#[test]
fn all_spellings_of_an_event_are_one_transition() {
    let net = parse(case("toggle.g")).net;
    assert_eq!(sketch(&net), "p(1) q | a: p -> q | b: q -> p");
    assert_eq!(reachability_graph(&net, Semantics::Sequential, &limits(Engine::Auto)).unwrap().markings.len(), 2);

    let instances = ".inputs a\n.graph\na~/1 a/00\na~ a/01\n.marking {<a~/0,a/1>}\n.end";
    assert_eq!(
        sketch(&parse(instances).net),
        "<a~/1,a> <a,a~/1>(1) | a~/1: <a,a~/1> -> <a~/1,a> | a: <a~/1,a> -> <a,a~/1>"
    );
    let graph = parse_system("input", ".inputs a\n.state graph\ns a t a~ s\n.marking {s}\n.end").unwrap().system;
    assert_eq!(graph.actions(), ["a"]);
}

#[test]
fn two_transitions_are_never_written_as_spellings_of_one() {
    for [first, second] in [["a", "a~"], ["a~", "a"], ["a/1", "a~/01"], ["a~", "a/0"]] {
        let net =
            parse(format!("pl p (1)\ntr {{{first}}} p -> q\ntr {{{second}}} q -> p\n# unfire net petrify_inputs=a"))
                .net;
        round_trip::check(&net);
        let graph = reachability_graph(&net, Semantics::Sequential, &limits(Engine::Auto)).unwrap().system;
        let written = export_system(&graph, Format::Petrify).unwrap().text;
        assert_eq!(parse_system("back", written).unwrap().system.actions(), [first, second]);
    }
}

#[test]
fn delays_and_positions_of_sis_are_read_and_its_hatches_and_conditions_refused() {
    let imported = parse(case("delay.g"));
    assert_eq!(sketch(&imported.net), "<a+,a-> <a-,a+>(1) | a+: <a-,a+> -> <a+,a-> | a-: <a+,a-> -> <a-,a+>");
    assert_eq!(imported.warnings.iter().map(|warning| warning.kind).collect::<Vec<_>>(), [WarningKind::Timing]);
    round_trip::check(&imported.net);
    let placed = parse(case("delay.g").replace("2.5", "2.5 (30,-4.5)")).net;
    assert_eq!(sketch(&placed), sketch(&imported.net));
    assert!(text(&placed, Format::Pnml).contains("<position x=\"30\" y=\"-4.5\"/>"));

    assert_refused(case("hatch.g"), "4:4: `b*` is a hatch transition");
    assert_refused(case("toggle.g").replace("p a\n", "p a ?b\n"), "puts a condition on an arc");
    assert_refused(case("toggle.g").replace("a~ q", "a~ q 2"), "a weight is written as in");
}

#[test]
fn a_line_of_petrify_that_may_shape_the_net_is_not_passed_over() {
    let with = |line: &str| case("toggle.g").replace(".marking {p}", line);
    for line in [".MARKING {p}", ".Marking p", ".initial p", ".start {p}", ".inhibitor q a", ".limit q=1"] {
        assert_refused(with(line), "may be meant to shape the net");
    }
    assert_refused(with(".end\n.marking {p}"), "what follows `.end`");
    for line in [".marking {p}\n.slowenv", ".marking {p}\n.note p is marked", ".initial state !a\n.marking {p}"] {
        assert_eq!(sketch(&parse(with(line)).net), "p(1) q | a: p -> q | b: q -> p");
    }
}

#[test]
fn an_initial_state_that_is_in_no_edge_is_told() {
    let desk = Desk::new();
    desk.run("synthesize tests/cases/reading/init.sg")
        .exits(2)
        .says("6:11: the initial state `S0` is in no edge of the graph; the graph has `s0`");
    for system in ["des (2, 1, 3)\n(0, a, 1)", ".type LTS .states 0 1 2[initial] .labels a .arcs 0 a 1"] {
        desk.pipe("synthesize -", system).exits(1).says("the initial state `2` is in no edge");
    }
    desk.pipe("info -", "des (0, 0, 1)").exits(0).omits("warning");
}

#[test]
fn woflan_is_read_as_prom_reads_it() {
    let net = parse(case("silent.tpn")).net;
    assert_eq!(net.transitions()[1].name.as_deref(), Some("skip"));
    let silent = Desk::new().run("convert tests/cases/reading/silent.tpn --dialect prom").exits(0).out;
    let (visible, invisible) = silent.split_once("id=\"t_1\"").unwrap();
    assert!(!visible.contains("$invisible$") && invisible.contains("activity=\"$invisible$\""), "{silent}");

    for name in ["upper.tpn", "undeclared.tpn"] {
        assert_eq!(sketch(&parse(case(name)).net), "i(1) o | t: i -> o");
    }
    assert!(parse(case("undeclared.tpn")).warnings[0].message.contains("`o` is not declared"));
    let late = parse("place OUT; trans t in i out OUT; place i init 2;");
    assert_eq!((sketch(&late.net), late.warnings), ("OUT i(2) | t: i -> OUT".to_owned(), vec![]));
    assert_refused("place i(1); trans t in i;", "`i(1)` is no name");
}

#[test]
fn greatspn_has_negative_constants_and_division() {
    assert_eq!(sketch(&parse(case("negative-constant.PNPRO")).net), "p(3)");
    let marked = |marking: &str| project(&format!("<place name='p' marking='{marking}'/>"), "");
    for (marking, tokens) in [("7/2", 3), ("1 - -2*3", 7), ("(-2)+5", 3), ("-(1-5)", 4), ("(-7)/2+4", 1)] {
        assert_eq!(parse(marked(marking)).net.places()[0].tokens, tokens, "{marking}");
    }
    assert_refused(marked("-2+5"), "needs brackets");
    assert_refused(marked("1/0"), "divides by 0");
    assert_refused(marked(&"-".repeat(100)), "nested deeper");
    assert_refused(project("<constant name='N' value='1'/><constant name='N' value='2'/>", ""), "defined twice");
}

#[test]
fn an_attribute_that_greatspn_does_not_have_is_refused_if_it_may_shape_the_net() {
    let with = |place: &str, arc: &str| {
        let nodes = format!("<place name='test' {place}/><transition name='reset' priority='2' nservers='3'/>");
        project(&nodes, &format!("<arc tail='test' head='reset' kind='INPUT' {arc}/>"))
    };
    for place in ["m0='N'", "k='1'", "max='2'", "Limit='2'", "fichas='2'"] {
        assert_refused(with(place, ""), "has no meaning in GreatSPN's <place>");
    }
    for arc in ["w='2'", "count='2'", "Cardinality='N'", "peso='2'", "style='inhibitor'"] {
        assert_refused(with("", arc), "has no meaning in GreatSPN's <arc>");
    }
    let place = "x='2' label-y='3' width='4' partition='1' superposition-tags='2' shown-as='3' id='7' note='full'";
    let arc = "head-magnet='9' tail-magnet='2' mult-k='2' broken='true' text-size='LARGE'";
    assert_eq!(sketch(&parse(with(place, arc)).net), "test | reset: test ->");
}

#[test]
fn ecofolders_arcs_are_read_and_doubtful_fields_of_pep_refused() {
    assert_eq!(sketch(&parse(PEP.replace("TP\n", "RT\nRD\n2>1\nTP\n") + "RS\n1>1\n").net), "p(1) q | t: p p! q?1 -> q");
    for (old, new, cause) in [
        ("1>1", "1>1W2", "has no field `W2`"),
        ("1>1", "1>1 2>1", "both `1>1` and `2>1`"),
        ("1>1", "1>1\n1>1w2", "different weights"),
        ("1>1", "1>1w0", "weight 0"),
        ("1>1", "1>1\nDPT w2", "must come before the arcs"),
        ("M1", "M1M0", "both `M1` and `M0`"),
        ("M1", "m1", "has no initial one"),
        ("\"t\"", "\"t\"B1", "keeps transitions from firing"),
        ("TP\n", "RT\n\"q\"\nTP\n", "keeps transitions from firing"),
    ] {
        assert_refused(PEP.replace(old, new), cause);
    }
}

#[test]
fn nothing_hides_behind_a_task_a_note_a_heading_or_an_option() {
    assert_refused("PLACE p; MARKING p; FORMULA p = 1 TRANSITION t CONSUME p; PRODUCE;", "must come last");
    assert_refused("nt n 1 {text} place p", "expected `tr`");
    assert_refused("tr t p -> q\nPL r", "another keyword in lower case");
    let ina = source("tests/formats/workshop.pnt");
    assert_refused(ina.replace("capacity time", "time capacity"), "the columns must be");
    assert_refused(ina.repeat(2), "a second net");
    for rest in ["place nr. name capacity time\n0: queue 2 0\n@", "  3 1 , 4", "INHIBITOR 0 4"] {
        assert_refused(ina.clone() + rest, "follows the three tables");
    }
    let folded = parse(ina.clone() + "AGGREGATION:\nplaces:\n1:ready 0 1\n@");
    assert!(folded.warnings.iter().any(|warning| warning.message.contains("such as a folding")));
    let apt = parse(".type PN .places p[capacity=1] .initial_marking {2*p}");
    assert!(apt.warnings[0].message.contains("as in APT, the option `capacity` does not change the net"));
    for (key, is_told) in [("Inhibitor", true), ("reads", true), ("reset", true), ("weight", false)] {
        let apt = parse(format!(
            ".type PN .places p .transitions t[{key}=\"p\"] .flows t: {{p}} -> {{}} .initial_marking {{p}}"
        ));
        assert_eq!(apt.warnings.iter().any(|it| it.message.contains("does not change the net")), is_told, "{key}");
    }
}

#[test]
fn tina_says_what_stands_where_a_number_should() {
    assert_refused("pl p (-2)", "expected a whole number of 0 or more, found `-2)`");
    assert_refused("tr t p?\u{2212}2 ->", "found `\u{2212}2`");
    assert_refused("tr t -> p?-1", "this inhibitor arc must lead from a place");
}

#[test]
fn names_that_differ_only_in_a_pasted_blank_are_told() {
    let desk = Desk::new();
    for text in ["pl {a b} (1)\ntr t {a\u{a0}b} ->", "des (0, 2, 2)\n(0, \"a b\", 1)\n(1, \"a\u{a0}b\", 0)"] {
        desk.pipe("info -", text).exits(0).says("two names look like `a b`");
        desk.pipe("info -", text.replace('\u{a0}', " ")).exits(0).omits("two names");
    }
}

#[test]
fn pep_warns_of_what_cunf_and_ecofolder_would_not_read_alike() {
    let desk = Desk::new();
    desk.run("convert tests/cases/writing/weight.net --to pep").exits(0).says("Cunf and Ecofolder ignore weights");
    desk.run("convert tests/cases/writing/readin.net --to pep")
        .exits(0)
        .says("`t` both takes from and reads `p`; Cunf")
        .says("Ecofolder");
    for (net, cause) in [
        ("pl p : stock (2)\ntr t p ->", "Cunf and Ecofolder refuse a place with several tokens, and `stock` has 2"),
        ("tr t p -> q", "Cunf and Ecofolder refuse a net without tokens"),
        ("pl p (1)\ntr t p?1 ->", "`t` takes none"),
    ] {
        desk.pipe("convert - --to pep", net).exits(0).says(cause);
    }
    desk.pipe("convert - --to pep", "pl p (1)\ntr t p r?1 -> q").exits(0).omits("warning");
}

#[test]
fn aldebaran_gets_no_name_that_its_tools_would_read_in_another_way() {
    let desk = Desk::new();
    let run = desk.run("graph tests/cases/writing/names.net --to aldebaran").exits(0).says("warning[renamed]");
    let written = parse_system("back", run.out.as_bytes()).unwrap().system;
    assert_eq!(written.actions(), ["_tau", "_i", "pr_fen", "b_a", "a_b"]);
    run.says("mCRL2 or CADP").says("`tau` as `_tau`").says("`a|b` as `a_b`");

    // In a file of those tools the names are meant as they are.
    let native = "des (0, 3, 2)\n(0, \"i\", 1)\n(0, \"tau\", 1)\n(1, \"a|b\", 0)\n";
    let apt = desk.pipe("convert - --to apt", native).exits(0).says("`a|b` is read as one action").out;
    assert_eq!(desk.pipe("convert - --to aldebaran", apt).exits(0).out, native);
    let quoted = parse_system("input", "des (0, 1, 2)\n(0, \"say !\"a\", \"b\"\", 1)").unwrap().system;
    assert_eq!(quoted.actions(), ["say !\"a\", \"b\""]);
}

#[test]
fn events_keep_their_kinds_in_graphs_and_solutions() {
    let desk = Desk::new();
    let header = ".inputs req\n.outputs ack\n.dummy wait\n";
    desk.run("graph tests/cases/writing/signals.g --to petrify").exits(0).says(header).omits("warning");
    desk.run("graph tests/cases/writing/signals.g -o by-way-of.apt").exits(0);
    desk.run("convert by-way-of.apt --to petrify").exits(0).says(header).says("s0 req+ s1").omits("warning");
    desk.run("graph tests/cases/writing/signals.g --to aldebaran").exits(0).says("inputs, outputs or dummies");
    desk.pipe("graph - --to petrify", ".dummy a\n.graph\np a\n.marking {p}\n.end").says(".dummy a").omits(".inputs");

    let run = desk.run("synthesize tests/cases/writing/signals.sg --to petrify").exits(0).omits("warning");
    let run = run.says(".inputs req\n.outputs ack\n.graph").omits("unfire");
    let ids: Vec<String> = parse(run.out).net.transitions().iter().map(|transition| transition.id.clone()).collect();
    assert!(["req+", "req-", "ack+", "ack-"].iter().all(|id| ids.iter().any(|it| it == id)), "{ids:?}");

    // The solution's places are called `p1` and so on.
    let clash = ".outputs p1\n.state graph\ns p1+ t p1- s\n.marking {s}\n.end";
    let run = desk.pipe("synthesize - --to petrify", clash).exits(0).says(".outputs p1\n");
    assert_eq!(parse(run.out).net.transitions().len(), 2);
}

#[test]
fn petrify_warns_of_what_workcraft_refuses() {
    let desk = Desk::new();
    desk.run("graph tests/cases/writing/two.g --to petrify")
        .exits(0)
        .says(".outputs a\n")
        .says("Workcraft refuses an instance such as `a+/1`");
    desk.run("graph tests/cases/writing/two.g --to petrify --by-label").exits(0).says("s2 a+ s3").omits("warning");
    desk.run("convert tests/cases/writing/weight.net --to petrify").exits(0).says("Workcraft and SIS read no weights");
}

#[test]
fn each_command_offers_only_the_formats_that_it_can_use() {
    let desk = Desk::new();
    let offered = |line: &str| {
        let run = desk.run(line).exits(2);
        let (_, list) = run.err.split_once("[possible values: ").unwrap();
        list.split(']').next().unwrap().to_owned()
    };
    for command in ["reverse", "lift", "synthesize"] {
        assert_eq!(
            offered(&format!("{command} x --to ?")),
            "pnml, apt, lola, tina, dot, svg, pep, petrify, html, tikz"
        );
    }
    assert_eq!(offered("graph x --to ?"), "apt, dot, svg, petrify, aldebaran, tikz");
    assert_eq!(offered("convert x --to ?"), "pnml, apt, lola, tina, dot, svg, pep, petrify, aldebaran, html, tikz");
    for command in ["info", "validate", "classify"] {
        let readable = "pnml, apt, lola, tina, pep, petrify, aldebaran, ndr, woflan, greatspn, ina";
        assert_eq!(offered(&format!("{command} x --from ?")), readable);
    }
    desk.run("convert --help").exits(0).says("- petrify:").omits("input only");

    desk.put("n.net", "tr t p -> q");
    desk.run("convert n.net --to ll_net").exits(0);
    desk.run("convert n.net --to woflan").exits(2).says("is read, but not written");
    desk.run("info n.net --from svg").exits(2).says("cannot be read as a net");
    desk.run("graph n.net -o x.pnt").exits(2).says("--to: apt, dot, svg, petrify, aldebaran");
    for name in ["x.tapn", "x.TAPN", "x.tapn.gz"] {
        desk.run(&format!("convert n.net -o {name}")).exits(2).says("read, but not written").says("--dialect tapaal");
        assert!(!desk.path(name).exists());
    }
}
