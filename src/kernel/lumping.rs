//! The chain of classes, of which every later rule speaks.

use std::collections::BTreeSet;

use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::{Fragment, Hop, Root, Text};
use super::rejection::{Rejection, Result, Rule, ascending, at, ensure, same_length};

/// An ordered pair of classes.
pub(crate) type Pair = (u32, u32);

/// A set of states that behave exactly alike.
#[derive(Debug)]
pub(crate) struct Class {
    /// An index into the quotient's `label_sets`, so equal labels have equal indices.
    pub labels: u32,
    /// Ascending by successor; empty if the class has no row.
    pub row: Box<[(u32, RBig)]>,
}

impl Class {
    /// Pr(self, successor), if it is positive.
    pub(crate) fn probability(&self, successor: u32) -> Option<&RBig> {
        probability(&self.row, successor)
    }
}

/// Both fragments of a hop, lumped.
#[derive(Debug, Default)]
pub(crate) struct Quotient {
    pub classes: Vec<Class>,
    /// The classes of left states are the first this many. They are closed under successors.
    pub left_classes: usize,
    pub label_sets: Vec<Vec<u32>>,
    pub roots: Vec<Pair>,
}

impl Quotient {
    /// Checks a hop's fragments, its lumping and its roots.
    pub(crate) fn of(hop: &Hop, labels: &[Text], work: &Work) -> Result<Quotient> {
        same_length(hop.classes.len(), hop.left.states() + hop.right.states(), "states with a class")?;
        let (left, right) = hop.classes.split_at(hop.left.states());
        let label_sets: BTreeSet<_> = hop.left.label_sets.iter().chain(&hop.right.label_sets).collect();
        let mut quotient = Quotient { label_sets: label_sets.into_iter().cloned().collect(), ..Quotient::default() };
        quotient.lump(&hop.left, left, labels, work).map_err(|why| why.within("the left chain"))?;
        quotient.left_classes = quotient.classes.len();
        quotient.lump(&hop.right, right, labels, work).map_err(|why| why.within("the right chain"))?;

        ensure!(!hop.roots.is_empty(), NoRoots, "there is no root pair");
        ascending(&hop.roots, "root pairs")?;
        let pair =
            |root: &Root| Ok((*at(left, root.left, "left root state")?, *at(right, root.right, "right root state")?));
        quotient.roots = hop.roots.iter().map(pair).collect::<Result<_>>()?;
        Ok(quotient)
    }

    pub(crate) fn class(&self, class: u32) -> Result<&Class> {
        at(&self.classes, class, "class")
    }

    fn lump(&mut self, fragment: &Fragment, classes: &[u32], labels: &[Text], work: &Work) -> Result<()> {
        let probabilities = fragment.check(labels, work)?;
        let position = |set| {
            u32::try_from(self.label_sets.partition_point(|other| other < set))
                .map_err(|_| Rejection::new(Rule::Limit, "there are too many label sets to number"))
        };
        let label_sets = fragment.label_sets.iter().map(position).collect::<Result<Vec<u32>>>()?;
        let (mut entries, mut class_row) = (Vec::new(), Vec::new());
        for (((state, row), &class), &set) in (0..).zip(fragment.rows()).zip(classes).zip(&fragment.labels) {
            entries.clear();
            for transition in row {
                entries.push((
                    *at(classes, transition.target, "state")?,
                    at(&probabilities, transition.probability, "probability")?,
                ));
            }
            entries.sort_unstable_by_key(|entry| entry.0);
            class_row.clear();
            for group in entries.chunk_by(|a, b| a.0 == b.0) {
                let sum = work.sum(group.iter().map(|entry| entry.1))?;
                class_row.extend(group.first().map(|entry| (entry.0, sum)));
            }
            self.admit(class, *at(&label_sets, set, "label set")?, &class_row, work)
                .map_err(|why| why.within(format!("state {}", fragment.name(state))))?;
        }
        Ok(())
    }

    /// A class's first state defines it, and each later one must agree.
    fn admit(&mut self, class: u32, labels: u32, row: &[(u32, RBig)], work: &Work) -> Result<()> {
        if let Some(first) = self.classes.get(class as usize) {
            ensure!(first.labels == labels, ClassLabels, "its labels are not those of its class {class}");
            ensure!(
                !first.row.is_empty() && !row.is_empty(),
                ClassAlone,
                "class {class} has a state without a row, and another state"
            );
            if let Some((successor, own, other)) = difference(row, &first.row) {
                let detail = format!(
                    "it moves to class {successor} with probability {own}, but the first state of its class {class} with {other}"
                );
                return Err(Rejection::new(Rule::ClassRow, detail));
            }
            return Ok(());
        }
        ensure!(
            class as usize == self.classes.len(),
            ClassOrder,
            "its class is {class}, but the next new class is {}",
            self.classes.len()
        );
        let sum = work.sum(row.iter().map(|entry| &entry.1))?;
        ensure!(row.is_empty() || sum.is_one(), RowSum, "its row sums to {sum}, not 1");
        self.classes.push(Class { labels, row: row.into() });
        Ok(())
    }
}

/// The first class to which two rows give different probabilities, with both.
fn difference(one: &[(u32, RBig)], other: &[(u32, RBig)]) -> Option<(u32, RBig, RBig)> {
    let shared = one.iter().zip(other).take_while(|(x, y)| x == y).count();
    let class = one.get(shared).into_iter().chain(other.get(shared)).map(|entry| entry.0).min()?;
    let to_class = |row| probability(row, class).cloned().unwrap_or_default();
    Some((class, to_class(one), to_class(other)))
}

fn probability(row: &[(u32, RBig)], class: u32) -> Option<&RBig> {
    row.get(row.binary_search_by_key(&class, |entry| entry.0).ok()?).map(|entry| &entry.1)
}

impl Hop {
    /// A pair of classes by name: that of a left state for p and a right state for q, if they have one.
    pub(crate) fn name_pair(&self, (p, q): Pair) -> String {
        let (left, right) = self.classes.split_at_checked(self.left.states()).unwrap_or_default();
        let member = |side, fragment: &Fragment, classes: &[u32], class| {
            let (state, _) = (0..).zip(classes).find(|(_, other)| **other == class)?;
            Some(format!("{side} {}", fragment.name(state)))
        };
        let on_left = |class| member("left", &self.left, left, class);
        let on_right = |class| member("right", &self.right, right, class);
        let p = on_left(p).or_else(|| on_right(p)).unwrap_or_else(|| format!("class {p}"));
        let q = on_right(q).or_else(|| on_left(q)).unwrap_or_else(|| format!("class {q}"));
        format!("{p} and {q}")
    }
}
