//! One hop: its fragments, then whichever evidence it brings.

use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::{Evidence, Hop, Text};
use super::cut::{Cuts, Refutes};
use super::lumping::Quotient;
use super::matching::{Errors, Steps};
use super::rejection::{Result, ascending};

/// What is known of a hop once it has kept every rule.
#[derive(Debug)]
pub(crate) struct CheckedHop {
    pub quotient: Quotient,
    pub delta: RBig,
    /// One for each coupling, ascending by level.
    pub errors: Vec<Errors>,
}

pub(super) fn check(hop: &Hop, labels: &[Text], work: &Work) -> Result<CheckedHop> {
    let quotient = Quotient::of(hop, labels, work)?;
    let delta = work.read(&hop.delta)?;
    let refute = |cuts, refutes| Cuts { hop, quotient: &quotient, cuts }.check(refutes, &delta, work);
    let mut errors = Vec::new();
    match &hop.evidence {
        Evidence::Refuted { cuts } => refute(cuts, Refutes::Delta)?,
        Evidence::Bisimilar { matches, least, couplings } => {
            Steps::new(hop, &quotient, matches, work)?.check_matches(&delta)?;
            if let Some(cuts) = least {
                refute(cuts, Refutes::BelowDelta)?;
            }
            ascending(couplings.iter().map(|coupling| coupling.level), "couplings")?;
            for coupling in couplings {
                errors.push(Steps::new(hop, &quotient, &coupling.table, work)?.check_errors(coupling)?);
            }
        }
    }
    Ok(CheckedHop { quotient, delta, errors })
}
