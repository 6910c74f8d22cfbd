//! What the symbolic engine builds and accepts, against the literal check, and on nets that cannot be listed.

use std::collections::BTreeMap;

use unfire::{
    Basis, Class, ClassifyOptions, Counting, Engine, Error, Mode, Net, ReverseOptions, Role, Verdict, classify,
    reverse, verify, verify_literally,
};

use crate::properties::answer;
use crate::random::{bounded, mutated, refined, safe, seeds};
use crate::support::{Desk, limits, parse, read, sketch, text, verdicts_agree};

/// How often something was seen, for each mode.
type Tally = BTreeMap<(Mode, &'static str), usize>;

/// Reverses the net on diagrams in each mode that holds, and has them judge changed copies of the result.
fn hold_against_literal_check(net: &Net, random: &mut fastrand::Rng, tally: &mut Tally) {
    let (symbolic, mut explicit) = (limits(Engine::Symbolic), limits(Engine::Explicit));
    explicit.max_states = Some(150);
    let listed = classify(net, &explicit);
    if listed.counts().is_none() || listed.bound() > Some(12) {
        return;
    }
    let drawn = classify(net, &symbolic);
    assert!(drawn.counts() == listed.counts() && verdicts_agree(&listed, &drawn), "{}", sketch(net));
    for &mode in Mode::ALL {
        let mut see = |what| *tally.entry((mode, what)).or_default() += 1;
        let reversed = match reverse(net, Some(mode), &symbolic) {
            Ok(reversed) => reversed,
            Err(Error::Refused(_)) if listed.verdict(mode) == Verdict::No => continue,
            Err(Error::Undecided(_)) if mode >= Mode::Split => {
                see("undecided");
                continue;
            }
            Err(error) => panic!("{mode}: {error}\n{}", sketch(net)),
        };
        verify_literally(net, &reversed, mode, &explicit).unwrap_or_else(|error| panic!("{error}\n{}", sketch(net)));
        see("built");
        if reversed.places().iter().any(|place| place.role == Some(Role::Guard)) {
            see("guarded");
        }
        if reversed.arcs().iter().any(|arc| arc.kind == unfire::ArcKind::Read) {
            see("pinned");
        }
        for round in 0..4 {
            let changed = if round == 0 { reversed.clone() } else { mutated(&reversed, random) };
            let asked = if round == 0 { Mode::ALL[random.usize(..5)] } else { mode };
            let literal = answer(verify_literally(net, &changed, asked, &explicit)).unwrap();
            let by_diagrams = answer(verify(net, &changed, asked, &symbolic));
            assert!(by_diagrams.is_none_or(|holds| holds == literal), "{asked}\n{}\n{}", sketch(net), sketch(&changed));
            see(if literal { "changed and right" } else { "changed and wrong" });
        }
    }
}

fn seen(tally: &Tally, mode: Mode, what: &'static str) -> usize {
    tally.get(&(mode, what)).copied().unwrap_or(0)
}

#[test]
fn cuts_reverse_safe_nets_with_and_without_reductions() {
    let mut tally = Tally::new();
    for (seed, mut random) in seeds(160) {
        let net = safe(&mut random);
        let net = if seed % 2 == 0 { refined(&net, &mut random) } else { net };
        hold_against_literal_check(&net, &mut random, &mut tally);
    }
    assert!(
        seen(&tally, Mode::Direct, "guarded") >= 80 && seen(&tally, Mode::Direct, "changed and wrong") >= 100,
        "{tally:?}"
    );
}

#[test]
fn guards_copies_and_pins_reverse_nets_of_every_class_with_and_without_reductions() {
    let mut tally = Tally::new();
    for (seed, mut random) in seeds(240) {
        let net = bounded(&mut random).0;
        let net = if seed % 2 == 0 { refined(&net, &mut random) } else { net };
        hold_against_literal_check(&net, &mut random, &mut tally);
    }
    for mode in [Mode::Mixed, Mode::Set, Mode::Split, Mode::Ptr] {
        assert!(seen(&tally, mode, "guarded") >= 30 && seen(&tally, mode, "changed and wrong") >= 30, "{tally:?}");
        assert!(4 * seen(&tally, mode, "undecided") <= seen(&tally, mode, "built"), "{tally:?}");
    }
    assert!(seen(&tally, Mode::Ptr, "pinned") >= 15, "{tally:?}");
}

fn as_tina(net: &Net) -> String {
    text(net, unfire::Format::Tina)
}

/// The paper's net that needs read arcs. Once all its tokens have moved, `rest` gets one on `go`.
fn splitting_fails_and_then(rest: &str) -> Net {
    parse(as_tina(&read("corpus/paper/splitting-fails.apt")) + "tr open p2*6 p3 p4 -> go\n" + rest).net
}

#[test]
fn a_few_bad_steps_are_pinned_in_a_net_too_large_to_list() {
    let fork: String = (0..60).map(|i| format!(" on{i}")).collect();
    let switches: String = (0..60).map(|i| format!("tr flip{i} on{i} -> off{i}\n")).collect();
    let net = splitting_fails_and_then(&format!("tr fork go ->{fork}\n{switches}"));
    let limits = limits(Engine::Symbolic);
    let classification = classify(&net, &limits);
    assert_eq!(classification.class(), Class::PtrNeeded);
    assert!(classification.counts().unwrap().states.to_u128() > Some(1 << 60));

    let reversal = unfire::reverse_with(&net, &ReverseOptions::default(), &limits).unwrap();
    assert!(reversal.mode == Mode::Ptr && (1..20).contains(&reversal.sizes.pinned), "{:?}", reversal.sizes);
    let mut near_start = unfire::VerifyOptions::default();
    near_start.check = unfire::Check::ToDepth(3);
    unfire::verify_with(&net, &reversal.net, Mode::Ptr, &near_start, &limits).unwrap();
}

#[test]
fn a_small_witness_gives_the_class_of_a_net_that_no_engine_can_count() {
    let net = splitting_fails_and_then(
        "tr fork go -> x*900000000 y*900000000\ntr u x*2 y -> z*3\ntr v z*2 x -> y*3\ntr w y*2 z -> x*3\n",
    );
    let mut options = ClassifyOptions::default();
    options.counting = Counting::Never;
    let classification = unfire::classify_with(&net, &options, &limits(Engine::Auto));
    assert_eq!((classification.class(), classification.counts()), (Class::PtrNeeded, None));
    assert_eq!(classification.basis(Mode::Split), Some(Basis::Witness));
}

#[test]
fn split_is_decided_and_built_beside_a_part_too_large_to_list() {
    let switches: String = (0..50).map(|i| format!("pl on{i} (1)\ntr flip{i} on{i} -> off{i}\n")).collect();
    for name in ["split-1", "split-2", "split-turns"] {
        let net = parse(as_tina(&read(format!("corpus/classes/{name}.apt"))) + &switches).net;
        let limits = limits(Engine::Symbolic);
        assert_eq!(classify(&net, &limits).class(), Class::Split, "{name}");
        let reversed = reverse(&net, None, &limits).unwrap();
        verify(&net, &reversed, Mode::Split, &limits).unwrap();
    }
}

#[test]
fn chains_and_loops_are_counted_by_their_equations() {
    // A million tokens spread over 4 places: 1000003 choose 3 states. Each place is marked in 1000002 choose 3.
    let net = parse("pl a (1000000)\ntr t a -> b\ntr u b -> c\ntr v c -> b\ntr w c -> d\n").net;
    let Ok(unfire::Size::Bounded { counts, .. }) = unfire::count_states(&net, &limits(Engine::Symbolic)) else {
        panic!()
    };
    let choose_three = |n: u128| n * (n - 1) * (n - 2) / 6;
    assert_eq!(counts.states.to_u128(), Some(choose_three(1_000_003)));
    assert_eq!((counts.edges.to_u128(), counts.bound), (Some(4 * choose_three(1_000_002)), 1_000_000));
}

#[test]
fn an_undecided_run_names_its_phase_and_what_might_help() {
    let desk = Desk::new();
    desk.put("wide.net", (0..40).map(|i| format!("pl on{i} (1)\ntr flip{i} on{i} -> off{i}\n")).collect::<String>());
    let advice = "(--max-memory) while listing states; more memory may help, or --engine auto";
    desk.run("info wide.net --states --engine explicit --max-memory 8M").exits(3).says(advice);
    desk.run("reverse wide.net --engine explicit --max-memory 8M").exits(3).says(advice);
    desk.put("twice.net", desk.get("wide.net") + "pl two (2)\ntr both two on0 -> on0 off1\n");
    desk.run("classify twice.net --engine explicit --max-memory 8M --format jsonl").exits(3).says(advice);
}

#[test]
fn a_fork_into_very_many_twins_is_counted() {
    let twins: String = (0..60_000).map(|i| format!(" q{i}")).collect();
    let net = parse(format!("pl p (2)\ntr fork p ->{twins}\n")).net;
    let Ok(unfire::Size::Bounded { counts, .. }) = unfire::count_states(&net, &limits(Engine::Symbolic)) else {
        panic!()
    };
    assert_eq!((counts.states, counts.edges, counts.bound), (3.into(), 2.into(), 2));
}

#[test]
fn weights_that_would_overflow_in_the_core_leave_the_net_as_it_is() {
    let net =
        parse("pl p (1)\ntr a p -> q\ntr d p*MAX q*MAX -> p*MAX q*MAX\n".replace("MAX", &u64::MAX.to_string())).net;
    assert_eq!(classify(&net, &limits(Engine::Symbolic)).counts().unwrap().states, 2.into());
}

#[test]
fn nested_groups_are_counted_as_by_listing_and_with_many_tokens() {
    // Kanban reduces to constant pools, in which twins of pools are convolved.
    let kanban = |cards| crate::families::generate("kanban", cards).unwrap().unwrap();
    let counts = |cards, engine| match unfire::count_states(&kanban(cards), &limits(engine)) {
        Ok(unfire::Size::Bounded { counts, .. }) => counts,
        other => panic!("{other:?}"),
    };
    assert_eq!(counts(4, Engine::Symbolic), counts(4, Engine::Explicit));
    // The Model Checking Contest's figures.
    let many = counts(200, Engine::Symbolic);
    assert_eq!(many.states.to_u128(), Some(31_731_714_717_364_931_267_341));
    assert_eq!(many.edges.to_u128(), Some(499_137_003_136_165_229_813_740));
}
