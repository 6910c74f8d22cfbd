//! Proofs from a net's structure.

use super::basics::{Reader, each};
use crate::certificate::stored;
use crate::evidence::PumpedThreat;
use crate::evidence::cases::{Argument, Bound, CaseAnalysis, Closed, Closing, Variable};
use crate::evidence::proof::{
    Cut, Descent, Enclosure, Lemma, MirrorProof, MixedProof, StructuralProof, Uncoverable, Undoing, Unreachable, Way,
    ZoneEntry, ZoneExtent,
};
use crate::evidence::shift::{Move, ShiftProof};
use crate::limits::Limited;
use crate::model::{ByAction, filled};

pub(super) fn structure(reader: Reader<'_>, stored: &stored::Structure) -> Limited<StructuralProof> {
    let uncoverable = |stored: &stored::Uncoverable| -> Limited<Uncoverable> {
        let claims = each(&stored.claims, |(tokens, cases)| Ok((reader.by_place(tokens)?, analysis(cases))))?;
        Ok(Uncoverable { enclosure: enclosure(reader, &stored.enclosure)?, claims })
    };
    let mixed = |stored: &stored::Mixed| match stored {
        stored::Mixed::MarkedGraph(round) => reader.run(round).map(MixedProof::MarkedGraph),
        stored::Mixed::Solutions(stored) => mirrors(reader, stored).map(MixedProof::Solutions),
    };
    Ok(StructuralProof {
        invariants: each(&stored.invariants, |it| reader.by_place(it))?,
        pumped_threat: stored.pumped_threat.as_ref().map(|it| pumped_threat(reader, it)).transpose()?,
        uncoverable: stored.uncoverable.as_ref().map(uncoverable).transpose()?,
        equations: each(&stored.equations, |it| reader.by_place(it))?,
        mixed: stored.mixed.as_ref().map(mixed).transpose()?,
        double_enabling: None,
        pump: None,
    })
}

fn pumped_threat(reader: Reader<'_>, stored: &stored::PumpedThreat) -> Limited<(PumpedThreat, Unreachable)> {
    let pump = reader.pump(&stored.pump)?;
    let threat = reader.reached([&pump.prefix[..], &pump.cycle].concat())?;
    let entry = |entry: &stored::Entry| match entry {
        stored::Entry::From(zone) => ZoneEntry::From(*zone as usize),
        stored::Entry::Impossible(cases) => ZoneEntry::Impossible(analysis(cases)),
    };
    let unreachable = Unreachable {
        extent: match stored.extent {
            stored::Extent::Exactly => ZoneExtent::Exactly,
            stored::Extent::AtLeast => ZoneExtent::AtLeast,
        },
        zones: each(&stored.zones, |it| reader.by_place(it))?,
        entries: stored.entries.iter().map(entry).collect(),
    };
    Ok((PumpedThreat { action: reader.action(stored.action)?, pump, threat }, unreachable))
}

fn enclosure(reader: Reader<'_>, stored: &stored::Enclosure) -> Limited<Enclosure> {
    Ok(Enclosure {
        dead: reader.actions(&stored.dead)?,
        cuts: each(&stored.cuts, |cut| Ok(Cut { weights: reader.by_place(&cut.weights)?, least: cut.least }))?,
        analyses: stored.analyses.iter().map(analysis).collect(),
    })
}

fn mirrors(reader: Reader<'_>, stored: &stored::Mirrors) -> Limited<MirrorProof> {
    let lemma =
        |lemma: &stored::Lemma| Ok(Lemma { counts: reader.by_action(&lemma.counts)?, run: reader.run(&lemma.run)? });
    let descent = |descent: &stored::Descent| -> Limited<Descent> {
        Ok(Descent { lemmas: each(&descent.lemmas, lemma)?, analysis: analysis(&descent.analysis) })
    };
    let way = |way: &stored::Way| match way {
        stored::Way::Run(run) => reader.run(run).map(Way::Run),
        stored::Way::Counts(counts) => reader.by_action(counts).map(Way::Counts),
    };
    // A proof for a single action should not cost an entry for each of the others.
    let last = each(&stored.undoings, |undoing| reader.action(undoing.action))?.into_iter().max();
    let count = last.map_or(0, |last| last.index() + 1);
    reader.reserve(size_of::<Option<Undoing>>() * count)?;
    let mut undoings: ByAction<Option<Undoing>> = filled(None, count);
    for undoing in &stored.undoings {
        let read = Undoing { ways: each(&undoing.ways, way)?, analysis: analysis(&undoing.analysis) };
        undoings[reader.action(undoing.action)?] = Some(read);
    }
    Ok(MirrorProof {
        enclosure: enclosure(reader, &stored.enclosure)?,
        guards: stored.guards.iter().map(|&cut| cut as usize).collect(),
        descent: stored.descent.as_ref().map(descent).transpose()?,
        undoings,
    })
}

/// The checker holds the variables and the positions against those that there are.
fn analysis(stored: &stored::Analysis) -> CaseAnalysis {
    let variable = |number: stored::Number| Variable::new(number as usize);
    let bound = |&(number, side, value): &stored::Bound| match side {
        stored::Side::AtLeast => Bound::at_least(variable(number), value),
        stored::Side::AtMost => Bound::at_most(variable(number), value),
    };
    let closed = |closed: &stored::Closed| match *closed {
        stored::Closed::Given(position) => Closed::Given(position as usize),
        stored::Closed::Earlier(position) => Closed::Earlier(position as usize),
    };
    let closing = |(case, argument): &(Vec<stored::Bound>, stored::Argument)| Closing {
        case: case.iter().map(bound).collect(),
        argument: match argument {
            stored::Argument::Farkas(terms) => {
                Argument::Farkas(terms.iter().map(|&(number, factor)| (variable(number), factor)).collect())
            }
            stored::Argument::Splits(splits) => Argument::Splits(splits.iter().map(closed).collect()),
        },
    };
    CaseAnalysis { steps: stored.iter().map(closing).collect() }
}

pub(super) fn shift(reader: Reader<'_>, stored: &stored::Shift) -> Limited<ShiftProof> {
    let one = |stored: &stored::Move| match *stored {
        stored::Move::Fire(action) => Ok(Move { action: reader.action(action)?, is_mirror: false }),
        stored::Move::Mirror(action) => Ok(Move { action: reader.action(action)?, is_mirror: true }),
    };
    Ok(match stored {
        stored::Shift::Moves { after, moves } => {
            ShiftProof::Moves { after: after.map(|depth| depth as usize), moves: each(moves, one)? }
        }
        stored::Shift::LastFirings { from_start, cases } => ShiftProof::LastFirings {
            from_start: each(from_start, one)?,
            cases: each(cases, |case| shift(reader, case))?,
        },
    })
}
