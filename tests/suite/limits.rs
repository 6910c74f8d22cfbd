//! Hostile and damaged input, and the limits on work.

use unfire::{Class, Engine, Format, Mode, Verdict, classify, parse_net};

use crate::families::generate;
use crate::random::seeds;
use crate::round_trip;
use crate::support::{Desk, gzip, limits, page, parse, read, refusal, source, text};

#[test]
fn nesting_entities_and_compression_are_limited() {
    let nested = |depth: usize| page(&format!("{}<place id='p'/>{}", "<page>".repeat(depth), "</page>".repeat(depth)));
    assert!(refusal(nested(100_000)).contains("nested deeper"));
    Desk::new().pipe("convert -", nested(990)).exits(0);
    let named = |name: &str| page(&format!("<place id='p'><name><text>{name}</text></name></place>"));
    let laughs: String = (1..10).map(|i| format!("<!ENTITY e{i} '{}'>", format!("&e{};", i - 1).repeat(10))).collect();
    assert!(
        refusal(format!("<!DOCTYPE pnml [<!ENTITY e0 'ha'>{laughs}]>{}", named("&e9;")))
            .contains("entities would expand")
    );
    let long = "x".repeat(100_000);
    assert!(
        refusal(format!("<!DOCTYPE pnml [<!ENTITY e '{long}'>]>{}", named(&"&e;".repeat(1000))))
            .contains("entities would expand")
    );
    assert!(refusal(gzip(vec![b' '; 1 << 20]).repeat(100)).contains("compressed data exceeds"));
    assert!(refusal(&gzip(page(""))[..40]).contains("damaged"));
    assert!(
        refusal(page(&format!("<place {}/>", (0..5000).map(|i| format!("a{i}='' ")).collect::<String>())))
            .contains("more attributes")
    );
}

#[test]
fn an_external_entity_is_never_fetched() {
    let (desk, net) = (Desk::new(), page("<place id='p'><name><text>&e;</text></name></place>"));
    desk.put("beside.txt", "not for the output")
        .put("n.pnml", format!("<!DOCTYPE pnml [<!ENTITY e SYSTEM 'beside.txt'>]>{net}"));
    assert!(!format!("{:?}", desk.run("convert n.pnml").exits(2).says("never fetched")).contains("not for the output"));
}

#[test]
fn a_damaged_file_is_read_consistently_or_refused_with_its_place() {
    let reversed = unfire::reverse(&read("corpus/paper/spare-token.apt"), None, &Default::default()).unwrap();
    let mut samples: Vec<String> =
        [Format::Pnml, Format::Apt, Format::Lola, Format::Tina].map(|format| text(&reversed, format)).into();
    samples.extend([source("corpus/paper/splitting-fails-drawn.net"), source("corpus/paper/one-spike-system.apt")]);
    const PIECES: [&str; 14] =
        ["\"", "{", "}", "<", ">", "*", "/*", "\\", "\0", "é", "-", "99999999999999999999", "\n", " "];
    let mut outcomes = [0; 2];
    for (seed, mut random) in seeds(6000) {
        let mut bytes = samples[seed as usize % samples.len()].clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let (at, from) = (random.usize(..=bytes.len()), random.usize(..=bytes.len()));
            let (end, copied) =
                ((at + random.usize(..12)).min(bytes.len()), bytes[from..bytes.len().min(from + 40)].to_vec());
            let new = [Vec::new(), copied, PIECES[random.usize(..PIECES.len())].into(), vec![random.u8(..)]]
                [random.usize(..4)]
            .clone();
            bytes.splice(at..if random.bool() { at } else { end }, new);
        }
        match parse_net("input", bytes, None) {
            Ok(imported) => (round_trip::check(&imported.net), outcomes[0] += 1).1,
            Err(error) => {
                (assert!(error.to_string().starts_with("input:"), "seed {seed}: {error}"), outcomes[1] += 1).1
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
}

#[test]
fn a_limit_keeps_the_verdicts_already_proved() {
    let (net, mut tight) = (generate("kanban", 3).unwrap().unwrap(), limits(Engine::Auto));
    tight.max_states = Some(100);
    let result = classify(&net, &tight);
    assert_eq!((result.class(), result.verdict(Mode::Direct), result.states()), (Class::Undecided, Verdict::No, None));
    let desk = Desk::new();
    desk.put("large.apt", text(&generate("kanban", 50).unwrap().unwrap(), Format::Apt));
    for (limit, word) in [
        ("--max-states 1000", "states"),
        ("--max-memory 1M --engine explicit", "memory"),
        ("--max-memory 10K", "memory"),
        ("--timeout 0", "time"),
    ] {
        desk.run(&format!("classify large.apt {limit}")).exits(3).says(word);
        desk.run(&format!("reverse large.apt -o out.pnml {limit}")).exits(3);
        desk.run(&format!("info large.apt --states {limit}")).exits(3);
    }
    assert!(!desk.path("out.pnml").exists());
}

#[test]
fn a_safe_net_needs_no_exploration() {
    let (desk, net) = (Desk::new(), generate("philosophers", 300).unwrap().unwrap());
    let record = desk.pipe("classify - --format jsonl --counts never", text(&net, Format::Apt)).exits(0).record();
    assert_eq!([&record["class"], &record["basis"]["direct"]["by"]], ["direct", "safe-by-invariants"]);
    assert!(record["engine"].is_null());
    // The file's own claim counts for nothing.
    assert_eq!(
        classify(
            &parse(
                "PLACE SAFE: p, q; MARKING p; TRANSITION a CONSUME p; PRODUCE q: 2; TRANSITION b CONSUME q; PRODUCE;"
            )
            .net,
            &limits(Engine::Auto)
        )
        .class(),
        Class::Mixed
    );
}

#[test]
fn unbounded_nets_come_with_a_pump_that_works() {
    let desk = Desk::new();
    let chain: String = (0..300).map(|i| format!("tr t{i} p{i} -> p{}\n", i + 1)).collect();
    for net in [
        "tr source -> p".to_owned(),
        format!("pl p0 (1)\n{chain}tr back p300 -> p100 q"),
        "pl p (18446744073709551615)\ntr t p -> p*2".to_owned(),
    ] {
        for engine in ["explicit", "symbolic"] {
            let record = desk.pipe(&format!("classify - --format jsonl --engine {engine}"), &net).exits(0).record();
            assert_eq!([&record["class"], &record["witnesses"][0]["kind"]], ["unbounded", "pump"]);
            let (parsed, cycle) = (parse(&net).net, record["witnesses"][0]["cycle"].as_array().unwrap());
            let mut gain = vec![0i64; parsed.places().len()];
            for arc in parsed.arcs() {
                let times = cycle.iter().filter(|id| **id == *parsed.transitions()[arc.transition].id).count() as i64;
                gain[arc.place] += times * arc.weight as i64 * if arc.kind == unfire::ArcKind::Output { 1 } else { -1 };
            }
            assert!(gain.iter().all(|&gain| gain >= 0) && gain.iter().any(|&gain| gain > 0));
        }
    }
    // A place that only an inhibitor arc bounds is no pump.
    assert_eq!(desk.pipe("info - --states --format json", "tr t p?-5 -> p").exits(0).record()["states"], "6");
    desk.pipe("reverse - --engine explicit", "pl p (1)\ntr a p -> p q\ntr b p q -> p")
        .exits(0)
        .says("mixed reverse, verified");
}

#[test]
fn huge_counts_neither_wrap_nor_mislead() {
    let limits = limits(Engine::Auto);
    let scaled = "pl p (6E)\npl x (1)\npl y (1)\ntr a p*2E x -> q*2E x\ntr b p*3E y -> q*3E y";
    let net = parse(scaled).net;
    assert_eq!(classify(&net, &limits).class(), Class::PtrNeeded);
    unfire::verify_literally(&net, &unfire::reverse(&net, None, &limits).unwrap(), Mode::Ptr, &limits).unwrap();
    let beyond = parse("pl p (1)\npl q (18446744073709551615)\ntr a p -> q").net;
    let result = classify(&beyond, &crate::support::limits(Engine::Explicit));
    assert_eq!((result.class(), result.reason()), (Class::Undecided, Some("a token count would overflow")));
    // A proof needs no marking to fit.
    let result = classify(&beyond, &limits);
    assert_eq!((result.class(), result.counts()), (Class::Direct, None));
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let desk = Desk::new();
    desk.put("out.apt", "old");
    desk.run("reverse corpus/paper/one-spike.apt --mode direct -o out.apt").exits(1);
    desk.run("convert corpus/paper/one-spike.apt -o missing/out.apt").exits(2).says("missing/out.apt");
    if cfg!(unix) {
        // The system stops the program in mid-write.
        let script = "ulimit -f 1; exec \"$0\" convert \"$1\" --to pnml -o out.apt";
        let input = format!("{}/corpus/families/kanban-1.apt", crate::support::ROOT);
        let status = std::process::Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_unfire"), &input])
            .current_dir(desk.path(""))
            .status();
        assert!(!status.unwrap().success());
    }
    assert_eq!(desk.get("out.apt"), "old");
}
