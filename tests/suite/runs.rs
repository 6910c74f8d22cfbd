//! A finished record is never lost: resuming, shards, and outputs that name an input.

use std::process::Stdio;

use serde_json::Value;

use crate::batch::archive;
use crate::random::seeds;
use crate::support::{Desk, source};

const TWO_NETS: &str = "tests/cases/runs/two.PNPRO";

/// With so many small nets in the folder `c`.
fn desk(nets: usize) -> Desk {
    let desk = Desk::new();
    for number in 0..nets {
        desk.put(&format!("c/n{number:03}.net"), format!("pl p ({})\ntr a p -> q", number % 3 + 1));
    }
    desk
}

fn stored(desk: &Desk, name: &str) -> Vec<Value> {
    desk.get(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn several_runs_at_once_on_one_report_keep_all_records() {
    for (seed, mut random) in seeds(6) {
        let desk = desk(random.usize(20..60));
        let whole = desk.run("classify c --format jsonl").exits(0).out;
        let count = random.usize(2..6);
        let mut lines: Vec<String> = (1..=count).map(|number| format!("classify c --shard {number}/{count}")).collect();
        if random.bool() {
            lines.push(format!("classify c/n00{}.net", random.usize(..10)));
        }
        random.shuffle(&mut lines);
        let start = |line: &String| {
            let output = if random.bool() { "-o r.jsonl" } else { "" };
            let mut command = desk.command(&format!("{line} --resume r.jsonl {output}"), &[]);
            command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
        };
        for mut run in lines.iter().map(start).collect::<Vec<_>>() {
            assert!(run.wait().unwrap().success(), "seed {seed}");
        }
        assert_eq!(desk.get("r.jsonl"), whole, "seed {seed}");
    }
}

#[test]
fn a_run_waits_for_the_lock_and_keeps_what_was_added_meanwhile() {
    let desk = desk(2);
    let whole = desk.run("classify c --format jsonl").out;
    let (first, _) = whole.split_once('\n').unwrap();
    let held = std::fs::File::create(desk.path("r.jsonl")).unwrap();
    held.lock().unwrap();
    let mut run = desk.command("classify c/n001.net --resume r.jsonl", &[]).stdout(Stdio::null()).spawn().unwrap();
    // This takes about as long as the other run would without a lock.
    desk.run("classify c").exits(0);
    assert!(run.try_wait().unwrap().is_none());
    std::fs::rename(desk.put("new", format!("{first}\n")).path("new"), desk.path("r.jsonl")).unwrap();
    drop(held);
    assert!(run.wait().unwrap().success());
    assert_eq!(desk.get("r.jsonl"), whole);
}

#[test]
fn a_run_keeps_the_records_that_it_does_not_own() {
    let desk = desk(3);
    desk.put("c/two.PNPRO", source(TWO_NETS)).run("classify c --resume r.jsonl --timings").exits(0);
    let whole = desk.get("r.jsonl");
    assert_eq!(whole.lines().count(), 5);
    for (options, code) in [
        ("c/two.PNPRO --net A", 0),
        ("c/two.PNPRO --net B", 0),
        ("c/two.PNPRO --net none", 2),
        ("c --from lola", 2),
        ("c/n000.net -o r.jsonl", 0),
        ("c --shard 1/2 -o ./r.jsonl", 0),
        ("c/n000.net -o r.jsonl --format csv", 2),
        ("c --counts always --timeout 0", 0),
    ] {
        desk.run(&format!("classify {options} --resume r.jsonl")).exits(code);
        assert_eq!(desk.get("r.jsonl"), whole, "{options}");
    }
    // A file that cannot be opened just now may be unchanged.
    std::fs::remove_file(desk.path("c/n000.net")).unwrap();
    desk.run("classify c/n000.net --resume r.jsonl").exits(2);
    assert_eq!(desk.get("r.jsonl"), whole);
}

#[test]
fn runs_in_any_order_add_up_to_one_run() {
    let parts = [
        "c/two.PNPRO --net B",
        "c/two.PNPRO --net none",
        "c --timeout 0",
        "c --counts never",
        "c --shard 1/2",
        "c --shard 2/3 --max-states 1",
        "c --from apt",
        "c/a.tgz",
    ];
    for (seed, mut random) in seeds(8) {
        let desk = desk(4);
        desk.put("c/two.PNPRO", source(TWO_NETS)).put("c/a.tgz", "damaged");
        desk.run("classify c/a.tgz --resume r.jsonl").exits(2);
        desk.put("c/a.tgz", archive(&[("m.net", "pl p (2)\ntr a p ->")]));
        let finished = |records: Vec<Value>| -> Vec<String> {
            let is_finished = |record: &&Value| record["class"] != "undecided" && record["class"] != "error";
            records.iter().filter(is_finished).map(|record| format!("{} {}", record["file"], record["net"])).collect()
        };
        for _ in 0..6 {
            let (before, part) = (finished(stored(&desk, "r.jsonl")), parts[random.usize(..parts.len())]);
            desk.run(&format!("classify {part} --resume r.jsonl"));
            let after = finished(stored(&desk, "r.jsonl"));
            assert!(before.iter().all(|net| after.contains(net)), "seed {seed}, {part}: {before:?} {after:?}");
        }
        desk.run("classify c --resume r.jsonl --counts always").exits(0);
        assert_eq!(desk.get("r.jsonl"), desk.run("classify c --format jsonl").out, "seed {seed}");
    }
}

#[test]
fn what_a_record_left_open_is_done_again() {
    let desk = Desk::new();
    // The structure decides both, as direct and as mixed.
    desk.put("c/safe.net", "pl p (1)\ntr a p -> q").put("c/many.net", "pl p (1000)\ntr a p -> q");
    for counts in ["always", "cheap"] {
        desk.put("r.jsonl", "").run("classify c --resume r.jsonl --counts never --engine structural").exits(0);
        desk.run("classify c --resume r.jsonl --counts never").says("2 of 2");
        desk.run(&format!("classify c --resume r.jsonl --counts {counts}")).exits(0).says("0 of 2");
        let records = stored(&desk, "r.jsonl");
        assert_eq!([&records[0]["states"], &records[1]["states"]], ["1001", "2"]);
    }

    desk.put("u.apt", source("corpus/paper/growing-steps.apt"));
    let mixed = |options: &str| desk.run(&format!("classify u.apt --resume u.jsonl --format jsonl {options}")).exits(0);
    assert_eq!(mixed("--engine explicit").record()["verdicts"]["mixed"], "unknown");
    assert_eq!(mixed("").says("0 of 1").record()["verdicts"]["mixed"], "yes");
    assert_eq!(mixed("--engine explicit").says("1 of 1").record()["verdicts"]["mixed"], "yes");

    let isolated = "classify tests/cases/reading/isolated-activity.pnml --resume i.jsonl";
    desk.run(isolated).says("unsupported");
    desk.run(&format!("{isolated} --skip-isolated")).says("0 of 1").omits("unsupported");
    desk.run(&format!("{isolated} --skip-isolated")).says("1 of 1");
    desk.run(isolated).says("unsupported");
}

#[test]
fn merge_says_which_shards_are_missing() {
    for (seed, mut random) in seeds(6) {
        let (files, count) = (random.usize(4..9), random.usize(3..7));
        let desk = desk(files);
        let whole = desk.run("classify c --format jsonl").out;
        let output = |number: usize| format!("{} {number}.jsonl", ["-o", "--resume"][number % 2]);
        (1..=count).for_each(|it| _ = desk.run(&format!("classify c --shard {it}/{count} {}", output(it))).exits(0));
        let missing = random.usize(1..=count.min(files));
        let others: String = (1..=count).filter(|&it| it != missing).map(|it| format!("{it}.jsonl ")).collect();

        desk.run(&format!("merge {others} -o part.jsonl")).exits(2).says(&format!("missing: shard {missing}/{count};"));
        desk.run(&format!("merge {others} --partial")).exits(0).says("warning: missing");
        // What was merged so far can be completed.
        desk.run(&format!("merge part.jsonl {missing}.jsonl -o part.jsonl")).exits(0).omits("missing");
        assert_eq!(desk.get("part.jsonl"), whole, "seed {seed}");
    }
}

#[test]
fn the_shard_of_another_question_fills_no_gap() {
    let desk = desk(4);
    desk.run("classify c --shard 1/2 -o 1.jsonl").exits(0);
    desk.run("classify c --shard 2/2 -o 2.jsonl").exits(0);
    desk.run("classify c --shard 2/2 --semantics sequential -o other.jsonl").exits(0);
    desk.run("merge 1.jsonl other.jsonl").exits(2).says("missing: shard 2/2;").says("missing: shard 1/2 (sequential)");
    desk.run("merge 1.jsonl 2.jsonl other.jsonl").exits(2).says("shard 1/2 (sequential)").omits("shard 2/2");
}

#[test]
fn merge_tells_an_empty_shard_from_a_missing_or_unfinished_one() {
    let desk = desk(2);
    desk.put("c/formulas.xml", "<property-set/>");
    (1..=4).for_each(|it| _ = desk.run(&format!("classify c --shard {it}/4 -o {it}.jsonl")).exits(0));
    assert_eq!(desk.get("1.jsonl") + &desk.get("4.jsonl"), "");
    desk.run("merge 1.jsonl 2.jsonl 3.jsonl 4.jsonl").exits(0).omits("missing");
    desk.run("merge 2.jsonl --format csv").exits(0).says("warning: missing: shard 3/4");
    desk.put("lost.jsonl", "").run("merge 1.jsonl 2.jsonl lost.jsonl 4.jsonl").exits(2).says("missing: shard 3/4");

    // A file that comes between two runs shifts the others to other shards.
    desk.put("c/a.net", "tr a p ->").run("classify c --shard 4/4 -o late.jsonl").exits(0);
    desk.run("merge 1.jsonl 2.jsonl late.jsonl 4.jsonl").exits(2).says("for a corpus of 4 files");
}

#[cfg(unix)]
#[test]
fn a_shard_that_was_killed_is_not_taken_for_whole() {
    let desk = desk(2);
    // The run waits for ever at the pipe, which is its second file.
    assert!(std::process::Command::new("mkfifo").arg(desk.path("pipe.net")).status().unwrap().success());
    let mut run = desk.command("classify c pipe.net --shard 1/2 --resume 1.jsonl --jobs 1", &[]).spawn().unwrap();
    while !std::fs::read_to_string(desk.path("1.jsonl")).is_ok_and(|text| text.ends_with('\n')) {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    run.kill().unwrap();
    run.wait().unwrap();
    desk.run("classify c pipe.net --shard 2/2 -o 2.jsonl").exits(0);
    desk.run("merge 1.jsonl 2.jsonl").exits(2).says("not finished: shard 1/2");

    std::fs::remove_file(desk.path("pipe.net")).unwrap();
    desk.put("pipe.net", "tr a p ->").run("classify c pipe.net --shard 1/2 --resume 1.jsonl").exits(0).says("1 of 2");
    assert_eq!(desk.run("merge 1.jsonl 2.jsonl").exits(0).out, desk.run("classify c pipe.net --format jsonl").out);
}

#[test]
fn merging_prefers_a_finished_record_to_a_later_failure() {
    let desk = desk(2);
    desk.run("classify c -o done.jsonl").exits(0);
    desk.run("classify c --max-states 1 -o tight.jsonl").exits(3);
    desk.run("classify c --from lola -o wrong.jsonl").exits(2);
    assert_eq!(desk.run("merge done.jsonl tight.jsonl wrong.jsonl").exits(0).out, desk.get("done.jsonl"));
}

#[test]
fn no_output_replaces_a_report_or_a_list_with_something_else() {
    let desk = desk(2);
    desk.put("list.txt", "c\n").run("classify c -o r.jsonl").exits(0);
    let report = desk.get("r.jsonl");
    for line in [
        "merge r.jsonl --format csv -o r.jsonl",
        "merge r.jsonl --format html -o c/../r.jsonl",
        "classify c --baseline r.jsonl --format table -o r.jsonl",
        "classify c --baseline r.jsonl --shard 1/2 -o r.jsonl",
        "classify --files-from list.txt -o list.txt",
    ] {
        desk.run(line).exits(2).says("would overwrite this input");
        assert_eq!([desk.get("r.jsonl"), desk.get("list.txt")], [report.as_str(), "c\n"], "{line}");
    }
    for line in ["merge r.jsonl r.jsonl -o r.jsonl", "classify c --baseline r.jsonl -o r.jsonl"] {
        desk.run(line).exits(0);
        assert_eq!(desk.get("r.jsonl"), report);
    }
}

#[test]
fn a_merge_that_lacks_a_shard_does_not_replace_the_baseline() {
    let desk = desk(3);
    desk.run("classify c -o whole.jsonl").exits(0);
    let whole = desk.get("whole.jsonl");
    for shard in 1..=3 {
        desk.run(&format!("classify c --shard {shard}/3 -o {shard}.jsonl")).exits(0);
    }
    desk.run("merge 1.jsonl 2.jsonl --baseline whole.jsonl -o whole.jsonl").exits(2).says("missing: shard 3/3");
    assert_eq!(desk.get("whole.jsonl"), whole);
    desk.run("merge 1.jsonl 2.jsonl 3.jsonl --baseline whole.jsonl -o whole.jsonl").exits(0);
    assert_eq!(desk.get("whole.jsonl"), whole);
}

#[test]
fn a_report_in_utf16_is_resumed() {
    let desk = desk(2);
    let first = desk.run("classify c/n000.net --format jsonl").out.replace('\n', "\r\n");
    desk.put("r.jsonl", format!("\u{feff}{first}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    desk.run("classify c --resume r.jsonl").exits(0).says("1 of 2");
    assert_eq!(desk.get("r.jsonl"), desk.run("classify c --format jsonl").out);
}

#[test]
fn nets_of_one_file_that_share_an_id_keep_a_record_each() {
    let desk = Desk::new();
    let net = |tokens: u8| {
        format!("<net id='n'><place id='p'><initialMarking><text>{tokens}</text></initialMarking></place></net>")
    };
    desk.put("c/a.pnml", format!("<pnml>{}{}</pnml>", net(1), net(2)));
    desk.put("c/b.PNPRO", source(TWO_NETS).replace("\"B\"", "\"A\""));
    let whole = desk.run("classify c --resume r.jsonl --format jsonl").exits(0).out;
    assert_eq!(whole.lines().count(), 4);
    assert_eq!([desk.get("r.jsonl"), desk.run("merge r.jsonl").out], [whole.as_str(); 2]);
}

/// The records pass through temporary files, and wait there behind the first net, which is slower than the rest.
#[test]
fn a_survey_of_many_files_is_the_same_in_shards_resumed_and_without_a_temporary_folder() {
    let desk = Desk::new();
    desk.put("nets/0.net", "pl p (700) tr a p -> q tr b q -> r tr c r -> p");
    for number in 1..400 {
        desk.put(&format!("nets/{number}.net"), format!("pl p ({}) tr é{number} p -> q", number % 5 + 1));
    }
    let survey = "classify nets --properties --engine explicit --duplicates";
    desk.run(&format!("{survey} --jobs 1 -o one.jsonl")).exits(0);
    let whole = desk.get("one.jsonl");
    assert!(whole.lines().count() == 400 && whole.len() > 512 << 10);
    for reused in [0, 400] {
        let run = desk.run(&format!("{survey} --jobs 4 --resume resumed.jsonl --format jsonl")).exits(0);
        assert_eq!(run.says(&format!("resumed: {reused} of 400")).out, whole);
    }
    let mut without_folder = desk.command(&format!("{survey} --jobs 4 -o bare.jsonl"), &[]);
    assert!(without_folder.env("TMPDIR", desk.path("missing")).output().unwrap().status.success());
    assert_eq!(desk.get("bare.jsonl"), whole);

    let survey = "classify nets --properties --engine explicit";
    for shard in 1..=3 {
        desk.run(&format!("{survey} --shard {shard}/3 --resume {shard}.jsonl")).exits(0);
    }
    for format in ["jsonl", "csv", "table"] {
        let merged = desk.run(&format!("merge 3.jsonl 1.jsonl 2.jsonl --format {format}")).exits(0).out;
        assert_eq!(merged, desk.run(&format!("{survey} --format {format}")).out);
    }
}
