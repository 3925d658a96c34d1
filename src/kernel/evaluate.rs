//! The relaxed semantics on the left chain's classes, from below or from above.
//!
//! The must set of a formula is its `End::Low`, and the may set its `End::High`.

use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::{Evaluation, Level};
use super::formula::{Formula, Path};
use super::lumping::{Class, Quotient};
use super::rejection::{Result, at};
use super::rounding::{End, Scale};

/// What it costs to keep a layer of classes in memory, and each class in it.
const WORK_PER_LAYER: usize = 64;
const WORK_PER_MEMBER: usize = 2;

pub(crate) struct Evaluator<'a> {
    classes: &'a [Class],
    label_sets: &'a [Vec<u32>],
    scale: Scale,
    unrolling: u64,
    work: &'a Work,
}

/// An until whose operands have been evaluated at every class.
struct Until {
    hold: Vec<bool>,
    goal: Vec<bool>,
    first: u64,
    end: End,
}

impl Until {
    /// The truth of the until for a run that is at `class` after `time` transitions, if that settles it.
    fn settled(&self, class: u32, time: u64) -> Result<Option<bool>> {
        if time >= self.first && *at(&self.goal, class, "class")? {
            return Ok(Some(true));
        }
        Ok((!at(&self.hold, class, "class")?).then_some(false))
    }
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(quotient: &'a Quotient, evaluation: Evaluation, work: &'a Work) -> Result<Self> {
        let classes = quotient.classes.get(..quotient.left_classes).unwrap_or_default();
        let scale = Scale::new(evaluation.precision, work)?;
        Ok(Evaluator { classes, label_sets: &quotient.label_sets, scale, unrolling: evaluation.unrolling, work })
    }

    /// For each of `classes`, whether it is in the must or may set at the signed `slack`.
    pub(crate) fn holds(&self, formula: &Formula, slack: &RBig, end: End, classes: &[u32]) -> Result<Vec<bool>> {
        self.work.spend(classes.len())?;
        match formula {
            Formula::True => Ok(vec![true; classes.len()]),
            Formula::Label(label) => {
                let labels = |&class| at(self.label_sets, at(self.classes, class, "class")?.labels, "label set");
                classes.iter().map(|class| Ok(labels(class)?.binary_search(label).is_ok())).collect()
            }
            Formula::Not(inner) => {
                let inner = self.holds(inner, &self.work.sub(&RBig::ZERO, slack)?, end.opposite(), classes)?;
                Ok(inner.into_iter().map(|holds| !holds).collect())
            }
            Formula::And(a, b) => {
                let (a, b) = (self.holds(a, slack, end, classes)?, self.holds(b, slack, end, classes)?);
                Ok(a.into_iter().zip(b).map(|(a, b)| a && b).collect())
            }
            Formula::Probability { strict, threshold, path } => {
                let threshold = self.work.sub(threshold, slack)?;
                let passes = |order: std::cmp::Ordering| if *strict { order.is_gt() } else { order.is_ge() };
                let probabilities = self.probabilities(path, slack, end, classes)?;
                probabilities.iter().map(|probability| self.work.compare(probability, &threshold).map(passes)).collect()
            }
        }
    }

    /// For each of `classes`, the low or high probability of `path`.
    pub(crate) fn probabilities(&self, path: &Path, slack: &RBig, end: End, classes: &[u32]) -> Result<Vec<RBig>> {
        let (hold, goal, first, last) = match path {
            Path::Next(goal) => (&Formula::True, goal, 1, Level::Finite(1)),
            Path::Until { hold, goal, first, last } => (hold, goal, *first, *last),
        };
        let all: Vec<u32> = (0..).take(self.classes.len()).collect();
        let until =
            Until { hold: self.holds(hold, slack, end, &all)?, goal: self.holds(goal, slack, end, &all)?, first, end };
        let values = match last {
            Level::Finite(last) => self.iterate(&until, &until.goal, last, classes)?,
            Level::Infinite => {
                self.iterate(&until, &self.by_graph_search(&until)?, first.saturating_add(self.unrolling), classes)?
            }
        };
        classes.iter().map(|&class| self.scale.unscale(at(&values, class, "class")?, self.work)).collect()
    }

    /// Works back from time `last`, where the value is 1 on `finally`, to `classes` at time 0.
    fn iterate(&self, until: &Until, finally: &[bool], last: u64, classes: &[u32]) -> Result<Vec<RBig>> {
        let layers = self.layers(until, last, classes)?;
        let mut later = finally.iter().map(|&holds| self.certainly(holds)).collect::<Result<Vec<_>>>()?;
        for time in (0..last).rev() {
            let Some(layer) = usize::try_from(time).ok().and_then(|time| layers.get(time)).or(layers.last()) else {
                break;
            };
            self.work.spend(layer.len())?;
            let value = |&class| match until.settled(class, time)? {
                Some(holds) => self.certainly(holds),
                None => self.mean(at(self.classes, class, "class")?, &later, until.end),
            };
            let now = layer.iter().map(value).collect::<Result<Vec<_>>>()?;
            for (&class, value) in layer.iter().zip(now) {
                if let Some(slot) = later.get_mut(class as usize) {
                    *slot = value;
                }
            }
        }
        Ok(later)
    }

    /// For each time before `last`, where an unsettled run can be. No other value is ever read.
    ///
    /// The list ends early if a layer repeats, for that one then holds every later layer.
    fn layers(&self, until: &Until, last: u64, classes: &[u32]) -> Result<Vec<Box<[u32]>>> {
        self.work.spend(last)?;
        let (mut layers, mut layer) = (Vec::<Box<[u32]>>::new(), classes.to_vec());
        for time in 0..last {
            layer.sort_unstable();
            layer.dedup();
            if layers.last().is_some_and(|before| **before == *layer) {
                break;
            }
            let current: Box<[u32]> = layer.drain(..).collect();
            for &class in &current {
                if until.settled(class, time)?.is_none() {
                    layer.extend(at(self.classes, class, "class")?.row.iter().map(|entry| entry.0));
                }
            }
            self.work.spend(WORK_PER_LAYER + WORK_PER_MEMBER * current.len() + layer.len())?;
            layers.push(current);
        }
        Ok(layers)
    }

    fn certainly(&self, holds: bool) -> Result<RBig> {
        self.work.sum(holds.then_some(&self.scale.unit))
    }

    fn mean(&self, class: &Class, values: &[RBig], end: End) -> Result<RBig> {
        if class.row.is_empty() {
            return self.certainly(end == End::High);
        }
        let terms =
            class.row.iter().map(|(successor, probability)| Ok([probability, at(values, *successor, "class")?]));
        self.scale.dot(terms, end, self.work)
    }

    /// Where an unbounded until has probability 1 (low), or may have more than 0 (high).
    fn by_graph_search(&self, until: &Until) -> Result<Vec<bool>> {
        let mut predecessors = vec![Vec::new(); self.classes.len()];
        let mut unexplored = Vec::new();
        for (index, class) in (0..).zip(self.classes) {
            self.work.spend(class.row.len())?;
            let open = until.settled(index, until.first)?.is_none();
            unexplored.push(open && class.row.is_empty());
            for (successor, _) in class.row.iter().filter(|_| open) {
                predecessors.get_mut(*successor as usize).into_iter().for_each(|list| list.push(index));
            }
        }
        let outside = |set: Vec<bool>| set.into_iter().map(|inside| !inside).collect();
        Ok(match until.end {
            End::Low => outside(reach(outside(reach(until.goal.clone(), &predecessors)), &predecessors)),
            End::High => reach(
                until.goal.iter().zip(unexplored).map(|(&goal, unexplored)| goal || unexplored).collect(),
                &predecessors,
            ),
        })
    }
}

/// The set, closed under predecessors.
fn reach(mut set: Vec<bool>, predecessors: &[Vec<u32>]) -> Vec<bool> {
    let mut pending: Vec<u32> = (0..).zip(&set).filter(|(_, inside)| **inside).map(|(class, _)| class).collect();
    while let Some(class) = pending.pop() {
        for &predecessor in predecessors.get(class as usize).into_iter().flatten() {
            if let Some(inside @ false) = set.get_mut(predecessor as usize) {
                *inside = true;
                pending.push(predecessor);
            }
        }
    }
    set
}
