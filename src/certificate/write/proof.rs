//! Proofs from a net's structure.

use super::basics::{each, number, numbers, pump, run, sparse};
use crate::certificate::stored;
use crate::evidence::PumpedThreat;
use crate::evidence::cases::{Argument, Bound, BoundSide, CaseAnalysis, Closed};
use crate::evidence::proof::{
    Enclosure, MirrorProof, MixedProof, StructuralProof, Undoing, Unreachable, Way, ZoneEntry, ZoneExtent,
};
use crate::evidence::shift::{Move, ShiftProof};
use crate::model::ActionIx;

/// Its double enabling and its pump are items of their own.
pub(super) fn structure(only: Option<ActionIx>, proof: &StructuralProof) -> stored::Structure {
    stored::Structure {
        only: only.map(number),
        invariants: each(&proof.invariants, sparse),
        pumped_threat: proof.pumped_threat.as_ref().map(pumped_threat),
        uncoverable: proof.uncoverable.as_ref().map(|uncoverable| stored::Uncoverable {
            enclosure: enclosure(&uncoverable.enclosure),
            claims: each(&uncoverable.claims, |(tokens, cases)| (sparse(tokens), analysis(cases))),
        }),
        equations: each(&proof.equations, sparse),
        mixed: proof.mixed.as_ref().map(|mixed| match mixed {
            MixedProof::MarkedGraph(round) => stored::Mixed::MarkedGraph(run(round)),
            MixedProof::Solutions(proof) => stored::Mixed::Solutions(mirrors(proof)),
        }),
    }
}

fn pumped_threat((witness, unreachable): &(PumpedThreat, Unreachable)) -> stored::PumpedThreat {
    stored::PumpedThreat {
        action: number(witness.action),
        pump: pump(&witness.pump),
        extent: match unreachable.extent {
            ZoneExtent::Exactly => stored::Extent::Exactly,
            ZoneExtent::AtLeast => stored::Extent::AtLeast,
        },
        zones: each(&unreachable.zones, sparse),
        entries: each(&unreachable.entries, |entry| match entry {
            ZoneEntry::From(zone) => stored::Entry::From(number(*zone)),
            ZoneEntry::Impossible(cases) => stored::Entry::Impossible(analysis(cases)),
        }),
    }
}

fn enclosure(enclosure: &Enclosure) -> stored::Enclosure {
    stored::Enclosure {
        dead: numbers(&enclosure.dead),
        cuts: each(&enclosure.cuts, |cut| stored::Cut { weights: sparse(&cut.weights), least: cut.least }),
        analyses: each(&enclosure.analyses, analysis),
    }
}

fn mirrors(proof: &MirrorProof) -> stored::Mirrors {
    let way = |way: &Way| match way {
        Way::Run(firings) => stored::Way::Run(run(firings)),
        Way::Counts(counts) => stored::Way::Counts(sparse(counts)),
    };
    let undoing = |(action, undoing): (ActionIx, &Option<Undoing>)| {
        let Undoing { ways, analysis: cases } = undoing.as_ref()?;
        Some(stored::Undoing { action: number(action), ways: each(ways, way), analysis: analysis(cases) })
    };
    stored::Mirrors {
        enclosure: enclosure(&proof.enclosure),
        guards: numbers(&proof.guards),
        descent: proof.descent.as_ref().map(|descent| stored::Descent {
            lemmas: each(&descent.lemmas, |lemma| stored::Lemma {
                counts: sparse(&lemma.counts),
                run: run(&lemma.run),
            }),
            analysis: analysis(&descent.analysis),
        }),
        undoings: proof.undoings.iter_enumerated().filter_map(undoing).collect(),
    }
}

fn analysis(analysis: &CaseAnalysis) -> stored::Analysis {
    let bound = |&Bound { variable, side, value }: &Bound| match side {
        BoundSide::AtLeast => (number(variable), stored::Side::AtLeast, value),
        BoundSide::AtMost => (number(variable), stored::Side::AtMost, value),
    };
    let closed = |closed: &Closed| match *closed {
        Closed::Given(position) => stored::Closed::Given(number(position)),
        Closed::Earlier(position) => stored::Closed::Earlier(number(position)),
    };
    let argument = |argument: &Argument| match argument {
        Argument::Farkas(terms) => {
            stored::Argument::Farkas(each(terms, |&(variable, factor)| (number(variable), factor)))
        }
        Argument::Splits(splits) => stored::Argument::Splits(each(splits, closed)),
    };
    each(&analysis.steps, |step| (each(&step.case, bound), argument(&step.argument)))
}

pub(super) fn shift(proof: &ShiftProof) -> stored::Shift {
    let one = |&Move { action, is_mirror }: &Move| {
        if is_mirror { stored::Move::Mirror(number(action)) } else { stored::Move::Fire(number(action)) }
    };
    match proof {
        ShiftProof::Moves { after, moves } => {
            stored::Shift::Moves { after: after.map(number), moves: each(moves, one) }
        }
        ShiftProof::LastFirings { from_start, cases } => {
            stored::Shift::LastFirings { from_start: each(from_start, one), cases: each(cases, shift) }
        }
    }
}
