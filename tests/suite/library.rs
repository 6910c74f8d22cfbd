//! What the command can do, done through the library's types.

use unfire::{
    ArcKind, Basis, Check, Class, Construction, Dialect, Engine, Error, Format, Limit, MatchBy, Mode, Net, Pair, Phase,
    Reached, ReverseOptions, Role, Semantics, Size, VerifyOptions, Witness, classify, reverse_with,
};

use crate::families::generate;
use crate::random::{bounded, seeds};
use crate::support::{limits, parse, read, target};

/// Plays a run from the initial marking, by the net's public arcs alone.
fn play(net: &Net, run: &[usize]) -> Vec<u64> {
    let mut marking: Vec<u64> = net.places().iter().map(|place| place.tokens).collect();
    for &transition in run {
        let arcs = |kind| net.arcs().iter().filter(move |arc| arc.transition == transition && arc.kind == kind);
        for arc in arcs(ArcKind::Input) {
            marking[arc.place] = marking[arc.place].checked_sub(arc.weight).expect("the run fires");
        }
        for arc in arcs(ArcKind::Output) {
            marking[arc.place] += arc.weight;
        }
    }
    marking
}

fn assert_reached(net: &Net, state: &Reached) {
    assert_eq!(play(net, &state.run()), state.marking());
}

fn options(mode: Mode) -> ReverseOptions {
    let mut options = ReverseOptions::default();
    options.mode = Some(mode);
    options
}

#[test]
fn every_no_has_a_typed_witness_that_can_be_played() {
    let mut hulls = 0;
    for (seed, mut random) in seeds(100) {
        let (net, classification) = bounded(&mut random);
        for &mode in Mode::ALL {
            assert!(classification.basis(mode).is_some(), "seed {seed}");
            match classification.witness(mode) {
                None => assert!(Some(mode) >= classification.mode(), "seed {seed}"),
                Some(Witness::DoubleEnabling(enabling)) => {
                    assert_reached(&net, enabling.state());
                    let inputs = net.arcs().iter().filter(|arc| arc.kind == ArcKind::Input);
                    let mut own = inputs.filter(|arc| arc.transition == enabling.action());
                    assert!(own.all(|arc| enabling.state().marking()[arc.place] >= 2 * arc.weight), "seed {seed}");
                }
                Some(Witness::Hull(hull)) => {
                    hulls += 1;
                    assert_reached(&net, hull.threat());
                    let mut mean = vec![0.0; net.places().len()];
                    for part in hull.parts() {
                        assert_reached(&net, part.state());
                        let (numerator, denominator) = part.weight();
                        for (sum, &tokens) in mean.iter_mut().zip(part.state().marking()) {
                            *sum += tokens as f64 * numerator.to_f64() / denominator.to_f64();
                        }
                    }
                    let gaps = mean.iter().zip(hull.threat().marking()).map(|(mean, &tokens)| mean - tokens as f64);
                    assert!(gaps.map(f64::abs).sum::<f64>() < 1e-9, "seed {seed}");
                    assert!(mode != Mode::Split || hull.step().is_some(), "seed {seed}");
                }
                Some(other) => panic!("seed {seed}: {other:?}"),
            }
        }
    }
    assert!(hulls >= 30, "{hulls}");
}

#[test]
fn counts_are_numbers_of_any_size() {
    let switches: String = (0..130).map(|i| format!("pl p{i} (1)\ntr t{i} p{i} -> q{i}\n")).collect();
    let Size::Bounded { counts, engine, .. } =
        unfire::count_states(&parse(switches).net, &limits(Engine::Auto)).unwrap()
    else {
        panic!()
    };
    assert_eq!((counts.states.to_u128(), counts.states.to_f64(), engine), (None, 2f64.powi(130), Engine::Symbolic));
    assert_eq!(counts.states.to_le_bytes(), [&[0; 16][..], &[4]].concat());

    let classification = classify(&parse("pl p (3)\ntr a p -> q").net, &limits(Engine::Auto));
    let counts = classification.counts().unwrap();
    assert_eq!((counts.states.to_u128(), counts.edges.to_u128(), counts.bound), (Some(4), Some(3), 3));
    assert_eq!(classification.basis(Mode::Mixed), Some(Basis::NoThreats));

    let growing = parse("pl p (1)\ntr a p -> p q").net;
    let Size::Unbounded(pump) = unfire::count_states(&growing, &limits(Engine::Auto)).unwrap() else { panic!() };
    assert_eq!(growing.places()[pump.place()].id, "q");
    assert!(play(&growing, &[pump.prefix(), pump.cycle()].concat())[pump.place()] > 0);
}

#[test]
fn a_reversal_gives_its_mode_and_sizes_and_exports_only_its_own_steps() {
    let (net, limits) = (read("corpus/paper/splitting-fails.apt"), limits(Engine::Auto));
    let reversal = reverse_with(&net, &ReverseOptions::default(), &limits).unwrap();
    let with_role = |role| reversal.net.places().iter().filter(|place| place.role == Some(role)).count();
    assert_eq!((reversal.mode, &reversal.unverified), (Mode::Ptr, &None));
    assert_eq!(reversal.sizes.reverses, reversal.net.transitions().len() - net.transitions().len());
    assert_eq!((reversal.sizes.guards, reversal.sizes.mutexes), (with_role(Role::Guard), with_role(Role::Mutex)));
    assert!((1..=reversal.sizes.reverses).contains(&reversal.sizes.pinned));

    // APT has no read arcs. Self-loops keep the firing sequences, but not the steps.
    let mut apt = target(Format::Apt, Dialect::Iso);
    assert!(unfire::export(&reversal.net, &apt).is_ok());
    assert!(matches!(reversal.export(&apt), Err(Error::Lossy(_))));
    apt.lossy = true;
    assert!(reversal.export(&apt).is_ok());

    let mut paper = options(Mode::Ptr);
    paper.construction = Construction::Paper;
    assert!(reverse_with(&net, &paper, &limits).unwrap().sizes.mutexes > reversal.sizes.mutexes);
    paper.mode = Some(Mode::Set);
    assert!(matches!(reverse_with(&net, &paper, &limits), Err(Error::Invalid(_))));
}

#[test]
fn mirrors_say_whether_they_keep_the_behaviour() {
    let limits = limits(Engine::Auto);
    assert!(unfire::add_mirrors(&parse("pl p (2)\ntr a p -> q").net, &limits).unwrap().verified.is_ok());
    let misfiring = unfire::add_mirrors(&parse("pl p (1)\npl q (1)\ntr a p -> q").net, &limits).unwrap();
    assert_eq!(misfiring.net.transitions().len(), 2);
    assert!(matches!(misfiring.verified, Err(Error::Refused(_))));
}

#[test]
fn unmarked_reverses_are_lifted_and_verified_by_pairs() {
    let limits = limits(Engine::Auto);
    let (original, given) = (parse("pl p (2)\ntr a p -> q").net, parse("pl p (2)\ntr a p -> q\ntr undo q -> p").net);
    let mut options = VerifyOptions::default();
    options.pairs = vec![Pair::new("undo", "a")];
    for check in [Check::Scalable, Check::Literal, Check::ToDepth(2)] {
        options.check = check;
        unfire::verify_with(&original, &given, Mode::Mixed, &options, &limits).unwrap();
        assert!(matches!(unfire::verify_with(&original, &given, Mode::Set, &options, &limits), Err(Error::Refused(_))));
    }
    let lifted = unfire::lift(&given, &options.pairs, Mode::Set, &limits).unwrap();
    assert_eq!((lifted.mode, lifted.sizes.reverses, lifted.sizes.mutexes), (Mode::Set, 0, 1));
    unfire::verify_literally(&original, &lifted.net, Mode::Set, &limits).unwrap();
    assert!(matches!(unfire::lift(&given, &options.pairs, Mode::Direct, &limits), Err(Error::Refused(_))));
    assert!(matches!(unfire::lift(&given, &options.pairs, Mode::Split, &limits), Err(Error::Invalid(_))));
    assert!(matches!(unfire::lift(&given, &[], Mode::Mixed, &limits), Err(Error::Invalid(_))));
}

#[test]
fn another_thread_sees_the_progress_and_cancels() {
    // Its states are far too many to list, so only the cancellation ends the call before the memory does.
    let (net, limits) = (generate("kanban", 50).unwrap().unwrap(), limits(Engine::Explicit));
    let classification = std::thread::scope(|scope| {
        let call = scope.spawn(|| classify(&net, &limits));
        let has_listed = || limits.monitor.progress().phase == Phase::Listing && limits.monitor.progress().done > 0;
        while !has_listed() && !call.is_finished() {
            std::thread::yield_now();
        }
        limits.monitor.cancel();
        call.join().unwrap()
    });
    assert_eq!((classification.class(), classification.limit()), (Class::Undecided, Some(&Limit::Cancelled)));
    assert!(matches!(reverse_with(&net, &options(Mode::Mixed), &limits), Err(Error::Undecided(Limit::Cancelled))));
}

#[test]
fn a_graph_is_written_read_solved_and_compared() {
    let limits = limits(Engine::Auto);
    for (seed, mut random) in seeds(30) {
        let (net, _) = bounded(&mut random);
        let graph = unfire::reachability_graph(&net, Semantics::Step, &limits).unwrap().system;
        let text = unfire::export_system(&graph, Format::Apt).unwrap().text;
        let system = unfire::parse_system("graph.apt", text).unwrap().system;
        assert_eq!(unfire::broken_axioms(&system, &limits).unwrap(), [], "seed {seed}");

        let solution = unfire::synthesize(&system, Semantics::Step, &limits).unwrap().unwrap();
        let of_solution = unfire::reachability_graph(solution.net(), Semantics::Step, &limits).unwrap().system;
        assert!(unfire::diff_systems(&graph, &of_solution, &limits).unwrap().is_isomorphic(), "seed {seed}");

        let reversed = unfire::reverse(&net, None, &limits).unwrap();
        let differences = unfire::diff_nets(&net, &reversed, MatchBy::Id, &limits).unwrap();
        assert!(!differences.is_empty() && differences.iter().all(|it| it.to_string().starts_with('+')), "seed {seed}");
    }
}
