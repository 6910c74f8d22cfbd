//! For each obligation, a certificate that both checkers accept, and a change that breaks just that obligation.
//!
//! They stand here as text, and no engine writes them anew, so they also hold version 1 of the format fast.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use unfire::{ArcKind, Net};

use crate::checkers::both_checkers;
use crate::support::{parse, source};

/// The nets are in TINA's syntax, and `a_rev` undoes `a`. A claim is like `set:no` or `set:yes:0`.
#[derive(Clone, Copy)]
pub struct Sample {
    net: &'static str,
    question: &'static str,
    reversed: &'static str,
    claims: &'static str,
    evidence: &'static str,
}

/// Texts, each with its replacement.
type Edits = &'static [(&'static str, &'static str)];

const PLAIN: Sample = Sample { net: "", question: r#"{"semantics":"step"}"#, reversed: "", claims: "", evidence: "" };
const DIRECT: &str = r#"{"semantics":"step","mode":"direct"}"#;
const MIXED: &str = r#"{"semantics":"step","mode":"mixed"}"#;

const PAIR: Sample = Sample {
    net: "pl p (2) pl q tr a p -> q",
    claims: "direct:no",
    evidence: r#"{"double_enabling":{"action":0,"run":[]}}"#,
    ..PLAIN
};
const HEAP: Sample = Sample {
    net: "pl p (1) pl q pl r tr a p -> q tr g q -> q r tr c r ->",
    claims: "bounded:no set:no",
    evidence: r#"{"pump":{"prefix":[0],"cycle":[1],"place":2}},
        {"growing_steps":{"action":2,"run":[0,1],"loops":[[1,2]]}}"#,
    ..PLAIN
};
const PUMPED: Sample = Sample {
    net: "pl p (1) pl q pl r tr a p -> q tr g q -> q r",
    claims: "split:no",
    evidence: r#"{"structure":{"invariants":[[[0,1]]],"pumped_threat":{"action":0,
        "pump":{"prefix":[0],"cycle":[1],"place":2},"extent":"at_least","zones":[[[0,1],[2,1]]],
        "entries":[{"impossible":[[[[3,">=",1],[2,">=",1]],{"farkas":[[3,1],[2,1]]}],
            [[],{"splits":[{"given":1},{"given":0},{"earlier":0}]}]]}]}}}"#,
    ..PLAIN
};
const TOGETHER: Sample = Sample {
    net: "pl p (6) pl u (1) pl v (1) pl q tr a p*2 u -> q*2 u tr b p*3 v -> q*3 v",
    claims: "split:no",
    evidence: r#"{"backward_set":[[[0,5],[1,1],[2,1],[3,1]]]},
        {"hull":{"action":0,"threat":[1],
            "mean":[{"weight":"2/3","run":[0],"floor":1},{"weight":"1/3","run":[1,0],"floor":1}],
            "face":{"source":[],"step":[[0,1],[1,1]]},
            "cycles":[{"factor":"1/3","one_way":[[0,3]],"other_way":[[1,2]]}]}}"#,
    ..PLAIN
};
/// `b` cannot join `a`, so each face is one state. The region counts the tokens of `q`, and the other those of `p`.
const ALTERNATE: Sample = Sample {
    net: "pl p (6) pl u (1) pl q tr a p*2 u -> q*2 u tr b p*3 u -> q*3 u",
    claims: "split:yes:0",
    evidence: r#"{"states":{"regions":[{"initial":0,"effects":[[0,2],[1,3]]},{"initial":6,"effects":[[0,-2],[1,-3]]}],
        "guarded":[{"on_faces":[0,[[[0,4]],[[1,4]]]]}]}}"#,
    ..PLAIN
};
const DESCENT: &str = r#""descent":{"lemmas":[{"counts":[[0,1]],"run":[0]}],"analysis":[
    [[[0,">=",1],[3,"<=",0]],{"farkas":[[0,1],[3,-1]]}],[[[3,"<=",0]],{"splits":[{"given":0},{"earlier":0}]}],
    [[[2,">=",1]],{"splits":[{"earlier":1},{"given":0},{"given":1}]}],[[[2,"<=",0]],{"farkas":[[2,-1],[4,1]]}],
    [[],{"splits":[{"earlier":2},{"earlier":3}]}]]},"#;
const UNDOING: &str = r#"{"action":0,"ways":[{"counts":[[0,1]]}],"analysis":[
    [[[0,">=",1]],{"splits":[{"given":1},{"given":2}]}],[[[0,"<=",0],[3,">=",1]],{"farkas":[[0,-1],[3,1]]}],
    [[],{"splits":[{"earlier":0},{"given":1},{"earlier":1}]}]]}"#;
const DRAIN: Sample = Sample {
    net: "pl p (2) pl q (2) tr a p q*2 -> q",
    question: MIXED,
    reversed: "pl p (2) pl q (2) pl g tr a p q*2 -> q g tr a_rev q g -> p q*2",
    claims: "mixed:yes reversed:yes",
    evidence: r#"{"structure":{"invariants":[],"mixed":{"solutions":{"enclosure":{
        "cuts":[{"weights":[[0,-1]],"least":-2},{"weights":[[1,1]],"least":1}],
        "analyses":[[[[[2,">=",2],[4,"<=",0]],{"farkas":[[2,1],[4,-1]]}],
            [[],{"splits":[{"given":2},{"given":1},{"earlier":0}]}]]]},
        "guards":[0],DESCENT"undoings":[UNDOING]}}}},"reversed_by_form""#,
};
const IDLE: Sample = Sample {
    net: "pl p (1) pl z tr a p -> p tr d z -> p",
    claims: "mixed:yes",
    evidence: r#"{"structure":{"invariants":[[[1,1]]],"mixed":{"solutions":{"enclosure":{},"undoings":[],
        "descent":{"lemmas":[{"counts":[[0,1]],"run":[]}],"analysis":[[[],{"splits":[{"given":0},{"given":1}]}]]}}}}}"#,
    ..PLAIN
};
const RING: Sample = Sample {
    net: "pl p (5) pl q tr a p -> q tr b q -> p",
    claims: "mixed:yes bounded:yes",
    evidence: r#"{"structure":{"invariants":[],"mixed":{"marked_graph":[0,1]}}},"mirrored",
        {"states":{"regions":[{"initial":0,"effects":[[0,1],[1,-1]]}]}}"#,
    ..PLAIN
};
const COUNTER: Sample = Sample {
    net: "pl p (1) pl q (1) pl n (2) pl r pl s tr a p n -> r tr b q n -> s",
    claims: "direct:yes",
    evidence: r#"{"structure":{"invariants":[[[0,1],[3,1]],[[1,1],[4,1]]],"equations":[[[0,1],[1,1],[2,-1]]]}}"#,
    ..PLAIN
};
const WALKER: Sample = Sample {
    net: "pl a (2) pl b (1) pl c (1) tr ab a*2 b -> b*2 tr bc b*2 c -> c*2 tr ac a*2 c -> c*2",
    claims: "direct:yes bounded:yes",
    evidence: r#"{"pairs":["f","3f","3f","f","16","26","0","0","0"]},{"sphere":{"axes":[0,1,2],"equations":[]}}"#,
    ..PLAIN
};
const LINE: Sample = Sample {
    net: "pl p (5) pl q pl r tr a p -> q tr b q -> r*2",
    claims: "split:yes mixed:yes:1",
    evidence: r#"{"structure":{"invariants":[[[0,2],[1,2],[2,1]]]}},{"whole_firings":[[0,0],[1,1]]},
        {"shifts":[[1,{"last_firings":{"from_start":[],"cases":[{"moves":{"moves":[]}}]}}]]}"#,
    ..PLAIN
};
const TWO_PARTS: Sample = Sample {
    net: "pl p (1) pl q pl r (1) pl s tr a p -> q tr b r -> s",
    claims: "direct:yes",
    evidence: r#"{"parts":{"spanning":[],
        "parts":[{"actions":[0],"evidence":[{"states":{}}]},{"actions":[1],"evidence":[{"states":{}}]}]}}"#,
    ..PLAIN
};
const SPIKE: Sample = Sample {
    net: "pl p (2) pl q pl r (2) tr a p -> q tr b q*2 r -> q*2",
    claims: "set:yes:0",
    evidence: r#"{"states":{"regions":[{"initial":2,"effects":[[1,-1]]}],"guarded":[{"once":[0,[[0,2]]]}]}}"#,
    ..PLAIN
};
const SPIKE_ON_DIAGRAM: Sample = Sample {
    evidence: r#"{"states":{"order":[0,1,2],"guarded":[{"once":[0,[[0,2]]]}],
        "regions":[{"initial":2,"effects":[[1,-1]],"sum":{"weights":[[2,1]],"divisor":1}}]}}"#,
    ..SPIKE
};
const MERGE: Sample = Sample {
    net: "pl p (1) pl q (1) pl r tr a p -> r tr b q -> r",
    question: DIRECT,
    reversed: "pl p (1) pl q (1) pl r pl g pl h pl m (1) pl n (1)
        tr a p n -> r g n tr b q m -> r h m tr a_rev r g m -> p m tr b_rev r h n -> q n",
    claims: "reversed:yes",
    evidence: r#""reversed_by_definition""#,
};
const MERGE_BY_FORM: Sample = Sample {
    evidence: r#"{"states":{"regions":[{"initial":0,"effects":[[0,1]]},{"initial":0,"effects":[[1,1]]}],
        "guarded":[{"once":[0,[]]},{"once":[1,[]]}]}},"reversed_by_form""#,
    ..MERGE
};
/// `c` is dead, so both added places always have their token.
const LOOPED: Sample = Sample {
    net: "pl p (1) pl q pl r (1) pl s pl y pl z tr a p -> q tr b r -> s tr c y -> z",
    question: MIXED,
    reversed: "pl p (1) pl q pl r (1) pl s pl y pl z pl k (1) pl l (1)
        tr a p k -> q k tr b r l -> s l tr c y -> z k l tr a_rev q k -> p k tr b_rev s l -> r l tr c_rev z k l -> y",
    claims: "reversed:yes",
    evidence: r#"{"states":{"regions":[{"initial":1,"effects":[[2,1]]}],
        "guarded":[{"in_depth":[0,[[0,1]]]},{"in_depth":[1,[[0,1]]]},{"in_depth":[2,[]]}]}},"reversed_by_form""#,
};

pub const SAMPLES: &[Sample] = &[
    PAIR,
    HEAP,
    PUMPED,
    TOGETHER,
    ALTERNATE,
    DRAIN,
    IDLE,
    RING,
    COUNTER,
    WALKER,
    LINE,
    TWO_PARTS,
    SPIKE,
    SPIKE_ON_DIAGRAM,
    MERGE,
    MERGE_BY_FORM,
    LOOPED,
];

#[rustfmt::skip]
const BREACHES: &[(&str, Sample, Edits)] = &[
    ("Indices", PAIR, &[(r#""action":0"#, r#""action":1"#)]),
    ("Indices", COUNTER, &[("[[0,1],[3,1]]", "[[3,1],[0,1]]")]),
    ("Indices", TOGETHER, &[("2/3", "2/0")]),
    ("NetIsInTheory", PAIR, &[("-> q", "-> q tr idle ->")]),
    ("QuestionIsAnswered", PAIR, &[(r#""step"}"#, r#""step","chosen":[]}"#)]),
    ("QuestionIsAnswered", MERGE, &[("reversed:yes", "direct:yes")]),
    ("ClaimFollows", PAIR, &[("direct:no", "direct:yes")]),
    ("ClaimFollows", SPIKE, &[("set:yes", "mixed:yes")]),

    ("RunFires", PAIR, &[("[]", "[[0,3]]")]),
    ("ActionIsUndone", PAIR, &[("step", "sequential")]),
    ("ActionIsUndone", TOGETHER, &[(r#""step"}"#, r#""step","chosen":[0]}"#)]),
    ("EnabledTwice", PAIR, &[("[]", "[0]")]),
    ("PumpGains", HEAP, &[(r#""place":2"#, r#""place":1"#)]),
    ("LoopLosesNothing", HEAP, &[("[[1,2]]", "[[0,2]]")]),
    ("InputsGrow", HEAP, &[("[[1,2]]", "[]")]),
    ("MirrorIsEnabled", TOGETHER, &[(r#""threat":[1]"#, r#""threat":[]"#)]),
    ("EscapeIsNoState", TOGETHER, &[("[[[0,5],[1,1],[2,1],[3,1]]]", "[]")]),
    ("WeightsAreConvex", TOGETHER, &[("2/3", "3/4")]),
    ("FloorIsStep", TOGETHER, &[(r#"[0],"floor":1"#, r#"[0],"floor":2"#)]),
    ("MeanFloorIsOne", TOGETHER, &[(r#"[0],"floor":1"#, r#"[0],"floor":0"#)]),
    ("PartsAreOnFace", TOGETHER, &[(r#""step":[[0,1],[1,1]]"#, r#""step":[[0,1]]"#)]),
    ("CycleCloses", TOGETHER, &[("[[1,2]]", "[1]")]),
    ("HullBalances", TOGETHER, &[(r#""factor":"1/3""#, r#""factor":"1/4""#)]),

    ("Invariant", PUMPED, &[("[[[0,1]]]", "[[[1,1]]]")]),
    ("EquationHolds", COUNTER, &[("[2,-1]", "[2,-2]")]),
    ("EquationDetermines", COUNTER, &[("[[0,1],[3,1]],", "")]),
    ("CutHoldsInitially", DRAIN, &[(r#""least":-2"#, r#""least":-1"#)]),
    ("EnclosureIsComplete", DRAIN, &[(r#""analyses":["#, r#""analyses":[[],"#)]),
    ("AnalysisIsComplete", PUMPED, &[("[[],{", r#"[[[0,">=",0]],{"#)]),
    ("SumIsConstant", PUMPED, &[("[[3,1],[2,1]]", "[[3,1]]")]),
    ("SumIsExceeded", PUMPED, &[(r#",[2,">=",1]"#, "")]),
    ("CaseIsClosed", PUMPED, &[(r#""earlier":0"#, r#""earlier":1"#)]),
    ("SplitsOnOneBound", PUMPED, &[(r#"{"given":1},{"given":0},"#, "")]),
    ("SplitsEndClosed", PUMPED, &[(r#",{"earlier":0}"#, "")]),
    ("CountsAreLive", IDLE, &[(r#""counts":[[0,1]]"#, r#""counts":[[0,1],[1,1]]"#)]),
    ("CountsHaveEffect", DRAIN, &[(r#""run":[0]"#, r#""run":[]"#)]),
    ("LemmaDescends", IDLE, &[(r#""counts":[[0,1]]"#, r#""counts":[]"#)]),
    ("RunUndoes", DRAIN, &[(r#"[{"counts":[[0,1]]}]"#, r#"[{"run":[0]}]"#)]),
    ("CountsNeedDescent", DRAIN, &[(DESCENT, "")]),
    ("EveryMirrorIsCovered", DRAIN, &[(UNDOING, "")]),
    ("MarkedGraph", RING, &[("tr b q -> p", "tr b q -> p tr c q -> p"), ("[0,1]}", "[0,1,2]}")]),
    ("RoundFires", RING, &[("[0,1]}", "[1,0]}")]),
    ("ThreatIsPumped", PUMPED, &[(r#""action":0"#, r#""action":1"#)]),
    ("ZonesSeparate", PUMPED, &[("[[[0,1],[2,1]]]", "[[[0,1]]]")]),
    ("ZonesSeparate", TOGETHER, &[("[[[0,5]", "[[[0,6],[1,1],[2,1]],[[0,5]")]),
    ("ZonesAreClosed", PUMPED, &[(r#""entries":["#, r#""entries":[{"from":0},"#)]),
    ("ZonesAreClosed", TOGETHER, &[("[[[0,5]", "[[[0,1],[1,1],[2,1],[3,5]],[[0,5]")]),
    ("PartsHaveAllActions", TWO_PARTS, &[(r#""spanning":[]"#, r#""spanning":[0]"#)]),
    ("PartsAreIndependent", TWO_PARTS, &[("tr b r -> s", "tr b r p -> s p")]),
    ("PairsAreSymmetric", WALKER, &[(r#""26""#, r#""27""#)]),
    ("PairsHoldInitially", WALKER, &[(r#""f","3f","3f","f""#, r#""7","3f","3f","e""#)]),
    ("PairsAreClosed", WALKER, &[(r#""3f","3f","f","16","26""#, r#""1f","3f","f","16","24""#)]),
    ("MovesFire", LINE, &[(r#""moves":[]"#, r#""moves":[{"fire":0}]"#)]),
    ("MovesShift", LINE, &[(r#""moves":[]"#, r#""moves":[{"fire":1}]"#)]),
    ("ShiftIsAssumed", LINE, &[(r#"{"moves":[]"#, r#"{"after":1,"moves":[]"#)]),
    ("LastFiringsAreComplete", LINE, &[(r#"{"moves":{"moves":[]}}"#, "")]),
    ("SphereIsKept", WALKER, &[("[0,1,2]", "[1,2]")]),
    ("SphereDetermines", WALKER, &[("[0,1,2]", "[]")]),
    ("FiringIsWhole", LINE, &[("[[0,0],[1,1]]", "[[1,1],[0,0]]")]),
    ("AllAreStruck", LINE, &[("[[0,0],[1,1]]", "[[0,0]]")]),

    ("RegionHasOneValue", RING, &[(",[1,-1]", "")]),
    ("RegionIsNotNegative", SPIKE, &[(r#""initial":2"#, r#""initial":1"#), ("[[0,2]]", "[[0,1]]")]),
    ("RegionIsNotNegative", SPIKE_ON_DIAGRAM, &[(r#""initial":2"#, r#""initial":1"#), ("[[0,2]]", "[[0,1]]")]),
    ("OrderHasAllChanges", SPIKE_ON_DIAGRAM, &[("[0,1,2]", "[0,1]")]),
    ("RegionIsSum", SPIKE_ON_DIAGRAM, &[(r#""divisor":1"#, r#""divisor":2"#)]),
    ("FloorIsMet", SPIKE, &[("once", "in_depth")]),
    ("FloorIsMet", SPIKE_ON_DIAGRAM, &[("once", "in_depth")]),
    ("FloorIsMet", ALTERNATE, &[("pl q", "pl v (1) pl q"), ("p*3 u -> q*3 u", "p*3 v -> q*3 v")]),
    ("ThreatsAreBlocked", SPIKE, &[("[[0,2]]", "[[0,1]]")]),
    ("ThreatsAreBlocked", SPIKE_ON_DIAGRAM, &[("[[0,2]]", "[[0,1]]")]),
    ("ThreatsAreBlocked", ALTERNATE, &[("[[0,4]]", "[[0,3]]")]),

    ("OriginalIsWhole", MERGE, &[("tr a p n -> r g n", "tr a p q n -> r q g n")]),
    ("OriginalIsWhole", DRAIN, &[("tr a p q*2 -> q g tr a_rev", "tr b p q*2 -> q g tr b_rev")]),
    ("ReversesFitMode", MERGE, &[(r#""mode""#, r#""chosen":[0],"mode""#)]),
    ("ReversesCancel", MERGE, &[("-> p m", "-> p g m")]),
    ("StepsAreAllowed", MERGE, &[("pl m (1)", "pl m (2)")]),
    ("StepsArePresent", MERGE, &[("pl m (1)", "pl m")]),
];

/// The second checker takes the definition in place of these, and so names one of its obligations.
#[rustfmt::skip]
const BREACHES_OF_FORM: &[(&str, Sample, Edits)] = &[
    ("ReversesAreMirrors", MERGE_BY_FORM, &[("r g m -> p m", "r q g m -> p q m")]),
    ("PlacesAreRegions", MERGE_BY_FORM, &[("tr a p n", "pl x tr a p x n"), ("-> p m", "-> p x m")]),
    ("ReversesAreGuarded", MERGE_BY_FORM, &[("pl g", "pl g (1)")]),
    ("LoopsAreBorne", MERGE_BY_FORM, &[("r g m -> p m", "r g*2 m -> p g m")]),
    ("LoopsNeverMeet", LOOPED, &[("r l -> s l", "r k -> s k"), ("s l -> r l", "s k -> r k")]),
    ("MutexesHaveRoom", MERGE_BY_FORM, &[("pl m (1)", "pl m")]),
    ("MutexesExclude", MERGE_BY_FORM, &[("pl m (1)", "pl m (2)")]),
];

pub fn stored(net: &Net) -> Value {
    let side = |transition: usize, kind: ArcKind| {
        let arcs = net.arcs().iter().filter(|arc| arc.transition == transition && arc.kind == kind);
        BTreeSet::from_iter(arcs.map(|arc| (arc.place, arc.weight)))
    };
    let number = |id: &str| net.transitions().iter().position(|transition| transition.id == id);
    let transition = |(position, transition): (usize, &unfire::Transition)| {
        let undoes = transition.id.strip_suffix("_rev").and_then(number);
        let (takes, gives) = (side(position, ArcKind::Input), side(position, ArcKind::Output));
        let mut fields = json!({"id": transition.id, "takes": takes, "gives": gives});
        if let Some(action) = undoes {
            fields["undoes"] = action.into();
        }
        fields
    };
    json!({
        "places": Vec::from_iter(net.places().iter().map(|place| (&place.id, place.tokens))),
        "transitions": Vec::from_iter(net.transitions().iter().enumerate().map(transition)),
    })
}

fn claim(text: &str) -> Value {
    let words: Vec<&str> = text.split(':').collect();
    let mut claim = json!({"about": words[0], "holds": words[1] == "yes"});
    if let Some(action) = words.get(2) {
        claim["action"] = action.parse::<u32>().unwrap().into();
    }
    claim
}

impl Sample {
    /// Each text that is replaced must stand in it just once.
    pub fn edited(self, edits: Edits) -> (Net, Value) {
        let evidence = self.evidence.replace("DESCENT", DESCENT).replace("UNDOING", UNDOING);
        let mut text = [self.net, self.question, self.reversed, self.claims, &evidence].join("|");
        for (old, new) in edits {
            assert_eq!(text.matches(old).count(), 1, "{old}");
            text = text.replace(old, new);
        }
        let [net, question, reversed, claims, evidence] = text.split('|').collect::<Vec<_>>()[..] else { panic!() };
        let net = parse(net).net;
        let mut document = json!({
            "format": "unfire-certificate",
            "version": 1,
            "net": stored(&net),
            "question": serde_json::from_str::<Value>(question).unwrap(),
            "claims": Vec::from_iter(claims.split(' ').map(claim)),
            "evidence": serde_json::from_str::<Value>(&format!("[{evidence}]")).unwrap(),
        });
        if !reversed.is_empty() {
            document["reversed"] = stored(&parse(reversed).net);
        }
        (net, document)
    }
}

#[test]
fn both_checkers_accept_each_sample() {
    for sample in SAMPLES {
        let (net, document) = sample.edited(&[]);
        for run in both_checkers(&net, &document.to_string()) {
            assert_eq!(run.code, 0, "{run:?}\n{document}");
        }
    }
}

#[test]
fn both_checkers_reject_each_breach() {
    let mut faults = Vec::new();
    for (breaches, is_named_by_both) in [(BREACHES, true), (BREACHES_OF_FORM, false)] {
        for (name, sample, edits) in breaches {
            let (net, document) = sample.edited(edits);
            for (checker, run) in both_checkers(&net, &document.to_string()).into_iter().enumerate() {
                let is_named = run.err.contains(&format!("the obligation {name} fails"));
                if run.code != 1 || !(is_named || (checker == 1 && !is_named_by_both)) {
                    faults.push(format!("{name} {edits:?}, checker {checker}: {run:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn both_checkers_reject_a_certificate_for_another_net() {
    let document = PAIR.edited(&[]).1.to_string();
    let others: [Edits; 5] = [
        &[("(2)", "(3)")],
        &[("-> q", "-> q*2")],
        &[("tr a", "tr b")],
        &[("pl q", "pl q pl r")],
        &[("-> q", "-> q tr b q ->")],
    ];
    for edits in others {
        for run in both_checkers(&PAIR.edited(edits).0, &document) {
            run.exits(1).says("the obligation NetIsSame fails");
        }
    }
}

#[test]
fn each_obligation_has_its_breach_and_its_rule_in_the_manual() {
    let (code, manual) = (source("src/limits/obligation.rs"), source("docs/certificates.md"));
    let variants = code.lines().filter_map(|line| line.strip_prefix("    ")?.strip_suffix(','));
    let names: BTreeSet<&str> = variants.filter(|name| name.chars().all(char::is_alphabetic)).collect();
    let breached = BREACHES.iter().chain(BREACHES_OF_FORM).map(|(name, ..)| *name).chain(["NetIsSame"]);
    assert_eq!(names, breached.collect());
    assert_eq!(names.iter().find(|name| !manual.contains(&format!("`{name}`"))), None);
}
