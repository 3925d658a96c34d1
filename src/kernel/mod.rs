//! The trusted checker: bytes in, a [`Verdict`] or a [`Rejection`] out.
//!
//! It follows `spec/format.md` rule by rule, in exact arithmetic, and uses nothing else of this package.

#![deny(
    clippy::cast_possible_truncation,
    clippy::cast_possible_wrap,
    clippy::cast_sign_loss,
    clippy::expect_used,
    clippy::float_arithmetic,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unreachable,
    clippy::unwrap_used
)]

pub(crate) mod bound;
pub(crate) mod budget;
// The file format is stable; these types, which tests use to forge certificates, are not.
#[doc(hidden)]
pub mod certificate;
pub(crate) mod comparison;
pub(crate) mod composition;
pub(crate) mod cut;
pub(crate) mod encoding;
pub(crate) mod evaluate;
#[doc(hidden)]
pub mod family;
pub(crate) mod formula;
mod fragment;
pub(crate) mod hop;
pub(crate) mod lumping;
pub(crate) mod matching;
mod rejection;
pub(crate) mod rounding;
mod scalar;

use sha2::{Digest, Sha256};

pub use bound::Conclusion;
pub use budget::Limits;
use budget::Work;
use certificate::{Bytes, Certificate};
pub use comparison::ChainClaim;
pub use family::{FamilyClaim, Instance, Rate};
pub use rejection::{Rejection, Rule};
pub use scalar::Level;

/// Checks the bytes of a certificate.
///
/// # Errors
///
/// The first rule that the certificate breaks, or [`Rule::Limit`] if it would cost more than `limits` allow.
pub fn check(bytes: &[u8], limits: &Limits) -> Result<Verdict, Rejection> {
    limits.admit(bytes.len() as u64)?;
    let work = Work::new(limits, bytes.len() as u64);
    let claim = match Certificate::decode(bytes)? {
        Certificate::Chains(comparison) => Claim::Chains(comparison::check(comparison, &work)?),
        Certificate::Families(families) => Claim::Families(family::check(families, &work)?),
    };
    Ok(Verdict { claim, sha256: Bytes(Sha256::digest(bytes).to_vec()).to_string() })
}

/// A certificate that kept every rule. Only [`check`] makes one.
#[derive(Debug)]
pub struct Verdict {
    claim: Claim,
    sha256: String,
}

impl Verdict {
    /// What the certificate proves.
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    /// The digest that identifies the certificate, in hexadecimal.
    pub fn sha256(&self) -> &str {
        &self.sha256
    }
}

/// What a certificate proves.
#[derive(Debug)]
#[non_exhaustive]
pub enum Claim {
    /// Two chains are bisimilar, or are not.
    Chains(ChainClaim),
    /// Two families of chains are bisimilar at every size, with an error that falls as the size grows.
    Families(FamilyClaim),
}
