//! Finds the enabled commands of a state without trying each guard.
//!
//! Most guards are conjunctions of tests on one variable. For each such variable, a table gives the set of
//! commands that its value allows. Only the commands that every table allows have their other tests evaluated.

use std::collections::BTreeMap;

use super::compiled::Compiled;
use super::layout::{Code, Integers, Layout};
use crate::error::Result;
use crate::model::term::Term;

/// The most words in one variable's table.
const LARGEST_TABLE: usize = 1 << 13;

/// Sets of commands are bit sets.
pub(super) struct Guards {
    /// The commands whose guard is not plainly false.
    live: Vec<u64>,
    tables: Vec<Table>,
    /// For each command, the conjuncts that no table decides.
    others: Vec<Vec<Compiled>>,
}

struct Table {
    slot: usize,
    low: Code,
    /// A set for each value from `low`, end to end.
    allowed: Vec<u64>,
}

impl Guards {
    pub(super) fn new(guards: &[Term], layout: &Layout) -> Guards {
        let mut live = vec![0; guards.len().div_ceil(64)];
        let mut tables = BTreeMap::new();
        let mut values = vec![0; layout.places.len()];
        let mut others = Vec::with_capacity(guards.len());
        for (command, guard) in guards.iter().enumerate() {
            let (word, bit) = (command / 64, 1 << (command % 64));
            let mut conjuncts = guard.conjuncts();
            if conjuncts.iter().any(|conjunct| conjunct.as_constant().is_some_and(|truth| truth.is_zero())) {
                conjuncts.clear();
            } else {
                live[word] |= bit;
            }
            let mut undecided = Vec::new();
            for conjunct in conjuncts.into_iter().filter(|conjunct| conjunct.as_constant().is_none()) {
                let conjunct = Compiled::new(conjunct.clone());
                let Some((slot, truths)) = tabulate(&conjunct, layout, LARGEST_TABLE / live.len(), &mut values) else {
                    undecided.push(conjunct);
                    continue;
                };
                let table = tables.entry(slot).or_insert_with(|| Table {
                    slot,
                    low: layout.places[slot].low,
                    allowed: vec![u64::MAX; truths.len() * live.len()],
                });
                for (allowed, _) in table.allowed.chunks_mut(live.len()).zip(truths).filter(|(_, truth)| *truth == 0) {
                    allowed[word] &= !bit;
                }
            }
            others.push(undecided);
        }
        Guards { live, tables: tables.into_values().collect(), others }
    }

    /// Calls `found` with each enabled command, in order.
    #[inline]
    pub(super) fn enabled(
        &mut self,
        values: &[Code],
        integers: &mut Integers,
        mut found: impl FnMut(usize),
    ) -> Result<()> {
        let words = self.live.len();
        for (word, &live) in self.live.iter().enumerate() {
            let allowed = |table: &Table| table.allowed[(values[table.slot] - table.low) as usize * words + word];
            let mut candidates = self.tables.iter().fold(live, |candidates, table| candidates & allowed(table));
            'candidates: while candidates != 0 {
                let command = word * 64 + candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                for conjunct in &mut self.others[command] {
                    if conjunct.evaluate(values, integers)? == 0 {
                        continue 'candidates;
                    }
                }
                found(command);
            }
        }
        Ok(())
    }
}

/// The one slot that a test reads and its truth at each value, if there are at most `most` values.
fn tabulate(test: &Compiled, layout: &Layout, most: usize, values: &mut [Code]) -> Option<(usize, Vec<Code>)> {
    let [slot] = Term::slots([&test.term])[..] else { return None };
    let place = layout.places[slot];
    if place.is_wide() || place.high - place.low >= most as Code {
        return None;
    }
    let truth = |value| {
        values[slot] = value;
        test.quickly(values)
    };
    Some((slot, (place.low..=place.high).map(truth).collect::<Option<_>>()?))
}
