//! The methods: what each needs, what it can prove, and its share of the work.
//!
//! A method takes part if `--engine` allows it, its needs are met, and it can prove something that the goal lacks or
//! that another such method needs. Within a round, the methods take their turns in the order of this table. Rows with
//! one name are one method under different conditions, and the first that applies counts.

use super::fact::Fact::*;
use super::methods::{actions, arguments, checks, criteria, parts, plans, proofs, properties, shifts, states};
use super::turn::{Method, Pace};
use crate::limits::Engine::{self, Auto, Explicit, Structural, Symbolic};
use crate::limits::work::UNLIMITED;

const ANY: &[Engine] = &[Auto, Explicit, Symbolic, Structural];
const WITH_STATES: &[Engine] = &[Auto, Explicit, Symbolic];
const WITH_PROOFS: &[Engine] = &[Auto, Structural];

/// Nothing else ends the search for more verdicts on an unbounded net, so it gets a second or two. Each turn of the
/// prover asks for four times the last, so about half of this is used.
const WORK_WHEN_UNBOUNDED: u64 = 1 << 33;
/// The same for each of the methods that work on single actions.
const WORK_FOR_ACTIONS_WHEN_UNBOUNDED: u64 = 1 << 31;
/// Walks never show that there is no fault, so they end after some seconds.
const WORK_FOR_WALKS: u64 = 1 << 33;

/// A method that works on what another has found. It nearly always succeeds, so it has the largest share.
const FINISHING: Method = Method {
    name: "",
    engines: ANY,
    needs: &[],
    uses: &[],
    proves: &[],
    share: 32,
    start: 0,
    most: UNLIMITED,
    pace: Pace::Own,
    turns: |_, _| Vec::new(),
};
/// A method that searches. It waits until the first listing has had its chance, since listed states decide everything
/// and give the counts too.
const SEARCHING: Method = Method { share: 4, start: 1, ..FINISHING };

const LISTING: Method =
    Method { name: "listing", proves: &[List, Counts, Pump], start: 0, turns: states::list, ..SEARCHING };
const COVERABILITY: Method = Method { name: "coverability", needs: &[Pump], proves: &[Verdicts], ..FINISHING };
const PLAN_ON_DIAGRAM: Method =
    Method { name: "plan on the diagram", proves: &[Plan], pace: Pace::Resumes, turns: plans::on_diagram, ..FINISHING };
const NEAR_START: Method = Method {
    name: "check near the start",
    proves: &[Answer],
    pace: Pace::Restarts,
    turns: checks::near_start,
    ..SEARCHING
};
const PARTS: Method = Method {
    name: "parts",
    engines: WITH_PROOFS,
    proves: &[Verdicts, EachAction, Counts, Plan, Answer],
    share: 16,
    turns: parts::sweep,
    ..SEARCHING
};
const PROOFS: Method = Method {
    name: "proofs",
    engines: &[Auto],
    proves: &[Verdicts, EachAction, FreshProof, Bounded],
    turns: proofs::prove,
    ..SEARCHING
};
const EACH_ON_PUMP: Method = Method {
    name: "coverability for each action",
    needs: &[Pump],
    proves: &[EachAction],
    most: WORK_FOR_ACTIONS_WHEN_UNBOUNDED,
    ..FINISHING
};
const OWN_PROOFS: Method = Method {
    name: "proofs for each action",
    engines: WITH_PROOFS,
    proves: &[EachAction],
    share: 2,
    start: 2,
    turns: actions::by_own_proofs,
    ..SEARCHING
};
const PROPERTY_WALKS: Method = Method {
    name: "walks for properties",
    engines: WITH_PROOFS,
    proves: &[Properties],
    share: 8,
    turns: properties::by_walks,
    ..SEARCHING
};
const SAMPLE: Method =
    Method { name: "sample", engines: &[Auto], proves: &[Verdicts], start: 2, turns: arguments::sample, ..SEARCHING };

#[rustfmt::skip]
pub(super) const METHODS: &[Method] = &[
    Method { name: "safe sets", needs: &[Ordinary], proves: &[Verdicts, SafeSets], turns: proofs::safe_sets, ..FINISHING },

    // Verdicts from states, or from a pump.
    Method { name: "criteria on the list", needs: &[List], proves: &[Verdicts], pace: Pace::Resumes, turns: criteria::on_list, ..FINISHING },
    Method { name: "criteria on the diagram", needs: &[Diagram], proves: &[Verdicts], pace: Pace::Resumes, turns: criteria::on_diagram, ..FINISHING },
    Method { engines: WITH_STATES, turns: criteria::on_coverability_tree, ..COVERABILITY },
    Method { turns: criteria::on_pump, ..COVERABILITY },

    // The same for single actions.
    Method { name: "each action on the list", needs: &[List], proves: &[EachAction], turns: actions::on_list, ..FINISHING },
    Method { name: "each action on the diagram", needs: &[Diagram], proves: &[EachAction], turns: actions::on_diagram, ..FINISHING },
    Method { engines: WITH_STATES, turns: actions::on_coverability_trees, ..EACH_ON_PUMP },
    Method { turns: actions::on_pump, ..EACH_ON_PUMP },

    // Properties. The list gives the shortest runs, so the others wait for its opening.
    Method { name: "properties on the list", needs: &[List], proves: &[Properties], pace: Pace::Restarts, turns: properties::on_list, ..FINISHING },
    Method { name: "properties by the arcs", proves: &[Properties], turns: properties::by_structure, ..SEARCHING },
    Method { name: "properties by the table", needs: &[PairTable], proves: &[Properties], turns: properties::by_pair_table, ..SEARCHING },
    Method { needs: &[Ordinary, Pump], most: WORK_FOR_ACTIONS_WHEN_UNBOUNDED, ..PROPERTY_WALKS },
    Method { needs: &[Ordinary, PastListing], most: WORK_FOR_WALKS, ..PROPERTY_WALKS },
    Method { name: "properties on the diagram", needs: &[Diagram], proves: &[Properties], pace: Pace::Restarts, turns: properties::on_diagram, ..FINISHING },

    // Plans of the reversed net.
    Method { name: "plan from the proof", needs: &[FreshProof], proves: &[Plan], turns: plans::from_proof, ..FINISHING },
    Method { name: "plan of the mirrors", needs: &[Pump], proves: &[Plan], turns: plans::of_mirrors, ..FINISHING },
    Method { name: "plan on the list", needs: &[List], proves: &[Plan], pace: Pace::Resumes, turns: plans::on_list, ..FINISHING },
    Method { engines: &[Auto], needs: &[Diagram, NoBetterList], ..PLAN_ON_DIAGRAM },
    Method { engines: &[Symbolic], needs: &[Diagram], ..PLAN_ON_DIAGRAM },

    // Checks of a reversed net.
    Method { name: "check on the list", needs: &[List], proves: &[Answer], pace: Pace::Restarts, turns: checks::on_list, ..FINISHING },
    Method { name: "check on the diagram", needs: &[Diagram], proves: &[Answer], pace: Pace::Restarts, turns: checks::on_diagram, ..FINISHING },
    Method { needs: &[Pump], start: 0, ..NEAR_START },
    Method { needs: &[NoStates], share: 1, start: 8, ..NEAR_START },
    Method { name: "check by the proof", needs: &[OnlyCuts, FreshProof], proves: &[Answer], turns: checks::by_proof, ..FINISHING },

    // Diagrams cannot find a pump, and have no special arcs, so their engine lists states for those.
    Method { engines: &[Auto, Explicit], needs: &[MayBeBounded], ..LISTING },
    Method { engines: &[Symbolic], needs: &[SpecialArcs], ..LISTING },
    Method { name: "search for a pump", engines: &[Symbolic], needs: &[Ordinary, MayBeBounded, MayBeUnbounded], proves: &[Pump, Counts, Diagram], share: 1, turns: states::seek_pump, ..LISTING },

    // Arguments that need no states.
    Method { needs: &[Product, PastListing, MayBeBounded], ..PARTS },
    Method { needs: &[Product, Pump], most: WORK_WHEN_UNBOUNDED, ..PARTS },
    Method { engines: &[Structural], needs: &[SafeSets], ..PROOFS },
    Method { needs: &[SafeSets, PastListing, MayBeBounded], ..PROOFS },
    Method { needs: &[SafeSets, Pump, OnlyCuts], ..PROOFS },
    Method { needs: &[SafeSets, Pump], most: WORK_WHEN_UNBOUNDED, ..PROOFS },
    Method { name: "proofs with its cuts", engines: WITH_PROOFS, needs: &[SafeSets, PastListing, AddedCuts], proves: &[FreshProof], share: 2, start: 2, turns: proofs::prove_with_added_cuts, ..SEARCHING },
    Method { name: "pair table", engines: WITH_PROOFS, needs: &[Ordinary, PastListing, MayBeBounded, NoStates], proves: &[PairTable], share: 2, turns: arguments::pair_table, ..SEARCHING },
    Method { name: "sphere", needs: &[PairTable], proves: &[Verdicts, Bounded], pace: Pace::Restarts, turns: arguments::sphere, ..SEARCHING },
    Method { name: "whole firings", needs: &[PairTable, Bounded, SplitIsOpen], proves: &[Verdicts], pace: Pace::Restarts, turns: arguments::whole_firings, ..SEARCHING },
    Method { name: "shifts", needs: &[PairTable, SingleActionsMatter, MayBeBounded], proves: &[Verdicts, EachAction, FreshProof], share: 8, start: 4, turns: shifts::prove, ..SEARCHING },
    Method { name: "walks", engines: WITH_PROOFS, needs: &[Ordinary, PastListing], proves: &[EachAction], share: 2, pace: Pace::Restarts, turns: actions::by_walks, ..SEARCHING },
    Method { needs: &[SafeSets, PastListing, MayBeBounded, NoStates], ..OWN_PROOFS },
    Method { needs: &[SafeSets, Pump], share: 8, most: 2 * WORK_FOR_ACTIONS_WHEN_UNBOUNDED, ..OWN_PROOFS },

    // Witnesses among some of the states.
    Method { name: "first states", engines: &[Auto], needs: &[NoLimitOnStates, MayBeBounded, NoStates, MixedMayFail], proves: &[Verdicts], share: 1, start: 4, pace: Pace::Restarts, turns: criteria::on_first_states, ..SEARCHING },
    Method { needs: &[PairTable, EnclosedThreat, MixedMayFail], share: 16, ..SAMPLE },
    Method { needs: &[PairTable, NoLimitOnStates, MayBeBounded, MixedMayFail], ..SAMPLE },

    Method { name: "diagrams", engines: &[Auto, Symbolic], needs: &[Ordinary, NoLimitOnStates, MayBeBounded], uses: &[PairTable], proves: &[Diagram, Counts], share: 12, start: 2, turns: states::saturate, ..SEARCHING },
];
