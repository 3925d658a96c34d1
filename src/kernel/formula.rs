//! PCTL formulas as trees, and the measures that the bounds take of them.

use std::slice::Iter;

use dashu_ratio::RBig;

use super::budget::Work;
use super::certificate::{Level, Node, Query, Text};
use super::rejection::{Rejection, Result, Rule, at, ensure};

/// A state formula, φ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    True,
    /// An index into the observed labels.
    Label(u32),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    /// P>threshold if `strict`, else P>=threshold.
    Probability {
        strict: bool,
        threshold: RBig,
        path: Box<Path>,
    },
}

/// A path formula, ψ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    Next(Formula),
    /// `goal` holds after `first` to `last` transitions, and `hold` at every state before.
    Until {
        hold: Formula,
        goal: Formula,
        first: u64,
        last: Level,
    },
}

/// What is asked of a chain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Holds(Formula),
    /// P=? [ψ], or one minus that.
    Probability {
        path: Path,
        complement: bool,
    },
}

impl Property {
    pub(crate) fn read(query: Query, nodes: &[Node], labels: &[Text], work: &Work) -> Result<Property> {
        let mut reader = Reader { nodes: nodes.iter(), labels, work };
        let property = match query {
            Query::Holds => Property::Holds(reader.formula(1)?),
            _ => Property::Probability { path: reader.path(1)?, complement: query == Query::Complement },
        };
        ensure!(reader.nodes.len() == 0, Formula, "there are nodes after the end of the formula");
        Ok(property)
    }

    pub(crate) fn measures(&self) -> Measures {
        match self {
            Property::Holds(formula) => formula.measures(),
            Property::Probability { path, .. } => path.measures(),
        }
    }
}

struct Reader<'a> {
    nodes: Iter<'a, Node>,
    labels: &'a [Text],
    work: &'a Work,
}

impl Reader<'_> {
    fn formula(&mut self, nesting: u32) -> Result<Formula> {
        self.work.allow_nesting(nesting)?;
        let inner = nesting + 1;
        Ok(match self.nodes.next() {
            Some(Node::True) => Formula::True,
            Some(&Node::Label(label)) => {
                // A verdict spells the label out at each use.
                self.work.spend(at(self.labels, label, "label")?.0.len())?;
                Formula::Label(label)
            }
            Some(Node::Not) => Formula::Not(self.formula(inner)?.into()),
            Some(Node::And) => Formula::And(self.formula(inner)?.into(), self.formula(inner)?.into()),
            Some(Node::Probability { strict, threshold }) => Formula::Probability {
                strict: *strict,
                threshold: self.work.read(threshold)?,
                path: self.path(inner)?.into(),
            },
            _ => return Err(Rejection::new(Rule::Formula, "a state formula is missing")),
        })
    }

    /// The operands are at this nesting.
    fn path(&mut self, nesting: u32) -> Result<Path> {
        Ok(match self.nodes.next() {
            Some(Node::Next) => Path::Next(self.formula(nesting)?),
            Some(&Node::Until { first, last }) => {
                ensure!(Level::Finite(first) <= last, Formula, "an until runs from step {first} to step {last}");
                Path::Until { hold: self.formula(nesting)?, goal: self.formula(nesting)?, first, last }
            }
            _ => return Err(Rejection::new(Rule::Formula, "a path formula is missing")),
        })
    }
}

/// How far a formula looks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measures {
    /// In transitions.
    pub depth: Level,
    /// The longest single path operator: m.
    pub longest: Level,
    /// The longest until: the paper's n.
    pub horizon: Level,
    /// The paper's k_X.
    pub next_nesting: u32,
    /// The paper's k_U.
    pub until_nesting: u32,
    /// Path operators of either kind along a branch.
    pub nesting: u32,
}

impl Measures {
    const ATOM: Measures = {
        let zero = Level::Finite(0);
        Measures { depth: zero, longest: zero, horizon: zero, next_nesting: 0, until_nesting: 0, nesting: 0 }
    };

    /// The states of a run that the formula can see: depth + 1.
    pub(crate) fn steps(&self) -> Level {
        self.depth.plus(Level::Finite(1))
    }

    pub(crate) fn is_nested(&self) -> bool {
        self.nesting > 1
    }

    fn max(self, other: Measures) -> Measures {
        Measures {
            depth: self.depth.max(other.depth),
            longest: self.longest.max(other.longest),
            horizon: self.horizon.max(other.horizon),
            next_nesting: self.next_nesting.max(other.next_nesting),
            until_nesting: self.until_nesting.max(other.until_nesting),
            nesting: self.nesting.max(other.nesting),
        }
    }

    fn under_operator(self, length: Level) -> Measures {
        Measures {
            depth: self.depth.plus(length),
            longest: self.longest.max(length),
            nesting: self.nesting + 1,
            ..self
        }
    }
}

impl Formula {
    fn measures(&self) -> Measures {
        match self {
            Formula::True | Formula::Label(_) => Measures::ATOM,
            Formula::Not(inner) => inner.measures(),
            Formula::And(a, b) => a.measures().max(b.measures()),
            Formula::Probability { path, .. } => path.measures(),
        }
    }
}

impl Path {
    fn measures(&self) -> Measures {
        match self {
            Path::Next(inner) => {
                let inner = inner.measures().under_operator(Level::Finite(1));
                Measures { next_nesting: inner.next_nesting + 1, ..inner }
            }
            Path::Until { hold, goal, last, .. } => {
                let inner = hold.measures().max(goal.measures()).under_operator(*last);
                Measures { horizon: inner.horizon.max(*last), until_nesting: inner.until_nesting + 1, ..inner }
            }
        }
    }
}
