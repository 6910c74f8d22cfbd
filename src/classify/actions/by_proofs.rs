//! What checked proofs, and the parts of a product, say about single actions.

use super::{ActionFindings, EachAction};
use crate::check::structure::{Facts, Mirrors, Pairs, Unthreatened};
use crate::classify::findings::Grounds;
use crate::classify::structural::{by_degree, by_proof};
use crate::classify::{DecidedPart, Findings, Verdict};
use crate::evidence::{Basis, Enabling};
use crate::limits::{Budget, Engine, Limited};
use crate::model::{Flow, Formula, Mode, Rule, Sum, Tokens};
use crate::region::{Formulas, Region};
use crate::space::{Part, Product};

fn grounds(basis: Basis) -> Grounds {
    Grounds::by(basis, Engine::Structural)
}

impl ActionFindings {
    /// For facts about a flow in which just this action is chosen.
    pub fn by_own_proof(&mut self, flow: &Flow, facts: &Facts, budget: &Budget) -> Limited<()> {
        by_proof(flow, facts, budget, &mut self.findings)?;
        let Some(mirrors) = &facts.mirrors else { return Ok(()) };
        self.by_cuts(flow, facts, mirrors, &cut_rules(flow, mirrors, budget)?)
    }

    /// The net has its mirror already.
    pub fn is_mirrored(&mut self, engine: Engine) -> Limited<()> {
        self.has_no_threat(Grounds::by(Basis::Mirrored, engine))
    }

    /// The mirror is enabled just where the action leads, once it must leave no cut broken.
    fn by_cuts(&mut self, flow: &Flow, facts: &Facts, mirrors: &Mirrors, cuts: &[CutRule]) -> Limited<()> {
        let action = self.action;
        if mirrors.dead[action] {
            return self.is_dead(grounds(Basis::Dead));
        }
        let post = &flow.actions[action].post;
        let mut rules = Vec::new();
        for CutRule { region, formula } in cuts.iter().filter(|_| !mirrors.local.contains(&action)) {
            let takes = region.effects.get(action);
            if takes > 0 {
                let rule = formula.at_least(takes.into()).ok_or(Formulas::TOO_LARGE)?;
                rules.push(without_fixed_places(rule, post, facts)?);
            }
        }
        rules.retain(|rule| !rule.follows_from(post));
        let is_possible = rules.iter().all(|rule| rule.sum != Sum::default());
        self.can_be_undone_if(Vec::from_iter(is_possible.then_some(rules)))
    }

    /// The other parts may stand still, so a no and the condition carry over. A mutex needs bounds on their steps too.
    fn by_part(&mut self, flow: &Flow, part: &Part, own: &Self) -> Limited<()> {
        DecidedPart { part, findings: &own.findings, counts: None }.pass_on_refutations(flow, &mut self.findings)?;
        for &mode in Mode::ALL {
            let carries_over = mode == Mode::Mixed || self.findings.is_bounded();
            if let Some(grounds) = own.findings.grounds_of(mode, Verdict::Yes).filter(|_| carries_over) {
                self.findings.holds(mode, grounds)?;
            }
        }
        let Some(undo_if) = own.undo_if.as_ref().filter(|_| !self.has_condition()) else { return Ok(()) };
        let in_whole = |Rule { sum, least }: &Rule| {
            let tokens = sum.tokens.iter().map(|(place, weight)| (part.places[place], weight)).collect();
            let firings = sum.firings.iter().map(|(action, weight)| (part.actions[action], weight)).collect();
            Rule { sum: Sum { tokens, firings }, least: *least }
        };
        self.can_be_undone_if(undo_if.iter().map(|rules| rules.iter().map(in_whole).collect()).collect())
    }
}

/// The same rule for the states that cover `post`. There, the bounds may leave a place no room for any other token.
fn without_fixed_places(Rule { mut sum, mut least }: Rule, post: &Tokens, facts: &Facts) -> Limited<Rule> {
    for (place, weight) in &sum.tokens.clone() {
        let with_one_more = Tokens::sum(post.iter().chain([(place, 1)])).ok_or(Formulas::TOO_LARGE)?;
        if facts.bounds.times(&with_one_more)? == Some(0) {
            let share = weight.checked_mul(post.get(place).into());
            least = share.and_then(|share| least.checked_sub(share)).ok_or(Formulas::TOO_LARGE)?;
            sum.tokens.set(place, 0);
        }
    }
    Ok(Rule::new(sum, least))
}

/// A cut that blocks some mirror, and what its place would hold.
struct CutRule {
    region: Region,
    formula: Formula,
}

fn cut_rules(flow: &Flow, mirrors: &Mirrors, budget: &Budget) -> Limited<Vec<CutRule>> {
    let regions = Region::of_guards(mirrors)?;
    if regions.is_empty() {
        return Ok(Vec::new());
    }
    let formulas = Formulas::new(flow, |action| !mirrors.dead[action], budget)?;
    regions.into_iter().map(|region| Ok(CutRule { formula: formulas.of(&region, budget)?, region })).collect()
}

impl EachAction {
    /// The verdicts for the net must have been drawn from the facts already.
    pub fn by_proof(&mut self, flow: &Flow, facts: &Facts, of_net: &Findings, budget: &Budget) -> Limited<()> {
        let degrees = facts.bounds.degrees(flow, budget)?;
        let cuts = facts.mirrors.as_ref().map(|mirrors| cut_rules(flow, mirrors, budget)).transpose()?;
        for known in &mut self.all {
            let action = known.action;
            known.noting(|known| {
                known.findings.inherit(of_net, action)?;
                if facts.bounds.dead[action] {
                    known.is_dead(grounds(Basis::Dead))?;
                }
                if let Some((mirrors, cuts)) = facts.mirrors.as_ref().zip(cuts.as_ref()) {
                    known.by_cuts(flow, facts, mirrors, cuts)?;
                }
                if degrees.as_ref().is_some_and(|degrees| degrees[action] <= 1) {
                    known.is_single = Some(grounds(Basis::NoDoubleEnabling));
                }
                by_degree(degrees.as_ref().map(|degrees| degrees[action]), &mut known.findings)
            })?;
        }
        Ok(())
    }

    pub fn by_shifts(&mut self, shifts: &Unthreatened<'_>, pairs: &Pairs) -> Limited<()> {
        for known in &mut self.all {
            let twice = shifts.flow.actions[known.action].pre.times(2);
            if twice.is_some_and(|twice| pairs.excludes(&twice)) {
                known.is_single = Some(grounds(Basis::NoDoubleEnabling));
            }
            if pairs.is_dead(known.action) {
                known.is_dead(grounds(Basis::Dead))?;
            } else if shifts.contains(known.action) {
                known.has_no_threat(grounds(Basis::NoThreats))?;
            }
        }
        Ok(())
    }

    /// The witness must have been checked.
    pub fn has_double_enabling(&mut self, enabling: Enabling) -> Limited<()> {
        let Some(known) = self.of(enabling.action) else { return Ok(()) };
        known.noting(|known| known.findings.has_double_enabling(enabling, Some(Engine::Structural)))
    }

    /// `of_parts` has the findings of each part's actions. An action in no part is dead, or changes nothing.
    pub fn by_parts(&mut self, flow: &Flow, product: &Product, of_parts: &[&Self], of_net: &Findings) -> Limited<()> {
        let mut is_dead = vec![true; product.actions];
        for (part, of_part) in product.parts.iter().zip(of_parts) {
            for own in &of_part.all {
                let Some(known) = self.of(part.actions[own.action]) else { continue };
                is_dead[known.action.index()] = false;
                known.noting(|known| known.findings.inherit(of_net, known.action))?;
                known.noting(|known| known.by_part(flow, part, own))?;
            }
        }
        for &action in &product.spanning {
            is_dead[action.index()] = false;
            self.of(action).map_or(Ok(()), |known| known.has_no_threat(grounds(Basis::NoThreats)))?;
        }
        let mut dead = self.all.iter_mut().filter(|known| is_dead[known.action.index()]);
        dead.try_for_each(|known| known.is_dead(grounds(Basis::Dead)))
    }
}
