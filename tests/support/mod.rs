//! What several test targets share. It needs the kernel only.
//!
//! Include it with `#[path = "../support/mod.rs"] pub mod support;`.

pub mod chain;
pub mod forge;
