//! Other people's files, found through `UNFIRE_EXTERNAL`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use unfire::{Engine, classify, read_net};

use crate::round_trip;
use crate::support::{Desk, ROOT, files, limits, skipped, table, verdicts_agree, xmllint};

fn external() -> Option<PathBuf> {
    std::env::var_os("UNFIRE_EXTERNAL")
        .map(|folder| Path::new(ROOT).join(folder))
        .or_else(|| (skipped("UNFIRE_EXTERNAL is not set"), None).1)
}

/// Each contest model with its row of published figures.
fn models(external: &Path) -> impl Iterator<Item = (PathBuf, Vec<String>)> {
    table(&external.join("mcc/expected.tsv"))
        .into_iter()
        .map(move |row| (external.join(format!("mcc/{}.pnml", row[0])), row))
}

#[test]
fn the_main_job_runs_on_contest_models() {
    let Some(external) = external() else { return };
    let (desk, mut count) = (Desk::new(), 0);
    for (path, row) in models(&external).filter(|(_, row)| row[1].parse().is_ok_and(|states: u64| states <= 11_000)) {
        let record = desk.run_on("classify {} --format jsonl", &[&path]).exits(0).record();
        assert_eq!(["states", "edges", "bound"].map(|count| record[count].as_str().unwrap()), row[1..4], "{row:?}");
        let class = record["class"].as_str().unwrap();
        assert!(row[4] == "-" || row[4].contains(class), "{row:?}: {class}");
        desk.run_on("reverse {} -o r.net", &[&path]).exits(0);
        desk.run_on(&format!("verify {{}} r.net --mode {}", class.trim_end_matches("-needed")), &[&path]).exits(0);
        count += 1;
    }
    assert!(count > 55, "{count}");
}

#[test]
fn coloured_models_have_the_counts_and_classes_of_their_twins() {
    let Some(external) = external() else { return };
    let coloured = files(external.join("mcc-col"));
    assert!(coloured.len() >= 3);
    for path in coloured {
        let twin = external.join("mcc").join(path.file_name().unwrap().to_str().unwrap().replace("-COL-", "-PT-"));
        let [ours, theirs] = [&path, &twin].map(|path| classify(&read_net(path).unwrap().net, &limits(Engine::Auto)));
        assert!(ours.states().is_some(), "{path:?}");
        assert_eq!(
            (ours.class(), ours.states(), ours.edges()),
            (theirs.class(), theirs.states(), theirs.edges()),
            "{path:?}"
        );
        Desk::new().run_on("validate {}", &[&path]).exits(0);
    }
}

#[test]
fn the_engines_agree_on_contest_models() {
    let Some(external) = external() else { return };
    for (path, row) in models(&external)
        .filter(|(_, row)| row[1].parse().is_ok_and(|states: u64| states <= 11_000) || row[1] == "+inf")
    {
        let net = read_net(path).unwrap().net;
        let [listed, drawn] = [Engine::Explicit, Engine::Symbolic].map(|engine| classify(&net, &limits(engine)));
        assert_eq!(listed.class() == unfire::Class::Unbounded, row[1] == "+inf");
        assert!(
            drawn.states().is_none()
                || (drawn.states(), drawn.edges(), drawn.bound()) == (listed.states(), listed.edges(), listed.bound()),
            "{row:?}"
        );
        assert!(verdicts_agree(&listed, &drawn), "{row:?}");
    }
}

#[test]
fn every_place_transition_file_converts_to_valid_and_stable_pnml() {
    let Some(external) = external() else { return };
    let (desk, mut refused, mut by_type) = (Desk::new(), Vec::new(), BTreeMap::<String, Vec<PathBuf>>::new());
    let inputs =
        ["dialects", "other", "apt", "mcc", "mcc-col"].into_iter().flat_map(|folder| files(external.join(folder)));
    for (i, path) in inputs.filter(|path| !path.ends_with("expected.tsv")).enumerate() {
        let (run, name) = (desk.run_on("convert {}", &[&path]), path.file_name().unwrap().to_str().unwrap());
        if run.code != 0 {
            run.exits(2).says(&format!("{name}:"));
            refused.push(name.to_owned());
            continue;
        }
        assert!(desk.pipe("convert -", &run.out).out == run.out, "{name}");
        if let Some(kind) = run.out.split("<net ").nth(1).and_then(|net| net.split('"').nth(3)) {
            desk.put(&format!("{i}.pnml"), &run.out).run(&format!("validate {i}.pnml")).exits(0);
            by_type
                .entry(kind.rsplit('/').next().unwrap().to_owned())
                .or_default()
                .push(desk.path(&format!("{i}.pnml")));
        }
        read_net(&path)
            .into_iter()
            .filter(|imported| imported.net.arcs().len() < 1000)
            .for_each(|imported| round_trip::check(&imported.net));
    }
    let broken = ["CyclicReferences", "ReferenceBetween", "TextAttribute", "WithoutIDs", "_unparsable"];
    let coloured = ["multiple-nets-technical", "netin", "simple-coloured"];
    assert!(refused.iter().all(|name| broken.iter().chain(&coloured).any(|part| name.contains(part))), "{refused:?}");
    // APT rejects one more, for its two initial states.
    assert_eq!(refused.len(), 11, "{refused:?}");
    desk.run("reverse corpus/classes --mode split --out-dir reversed").exits(1);
    by_type.get_mut("ptnet").unwrap().extend(files(desk.path("reversed")));
    for (kind, files) in by_type {
        let grammar = if kind.starts_with("urn:") {
            Path::new(ROOT).join("schemas/ptrnet.rng")
        } else {
            external.join(format!("grammar/{kind}.pntd"))
        };
        let Some((valid, complaints)) = xmllint(&grammar, &files) else { return };
        assert!(valid, "{complaints}");
    }
}

#[test]
fn validate_agrees_with_the_official_grammar_on_its_probes() {
    let Some(external) = external() else { return };
    for path in files(external.join("grammar/probes")) {
        let valid = path.file_name().unwrap().to_str().unwrap().starts_with("valid");
        assert_eq!(Desk::new().run_on("validate {}", &[&path]).code == 0, valid, "{path:?}");
    }
}

#[test]
fn canonical_text_of_other_tools_files_is_stable() {
    let Some(external) = external() else { return };
    let paths = ["dialects", "other"].into_iter().flat_map(|folder| files(external.join(folder)));
    assert!(crate::canonical::check_files(paths, 100) > 40);
}
