//! The kernel alone, on forged certificates. This target also runs with `--no-default-features`.

#[path = "../support/mod.rs"]
pub mod support;

mod accepted;
mod corpus;
mod declined;
mod examples;
mod families;
mod rejected;
mod reported;
