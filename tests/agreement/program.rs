//! `bisimcert-lean` as a program: its exit status, its options and its stack.

use std::fs;

use bisimcert::Rational;
use bisimcert::kernel::certificate::{Bytes, Comparison, Evaluation, Evidence, Hop, Level, Precision, Premise};

use crate::answers::{in_project, lean};
use crate::support::chain::{Chain, State, counter};
use crate::support::forge::{bound, encode, labels, number, roots, table};

const HOLDS: &str = "must-accept/least.cert";
const REFUTED: &str = "must-accept/refuted.cert";
const COSTLY: &str = "must-decline/until-10-to-the-12.cert";
const REJECTED: &str = "must-reject/root-step--reversed-pair.cert";

fn status(arguments: &[&str]) -> Option<i32> {
    lean().current_dir(in_project("tests")).args(arguments).output().unwrap().status.code()
}

#[test]
fn the_exit_status_is_the_highest_of_the_files() {
    for (expected, file) in (0..).zip([HOLDS, REFUTED, "no-such-file", COSTLY, REJECTED]) {
        assert_eq!(status(&[HOLDS, file, HOLDS]), Some(expected), "{file}");
    }
}

#[test]
fn bad_usage_is_status_2() {
    for arguments in [&[][..], &["--fragment", HOLDS], &[HOLDS, "--max-work"], &["--max-work", "-1", HOLDS]] {
        assert_eq!(status(arguments), Some(2), "{arguments:?}");
    }
    assert_eq!(status(&["--help"]), Some(0));
}

#[test]
fn the_limit_on_work_can_be_set() {
    let file = "must-accept/interval-exact.cert";
    assert_eq!([status(&["--max-work", "10", file]), status(&["--max-work", "1000000", file])], [Some(3), Some(0)]);
}

/// Two hops between copies of a star, whose one row is as long as the chain.
#[test]
fn a_row_of_300_000_entries_fits_the_stack() {
    const STATES: u32 = 300_000;
    let mut states = vec![State::default(); STATES as usize];
    states[0].row = (0..states.len()).map(|target| (target, Rational::ONE / Rational::from(STATES))).collect();
    let mut star = Chain { states }.fragment(0);
    star.variables = vec![counter("state", 0, 32)];
    star.names = Bytes((0..STATES).flat_map(u32::to_be_bytes).collect());
    let weights = [(1, "1")];
    let matches = table(&[(0, STATES, Level::Finite(2), &weights), (1, STATES + 1, Level::Finite(1), &[])], &[0]);
    let hop = Hop {
        left: star.clone(),
        right: star,
        roots: roots(&[(0, 0)]),
        steps: Level::Finite(2),
        delta: number("1"),
        classes: (0..2 * STATES).collect(),
        evidence: Evidence::Bisimilar { matches, least: None, couplings: Vec::new() },
    };
    let how = Evaluation { precision: Precision::Bits(32), unrolling: 0 };
    let bounds = vec![bound("X true", Premise::Checked(how))];

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("star.cert");
    fs::write(&file, encode(&Comparison { labels: labels(0), hops: vec![hop.clone(), hop], bounds })).unwrap();
    assert_eq!(status(&[file.to_str().unwrap()]), Some(0));
}
