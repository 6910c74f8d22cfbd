//! Reversing a net: classify it, choose a mode, build the reversed net, and verify it.

use super::confirm::confirm;
use super::smallest::make_smallest;
use crate::classify::{Classification, Verdict};
use crate::construct::{
    Construction, Design, Pruning, Recipe, Reversal, ReverseOptions, Sizes, assemble, choose_mode, paper, prune,
};
use crate::error::{Error, Result};
use crate::evidence::Size;
use crate::limits::{Budget, Limit, Limits, Obstacle, Phase, with_stack};
use crate::model::option::STATUS;
use crate::model::{Flow, Mode, Net, Scope, require_supported};
use crate::schedule::{Analysis, Effort, Goal, Purpose, Source, product_of};
use crate::space::lease_net;

/// Builds the net that reverses `net` in `mode`, or with `None` in the strongest mode that holds.
/// The original stays whole inside it, and the result has passed [`verify`](crate::verify()).
///
/// # Errors
/// [`Error::Refused`] with the witness if the mode does not hold, [`Error::Undecided`] if a limit
/// is reached first, and [`Error::Unsupported`] if the net is outside the theory.
pub fn reverse(net: &Net, mode: Option<Mode>, limits: &Limits) -> Result<Net> {
    Ok(reverse_with(net, &ReverseOptions { mode, ..ReverseOptions::default() }, limits)?.net)
}

/// Like [`reverse`], with the options of `unfire reverse`. It also gives the mode, and the sizes of what was added.
///
/// ```
/// use unfire::{Limits, Mode, ReverseOptions, Target};
///
/// let net = unfire::read_net("corpus/paper/one-spike.apt")?.net;
/// let reversal = unfire::reverse_with(&net, &ReverseOptions::default(), &Limits::default())?;
/// assert_eq!(reversal.mode, Mode::Set);
/// assert_eq!(reversal.sizes.reverses, net.transitions().len());
/// println!("{}", reversal.export(&Target::default())?.text);
/// # Ok::<(), unfire::Error>(())
/// ```
pub fn reverse_with(net: &Net, options: &ReverseOptions, limits: &Limits) -> Result<Reversal> {
    with_stack(|| reverse_within(net, options, &Budget::new(limits)))
}

/// [`reverse_with`] under the caller's budget.
pub(crate) fn reverse_within(net: &Net, options: &ReverseOptions, budget: &Budget) -> Result<Reversal> {
    options.check()?;
    require_supported(net)?;
    let _net = lease_net(net, budget)?;
    let flow = Flow::of(net).within(Scope::new(net, &options.chosen, options.semantics)?);
    let product = product_of(net, &flow, budget)?;
    let mut analysis = Analysis::new(net, &flow, product.as_ref(), Purpose::Reversing(options.mode), budget)?;
    if options.certify {
        analysis.keep_proofs();
    }
    analysis.decide()?;
    let classification = analysis.classification()?;
    let mode = choose_mode(&classification, options.mode)?;
    let Built { net: mut reversed, source, pruning } = match options.construction {
        Construction::Paper => as_in_paper(net, &flow, &mut analysis, mode, budget)?,
        Construction::Unfire => build(net, &flow, &mut analysis, recipe(mode, &flow.scope, &classification), budget)?,
    };
    flow.scope.record(net, Some(mode), &mut reversed);

    let unverified = match confirm(net, &reversed, &mut analysis, source, mode, budget) {
        Ok(()) => None,
        Err(Error::Undecided(limit)) if limit != Limit::Cancelled => {
            if !options.unverified {
                return Err(Obstacle::NotVerified(limit).into());
            }
            reversed.look.set_option(STATUS, format!("unverified: built as a {mode} reverse, but {limit}"));
            Some(limit)
        }
        Err(error) => return Err(error),
    };
    let sizes = Sizes::added_to(net, &reversed);
    let mut reversal =
        Reversal { sizes, net: reversed, mode, unverified, pruning, minimality: None, certificate: None };
    if options.smallest {
        make_smallest(net, &flow, &mut analysis, &mut reversal, budget)?;
    }
    if options.certify {
        let verified = reversal.unverified.is_none().then_some((&reversal.net, mode));
        reversal.certificate = Some(analysis.certificate(verified)?);
    }
    Ok(reversal)
}

struct Built {
    net: Net,
    /// What it was built from.
    source: Source,
    pruning: Option<Pruning>,
}

fn recipe(mode: Mode, scope: &Scope, classification: &Classification) -> Recipe {
    let holds = |mode: Mode| classification.verdict(mode) == Verdict::Yes;
    Recipe::choose(mode, scope, holds(Mode::Direct), holds(Mode::Split))
}

fn build(net: &Net, flow: &Flow, analysis: &mut Analysis<'_>, recipe: Recipe, budget: &Budget) -> Result<Built> {
    let (plan, source) = analysis.plan(recipe)?;
    budget.begin(Phase::Building, None);
    let mut design = budget.as_turn(net.id(), "designing", || Design::of(flow, &plan, budget))?;
    drop(plan);
    let space = analysis.list().filter(|_| source == Source::List);
    let pruning = Some(budget.as_turn(net.id(), "pruning", || prune(&mut design, space, budget))?);
    Ok(Built { net: budget.as_turn(net.id(), "assembling", || assemble(net, &design, budget))?, source, pruning })
}

/// The paper's constructions need listed states. For a net that has all its mirrors, the mixed one adds only those.
fn as_in_paper(net: &Net, flow: &Flow, analysis: &mut Analysis<'_>, mode: Mode, budget: &Budget) -> Result<Built> {
    analysis.pursue(Goal::List, Effort::Full)?;
    match (analysis.list(), analysis.size()) {
        (Some(space), _) => {
            Ok(Built { net: paper::construct(net, space, mode, budget)?, source: Source::List, pruning: None })
        }
        (None, Some(Size::Unbounded(_))) if mode == Mode::Mixed && flow.is_mirrored() => {
            Ok(Built { pruning: None, ..build(net, flow, analysis, Recipe::Guarded(mode), budget)? })
        }
        (None, _) => Err(Obstacle::ConstructionNeedsBound.into()),
    }
}
