//! Probabilities by number. Models have few distinct ones, so sums and products are remembered.

use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::compiled::MOST_REMEMBERED;
use crate::kernel::certificate::Transition;
use crate::model::arithmetic::bits;

pub(super) const ZERO: u32 = 0;
pub(super) const ONE: u32 = 1;

#[derive(PartialEq, Eq, Hash)]
enum Operation {
    Sum(u32, u32),
    Product(u32, u32),
    Reciprocal(usize),
}

pub(super) struct Probabilities {
    values: IndexSet<RBig, FxBuildHasher>,
    results: FxHashMap<Operation, u32>,
    pub bytes: usize,
    /// The most bits in a numerator or denominator.
    pub widest: usize,
}

impl Probabilities {
    pub(super) fn new() -> Probabilities {
        Probabilities {
            values: [RBig::ZERO, RBig::ONE].into_iter().collect(),
            results: FxHashMap::default(),
            bytes: 0,
            widest: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// Equal values get equal numbers.
    pub(super) fn intern(&mut self, value: RBig) -> u32 {
        self.widest = self.widest.max(bits(&value));
        let bytes = 80 + bits(&value) / 4;
        let (index, is_new) = self.values.insert_full(value);
        self.bytes += if is_new { bytes } else { 0 };
        index as u32
    }

    pub(super) fn value(&self, probability: u32) -> &RBig {
        &self.values[probability as usize]
    }

    #[inline]
    pub(super) fn product(&mut self, a: u32, b: u32) -> u32 {
        match (a, b) {
            (ONE, other) | (other, ONE) => other,
            _ => self.result(Operation::Product(a, b)),
        }
    }

    #[inline]
    pub(super) fn reciprocal(&mut self, count: usize) -> u32 {
        if count == 1 { ONE } else { self.result(Operation::Reciprocal(count)) }
    }

    /// Sorts a row by target, and adds up the transitions that share one.
    pub(super) fn merge(&mut self, row: &mut Vec<Transition>) {
        row.sort_unstable_by_key(|transition| transition.target);
        row.dedup_by(|next, kept| {
            if next.target == kept.target {
                kept.probability = self.result(Operation::Sum(kept.probability, next.probability));
            }
            next.target == kept.target
        });
    }

    fn result(&mut self, operation: Operation) -> u32 {
        if let Some(&known) = self.results.get(&operation) {
            return known;
        }
        let result = self.intern(match operation {
            Operation::Sum(a, b) => self.value(a) + self.value(b),
            Operation::Product(a, b) => self.value(a) * self.value(b),
            Operation::Reciprocal(count) => RBig::from_parts(1.into(), count.into()),
        });
        if self.results.len() == MOST_REMEMBERED {
            self.results.clear();
        }
        self.results.insert(operation, result);
        result
    }
}
