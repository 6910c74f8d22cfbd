//! For each rule of the checker, a real proof that it accepts, and a corruption that the rule rejects.

use fixedbitset::FixedBitSet;

use super::{PairSearch, ProofGoal, Prover, ShiftSearch, find_sphere, parts, strike_out_actions};
use crate::check::structure::{
    Exclusions, Facts, Pairs, Unthreatened, check_backward_set, check_product, check_sphere, check_whole_firings,
};
use crate::evidence::cases::{Argument, Bound, CaseAnalysis, Closed, Variable};
use crate::evidence::pairs::{PairTable, Sphere, Strike};
use crate::evidence::proof::{
    FiringCounts, MirrorProof, MixedProof, Partition, StructuralProof, Unreachable, Way, ZoneEntry,
};
use crate::evidence::shift::{Move, ShiftProof};
use crate::limits::{Budget, Defect, Limited, Limits, Obligation, Stop, unlimited};
use crate::model::{ActionIx, Flow, Net, PlaceIx, Tokens};

/// The last token of `p` cannot leave, which takes a cut to say. `d` is dead.
const WITH_CUT: &str = "pl p (5)\npl z\ntr u p*2 -> p q\ntr v q -> r\ntr w p r -> p*2\ntr d z -> p";
const LOCAL: &str = "pl p (5)\ntr a p -> q\ntr b q -> p\ntr c q -> r\ntr d r -> q";
const MARKED_GRAPH: &str = "pl p (3)\ntr a p -> q\ntr b q -> r\ntr c r -> p";
/// `n` counts the tokens of `p` and `q`.
const COUNTER: &str = "pl p (1)\npl q (1)\npl n (2)\ntr a p n -> r\ntr b q n -> s";
/// `t` is dead, but the state equation lets it fire on the token that it makes.
const SAFE_BY_CASES: &str = "pl x (1)\npl v (1)\ntr a x v -> y u\ntr b y u -> x v\ntr t x y -> x y*2";
/// `b` pumps once `a` has fired, and `c` drains.
const PUMPED: &str = "pl p (1)\ntr a p -> q\ntr b q -> q r\ntr c r -> ";
const TWO_PARTS: &str = "pl p (2)\npl r (2)\ntr a p -> q\ntr b r -> s\ntr c q -> p\ntr idle q s -> q s";

/// The pair of tokens moves on, and uses up single ones.
const WALKER: &str = "pl a (2)\npl b (1)\npl c (1)\ntr ab a*2 b -> b*2\ntr ac a*2 c -> c*2\ntr bc b*2 c -> c*2";
/// `b` can be struck out only after `a`.
const LINE: &str = "pl p (5)\npl q\ntr a p -> q\ntr b q -> r*2";

fn net(text: &str) -> Net {
    crate::parse_net("test.net", format!("net test\n{text}\n"), None).unwrap().net
}

fn rule_of<T>(outcome: Limited<T>) -> Option<Obligation> {
    match outcome {
        Ok(_) => None,
        Err(Stop::Defect(Defect::Unmet(rule))) => Some(rule),
        Err(stop) => panic!("{stop}"),
    }
}

#[track_caller]
fn assert_rejected(text: &str, rule: Obligation, corrupt: impl FnOnce(&mut StructuralProof, &mut Flow)) {
    let (net, budget) = (net(text), Budget::new(&Limits::without_clock()));
    let mut flow = Flow::of(&net);
    let mut proof =
        Prover::new(&net, &flow, ProofGoal::Reversal(&[]), Vec::new(), 1 << 29).next_proof(&budget).unwrap();
    assert_eq!(rule_of(Facts::check(&flow, &proof, &budget)), None);
    corrupt(&mut proof, &mut flow);
    assert_eq!(rule_of(Facts::check(&flow, &proof, &budget)), Some(rule));
}

#[track_caller]
fn assert_mirrors_rejected(text: &str, rule: Obligation, corrupt: impl FnOnce(&mut MirrorProof)) {
    assert_rejected(text, rule, |proof, _| match &mut proof.mixed {
        Some(MixedProof::Solutions(proof)) => corrupt(proof),
        other => panic!("{other:?}"),
    });
}

#[track_caller]
fn assert_descent_rejected(rule: Obligation, corrupt: impl FnOnce(&mut CaseAnalysis)) {
    assert_mirrors_rejected(WITH_CUT, rule, |proof| corrupt(&mut proof.descent.as_mut().unwrap().analysis));
}

#[track_caller]
fn assert_zones_rejected(rule: Obligation, corrupt: impl FnOnce(&mut Unreachable)) {
    assert_rejected(PUMPED, rule, |proof, _| corrupt(&mut proof.pumped_threat.as_mut().unwrap().1));
}

#[track_caller]
fn assert_partition_rejected(rule: Obligation, corrupt: impl FnOnce(&mut Partition)) {
    let flow = Flow::of(&net(TWO_PARTS));
    let mut partition = parts::split(&flow).unwrap();
    assert_eq!(rule_of(check_product(&flow, &partition)), None);
    corrupt(&mut partition);
    assert_eq!(rule_of(check_product(&flow, &partition)), Some(rule));
}

fn table_of(flow: &Flow) -> PairTable {
    let mut search = PairSearch::new(flow, u64::MAX, &unlimited()).unwrap();
    assert!(search.advance_by(u64::MAX, &unlimited()).unwrap());
    search.into_table()
}

fn with_pairs(text: &str) -> (Flow, Pairs) {
    let flow = Flow::of(&net(text));
    let pairs = Pairs::check(&flow, table_of(&flow).into(), &unlimited()).unwrap();
    (flow, pairs)
}

fn unpair(rows: &mut [FixedBitSet], one: usize, other: usize) {
    assert!(rows[one].contains(other));
    rows[one].remove(other);
    rows[other].remove(one);
}

#[track_caller]
fn assert_table_rejected(rule: Obligation, corrupt: impl FnOnce(&mut [FixedBitSet])) {
    let (flow, _) = with_pairs(COUNTER);
    let mut table = table_of(&flow);
    corrupt(&mut table.rows);
    assert_eq!(rule_of(Pairs::check(&flow, table.into(), &unlimited())), Some(rule));
}

#[track_caller]
fn assert_sphere_rejected(text: &str, rule: Obligation, corrupt: impl FnOnce(&mut Sphere)) {
    let (flow, pairs) = with_pairs(text);
    let mut sphere = find_sphere(&flow, &pairs, &unlimited()).unwrap().unwrap();
    assert_eq!(rule_of(check_sphere(&flow, &pairs, &sphere, &unlimited())), None);
    corrupt(&mut sphere);
    assert_eq!(rule_of(check_sphere(&flow, &pairs, &sphere, &unlimited())), Some(rule));
}

#[track_caller]
fn assert_strikes_rejected(rule: Obligation, corrupt: impl FnOnce(&mut Vec<Strike>)) {
    let (flow, pairs) = with_pairs(LINE);
    let exclusions = Exclusions { pairs: &pairs, bounds: None };
    let mut strikes = strike_out_actions(&flow, exclusions, &unlimited()).unwrap().unwrap();
    assert_eq!(rule_of(check_whole_firings(&flow, exclusions, &strikes, &unlimited())), None);
    corrupt(&mut strikes);
    assert_eq!(rule_of(check_whole_firings(&flow, exclusions, &strikes, &unlimited())), Some(rule));
}

#[test]
fn a_backward_set_must_be_closed_and_lack_the_initial_marking() {
    let (flow, pairs) = with_pairs("pl p (4)\npl q\ntr a p*2 -> q");
    let marking = |p, q| Tokens::from_iter([(place(0), p), (place(1), q)]);
    let rule = |set: &[Tokens]| rule_of(check_backward_set(&flow, &pairs, set, &unlimited()));
    // Before the second, `p` would be above its ceiling.
    assert_eq!(rule(&[marking(1, 2), marking(3, 1)]), None);
    assert_eq!(rule(&[marking(1, 2)]), Some(Obligation::ZonesAreClosed));
    assert_eq!(rule(&[marking(2, 1), marking(4, 0)]), Some(Obligation::ZonesSeparate));
}

fn multipliers(analysis: &mut CaseAnalysis) -> &mut Vec<(Variable, i128)> {
    let farkas = analysis.steps.iter_mut().find_map(|step| match &mut step.argument {
        Argument::Farkas(multipliers) => Some(multipliers),
        Argument::Splits(_) => None,
    });
    farkas.unwrap()
}

fn last_splits(analysis: &mut CaseAnalysis) -> &mut Vec<Closed> {
    match &mut analysis.steps.last_mut().unwrap().argument {
        Argument::Splits(splits) => splits,
        Argument::Farkas(_) => panic!("the last step has no splits"),
    }
}

fn action(index: usize) -> ActionIx {
    ActionIx::new(index)
}

fn place(index: usize) -> PlaceIx {
    PlaceIx::new(index)
}

fn pairs_of(flow: &Flow) -> Pairs {
    let budget = Budget::new(&Limits::without_clock());
    let mut search = PairSearch::new(flow, u64::MAX, &budget).unwrap();
    assert!(search.advance_by(u64::MAX, &budget).unwrap());
    Pairs::check(flow, search.into_table().into(), &budget).unwrap()
}

fn moves(after: Option<usize>, moves: &[(usize, bool)]) -> ShiftProof {
    let moves = moves.iter().map(|&(index, is_mirror)| Move { action: action(index), is_mirror }).collect();
    ShiftProof::Moves { after, moves }
}

/// For the second action of a line.
#[track_caller]
fn assert_shift_rejected(rule: Obligation, corrupt: impl FnOnce(&mut ShiftProof)) {
    let (flow, budget) = (Flow::of(&net(LINE)), Budget::new(&Limits::without_clock()));
    let (pairs, proved) = (pairs_of(&flow), Unthreatened::new(&flow));
    let search = ShiftSearch { proved: &proved, pairs: &pairs, takers: &flow.takers() };
    let mut proof = search.prove(action(1), &budget).unwrap().unwrap();
    assert_eq!(rule_of(proved.clone().accept(action(1), &proof, &pairs, &budget)), None);
    corrupt(&mut proof);
    assert_eq!(rule_of(proved.clone().accept(action(1), &proof, &pairs, &budget)), Some(rule));
}

/// One test for each rule.
macro_rules! rules {
    ($($test:ident: $rule:ident => $body:expr;)+) => {
        $(#[test] fn $test() { let test: fn(Obligation) = $body; test(Obligation::$rule); })+
    };
}

rules! {
    indices_must_exist: Indices => |rule| {
        assert_rejected(LOCAL, rule, |proof, _| proof.invariants.push(Tokens::single(place(9), 1)));
        assert_rejected(COUNTER, rule, |proof, _| proof.equations[0].set(place(9), 1));
        assert_rejected(SAFE_BY_CASES, rule, |proof, _| proof.uncoverable.as_mut().unwrap().enclosure.dead.push(action(9)));
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.enclosure.cuts[0].weights.set(place(9), 1));
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.guards.push(9));
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.descent.as_mut().unwrap().lemmas[0].run.push(action(9)));
        assert_descent_rejected(rule, |analysis| multipliers(analysis).push((Variable::new(99), 1)));
        assert_zones_rejected(rule, |proof| proof.zones.push(Tokens::single(place(9), 1)));
        assert_partition_rejected(rule, |partition| partition.spanning.push(action(9)));
    };
    no_action_may_raise_an_invariant: Invariant => |rule| {
        assert_rejected(LOCAL, rule, |proof, _| proof.invariants[0].set(place(0), 2));
        // With a token the dead action could fire.
        assert_rejected(WITH_CUT, rule, |_, flow| flow.initial[place(1)] = 1);
    };
    an_equation_must_hold: EquationHolds => |rule| {
        assert_rejected(COUNTER, rule, |proof, _| proof.equations[0].set(place(0), 7));
    };
    an_equation_must_have_one_unsafe_place: EquationDetermines => |rule| {
        assert_rejected(COUNTER, rule, |proof, _| proof.invariants.clear());
    };
    a_cut_must_hold_at_the_start: CutHoldsInitially => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.enclosure.cuts[0].least += 100);
    };
    each_cut_and_dead_action_needs_its_analysis: EnclosureIsComplete => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.enclosure.analyses.clear());
        assert_mirrors_rejected(LOCAL, rule, |proof| proof.enclosure.dead.push(action(0)));
    };
    an_analysis_must_end_with_all_solutions: AnalysisIsComplete => |rule| {
        assert_descent_rejected(rule, |analysis| analysis.steps.clear());
        assert_descent_rejected(rule, |analysis| analysis.steps.last_mut().unwrap().case.push(Bound::at_least(Variable::new(0), 0)));
    };
    multipliers_must_cancel_all_firings: SumIsConstant => |rule| {
        assert_descent_rejected(rule, |analysis| multipliers(analysis).push((Variable::new(0), 1)));
    };
    bounds_must_exceed_the_sum: SumIsExceeded => |rule| {
        assert_descent_rejected(rule, |analysis| multipliers(analysis).clear());
        assert_descent_rejected(rule, |analysis| {
            for (_, factor) in multipliers(analysis) {
                *factor = -*factor;
            }
        });
        assert_descent_rejected(rule, |analysis| {
            analysis.steps.iter_mut().find(|step| matches!(step.argument, Argument::Farkas(_))).unwrap().case.clear();
        });
    };
    a_split_must_cite_a_closed_case: CaseIsClosed => |rule| {
        assert_descent_rejected(rule, |analysis| {
            let itself = Closed::Earlier(analysis.steps.len() - 1);
            *last_splits(analysis) = vec![itself];
        });
        assert_descent_rejected(rule, |analysis| *last_splits(analysis) = vec![Closed::Given(99)]);
    };
    a_split_must_be_on_one_bound: SplitsOnOneBound => |rule| {
        assert_descent_rejected(rule, |analysis| last_splits(analysis).insert(0, Closed::Given(0)));
    };
    the_last_branch_must_be_closed: SplitsEndClosed => |rule| {
        assert_descent_rejected(rule, |analysis| last_splits(analysis).truncate(1));
        // A longer run has the same effect, but needs a token that the action does not give.
        assert_mirrors_rejected(LOCAL, rule, |proof| {
            proof.undoings[action(0)].as_mut().unwrap().ways = vec![Way::Run(vec![action(1), action(1), action(0)])];
        });
    };
    counts_must_have_no_dead_action: CountsAreLive => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.descent.as_mut().unwrap().lemmas[0].counts.set(action(3), -1));
    };
    counts_must_have_their_effect: CountsHaveEffect => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.descent.as_mut().unwrap().lemmas[0].run.clear());
        assert_mirrors_rejected(WITH_CUT, rule, |proof| {
            let undoings = proof.undoings.iter_mut().flatten();
            let way = undoings.flat_map(|undoing| &mut undoing.ways).find(|way| matches!(way, Way::Counts(_)));
            *way.unwrap() = Way::Counts(FiringCounts::default());
        });
    };
    a_lemma_must_lead_to_a_smaller_solution: LemmaDescends => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| {
            let lemma = &mut proof.descent.as_mut().unwrap().lemmas[0];
            (lemma.counts, lemma.run) = Default::default();
        });
    };
    a_run_must_undo_its_action: RunUndoes => |rule| {
        assert_mirrors_rejected(LOCAL, rule, |proof| proof.undoings[action(0)].as_mut().unwrap().ways = vec![Way::Run(vec![action(2)])]);
    };
    a_solution_is_no_state_without_a_descent: CountsNeedDescent => |rule| {
        assert_mirrors_rejected(WITH_CUT, rule, |proof| proof.descent = None);
    };
    every_mirror_needs_its_proof: EveryMirrorIsCovered => |rule| {
        assert_mirrors_rejected(LOCAL, rule, |proof| proof.undoings[action(2)] = None);
    };
    the_net_must_be_a_marked_graph: MarkedGraph => |rule| {
        assert_rejected(LOCAL, rule, |proof, _| proof.mixed = Some(MixedProof::MarkedGraph([0, 2, 3, 1].map(action).into())));
    };
    the_round_must_fire_each_action_once: RoundFires => |rule| {
        for round in [&[1, 2, 0][..], &[0, 1], &[0, 0, 1]] {
            let round = MixedProof::MarkedGraph(round.iter().copied().map(action).collect());
            assert_rejected(MARKED_GRAPH, rule, |proof, _| proof.mixed = Some(round));
        }
    };
    a_threat_must_follow_its_pump: ThreatIsPumped => |rule| {
        assert_rejected(PUMPED, rule, |proof, _| proof.pumped_threat.as_mut().unwrap().0.action = action(1));
        assert_rejected(PUMPED, Obligation::RunFires, |proof, _| proof.pumped_threat.as_mut().unwrap().0.threat.marking[place(0)] += 1);
    };
    zones_must_hold_the_marking_and_not_the_initial_one: ZonesSeparate => |rule| {
        assert_zones_rejected(rule, |proof| proof.zones.clear());
        assert_zones_rejected(rule, |proof| proof.zones.push(Tokens::single(place(0), 1)));
    };
    no_action_may_enter_a_zone_from_outside: ZonesAreClosed => |rule| {
        assert_zones_rejected(rule, |proof| proof.entries.clear());
        assert_zones_rejected(rule, |proof| proof.entries.fill(ZoneEntry::From(9)));
    };
    each_action_must_be_in_one_part: PartsHaveAllActions => |rule| {
        assert_partition_rejected(rule, |partition| partition.parts.truncate(1));
        assert_partition_rejected(rule, |partition| partition.parts.push(vec![action(0)]));
    };
    parts_must_change_nothing_in_common: PartsAreIndependent => |rule| {
        assert_partition_rejected(rule, |partition| partition.parts = (0..3).map(|index| vec![action(index)]).collect());
        assert_partition_rejected(rule, |partition| partition.spanning.extend(partition.parts.remove(0)));
        assert_partition_rejected(rule, |partition| partition.parts[0].append(&mut partition.spanning));
    };
    a_table_must_be_symmetric: PairsAreSymmetric => |rule| {
        assert_table_rejected(rule, |rows| rows[0].remove(1));
    };
    a_table_must_have_the_initial_pairs: PairsHoldInitially => |rule| {
        assert_table_rejected(rule, |rows| unpair(rows, 0, 1));
    };
    a_table_must_be_closed: PairsAreClosed => |rule| {
        // The atoms of `r` and `s` for one token.
        assert_table_rejected(rule, |rows| unpair(rows, 3, 4));
    };
    no_action_may_leave_the_sphere: SphereIsKept => |rule| {
        // `n` does not always hold just the token that is taken.
        assert_sphere_rejected(COUNTER, rule, |sphere| sphere.is_axis[place(2)] = true);
        assert_sphere_rejected(WALKER, rule, |sphere| sphere.is_axis[place(0)] = false);
    };
    the_axes_must_determine_all_places: SphereDetermines => |rule| {
        assert_sphere_rejected(COUNTER, rule, |sphere| sphere.equations.clear());
        assert_sphere_rejected(COUNTER, Obligation::EquationHolds, |sphere| sphere.equations[0].set(place(2), 7));
    };
    a_struck_action_must_change_its_place_alone_and_by_one: FiringIsWhole => |rule| {
        assert_strikes_rejected(rule, |strikes| strikes.reverse());
        assert_strikes_rejected(rule, |strikes| strikes[0].place = place(2));
    };
    moves_must_be_enabled_and_mirrors_proved: MovesFire => |rule| {
        assert_shift_rejected(rule, |proof| *proof = moves(None, &[(0, false)]));
        assert_shift_rejected(rule, |proof| *proof = moves(None, &[(1, true)]));
    };
    moves_must_make_the_change: MovesShift => |rule| {
        assert_shift_rejected(rule, |proof| *proof = moves(None, &[]));
        // The initial marking covers the outputs of `c`, and nothing leads from it to `r`.
        let (flow, budget) = (Flow::of(&net("pl p (1)\ntr c r -> p")), Budget::new(&Limits::without_clock()));
        let proof = ShiftProof::LastFirings { from_start: Vec::new(), cases: Vec::new() };
        assert_eq!(rule_of(Unthreatened::new(&flow).accept(action(0), &proof, &pairs_of(&flow), &budget)), Some(rule));
    };
    a_shift_may_not_rest_on_itself: ShiftIsAssumed => |rule| {
        assert_shift_rejected(rule, |proof| *proof = moves(Some(0), &[]));
    };
    each_last_firing_needs_its_case: LastFiringsAreComplete => |rule| {
        assert_shift_rejected(rule, |proof| *proof = ShiftProof::LastFirings { from_start: Vec::new(), cases: Vec::new() });
    };
    all_actions_must_be_struck: AllAreStruck => |rule| {
        assert_strikes_rejected(rule, |strikes| strikes.truncate(1));
    };
}

#[test]
fn a_guard_cannot_be_left_out_of_a_proof() {
    let (net, budget) = (net("pl p (5)\ntr a p -> q\ntr b q -> "), Budget::new(&Limits::without_clock()));
    let flow = Flow::of(&net);
    let mut proof = Prover::new(&net, &flow, ProofGoal::Class, Vec::new(), 1 << 29).next_proof(&budget).unwrap();
    let Some(MixedProof::Solutions(mirrors)) = &mut proof.mixed else { panic!("{proof:?}") };
    assert!(mirrors.guards.pop().is_some());
    assert!(rule_of(Facts::check(&flow, &proof, &budget)).is_some());
}
