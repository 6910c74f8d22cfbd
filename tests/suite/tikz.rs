//! Pictures for LaTeX, compiled by it.

use std::process::Command;

use crate::support::{Desk, page, skipped};

const LABELS: [&str; 5] = ["α p₁ ≤ 2 ?`", r"\input{x} 50%", "a_b #1 $x^2$ & ~", "[é] <i> | --", r#"say "hi""#];

/// The text of the PDF. `None` without the programs.
fn compiled(desk: &Desk, pictures: &[String]) -> Option<String> {
    let pages: String = pictures.iter().map(|picture| format!("\\shipout\\hbox{{{picture}}}\n")).collect();
    let preamble = r"\documentclass{article}\usepackage{tikz}\usetikzlibrary{arrows.meta,petri}
\pdfpagewidth=4000pt \pdfpageheight=4000pt";
    desk.put("all.tex", format!("{preamble}\n\\begin{{document}}\n{pages}\\end{{document}}\n"));
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(desk.path("")).output();
        let output = output.inspect_err(|_| skipped(&format!("{program} is not installed"))).ok()?;
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{text}");
        Some(text)
    };
    run("pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "all.tex"])?;
    run("pdftotext", &["-raw", "all.pdf", "-"])
}

#[test]
fn nets_and_graphs_compile_and_their_labels_stay_text() {
    let desk = Desk::new();
    let mut objects = "<place id='p'><initialMarking><text>1234</text></initialMarking></place>".to_owned();
    for (number, label) in LABELS.iter().enumerate() {
        let name = label.replace('&', "&amp;").replace('<', "&lt;");
        objects += &format!("<transition id='t{number}'><name><text>{name}</text></name></transition>");
        objects += &format!("<arc source='p' target='t{number}'/>");
    }
    desk.put("labels.pnml", page(&objects)).put("arcs.net", "pl p (2) pl r (1) tr a p r?1 s?-3 -> q*2");
    let lines = [
        "convert labels.pnml",
        "convert arcs.net",
        "reverse corpus/paper/one-spike.apt",
        "reverse corpus/paper/splitting-fails.apt",
        "reverse corpus/families/kanban-1.apt",
        "graph corpus/paper/one-spike.apt --semantics step",
    ];
    let pictures = lines.map(|line| desk.run(&format!("{line} --to tikz")).exits(0).out);
    assert!(pictures[1].contains("tokens=2") && pictures[1].contains("Circle[open") && pictures[3].contains("Square"));
    assert_eq!(pictures[1].matches(r"\draw[-").count(), 4);

    let Some(text) = compiled(&desk, &pictures) else { return };
    for part in [r"\input{x} 50%", "#1 $x", "<i>", "--", "\"hi\"", "1234", "α", "≤", "mutex", "2*a"] {
        assert!(text.replace(' ', "").contains(&part.replace(' ', "")), "{part}: {text}");
    }
}

#[test]
fn a_picture_beyond_the_lengths_of_tex_is_refused() {
    let place = |id: &str, x: u32| format!("<place id='{id}'><graphics><position x='{x}' y='0'/></graphics></place>");
    let far = page(&[place("p", 0), place("q", 100), place("r", 200), place("s", 30_000)].concat());
    Desk::new().pipe("convert - --to tikz", far).exits(2).says("larger than TeX can measure");
}
