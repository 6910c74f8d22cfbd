//! Certificates and nets that were changed at random. Whatever still passes must be true by the definitions.

use fastrand::Rng;
use serde_json::{Value, json};
use unfire::{Certificate, Check, Class, Engine, Error, Limits, Mode, Net, Proved, Verdict};

use crate::certified_net::net_of;
use crate::checkers::both_checkers;
use crate::obligations::{SAMPLES, stored};
use crate::random::seeds;
use crate::scope::{ENGINES, Question, States, any_bounded};
use crate::support::{Desk, limits, parse};

const MOST_STATES: u64 = 60;

/// Words of the format that can stand for each other.
const KINDRED: &[&[&str]] = &[
    &["once", "in_depth"],
    &["step", "sequential"],
    &["direct", "mixed", "set", "split", "ptr"],
    &["given", "earlier"],
    &[">=", "<="],
    &["exactly", "at_least"],
    &["fire", "mirror"],
    &["reversed_by_form", "reversed_by_definition"],
    &["1/2", "1/3", "2/3", "1", "0", "-1/2"],
];

fn tight_limits() -> Limits {
    let mut limits = limits(Engine::Explicit);
    (limits.max_states, limits.max_memory) = (Some(MOST_STATES), 1 << 20);
    limits
}

fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => items.iter().enumerate().for_each(|(i, it)| pointers(it, format!("{path}/{i}"), all)),
        Value::Object(fields) => fields.iter().for_each(|(key, it)| pointers(it, format!("{path}/{key}"), all)),
        _ => {}
    }
    all.push(path);
}

fn kindred(word: &str, random: &mut Rng) -> String {
    let words = KINDRED.iter().find(|words| words.contains(&word));
    words.map_or(word, |words| words[random.usize(..words.len())]).to_owned()
}

/// One change in the net, the question, the reversed net or the evidence. Tokens change in both nets alike.
fn mutate(document: &mut Value, random: &mut Rng) {
    let field = ["net", "question", "reversed", "reversed", "evidence", "evidence"][random.usize(..6)];
    let mut all = Vec::new();
    pointers(&document[field], format!("/{field}"), &mut all);
    let pointer = &all[random.usize(..all.len())];
    let Some(value) = document.pointer_mut(pointer) else { return };
    match value {
        Value::Number(number) => *value = (number.as_i64().unwrap() + [-1, 1, 1, 2][random.usize(..4)]).into(),
        Value::String(word) => *word = kindred(word, random),
        Value::Array(items) if !items.is_empty() => match (random.usize(..items.len()), random.u8(..4)) {
            (position, 0) => items.insert(position, items[position].clone()),
            (position, 1) => items.swap(position, 0),
            (position, _) => drop(items.remove(position)),
        },
        Value::Object(fields) => {
            *fields = std::mem::take(fields).into_iter().map(|(key, it)| (kindred(&key, random), it)).collect();
        }
        _ => {}
    }
    let changed = value.clone();
    if let Some(copy) = document.pointer_mut(&pointer.replace("/net/places/", "/reversed/places/")) {
        *copy = changed;
    }
}

/// `None` if it is refused.
fn proved(net: &Net, document: &Value, claim: Value) -> Option<Proved> {
    let mut document = document.clone();
    document["claims"] = claim;
    if document.get("reversed").is_some() {
        document["claims"].as_array_mut()?.push(json!({"about": "reversed", "holds": true, "rests_on_engine": true}));
    }
    match unfire::check(net, &Certificate::parse("forged", document.to_string()).ok()?, &tight_limits()) {
        Err(Error::Refused(_) | Error::Undecided(_)) => None,
        outcome => Some(outcome.unwrap_or_else(|error| panic!("{error}\n{document}"))),
    }
}

/// Tries every claim on evidence that passes. Gives the number that follow from it.
fn assert_only_truths_follow(document: &Value) -> usize {
    let Some(net) = net_of(&document["net"]) else { return 0 };
    let Some(passed) = proved(&net, document, json!([])) else { return 0 };
    let follows =
        |about: &str, holds: bool| proved(&net, document, json!([{"about": about, "holds": holds}])).is_some();
    let is_chosen = net.transitions().iter().map(|it| passed.chosen().is_none_or(|ids| ids.contains(&it.id)));
    let is_chosen: Vec<bool> = is_chosen.collect();
    let states = States::of(&net, MOST_STATES as usize);
    if states.markings.len() >= MOST_STATES as usize || !is_chosen.contains(&true) {
        let is_unbounded = unfire::classify(&net, &tight_limits()).class() == Class::Unbounded;
        assert!(!(is_unbounded && follows("bounded", true)), "{document}");
        return 0;
    }
    assert!(!follows("bounded", false), "{document}");

    let question = Question::new(&net, is_chosen, passed.semantics());
    let mut count = 0;
    for &mode in Mode::ALL {
        for holds in [true, false].into_iter().filter(|&holds| follows(&mode.to_string(), holds)) {
            // Synthesis knows no copies. The engine's verdicts for those are held against the literal check elsewhere.
            let truth = match mode {
                Mode::Direct | Mode::Mixed | Mode::Set => states.has_reverse(&question, mode),
                _ => question.classify(&net, false, Engine::Explicit).verdict(mode) == Verdict::Yes,
            };
            assert_eq!(holds, truth, "{mode}\n{document}");
            count += 1;
        }
    }
    if let Some(mode) =
        proved(&net, document, json!([{"about": "reversed", "holds": true}])).and_then(|it| it.reversed())
        && let Some(reversed) = net_of(&document["reversed"])
    {
        assert_eq!(question.verify(&net, &reversed, mode, Check::Literal, Engine::Explicit), Some(true), "{document}");
        count += 1;
    }
    count
}

/// How many forgeries there were whose evidence passed and proved something.
fn forge(original: &Value, attempts: usize, random: &mut Rng) -> usize {
    let mut document = original.clone();
    let mut passed = 0;
    for _ in 0..attempts {
        let mut forged = document.clone();
        for _ in 0..random.usize(1..=2) {
            mutate(&mut forged, random);
        }
        // Going on from a forgery that passes leads further from the original.
        if forged != document && assert_only_truths_follow(&forged) > 0 {
            (document, passed) = (forged, passed + 1);
        }
    }
    passed
}

#[test]
fn no_forgery_of_a_sample_proves_a_false_claim() {
    let of_seed =
        |(seed, mut random): (u64, Rng)| forge(&SAMPLES[seed as usize % SAMPLES.len()].edited(&[]).1, 100, &mut random);
    assert!(seeds(2 * SAMPLES.len() as u64).map(of_seed).sum::<usize>() > 100);
}

#[test]
fn no_forgery_of_an_engines_certificate_proves_a_false_claim() {
    let mut passed = 0;
    for (seed, mut random) in seeds(48) {
        let net = any_bounded(seed, &mut random);
        let (question, engine) = (Question::random(&net, &mut random), ENGINES[random.usize(..3)]);
        let reversal = question.certified_reverse(&net, None, engine).and_then(|reversal| reversal.certificate);
        for certificate in reversal.into_iter().chain([question.certificate(&net, true, engine).0]) {
            passed += forge(&serde_json::from_str(&certificate.to_json()).unwrap(), 25, &mut random);
        }
    }
    assert!(passed > 100, "{passed}");
}

#[test]
fn the_second_checker_gives_no_forgery_a_yes_that_the_first_denies() {
    for (seed, mut random) in seeds(6 * SAMPLES.len() as u64) {
        let mut document = SAMPLES[seed as usize % SAMPLES.len()].edited(&[]).1;
        mutate(&mut document, &mut random);
        let Some(net) = net_of(&document["net"]) else { continue };
        let is_small = States::of(&net, MOST_STATES as usize).markings.len() < MOST_STATES as usize;
        // The definition passes nets that the rules of the form do not.
        if is_small && !document.to_string().contains("reversed_by_form") {
            let runs = both_checkers(&net, &document.to_string());
            assert!(runs.iter().all(|run| (run.code == 0) == (runs[0].code == 0)), "{runs:?}\n{document}");
        }
    }
}

#[test]
fn no_bytes_make_the_reader_or_the_checker_fail() {
    const PIECES: [&str; 10] = [
        "-1",
        "0",
        "4294967295",
        "18446744073709551615",
        "170141183460469231731687303715884105727",
        "-170141183460469231731687303715884105728",
        "1e3",
        "[",
        "\"",
        "null",
    ];
    let mut read = 0;
    for (seed, mut random) in seeds(6000) {
        let (net, document) = SAMPLES[seed as usize % SAMPLES.len()].edited(&[]);
        let mut text = document.to_string();
        for _ in 0..random.usize(1..=2) {
            let digits = Vec::from_iter(text.match_indices(|c: char| c.is_ascii_digit()).map(|(position, _)| position));
            let position =
                if random.u8(..4) > 0 { digits[random.usize(..digits.len())] } else { random.usize(..text.len()) };
            text.replace_range(position..=position, PIECES[random.usize(..PIECES.len())]);
        }
        match Certificate::parse("fuzzed", &text).and_then(|it| unfire::check(&net, &it, &tight_limits())) {
            Ok(_) | Err(Error::Refused(_) | Error::Undecided(_)) => read += 1,
            Err(Error::Input(_)) => {}
            Err(error) => panic!("{error}\n{text}"),
        }
    }
    assert!(read > 500, "{read}");
}

#[test]
fn a_huge_repeat_count_and_a_deep_nesting_are_refused_at_once() {
    let (net, document) = SAMPLES[0].edited(&[]);
    let text = document.to_string();
    let deep_parts = r#"{"parts":{"spanning":[],"parts":[{"actions":[0],"evidence":["#.repeat(100_000);
    let refusals = [
        (text.replace(r#""run":[]"#, r#""run":[[0,18446744073709551615],[0,18446744073709551615]]"#), 3),
        (text.replace(r#""run":[]"#, r#""run":[[0,1000000000000]]"#), 3),
        (text.replace(r#""run":[]"#, &format!(r#""run":{}{}"#, "[".repeat(1_000_000), "]".repeat(1_000_000))), 2),
        (text.replace(r#""evidence":["#, &format!(r#""evidence":[{deep_parts}{},"#, "]}]}}".repeat(100_000))), 2),
        (text.replace(r#""version":1"#, r#""version":2,"new":[]"#), 2),
        (text.replace(r#""version":1"#, r#""version":1,"new":[]"#), 2),
        ("{}".into(), 2),
        (String::new(), 2),
    ];
    for (forged, code) in refusals {
        assert_ne!(forged, text);
        for run in both_checkers(&net, &forged) {
            run.exits(code);
        }
    }
    // A run that is within the format's limit still counts against the memory.
    let desk = Desk::new();
    desk.put("long.json", text.replace(r#""run":[]"#, r#""run":[[0,30000000]]"#));
    desk.pipe("check - long.json --max-memory 16M", "pl p (2) pl q tr a p -> q").exits(3).says("memory limit");
}

#[test]
fn a_small_certificate_cannot_outlast_the_limits() {
    let desk = Desk::new();
    let (_, mut document) =
        SAMPLES[0].edited(&[("pl p (2) pl q tr a p -> q", "pl p (1000000000000000000) tr a p -> p")]);
    // Each spike of up to 10^18 firings has a floor of its own.
    let constant = json!({"initial": 1u64 << 62, "effects": [], "sum": {"weights": [], "divisor": 1}});
    let states = json!({"order": [], "regions": [constant], "guarded": [{"in_depth": [0, [[0, 1]]]}]});
    document["evidence"] = json!([{"states": states}]);
    desk.put("spikes.json", document.to_string()).put("loop.net", "pl p (1000000000000000000) tr a p -> p");
    desk.run("check loop.net spikes.json --timeout 0.2").exits(3).says("time limit");

    // The slack of each cut has an entry for each action.
    let takers: String = (0..1000).map(|number| format!("tr t{number} p -> ")).collect();
    let net = parse(format!("pl p (1) {takers}")).net;
    let cuts = vec![json!({"weights": [[0, -1]], "least": -1}); 2000];
    let uncoverable = json!({"enclosure": {"cuts": cuts}, "claims": []});
    document["net"] = stored(&net);
    document["evidence"] = json!([{"structure": {"invariants": [], "uncoverable": uncoverable}}]);
    desk.put("cuts.json", document.to_string()).put("wide.net", format!("pl p (1) {takers}"));
    desk.run("check wide.net cuts.json --max-memory 16M").exits(3).says("memory limit");
}
