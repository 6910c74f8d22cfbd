//! Every error names the file, the place and the cause.

use crate::support::{Desk, page, source};

#[test]
fn bad_input() {
    let nodes = "<place id='p'/>\n<place id='q'/>\n<transition id='t'/>\n";
    let cases = [
        ("empty.pnml", String::new()),
        ("prose.txt", "Dear reader".into()),
        ("other.xml", "<html/>".into()),
        ("cut.pnml", page(nodes)[..150].into()),
        ("tags.pnml", page("<place id='p'></transition>")),
        ("places.pnml", page(&format!("{nodes}<arc id='a' source='p' target='q'/>"))),
        ("dangling.pnml", page(&format!("{nodes}<arc id='a' source='p' target='x'/>"))),
        ("negative.pnml", page("<place id='p'><initialMarking><text>-1</text></initialMarking></place>")),
        (
            "full.pnml",
            page("<place id='p'><initialMarking><text>3</text></initialMarking><capacity>2</capacity></place>"),
        ),
        ("newer.pnml", page("<place id='p'><toolspecific tool='unfire' version='2'/></place>")),
        ("untyped.apt", ".places p".into()),
        ("twice.apt", ".type PN\n.places p\n.transitions p".into()),
        ("undeclared.apt", ".type PN\n.transitions t\n.flows\nt: {p} -> {}".into()),
        ("again.apt", ".type PN\n.places p\n.transitions t\n.flows\nt: {p} -> {}\nt: {p} -> {}".into()),
        ("comma.apt", ".type PN\n.places p q\n.initial_marking {p q}".into()),
        ("comment.apt", ".type PN\n/* open".into()),
        ("startless.apt", ".type LTS\n.states s".into()),
        ("unknown.lola", "PLACE p;\nMARKING q: 1;".into()),
        ("sorts.lola", "SORT colour = [1, 3];".into()),
        ("stopwatch.net", "tr t p!1 -> q".into()),
        ("arrow.net", "tr t p q\npl p (1)".into()),
    ];
    let (desk, mut messages) = (Desk::new(), String::new());
    for (name, content) in cases {
        let run = desk.put(name, content).run(&format!("convert {name}")).exits(2);
        assert!(run.out.is_empty() && run.err.starts_with(&format!("error: {name}:")), "{run:?}");
        messages += &(run.err + "\n");
    }
    insta::assert_snapshot!(messages);
}

#[test]
fn answers_and_refusals() {
    let (desk, mut messages) = (Desk::new(), String::new());
    desk.put("idle.apt", ".type PN .transitions t")
        .put("n.net", "pl p (1)\ntr a p -> q")
        .put("r.net", "pl p (1)\ntr a p -> q\ntr undo q -> p");
    desk.put("loose.pnml", "<pnml>\n<net id='1' type='P/T net'>\n<place id='p'><initialMarking><value>1</value></initialMarking></place>\n</net></pnml>");
    desk.put("one-spike.apt", source("corpus/paper/one-spike.apt"));
    for (line, code) in [
        ("classify one-spike.apt --explain", 0),
        ("reverse corpus/paper/splitting-fails.apt --mode split", 1),
        ("reverse corpus/paper/growing-steps.apt --mode split", 3),
        ("reverse corpus/paper/splitting-fails-drawn.net", 2),
        ("reverse idle.apt", 2),
        ("verify corpus/paper/two-counters.apt corpus/paper/two-counters-lifted.apt", 0),
        ("verify corpus/paper/splitting-fails.apt corpus/paper/splitting-fails-drawn.net", 1),
        ("verify n.net r.net", 2),
        ("verify n.net r.net --pair undo=a --mode direct", 0),
        ("diff n.net r.net", 1),
        ("validate loose.pnml", 1),
        ("convert n.net -o out.docx", 2),
        ("info corpus/paper/one-spike.apt --states", 0),
    ] {
        let run = desk.run(line).exits(code);
        messages += &format!("$ unfire {line}\n{}{}[exit {code}]\n\n", run.out, run.err);
    }
    insta::assert_snapshot!(messages);
}
