//! Making a certificate from what an analysis has [found](Found).
//!
//! The [`assembly`] offers evidence to the checker, the cheapest first, until all claims follow. So a certificate has only
//! what the checker has accepted within the limits, and each claim that is left says that it rests on the engine. The
//! searches drop their [`guards`], which are therefore sought again.

mod assembly;
mod found;
mod guards;

use assembly::Assembly;
pub(crate) use found::{Found, KeptProofs};

use crate::certificate::Certificate;
use crate::check::Checker;
use crate::evidence::dossier::{Dossier, FiledClaim, NamedFlow, ReversedNet, Statement};
use crate::limits::{Budget, Limited, Obstacle, Phase, Stop};
use crate::model::{ActionIx, Mode, Net};
use crate::space::lease_net;

/// `reversed` has been verified in its mode. The work has a clock of its own, so an analysis that ran out of time can
/// still give the evidence for what it has.
pub(crate) fn certify(
    net: &Net,
    found: &Found<'_>,
    reversed: Option<(&Net, Mode)>,
    budget: &Budget,
) -> Limited<Certificate> {
    let budget = &budget.restarted();
    budget.begin(Phase::Verifying, None);
    let _copies = reversed.map(|(larger, _)| lease_net(larger, budget)).transpose()?;
    let reversed = reversed.map(|(larger, mode)| {
        let undoes =
            larger.transitions.iter().skip(net.transitions.len()).filter_map(|it| it.reverses).map(ActionIx::new);
        ReversedNet { mode, net: NamedFlow::of(larger), undoes: undoes.collect() }
    });
    let mut claims = found.claims();
    if reversed.is_some() {
        claims.push((Statement::Reversed, true));
    }

    let mut assembly = Assembly::new(found, &claims, Checker::new(found.flow, reversed.as_ref(), budget)?, budget);
    Stop::optional(budget.as_turn(net.id(), "certifying", || assembly.of_net(reversed.as_ref())))?;
    let (checker, evidence) = assembly.finish();
    let file =
        |&(statement, is_true)| FiledClaim { statement, is_true, rests_on_engine: !checker.gives(statement, is_true) };
    let claims = claims.iter().map(file).collect();
    drop(checker);
    let net = NamedFlow { flow: found.flow.clone(), ..NamedFlow::of(net) };
    let mut dossier = Dossier { net, reversed, claims, evidence };
    let certificate = Certificate::of(&dossier);
    // Only reading it back shows whether its runs are within the format's limit.
    if let Err(Stop::Obstacle(Obstacle::RunsTooLong(_))) = certificate.dossier(&budget.restarted()) {
        dossier.evidence.clear();
        for claim in &mut dossier.claims {
            claim.rests_on_engine = true;
        }
        return Ok(Certificate::of(&dossier));
    }
    Ok(certificate)
}
