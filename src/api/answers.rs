//! Whether a certificate answers a command in full, with all that the command leaves to its defaults.

use std::path::Path;

use dashu_ratio::RBig;

use super::implies::{self, falls_short};
use super::{Certified, Options, observe};
use crate::error::Result;
use crate::kernel::certificate::Hop;

/// Checks that `certified` says no less than `prove` would. Returns `options` with the defaults spelt out.
pub(crate) fn prove(certified: &Certified, paths: [&Path; 2], options: &Options) -> Result<Options> {
    let claim = certified.chains().ok_or_else(|| falls_short("it is about families"))?;
    let models = observe::open(paths, options)?;
    let queries = observe::queries(&models, options)?;
    let observed = observe::labels(&models, &queries, options)?;
    let labels = observe::names(&observed);
    let steps = super::prove::steps(&observe::requests(&queries, &labels, options)?, options)?;

    let mut full = options.clone();
    full.steps = Some(steps);
    full.observe = observed.into_iter().filter(|label| label.expression.is_none()).map(|label| label.name).collect();
    implies::claim(claim, Some(paths), &full)?;
    if options.delta.is_none() {
        // The least δ for more steps or labels may be larger.
        let least = claim.least && claim.steps == steps && claim.certificate.labels == labels;
        if claim.bisimilar && !least {
            return Err(falls_short(format!("its δ = {} is not proved least for these steps and labels", claim.delta)));
        }
        if !claim.bisimilar && claim.delta < RBig::ONE {
            return Err(falls_short(format!("it refutes δ = {}, not every δ", claim.delta)));
        }
    }
    Ok(full)
}

/// Whether `certified` makes the claim of `base` about the same chains, and has all its bounds.
pub(crate) fn extends(certified: &Certified, base: &Certified) -> bool {
    let (Some(claim), Some(base)) = (certified.chains(), base.chains()) else { return false };
    let same = |(a, b): (&Hop, &Hop)| (&a.left, &a.right, &a.roots) == (&b.left, &b.right, &b.roots);
    let (ours, theirs) = (&claim.certificate, &base.certificate);
    let keeps = |old: &crate::kernel::Conclusion| {
        claim.bounds.iter().any(|new| {
            (&new.property, &new.premise, &new.slack) == (&old.property, &old.premise, &old.slack)
                && new.best <= old.best
        })
    };
    (claim.bisimilar, claim.steps, &claim.delta, claim.least) == (base.bisimilar, base.steps, &base.delta, base.least)
        && (&ours.labels, ours.hops.len()) == (&theirs.labels, theirs.hops.len())
        && ours.hops.iter().zip(&theirs.hops).all(same)
        && base.bounds.iter().all(keeps)
}
