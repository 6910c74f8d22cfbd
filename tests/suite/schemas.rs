//! Real output against the schemas that we ship.

use std::path::Path;

use crate::support::{Desk, ROOT, files, page, source, xmllint};

#[test]
fn reports_follow_the_json_schema() {
    let validator =
        jsonschema::validator_for(&serde_json::from_str(&source("schemas/report.schema.json")).unwrap()).unwrap();
    let desk = Desk::new();
    desk.put("bad.apt", ".type ?")
        .put("timed.net", "tr t [1,2] p ->")
        .put("ring.apt", ".type LTS .states s[initial] t .labels a .arcs s a t t a s");
    let records = desk.run("classify corpus . --format jsonl --timings --max-states 1000").exits(2).records();
    assert_eq!(
        records.iter().map(|record| record["class"].to_string()).collect::<std::collections::BTreeSet<_>>().len(),
        10
    );
    records.iter().for_each(|record| validator.validate(record).unwrap());
    for (field, wrong) in
        [("states", serde_json::json!(5)), ("class", "perhaps".into()), ("verdicts", serde_json::json!({}))]
    {
        let mut record = records[0].clone();
        record[field] = wrong;
        assert!(!validator.is_valid(&record), "{field}");
    }
}

#[test]
fn exports_follow_the_relax_ng_grammar() {
    let (desk, grammar) = (Desk::new(), Path::new(ROOT).join("schemas/ptrnet.rng"));
    desk.run("reverse corpus/classes --out-dir out").exits(0);
    desk.pipe("convert - -o out/finals.pnml", ".type PN .places 1[k=2] .final_markings {1}").exits(0);
    desk.pipe(
        "convert - -o out/kept.pnml",
        page("<transition id='t'><silent/><toolspecific tool='x' version='1'><y id='t'/></toolspecific></transition>"),
    )
    .exits(0);
    let Some((valid, complaints)) = xmllint(&grammar, &files(desk.path("out"))) else { return };
    assert!(valid, "{complaints}");
    let pinned = desk.get("out/ptr-needed-1.pnml");
    assert!(pinned.contains("type=\"urn:unfire:pnml:ptrnet:1\""));
    for (right, wrong) in
        [(">read<", ">test<"), ("kind=\"guard\"", "kind=\"other\""), ("<reverses transition", "<reverses action")]
    {
        desk.put("wrong.pnml", pinned.replace(right, wrong));
        assert!(!xmllint(&grammar, &[desk.path("wrong.pnml")]).unwrap().0, "{wrong}");
    }
}
