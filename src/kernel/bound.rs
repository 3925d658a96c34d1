//! The soundness bounds: how far a property can move from the left chain to the right.

use std::cmp::Ordering::{Greater, Less};

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::{Bound, Evaluation, Level, Precision, Premise};
use super::comparison::ChainClaim;
use super::evaluate::Evaluator;
use super::formula::{Formula, Measures, Path, Property};
use super::rejection::{Rejection, Result, Rule, at, ensure};
use super::rounding::{End, Scale};

/// What follows for one property. Each error ε is valid on its own, and `None` where it does not apply.
#[derive(Debug)]
#[non_exhaustive]
pub struct Conclusion {
    pub(crate) property: Property,
    pub(crate) premise: Premise,
    /// The slack δ′ at which the left roots satisfy the formula.
    pub slack: RBig,
    /// The paper's n̄·δ.
    pub linear: Option<RBig>,
    /// 1 − (1 − δ)^m, for the longest path operator.
    pub geometric: Option<RBig>,
    /// From the error steps.
    pub coupling: Option<RBig>,
    /// The smallest of the three.
    pub best: RBig,
    /// For `P=?`: the lowest and highest that the probability can be at a left root.
    pub left: Option<[RBig; 2]>,
    /// The same at a right root.
    pub right: Option<[RBig; 2]>,
}

pub(crate) fn conclude(bound: &Bound, base: &ChainClaim, work: &Work) -> Result<Conclusion> {
    let property = Property::read(bound.query, &bound.formula, &base.certificate.labels, work)?;
    let measures = property.measures();
    ensure!(
        base.steps >= measures.steps(),
        BoundSteps,
        "the formula looks at {} steps, but bisimilarity is proved for {}",
        measures.steps(),
        base.steps
    );
    let may_nest = matches!(property, Property::Holds(_)) && measures.longest != Level::Infinite;
    ensure!(
        may_nest || !measures.is_nested(),
        BoundNesting,
        "P is nested in a P=? query, or in a formula with an unbounded until"
    );

    let linear = linear(&measures, &base.delta, work)?;
    let geometric = geometric(&measures, &base.delta, bound.power, work)?;
    let coupling = base.coupling_error(measures.steps(), measures.is_nested(), work)?;
    let Some(best) = work.extreme(Less, [&linear, &geometric, &coupling].into_iter().flatten())? else {
        return Err(Rejection::new(Rule::BoundCoupling, "an unbounded until needs error steps of level inf"));
    };

    let slack = work.read(&bound.slack)?;
    let left = match (&property, bound.premise) {
        (Property::Holds(_), Premise::Assumed) => None,
        (Property::Holds(formula), Premise::Checked(how)) => {
            premise(formula, &slack, how, base, work).map(|()| None)?
        }
        (Property::Holds(formula), Premise::Robust(how)) => {
            premise(formula, &-&best, how, base, work).map(|()| None)?
        }
        (Property::Probability { .. }, Premise::Assumed) if slack.is_zero() => None,
        (Property::Probability { path, complement }, Premise::Checked(how)) if slack.is_zero() => {
            Some(enclose(path, *complement, how, base, work)?)
        }
        _ => return Err(Rejection::new(Rule::BoundQuery, "a P=? query has no slack and no robust premise")),
    };
    let widen =
        |[low, high]: &[RBig; 2]| Ok([work.sub(low, &best)?.max(RBig::ZERO), work.add(high, &best)?.min(RBig::ONE)]);
    let right = left.as_ref().map(widen).transpose()?;
    Ok(Conclusion { property, premise: bound.premise, slack, linear, geometric, coupling, best, left, right })
}

/// n̄·δ, with n̄ = n·k_U + k_X + 1.
fn linear(measures: &Measures, delta: &RBig, work: &Work) -> Result<Option<RBig>> {
    let Level::Finite(n) = measures.horizon else { return Ok(None) };
    let n_bar = UBig::from(n) * measures.until_nesting + measures.next_nesting + 1_u8;
    work.mul(&n_bar.into(), delta).map(Some)
}

/// 1 − (1 − δ)^m. It never exceeds m·δ, so rounding must not make it.
fn geometric(measures: &Measures, delta: &RBig, precision: Precision, work: &Work) -> Result<Option<RBig>> {
    let Level::Finite(m) = measures.longest else { return Ok(None) };
    let kept = work.sub(&RBig::ONE, delta)?.max(RBig::ZERO);
    let power = Scale::new(precision, work)?.power_from_below(&kept, m, work)?;
    work.extreme(Less, [&work.sub(&RBig::ONE, &power)?, &work.mul(&m.into(), delta)?])
}

/// The left roots are in the must set.
fn premise(formula: &Formula, slack: &RBig, how: Evaluation, base: &ChainClaim, work: &Work) -> Result<()> {
    let (hop, quotient) = base.first_hop()?;
    let holds = Evaluator::new(quotient, how, work)?.holds(formula, slack, End::Low, &left_classes(base)?)?;
    for (root, holds) in base.roots.iter().zip(holds) {
        ensure!(
            holds,
            Premise,
            "left {} is not shown to satisfy the formula at slack {slack}",
            hop.left.name(root.left)
        );
    }
    Ok(())
}

/// An interval that holds the probability at every left root.
fn enclose(path: &Path, complement: bool, how: Evaluation, base: &ChainClaim, work: &Work) -> Result<[RBig; 2]> {
    let (evaluator, classes) = (Evaluator::new(base.first_hop()?.1, how, work)?, left_classes(base)?);
    let low =
        work.extreme(Less, &evaluator.probabilities(path, &RBig::ZERO, End::Low, &classes)?)?.unwrap_or(RBig::ZERO);
    let high =
        work.extreme(Greater, &evaluator.probabilities(path, &RBig::ZERO, End::High, &classes)?)?.unwrap_or(RBig::ONE);
    Ok(if complement { [RBig::ONE - high, RBig::ONE - low] } else { [low, high] })
}

/// The class of each left root, in the first hop.
pub(crate) fn left_classes(base: &ChainClaim) -> Result<Vec<u32>> {
    let (hop, _) = base.first_hop()?;
    base.roots.iter().map(|root| at(&hop.classes, root.left, "state").copied()).collect()
}
