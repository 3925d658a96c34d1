//! Certified approximate bisimilarity of Markov chains.

pub mod kernel;
pub mod report;

mod error;
#[cfg(feature = "prover")]
mod event;
#[cfg(feature = "prover")]
mod model;
#[cfg(feature = "prover")]
mod property;
#[cfg(feature = "prover")]
mod prover;

/// An exact fraction.
pub use dashu_ratio::RBig as Rational;
pub use error::{Error, ErrorKind};
#[cfg(feature = "prover")]
pub use event::Event;
