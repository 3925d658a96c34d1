//! The rules for one family's symbolic chain.

use super::certificate::{Case, Family, State};
use super::polynomial::Poly;
use crate::kernel::budget::Work;
use crate::kernel::certificate::Text;
use crate::kernel::rejection::{Result, ascending, at, ensure, same_length};

impl Family {
    pub(super) fn check(&self, labels: &[Text], work: &Work) -> Result<()> {
        self.source.check(labels, work)?;
        self.start_guard.iter().try_for_each(|guard| work.read_polynomial(guard, 1).map(drop))?;
        self.check_state(&self.start, 1, work)?;
        let sorted = self.cases.iter().map(|case| &case.location).is_sorted();
        ensure!(sorted, Order, "the cases are not in the order of their locations");
        for (index, case) in self.cases.iter().enumerate() {
            self.check_case(case, labels, work).map_err(|why| why.within(format!("case {index}")))?;
        }
        self.cases.chunk_by(|a, b| a.location == b.location).try_for_each(|cases| self.check_disjoint(cases, work))
    }

    fn check_state(&self, state: &State, variables: usize, work: &Work) -> Result<()> {
        same_length(state.location.len(), self.variables.len(), "values in a location")?;
        same_length(state.counters.len(), self.counters.len(), "values of counters")?;
        state.counters.iter().try_for_each(|value| work.read_polynomial(value, variables).map(drop))
    }

    fn check_case(&self, case: &Case, labels: &[Text], work: &Work) -> Result<()> {
        let variables = 1 + self.counters.len();
        same_length(case.location.len(), self.variables.len(), "values in a location")?;
        ascending(&case.labels, "labels of a case")?;
        case.labels.iter().try_for_each(|&label| at(labels, label, "label").map(drop))?;
        work.read_polynomial(&case.denominator, variables)?;
        case.branches.iter().try_for_each(|branch| {
            work.read_polynomial(&branch.weight, variables)?;
            self.check_state(&branch.target, variables, work)
        })
    }

    /// No state has two cases, so some chain extends the family and no claim about it is empty.
    fn check_disjoint(&self, cases: &[Case], work: &Work) -> Result<()> {
        let mut earlier: Vec<Vec<Poly>> = Vec::new();
        for case in cases {
            let read = |terms: &Vec<_>| work.read_polynomial(terms, 1 + self.counters.len());
            let mut guard = case.guard.iter().map(read).collect::<Result<Vec<_>>>()?;
            let opposites: Vec<_> = guard.iter().map(Poly::complement).collect();
            work.spend(earlier.len().saturating_mul(1 + opposites.iter().map(|test| 1 + test.size()).sum::<usize>()))?;
            let excludes = |other: &Vec<Poly>| opposites.iter().any(|test| other.binary_search(test).is_ok());
            ensure!(earlier.iter().all(excludes), CaseOverlap, "no test tells two cases of one location apart");
            guard.sort_unstable();
            earlier.push(guard);
        }
        Ok(())
    }
}
