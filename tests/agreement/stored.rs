//! The certificates that the repository holds.

use std::fs;
use std::path::{Path, PathBuf};

use crate::answers::{Outcome, compare, in_project};

fn certificates(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| certificates(&entry.unwrap().path())).collect()
    } else {
        path.extension().is_some_and(|extension| extension == "cert").then(|| path.to_owned()).into_iter().collect()
    }
}

/// The folder has certificates about chains, and each has an expected outcome.
fn assert_folder(folder: &str, is_expected: fn(&Outcome) -> bool) {
    let files = certificates(&in_project(folder));
    let mut outcomes: Vec<_> = files.iter().zip(compare(&files)).collect();
    outcomes.retain(|(_, outcome)| !matches!(outcome, Outcome::Families));
    assert!(!outcomes.is_empty(), "{folder} has no certificate about chains");
    println!("{folder}: {} certificates about chains", outcomes.len());
    outcomes.retain(|(_, outcome)| !is_expected(outcome));
    assert!(outcomes.is_empty(), "{outcomes:#?}");
}

#[test]
fn both_accept_the_archive() {
    assert_folder("certificates", |outcome| matches!(outcome, Outcome::Accepted(_)));
}

#[test]
fn both_accept_what_they_must() {
    assert_folder("tests/must-accept", |outcome| matches!(outcome, Outcome::Accepted(_)));
}

#[test]
fn both_reject_what_they_must() {
    assert_folder("tests/must-reject", |outcome| matches!(outcome, Outcome::Rejected(_)));
}

#[test]
fn lean_answers_what_the_kernel_declines() {
    assert_folder("tests/must-decline", |outcome| matches!(outcome, Outcome::Declined));
}
