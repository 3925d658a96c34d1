//! Proofs that a polynomial is not negative where some others are not.

use dashu_ratio::RBig;

use super::certificate::Proof;
use super::polynomial::Poly;
use crate::kernel::budget::Work;
use crate::kernel::rejection::{Rejection, Result, Rule, at, ensure, same_length};

/// A polynomial that must not be negative, and the rule that asks for it.
pub(crate) type Goal = (Rule, Poly);

/// What is known at one place in a hop.
pub(super) struct Hypotheses<'a> {
    /// None of these is negative.
    pub known: Vec<Poly>,
    /// The hop's variables, each as a polynomial.
    pub variables: &'a [Poly],
    pub work: &'a Work,
}

impl Hypotheses<'_> {
    pub(super) fn prove_all(&self, goals: &[Goal], proofs: &[Proof]) -> Result<()> {
        same_length(proofs.len(), goals.len(), "proofs")?;
        goals.iter().zip(proofs).enumerate().try_for_each(|(index, (goal, proof))| {
            self.prove(goal, proof).map_err(|why| why.within(format!("proof {index}")))
        })
    }

    pub(super) fn prove(&self, (rule, goal): &Goal, proof: &Proof) -> Result<()> {
        let work = self.work;
        let scale = work.read_integer(&proof.scale)?;
        ensure!(scale > RBig::ZERO, ProofSign, "its scale is not positive");
        let positive = proof.products.iter().all(|term| term.coefficient.0 >= 0.into());
        ensure!(positive, ProofSign, "a product of hypotheses has a negative coefficient");
        let mut sum = work.read_one_at(&proof.products, &self.known)?;
        for multiple in &proof.multiples {
            let zero = at(&self.known, multiple.hypothesis, "hypothesis")?;
            work.spend(self.known.len().saturating_mul(1 + zero.size()))?;
            ensure!(self.known.contains(&-zero), ProofEquation, "hypothesis {} may not be zero", multiple.hypothesis);
            sum = work.plus(sum, &work.times(zero, &work.read_polynomial(&multiple.by, self.variables.len())?)?)?;
        }
        if sum == work.times(&Poly::constant(scale), goal)? {
            Ok(())
        } else {
            Err(Rejection::new(*rule, "it does not add up to the polynomial that must not be negative"))
        }
    }
}
