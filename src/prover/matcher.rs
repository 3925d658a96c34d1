//! Matching the moves of one pair: the likeliest edges first, and others only as far as δ requires.
//!
//! Each edge used is a pair that must hold in turn, so a thrifty flow keeps the search out of the product.

use std::cmp::Reverse;

use dashu_int::UBig;

use super::flow::{Edge, Flow, Network};
use super::pairs::Pairs;
use crate::kernel::lumping::Pair;

/// How many unusable partners of similar probability a successor passes over before it gives up.
const PATIENCE: usize = 4;

/// One pair's problem.
pub(super) struct Matcher<'a> {
    pub pairs: &'a Pairs<'a>,
    pub network: &'a Network,
    pub p_successors: &'a [u32],
    pub q_successors: &'a [u32],
    pub level: u64,
    /// The largest loss that will do.
    pub allowed: &'a UBig,
    /// Whether to match likely edges that δ does not require, which makes the loss a good estimate.
    pub generous: bool,
}

impl Matcher<'_> {
    /// Whether a flow loses no more than is allowed. If not, `flow` is left holding a minimum cut.
    pub(super) fn solve(&self, flow: &mut Flow) -> bool {
        flow.clear(self.network);
        self.match_twins(flow);
        if !flow.loss.is_zero() && (self.generous || !self.suffices(flow)) {
            self.match_by_rank(flow);
        }
        self.fill_any(flow, |pair| self.pairs.find(pair).is_some_and(|id| self.pairs[id].holds));
        self.fill_any(flow, |_| true);
        while !self.suffices(flow) {
            if !flow.augment(|_| 0..self.q_successors.len() as u32, |edge| self.allows(edge)) {
                return false;
            }
        }
        true
    }

    pub(super) fn pair(&self, (a, b): Edge) -> Pair {
        (self.p_successors[a as usize], self.q_successors[b as usize])
    }

    fn suffices(&self, flow: &Flow) -> bool {
        flow.loss <= *self.allowed
    }

    fn allows(&self, edge: Edge) -> bool {
        self.pairs.may_serve(self.pair(edge), self.level)
    }

    /// A class with itself, then with the class that has a state of the same name.
    fn match_twins(&self, flow: &mut Flow) {
        let graph = self.pairs.graph;
        let position = |row: &[u32], class| row.binary_search(&class).ok().map(|position| position as u32);
        let itself =
            (0..).zip(self.p_successors).filter_map(|(a, &class)| Some((a, position(self.q_successors, class)?)));
        let from_left = (0..)
            .zip(self.p_successors)
            .filter_map(|(a, &class)| Some((a, position(self.q_successors, graph.right_twin(class))?)));
        let from_right = (0..)
            .zip(self.q_successors)
            .filter_map(|(b, &class)| Some((position(self.p_successors, graph.left_twin(class))?, b)));
        for (a, b) in itself.chain(from_left).chain(from_right) {
            if flow.has_supply(a) && flow.has_demand(b) && self.allows((a, b)) {
                flow.fill((a, b));
            }
        }
    }

    /// Among the successors that are still unmatched and have equal labels, the likeliest with the likeliest.
    fn match_by_rank(&self, flow: &mut Flow) {
        let labels = |class| self.pairs.graph.class(class).labels;
        let ranked = |row: &[u32], units: &[UBig], spare: &[UBig]| {
            let mut unmatched: Vec<_> = (0..row.len()).filter(|&at| units[at] == spare[at]).collect();
            unmatched.sort_by_key(|&at| (labels(row[at]), Reverse(&units[at])));
            unmatched.into_iter().map(|at| (labels(row[at]), at as u32)).collect::<Vec<_>>()
        };
        let [spare_supply, spare_demand] = flow.spare();
        let lefts = ranked(self.p_successors, &self.network.supply, spare_supply);
        let mut rights = ranked(self.q_successors, &self.network.demand, spare_demand);
        let mut next = 0;
        for (labels, a) in lefts {
            next += rights[next..].partition_point(|right| right.0 < labels);
            if let Some(skipped) = rights[next..].iter().take(PATIENCE).position(|&(_, b)| self.allows((a, b))) {
                rights[next..=next + skipped].rotate_right(1);
                flow.fill((a, rights[next].1));
                next += 1;
            }
        }
    }

    fn fill_any(&self, flow: &mut Flow, wanted: impl Fn(Pair) -> bool) {
        let mut first_open = 0;
        for a in 0..self.p_successors.len() as u32 {
            for b in first_open..self.q_successors.len() as u32 {
                if !flow.has_supply(a) || self.suffices(flow) {
                    break;
                }
                if flow.has_demand(b) && wanted(self.pair((a, b))) && self.allows((a, b)) {
                    flow.fill((a, b));
                }
                if b == first_open && !flow.has_demand(b) {
                    first_open += 1;
                }
            }
        }
    }
}
