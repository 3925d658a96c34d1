//! Reports, certificate files and `bisimcert-check`.

mod checker;
mod files;
mod hostile;
mod page;
mod samples;
#[path = "../support/mod.rs"]
pub mod support;
mod wording;

use std::path::{Path, PathBuf};

/// A certificate of the shared corpus, such as `must-accept/least`.
fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/{name}.cert"))
}

/// Every certificate that a checker must accept.
fn accepted() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/must-accept");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let certificates: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "cert")).collect();
    assert!(certificates.len() > 40);
    certificates
}
