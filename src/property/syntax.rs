//! A property file as it is written.

use crate::model::Type;
use crate::model::syntax::{Expr, Operator as Relation, Span};

#[derive(Default)]
pub(super) struct File {
    pub definitions: Vec<Definition>,
    pub statements: Vec<Statement>,
    /// What the `Kind::Foreign` atoms of the file's expressions stand for.
    pub operators: Vec<Operator>,
}

/// A constant, a formula or a label.
pub(super) struct Definition {
    /// A label's includes its quotation marks.
    pub name: Span,
    /// Only a constant has one.
    pub ty: Option<Type>,
    /// Only a constant may lack one.
    pub value: Option<Expr>,
}

pub(super) struct Statement {
    /// Its name in the file, or else its text.
    pub name: String,
    pub expression: Expr,
}

pub(super) enum Operator {
    /// `P=? [path]` has no threshold.
    Probability { threshold: Option<(Relation, Expr)>, path: Box<PathFormula>, filter: Option<Filter> },
    /// `filter(kind, inner, states)`.
    Filter { filter: Filter, inner: Expr },
    /// With the reason.
    Unsupported(&'static str),
}

/// How a query's answers in some states are combined. No `states` means all.
pub(super) struct Filter {
    pub kind: Option<Span>,
    pub states: Option<Expr>,
}

pub(super) struct PathFormula {
    pub negated: bool,
    pub temporal: Temporal,
    pub steps: Steps,
    /// The operand after the operator.
    pub right: Expr,
}

/// A binary operator holds its left operand.
pub(super) enum Temporal {
    Next,
    Eventually,
    Always,
    Until(Expr),
    WeakUntil(Expr),
    Release(Expr),
}

/// The steps that an operator looks at.
pub(super) struct Steps {
    /// From the operator to the end of its bound.
    pub span: Span,
    pub first: Option<Limit>,
    pub last: Option<Limit>,
}

#[derive(Clone)]
pub(super) struct Limit {
    pub value: Expr,
    pub strict: bool,
}
