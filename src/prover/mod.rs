//! The untrusted half: everything that searches. The kernel checks whatever it finds.

pub(crate) mod bounds;
pub(crate) mod compose;
mod cuts;
pub(crate) mod eval;
pub(crate) mod family;
#[cfg(test)]
mod fixtures;
mod flow;
mod graph;
mod hop;
mod least;
mod lp;
mod lump;
mod matcher;
mod pairs;
mod precision;
mod search;
pub(crate) mod sharpen;
mod table;
mod weights;

pub(crate) use hop::{Goal, prove};
pub use weights::Solver;
