//! `diff`, baselines and duplicates, as people use them for golden files.

use serde_json::{Value, json};

use crate::support::{Desk, each_element, page, source};

fn case(name: &str) -> String {
    source(&format!("tests/cases/comparing/{name}"))
}

fn desk() -> Desk {
    let desk = Desk::new();
    for path in crate::support::files("tests/cases/comparing") {
        desk.put(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    desk
}

fn changes(text: &str) -> Value {
    let schema = serde_json::from_str(&source("schemas/changes.schema.json")).unwrap();
    let changes = serde_json::from_str(text).unwrap();
    jsonschema::validator_for(&schema).unwrap().validate(&changes).unwrap();
    changes
}

/// The name of each test case, with the tag of what it holds.
fn test_cases(junit: &str) -> Vec<String> {
    each_element(junit, "testcase", |case| {
        let inner = case.first_element_child().map_or("", |child| child.tag_name().name());
        format!("{} {inner}", case.attribute("name").unwrap()).trim().to_owned()
    })
}

#[test]
fn what_is_not_compared_is_told_and_counts_on_request() {
    let desk = desk();
    desk.put("silent.apt", ".type PN .places p .transitions t[silent=\"true\"] .flows t: {p} -> {}")
        .put("loud.apt", ".type PN .places p[label=\"stock\"] .transitions t .flows t: {p} -> {}")
        .put("early.net", "tr t [1,2] p ->")
        .put("late.net", "tr t [1,3] p ->")
        .put("small.pnml", page("<transition id='t' guard='x &lt; 1'/>"))
        .put("large.pnml", page("<transition id='t' guard='x &lt; 9'/>"));
    for (pair, told) in [
        ("gold.pnml relabelled.pnml", "~ label of transition `n4`: `pay` -> `refund`"),
        ("gold.pnml relabelled.pnml --by structure", "~ label of transition `n4`: `pay` -> `refund`"),
        ("silent.apt loud.apt", "~ label of transition `t`: silent -> `t`"),
        ("silent.apt loud.apt", "~ name of place `p`: `p` -> `stock`"),
        ("prio-a.net prio-b.net", "- priority of transition `t` (above `u`)"),
        ("prio-a.net prio-b.net --by label", "+ priority of transition `u` (above `t`)"),
        ("prio-a.net prio-b.net --by traces", "+ priority of transition `u` (above `t`)"),
        ("early.net late.net --by name", "~ time of transition `t`: tina_interval=[1,2] -> tina_interval=[1,3]"),
        ("small.pnml large.pnml --by behaviour", "~ data-guard of transition `t`"),
    ] {
        let lenient = desk.run(&format!("diff {pair}")).exits(0);
        assert!(lenient.err.contains(told) && !lenient.out.contains(told), "{lenient:?}");
        assert!(desk.run(&format!("diff {pair} --any-change")).exits(1).out.contains(told));
    }
    // The same relation in other rules, under a renaming that a symmetry would allow to be another.
    desk.put("one.net", "tr a : x p ->\ntr b : x p ->\ntr c : x p ->\npr a b > c")
        .put("two.net", "tr a : x p ->\ntr b : x p ->\ntr c : x p ->\npr c > a\npr a < b");
    desk.run("diff one.net two.net --by label --any-change").exits(0).says("`c` is `a`");
    desk.run("diff one.net two.net --any-change").exits(1);
    desk.put("split.net", desk.get("one.net").replace("a b > c", "b > c\npr a > c"));
    assert_eq!(desk.run("convert split.net --canonical --to tina").out.lines().last(), Some("pr a b > c"));

    // Which of two namesakes has a time matters, and their order does not.
    let (first, second) = ("tr a : x [1,2] p -> q\n", "tr b : x [3,4] p -> q\n");
    desk.put("ab.net", [first, second].concat()).put("ba.net", [second, first].concat());
    desk.run("diff ab.net ba.net --by name --any-change").exits(0);
    desk.put("first.net", "pl p (1)\ntr a : x [1,2] p -> q\ntr b : x q ->")
        .put("second.net", "pl p (1)\npl unused\ntr a : x p -> q\ntr b : x [1,2] q ->");
    desk.run("diff first.net second.net --by behaviour --any-change").exits(1).says("`x [a]`");

    let names = |letter: char| String::from_iter((0..2000).map(|number| format!(" {letter}{number}")));
    let transitions = (names('h') + &names('l')).replace(' ', " p ->\ntr ");
    desk.put("wide.net", format!("tr t{transitions} p ->\npr{} >{}", names('h'), names('l')));
    desk.run("diff wide.net wide.net --max-memory 20M").exits(0);
}

#[test]
fn a_net_that_is_mined_twice_is_the_same() {
    let desk = desk();
    desk.put("mined.pnml", source("tests/cases/writing/graph-uuid.pnml"));
    for pair in ["gold.pnml renamed.pnml", "mined.pnml rediscovered.pnml"] {
        desk.run(&format!("diff {pair}")).exits(1);
        for by in ["structure", "label", "behaviour", "traces"] {
            assert_eq!(desk.run(&format!("diff {pair} --by {by} --any-change")).exits(0).err, "");
        }
    }
    desk.run("diff mined.pnml rediscovered.pnml --by label").says("`skip_1` is `skip_2`").omits("`sink`");
    for by in ["name", "label"] {
        desk.run(&format!("diff duplicate-label.pnml duplicate-label.pnml --by {by}")).exits(0);
    }
    desk.run("diff duplicate-label.pnml gold.pnml --by name").exits(2).says("two nodes named `check`");

    for name in ["gold", "renamed", "swapped"] {
        desk.run(&format!("graph {name}.pnml -o {name}.apt")).exits(0);
    }
    for by in ["structure", "label", "behaviour", "traces"] {
        desk.run(&format!("diff gold.apt renamed.apt --by {by} --any-change")).exits(0);
        desk.run(&format!("diff gold.apt swapped.apt --by {by} --any-change")).exits(1);
    }
    desk.run("diff gold.apt swapped.apt --by structure").exits(0).says("`book` -> `pay`");
    desk.run("diff gold.pnml renamed.apt --by traces").exits(0);
    desk.run("graph mined.pnml --by-label -o mined.aut").exits(0);
    desk.put("internal.aut", desk.get("mined.aut").replace("tau", "i"))
        .run("diff mined.aut internal.aut --by label")
        .exits(0);
    desk.run("diff mined.aut rediscovered.pnml --by behaviour").exits(0);
}

#[test]
fn a_no_says_what_helps() {
    let desk = desk();
    desk.put("heavier.pnml", case("renamed.pnml").replacen("<text>1<", "<text>2<", 1));
    assert_eq!(
        desk.run("diff gold.pnml heavier.pnml --by label").exits(1).out,
        "not equal up to renaming with the same labels; under the best matching found:\n\
         ~ place `start [n0]`: tokens 1 -> tokens 2\nwhere `n0` is `x9`\n"
    );
    desk.run("diff gold.pnml swapped.pnml --by traces")
        .exits(1)
        .says("at the start, gold.pnml can do `book`, and swapped.pnml cannot");

    // One chooses when it takes the coin, and the other afterwards.
    desk.put("late.net", "pl p (1)\ntr c : coin p -> q\ntr tea q ->\ntr milk q ->")
        .put("early.net", "pl p (1)\ntr c1 : coin p -> q\ntr c2 : coin p -> r\ntr tea q ->\ntr milk r ->");
    desk.run("diff late.net early.net --by traces").exits(0).says("the same traces");
    let told = desk.run("diff late.net early.net --by behaviour --format json").exits(1).out;
    let run = json!({"kind": "choice", "of": "first", "labels": ["coin", "tea"], "transitions": ["c", "tea"], "answers": ["c2"]});
    assert_eq!(changes(&told)["nets"][0]["run"], run);

    desk.put("open.pnml", case("rediscovered.pnml").replace("idref=\"sink\"", "idref=\"p_6\""));
    desk.run("diff rediscovered.pnml open.pnml --by traces")
        .exits(1)
        .says("after `Take order`, open.pnml can be in a final marking");
    desk.run("diff rediscovered.pnml open.pnml --by behaviour").exits(0).says("can be in a final marking");
    desk.run("diff rediscovered.pnml open.pnml --by behaviour --any-change").exits(1);
}

#[test]
fn large_and_infinite_graphs_give_an_answer_or_exit_3() {
    let desk = Desk::new();
    desk.put("long.net", "pl p (5000)\ntr a p ->")
        .put("longer.net", "pl p (5001)\ntr a p ->")
        .put("pump.net", "pl p (1)\ntr a p -> p q\ntr b q*300 ->")
        .put("slower.net", "pl p (1)\ntr a p -> p q\ntr b q*301 ->")
        .put("renamed.net", "pl x (1)\ntr a x -> x y\ntr b y*300 ->")
        .put("doubled.net", "pl p (1)\ntr a p -> p q*2\ntr b q*600 ->");
    for by in ["behaviour", "traces"] {
        let diff = |rest: &str| desk.run(&format!("diff --by {by} {rest}"));
        diff("long.net longer.net").exits(1).says("after 5000 times `a`, longer.net can do `a`, and long.net cannot");
        diff("long.net longer.net --max-states 1000").exits(3).says("1000");
        diff("pump.net slower.net").exits(1).says("after 300 times `a`, pump.net can do `b`");
        diff("pump.net renamed.net").exits(0);
        diff("pump.net doubled.net --max-memory 20M").exits(3);
    }
    desk.run("diff pump.net doubled.net --by traces").exits(3).says("a graph is infinite");
    desk.run("diff long.net longer.net --by traces --timeout 0 --format junit")
        .exits(3)
        .says("<error type=\"undecided\"");
}

#[test]
fn two_folders_are_compared_net_by_net() {
    let desk = desk();
    for (name, old, new) in [("same.pnml", "gold", "renamed"), ("sub/swapped.pnml", "gold", "swapped")] {
        desk.put(&format!("old/{name}"), case(&format!("{old}.pnml")))
            .put(&format!("new/{name}"), case(&format!("{new}.pnml")));
    }
    desk.put("old/moved.pnml", case("rediscovered.pnml")).run("convert rediscovered.pnml -o new/moved.lola").exits(0);
    desk.put("old/gone.net", "tr t p ->").put("new/a&b.net", "tr t p ->").put("new/notes.txt", "no net");
    let two = |second: &str| format!("<pnml><net id='a'><place id='p'/></net><net id='{second}'/></pnml>");
    desk.put("old/two.pnml", two("b")).put("new/two.pnml", two("c"));

    let text = desk.run("diff old new --by label -o changes.xml").exits(1).says("the same by label: 3 of 8 nets").out;
    let heads: Vec<&str> = text.lines().filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(
        heads,
        ["new: a&b.net", "gone: gone.net", "changed: sub/swapped.pnml", "new: two.pnml (c)", "gone: two.pnml (b)"]
    );
    let junit = desk.get("changes.xml");
    assert_eq!(
        test_cases(&junit)[..5],
        ["a&b.net failure", "gone.net failure", "moved.lola", "same.pnml", "sub/swapped.pnml failure"]
    );
    assert!(junit.contains(r#"tests="8" failures="5" errors="0""#));
    let told = changes(&desk.run("diff old new --by label --format json").exits(1).out);
    assert_eq!((&told["same"], &told["nets"][3]["mapping"]["n0"]), (&json!(false), &json!("x9")));

    desk.run("diff old old --any-change").exits(0);
    desk.run("diff old new -o new/same.pnml").exits(2).says("would overwrite");
    desk.run("diff old nowhere --format json").exits(2).says(r#""status": "error""#);
    desk.run("diff old gold.pnml").exits(2).says("only with another");
    desk.put("new/same.pnml", "<pnml").run("diff old new").exits(2).says("error: same.pnml").says("new: a&b.net");
}

#[test]
fn a_baseline_says_which_nets_changed() {
    let desk = Desk::new();
    desk.put("nets/a.pnml", case("gold.pnml"))
        .put("nets/b.pnml", case("gold.pnml"))
        .put("nets/c.pnml", case("gold.pnml"));
    desk.run("classify nets -o baseline.jsonl").exits(0);
    desk.put("nets/a.pnml", case("swapped.pnml")).put("nets/b.pnml", case("reordered.pnml"));

    let lenient = desk.run("classify nets --baseline baseline.jsonl --changes c.xml").exits(0);
    assert_eq!(lenient.out, "");
    lenient
        .says("nets/a.pnml: the net has changed, though not its shape")
        .omits("b.pnml")
        .says("1 more with --any-change");
    assert_eq!(test_cases(&desk.get("c.xml")), ["nets/a.pnml system-out", "nets/b.pnml", "nets/c.pnml"]);

    // It has the same counts, and another shape.
    desk.put("nets/c.pnml", case("duplicate-label.pnml"));
    let strict =
        desk.run("classify nets --baseline baseline.jsonl --any-change --changes c.xml --changes c.json").exits(1);
    strict.says("changed: nets/c.pnml: the net and its shape have changed").says("changes since the baseline: 2");
    assert_eq!(test_cases(&desk.get("c.xml")), ["nets/a.pnml failure", "nets/b.pnml", "nets/c.pnml failure"]);
    assert_eq!(changes(&desk.get("c.json"))["nets"][0]["differences"][0]["kind"], "fingerprint");
    desk.run("classify nets --baseline baseline.jsonl --changes baseline.jsonl").exits(2);
    desk.run("classify nets --baseline baseline.jsonl --changes nets/a.pnml").exits(2);
}

#[test]
fn fingerprints_of_another_version_or_none_say_nothing() {
    let desk = Desk::new();
    let mut record = desk.put("a.pnml", case("gold.pnml")).run("classify a.pnml --format jsonl").record();
    for stored in [json!("2:00"), Value::Null] {
        (record["fingerprint"], record["shape"]) = (stored.clone(), stored);
        desk.put("old.jsonl", format!("{record}\n")).put("a.pnml", case("gold.pnml"));
        desk.run("classify a.pnml --baseline old.jsonl --any-change").exits(0);
        desk.put("a.pnml", case("swapped.pnml"))
            .run("classify a.pnml --baseline old.jsonl")
            .exits(0)
            .says("no fingerprint");
        desk.run("classify a.pnml --baseline old.jsonl --any-change").exits(3);
    }
    desk.put("a.pnml", case("gold.pnml"))
        .run("classify a.pnml --resume old.jsonl")
        .exits(0)
        .says("1 of 1 nets were done");
    assert!(desk.get("old.jsonl").contains("\"fingerprint\":\"1:"));
}

/// People have stored these. If one changes, so must the version, and the old one must still be compared.
#[test]
fn fingerprints_of_version_1_stay_as_they_are() {
    let paths = "tests/cases/comparing corpus/families/kanban-1.apt tests/formats/diamond.aut tests/formats/workshop.ndr \
                 tests/released/0.2.0/reversed/ptr-needed-1.iso.pnml";
    let records = Desk::new().run(&format!("classify {paths} --format jsonl")).records();
    let line = |record: &Value| ["fingerprint", "shape", "file"].map(|field| record[field].as_str().unwrap()).join(" ");
    let lines: Vec<String> = records.iter().map(line).collect();
    assert_eq!(lines.join("\n") + "\n", source("tests/released/fingerprints-1.txt"));
}

#[test]
fn duplicates_are_confirmed_exactly() {
    let desk = Desk::new();
    let ring = |places: &[&str]| -> String {
        let next = places.iter().cycle().skip(1);
        places.iter().zip(next).map(|(from, to)| format!("pl {from} (1)\ntr t{from} {from} -> {to}\n")).collect()
    };
    desk.put("nets/four.net", ring(&["a", "b", "c", "d"]))
        .put("nets/pairs.net", ring(&["a", "b"]) + &ring(&["c", "d"]))
        .put("nets/pairs2.net", ring(&["a", "c"]) + &ring(&["b", "d"]));
    let mut archive = tar::Builder::new(Vec::new());
    archive.append_dir_all("", std::path::Path::new(crate::support::ROOT).join("tests/cases/comparing")).unwrap();
    desk.put("nets/a.tar", archive.into_inner().unwrap()).put("nets/z.pnml", case("renamed.pnml"));

    let records = desk.run("classify nets --duplicates --format jsonl").exits(0).says("up to renaming: 8").records();
    let of = |file: &str| records.iter().find(|record| record["file"] == format!("nets/{file}")).unwrap();
    assert_eq!(of("four.net")["shape"], of("pairs.net")["shape"]);
    assert_eq!(of("pairs.net")["duplicate_of"], Value::Null);
    assert_eq!(of("pairs2.net")["duplicate_of"]["file"], "nets/pairs.net");
    assert_eq!(of("z.pnml")["duplicate_of"], json!({"file": "nets/a.tar/gold.pnml", "net": "n", "differs_in": []}));
    assert_eq!(of("a.tar/swapped.pnml")["duplicate_of"]["differs_in"], json!(["label"]));
    desk.run("classify nets --duplicates").says("a duplicate of nets/a.tar/gold.pnml, but for: label");
    desk.run("classify nets --duplicates --format csv").says(",duplicate_of\n");
    desk.run("diff nets/a.tar tests/cases/comparing --any-change").exits(0).says("10 of 10");
}
