//! The untrusted half: everything that searches. The kernel checks whatever it finds.

mod cuts;
mod flow;
mod graph;
mod hop;
mod least;
mod lp;
mod lump;
mod matcher;
mod pairs;
mod search;
mod table;
mod weights;

pub(crate) use hop::{Goal, prove};
pub use weights::Solver;
