//! Every file of `corpus/` is a case: first its meaning is asserted, then its output is recorded.

use unfire::{Engine, Format, classify, reverse, verify_literally};

use crate::families::{FAMILIES, generate};
use crate::round_trip;
use crate::support::{Desk, files, limits, parse, source, text};

#[test]
fn reports_and_reversed_nets() {
    let (desk, limits) = (Desk::new(), limits(Engine::Auto));
    for path in files("corpus") {
        let (report, name) =
            (desk.run_on("classify {} --format jsonl", &[&path]).exits(0), path.file_stem().unwrap().to_str().unwrap());
        let class = report.record()["class"].as_str().unwrap().to_owned();
        assert!(!path.parent().unwrap().ends_with("classes") || name.starts_with(&class), "{name} is {class}");
        let mut recorded = report.out;
        if let Ok(imported) = unfire::read_net(&path) {
            round_trip::check(&imported.net);
            if let Some(mode) = classify(&imported.net, &limits).mode().filter(|_| class != "unbounded") {
                let reversed = reverse(&imported.net, None, &limits).unwrap();
                round_trip::check(&reversed);
                // Kanban with two cards has too many steps to list quickly.
                let check = if name == "kanban-2" { unfire::verify } else { verify_literally };
                check(&imported.net, &parse(text(&reversed, Format::Pnml)).net, mode, &limits).unwrap();
                recorded += &format!("\n{}", text(&reversed, Format::Tina));
            }
        }
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(name, recorded) });
    }
}

#[test]
fn the_families_are_what_the_generator_makes() {
    for (family, sizes) in FAMILIES {
        for &size in sizes {
            let net = generate(family, size).unwrap().unwrap();
            assert_eq!(text(&net, Format::Apt), source(&format!("corpus/families/{family}-{size}.apt")));
        }
    }
}

/// The counts are `3^n`, and those that the Model Checking Contest publishes for Kanban.
#[test]
fn large_families_are_counted_reversed_and_verified_symbolically() {
    for (family, size, states, class) in
        [("philosophers", 40, "12157665459056928801", "direct"), ("kanban", 20, "805422366595", "mixed")]
    {
        let (net, limits) = (generate(family, size).unwrap().unwrap(), limits(Engine::Auto));
        let result = classify(&net, &limits);
        assert_eq!((result.states().unwrap().as_str(), result.class().to_string().as_str()), (states, class));
        let (reversed, mode) = (reverse(&net, None, &limits).unwrap(), result.mode().unwrap());
        unfire::verify(&net, &reversed, mode, &limits).unwrap();
        let other = if class == "direct" { unfire::Mode::Mixed } else { unfire::Mode::Set };
        assert!(matches!(unfire::verify(&net, &reversed, other, &limits), Err(unfire::Error::Refused(_))));
    }
}
