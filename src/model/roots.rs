//! Which initial states of two chains are compared.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;

use super::Built;
use crate::error::{Error, Result};
use crate::kernel::certificate::{Domain, Fragment, Root};

/// One initial state a side makes a pair. Several are paired by equal names.
pub(crate) fn pair_roots(left: &Built, right: &Built) -> Result<Vec<Root>> {
    pair(&left.fragment, &left.initial, &right.fragment, &right.initial).map_err(|why| {
        let counts = format!("the left model has {} and the right has {}", left.initial.len(), right.initial.len());
        Error::input(format!("the initial states do not pair up: {counts}, and {why}"))
            .note("choose one on each side with --left-state and --right-state")
    })
}

/// Whether the ascending `roots` of a certificate pair their states as [`pair_roots`] does.
pub(crate) fn bind_pairs(left: &Fragment, right: &Fragment, roots: &[Root]) -> Result<()> {
    let side = |pick: fn(&Root) -> u32| Vec::from_iter(roots.iter().map(pick).collect::<BTreeSet<u32>>());
    match pair(left, &side(|root| root.left), right, &side(|root| root.right)) {
        Ok(pairs) if pairs == roots => Ok(()),
        _ => Err(Error::rejected("the certificate does not pair the models' initial states by their names")),
    }
}

fn pair(left: &Fragment, lefts: &[u32], right: &Fragment, rights: &[u32]) -> Result<Vec<Root>, String> {
    if let (&[left], &[right]) = (lefts, rights) {
        return Ok(vec![Root { left, right }]);
    }
    let (left_variables, right_variables) = (variables(left), variables(right));
    if !left_variables.keys().eq(right_variables.keys()) {
        return Err("their variables differ".into());
    }
    let name = |fragment: &Fragment, variables: &BTreeMap<_, usize>, state: u32| -> Vec<IBig> {
        let mut valuation = fragment.valuation(state);
        variables.values().map(|&variable| std::mem::take(&mut valuation[variable])).collect()
    };
    let mut unpaired: BTreeMap<_, u32> =
        rights.iter().map(|&state| (name(right, &right_variables, state), state)).collect();
    let partner = |&state: &u32| match unpaired.remove(&name(left, &left_variables, state)) {
        Some(right) => Ok(Root { left: state, right }),
        None => Err(format!("{} is initial only on the left", left.name(state))),
    };
    let roots = lefts.iter().map(partner).collect::<Result<_, _>>()?;
    unpaired
        .values()
        .next()
        .map_or(Ok(roots), |&state| Err(format!("{} is initial only on the right", right.name(state))))
}

/// The position of each variable, by its name and whether it is Boolean.
fn variables(fragment: &Fragment) -> BTreeMap<(&str, bool), usize> {
    fragment.variables.iter().map(|variable| (&*variable.name.0, variable.domain == Domain::Boolean)).zip(0..).collect()
}
