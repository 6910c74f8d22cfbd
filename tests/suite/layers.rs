//! The imports keep the layers of `docs/development.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{ROOT, files, source};

/// Each top-level module, and the others that it may import. A module comes after all that it imports.
const LAYERS: &[(&str, &str)] = &[
    ("limits", ""),
    ("paths", ""),
    ("error", "paths limits"),
    ("isomorphism", "limits"),
    ("model", "error limits"),
    ("coloured", "model error limits"),
    ("evidence", "model limits"),
    ("wording", "evidence model limits"),
    // The checker of certificates knows no engine.
    ("check", "evidence model limits"),
    ("certificate", "evidence model error limits"),
    ("space", "evidence model limits"),
    // The verifier imports no prover: nothing of `region`, `structure`, `classify` or `construct`.
    ("verify", "check space wording evidence model error limits"),
    ("region", "check space evidence model limits"),
    ("structure", "check space evidence model limits"),
    ("properties", "check space evidence model limits"),
    ("system", "space wording evidence model error limits"),
    ("picture", "model error limits"),
    // Formats meet only in the model, and know no analysis. PNML needs positions.
    ("format", "coloured picture model error paths limits"),
    ("export", "format space model error paths limits"),
    ("prepare", "export format model error limits"),
    ("diff", "system space isomorphism evidence model error limits"),
    ("classify", "properties region certificate check space wording evidence model error limits"),
    (
        "construct",
        "classify export format system region verify certificate check space wording evidence model error limits",
    ),
    ("certify", "construct classify region certificate check space evidence model limits properties"),
    (
        "schedule",
        "certify construct classify properties structure region verify certificate check space evidence model limits",
    ),
    (
        "questions",
        "schedule construct classify properties region verify certificate check space wording evidence model error limits",
    ),
    (
        "batch",
        "questions construct classify diff prepare format picture certificate wording evidence model error paths limits",
    ),
    (
        "operations",
        "batch questions construct classify diff prepare export format system verify certificate wording evidence model error paths limits",
    ),
    (
        "cli",
        "operations batch questions construct classify diff prepare export format system verify certificate space wording evidence model error paths limits",
    ),
    (
        "bindings",
        "operations batch questions construct classify prepare export format picture verify evidence model error paths limits",
    ),
];

/// The crates that only the command needs.
const COMMAND_CRATES: &[&str] = &["clap", "clap_complete", "clap_mangen", "indicatif"];

type Module = Vec<String>;

/// The code of each module of the library, without its comments and its tests.
fn modules() -> BTreeMap<Module, String> {
    let mut modules = BTreeMap::new();
    for file in files("src").into_iter().filter(|file| file.extension().is_some_and(|extension| extension == "rs")) {
        let relative = file.strip_prefix(Path::new(ROOT).join("src")).unwrap().with_extension("");
        let module: Module =
            relative.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect();
        if ["lib", "main", "tests", "samples"].contains(&module.last().unwrap().as_str()) {
            continue;
        }
        let text = std::fs::read_to_string(&file).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code: Vec<&str> = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        modules.insert(module, code.join("\n"));
    }
    modules
}

/// The paths in `code` that start at the crate's root or at a parent, made absolute. They end before any braces.
fn imports(module: &Module, code: &str) -> Vec<Module> {
    let mut found = Vec::new();
    for word in code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':') {
        let mut path = module.clone();
        if !word.starts_with("crate::") && !word.starts_with("super::") {
            continue;
        }
        for part in word.split("::").filter(|part| !part.is_empty()) {
            match part {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                _ => path.push(part.into()),
            }
        }
        found.push(path);
    }
    found
}

#[test]
fn a_module_imports_only_its_lower_layers() {
    let mut faults = BTreeSet::new();
    for (module, code) in modules() {
        let layer = LAYERS.iter().position(|(name, _)| *name == module[0]).expect("each module has a layer");
        let allowed: Vec<&str> = LAYERS[layer].1.split_whitespace().collect();
        assert!(allowed.iter().all(|name| LAYERS[..layer].iter().any(|(lower, _)| lower == name)), "{}", module[0]);
        for path in imports(&module, &code) {
            // A name from the root, such as `crate::Net`, would hide its layer, and is a fault too.
            let target = path.first().map_or("the root", String::as_str);
            if target != module[0] && !allowed.contains(&target) {
                faults.insert(format!("{} imports {target}", module.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let modules = modules();
    let mut siblings_used: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, code) in &modules {
        for path in imports(module, code) {
            let shared = module.iter().zip(&path).take_while(|(own, other)| own == other).count();
            if shared < module.len().min(path.len()) && modules.contains_key(&path[..=shared]) {
                siblings_used.entry(module[..=shared].to_vec()).or_default().insert(path[..=shared].to_vec());
            }
        }
    }
    assert!(siblings_used.len() > LAYERS.len());
    // What is left after peeling off those that import nothing left lies on a circle, or imports one.
    while let Some(leaf) =
        siblings_used.iter().find(|(_, used)| used.iter().all(|other| !siblings_used.contains_key(other)))
    {
        siblings_used.remove(&leaf.0.clone());
    }
    let left: Vec<String> = siblings_used.keys().map(|module| module.join("::")).collect();
    assert!(left.is_empty(), "{left:#?}");
}

#[test]
fn only_the_command_uses_its_crates() {
    let uses = |code: &str| COMMAND_CRATES.iter().any(|name| code.contains(&format!("{name}::")));
    let users: BTreeSet<String> =
        modules().into_iter().filter(|(_, code)| uses(code)).map(|(module, _)| module[0].clone()).collect();
    assert!(users.contains("cli") && users.iter().all(|user| ["cli", "batch"].contains(&user.as_str())), "{users:?}");
}

#[test]
fn the_checker_is_small_enough_to_read() {
    let rules = files("src/check").into_iter().filter(|file| !file.ends_with("tests.rs"));
    let is_code = |line: &&str| !line.trim().is_empty() && !line.trim().starts_with("//");
    let lines: usize = rules.map(|file| std::fs::read_to_string(file).unwrap().lines().filter(is_code).count()).sum();
    assert!(lines < 3000, "{lines}");
    assert!(source("tools/check.py").lines().count() < 900);
}
