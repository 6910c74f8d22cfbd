//! The criteria for a bounded net.

use super::{Basis, Classification, Verdict, Witness};
use crate::limits::Limited;
use crate::model::{Mode, Net};
use crate::region::{Care, Explicit, Floor, Ground, faces, guard_all};

/// Decides all but split, and split too where set holds. Returns the actions that may have a threat inside their hull.
pub(super) fn decide<G: Ground>(net: &Net, ground: &G, result: &mut Classification) -> Vec<usize> {
    if result.bound().is_some_and(|bound| bound <= 1) {
        result.yes(Mode::Direct, Basis::Safe);
        return Vec::new();
    }
    result.yes(Mode::Ptr, Basis::Bounded);
    let double = result.attempt(|_| ground.double_enabling());
    if let Some(Some((at, action))) = &double {
        result.no(Mode::Direct, Basis::DoubleEnabling, Witness::double_enabling(net, at, *action));
    }
    let Some(mut open) = result.attempt(|_| ground.threatened()) else {
        return (0..net.transitions.len()).filter(|&a| ground.is_live(a)).collect();
    };
    let basis = if open.is_empty() { Basis::NoThreats } else { Basis::Guards };
    // An empty place blocks the reverse of a dead action.
    open.retain(|&a| ground.is_live(a));
    for (mode, floor) in [(Mode::Mixed, Floor::Depth), (Mode::Set, Floor::Once)] {
        if result.verdict(mode) != Verdict::Unknown {
            continue;
        }
        result.attempt(|result| {
            let guarded = guard_all(ground, &open, floor, Care::Quick)?;
            // Guards for the higher floor serve the lower one too.
            open.drain(..guarded.guards.len());
            match guarded.inside {
                None => result.yes(mode, basis),
                Some(inside) => {
                    let hull = ground.witness(open[0], inside)?;
                    let flat = hull.parts.iter().all(|&(.., floor)| floor > 0);
                    result.no(if flat { Mode::Set } else { mode }, Basis::Witness, Witness::hull(net, &hull));
                }
            }
            Ok(())
        });
    }
    if matches!(double, Some(None)) && result.verdict(Mode::Set) == Verdict::Yes {
        result.yes(Mode::Direct, Basis::NoDoubleEnabling);
    }
    open
}

pub(super) fn decide_split(
    net: &Net,
    ground: &Explicit<'_>,
    open: &[usize],
    result: &mut Classification,
) -> Limited<()> {
    if result.verdict(Mode::Split) != Verdict::Unknown {
        return Ok(());
    }
    for wave in open.chunks(4) {
        let found = ground.budget().map(wave.len(), |i| faces::bad_face(ground, wave[i]));
        if let Some(hull) = found.into_iter().find_map(Result::transpose).transpose()? {
            result.no(Mode::Split, Basis::Witness, Witness::hull(net, &hull));
            return Ok(());
        }
    }
    result.yes(Mode::Split, Basis::Faces);
    Ok(())
}
