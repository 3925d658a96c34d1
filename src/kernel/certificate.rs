//! What a certificate holds. Field order is the file format: see `spec/format.md`.
//!
//! A value of these types proves nothing until [`check`](super::check) has accepted its bytes.

use serde::{Deserialize, Serialize};

use super::family::certificate::Families;
pub use super::scalar::{Bytes, Integer, Level, Number, Text};

/// Gives each item the traits that every part of a certificate has.
macro_rules! parts {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case", deny_unknown_fields)]
        $item
    )*};
}
pub(super) use parts;

parts! {
    /// The content of a file.
    pub enum Certificate {
        /// A claim about two chains.
        Chains(Comparison),
        /// A claim about two families of chains.
        Families(Box<Families>),
    }

    /// One hop, or several composed, and the bounds that rest on them.
    pub struct Comparison {
        pub labels: Vec<Text>,
        pub hops: Vec<Hop>,
        pub bounds: Vec<Bound>,
    }

    /// The claim that the roots are up-to-`steps`,`delta` bisimilar, or are not.
    pub struct Hop {
        pub left: Fragment,
        pub right: Fragment,
        pub roots: Vec<Root>,
        pub steps: Level,
        pub delta: Number,
        /// The class of each left state, then of each right state.
        pub classes: Vec<u32>,
        pub evidence: Evidence,
    }

    /// A left state and a right state.
    #[derive(Copy, PartialOrd, Ord)]
    pub struct Root {
        pub left: u32,
        pub right: u32,
    }

    /// A finite part of one chain, with its states in the order of their names.
    pub struct Fragment {
        pub source: Source,
        pub variables: Vec<Variable>,
        /// Each state's valuation, packed big-endian into equally many bytes.
        pub names: Bytes,
        pub label_sets: Vec<Vec<u32>>,
        /// For each state, an index into `label_sets`.
        pub labels: Vec<u32>,
        pub probabilities: Vec<Number>,
        /// For each state, how many `transitions` it takes; 0 for a state without a row.
        pub row_lengths: Vec<u32>,
        pub transitions: Vec<Transition>,
    }

    pub struct Variable {
        pub name: Text,
        pub domain: Domain,
    }

    pub enum Domain {
        Boolean,
        Integer { low: Integer, bits: u32 },
    }

    #[derive(Copy)]
    pub struct Transition {
        pub target: u32,
        /// An index into the fragment's `probabilities`.
        pub probability: u32,
    }

    /// How a chain was built. Only binding can tell whether this is true.
    #[derive(Default)]
    pub struct Source {
        pub files: Vec<File>,
        pub constants: Vec<Constant>,
        /// One for each observed label.
        pub definitions: Vec<Definition>,
        /// What chose the roots, if the model's initial states did not.
        pub start: Option<Text>,
        /// The largest change to a row, if rounded probabilities were repaired.
        pub repair: Option<Number>,
    }

    pub struct File {
        pub name: Text,
        pub sha256: Bytes,
    }

    pub struct Constant {
        pub name: Text,
        pub value: Text,
    }

    pub struct Definition {
        /// Whether the label is the model's own.
        pub declared: bool,
        /// Empty for a label that an exported chain lists state by state.
        pub expression: Text,
    }

    pub enum Evidence {
        /// `least` refutes every smaller error.
        Bisimilar { matches: Table, least: Option<Vec<Cut>>, couplings: Vec<Coupling> },
        Refuted { cuts: Vec<Cut> },
    }

    /// Steps that point at one another.
    #[derive(Default)]
    pub struct Table {
        pub numbers: Vec<Number>,
        pub steps: Vec<Step>,
        /// The step of each root pair.
        pub roots: Vec<u32>,
    }

    /// How the moves of the classes `p` and `q` are matched, for `level` steps.
    pub struct Step {
        pub p: u32,
        pub q: u32,
        pub level: Level,
        pub weights: Vec<Weight>,
    }

    /// The matching lemma's h(a,b), where (a,b) is the pair of `step`. Both fields are indices.
    #[derive(Copy)]
    pub struct Weight {
        pub step: u32,
        pub h: u32,
    }

    /// Why `p` and `q` are not bisimilar for `level` steps: only N can answer Q, and N is too light.
    pub struct Cut {
        pub p: u32,
        pub q: u32,
        pub level: u64,
        pub q_set: Vec<u32>,
        pub n_set: Vec<u32>,
    }

    /// Error steps that couple the runs from the roots for `level` steps.
    pub struct Coupling {
        pub level: Level,
        pub table: Table,
        /// Each step's e, as an index into the table's `numbers`.
        pub errors: Vec<u32>,
    }

    /// A property whose movement from left to right is to be bounded.
    pub struct Bound {
        pub name: Text,
        pub query: Query,
        /// Each operator comes before its operands.
        pub formula: Vec<Node>,
        pub slack: Number,
        /// The precision of the power in the geometric bound.
        pub power: Precision,
        pub premise: Premise,
    }

    #[derive(Copy)]
    pub enum Query {
        Holds,
        Probability,
        Complement,
    }

    pub enum Node {
        True,
        Label(u32),
        Not,
        And,
        Probability { strict: bool, threshold: Number },
        Next,
        Until { first: u64, last: Level },
    }

    #[derive(Copy)]
    pub enum Precision {
        Exact,
        Bits(u32),
    }

    #[derive(Copy)]
    pub enum Premise {
        Assumed,
        Checked(Evaluation),
        /// The left roots satisfy the formula with enough to spare for the right roots to do so too.
        Robust(Evaluation),
    }

    #[derive(Copy)]
    pub struct Evaluation {
        pub precision: Precision,
        /// How many steps of an unbounded until are taken.
        pub unrolling: u64,
    }
}
