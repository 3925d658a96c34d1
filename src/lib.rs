//! Certified approximate bisimilarity of Markov chains.

pub mod kernel;

#[cfg(feature = "prover")]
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
#[cfg(feature = "prover")]
pub use {
    error::{Error, ErrorKind},
    event::Event,
};
