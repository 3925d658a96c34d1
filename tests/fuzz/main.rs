//! No input crashes, hangs or fills the memory: a short seeded run of the fuzz targets, and hand-made hostile files.
#![cfg(feature = "prover")]

// Not every system enforces `ulimit -v`.
#[cfg(target_os = "linux")]
mod hostile;
mod mutation;
mod seeds;
mod targets;
