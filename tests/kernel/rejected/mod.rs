//! `tests/must-reject`: a near miss for every clause of every rule.

mod bounds;
mod bytes;
mod composition;
mod families;
mod fragments;
mod steps;

use std::collections::BTreeSet;
use std::fs;

use bisimcert::kernel::{Limits, check};
use bisimcert::report::check_file;

use crate::corpus::{Case, assert_each, assert_stored, in_project};

fn cases() -> Vec<Case> {
    [bytes::cases, fragments::cases, steps::cases, composition::cases, bounds::cases, families::cases]
        .iter()
        .flat_map(|cases| cases())
        .collect()
}

fn rule(case: &Case) -> &str {
    case.file.split_once("--").unwrap().0
}

fn answer(case: &Case) -> String {
    if case.file.ends_with(".json") {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, &case.bytes).unwrap();
        return check_file(file.path(), &Limits::default())
            .map_or_else(|why| why.to_string(), |_| "accepted".to_owned());
    }
    check(&case.bytes, &Limits::default()).map_or_else(|why| why.to_string(), |_| "accepted".to_owned())
}

#[test]
fn each_is_rejected_by_its_rule_and_for_its_reason() {
    assert_each(&cases(), |case| {
        let answer = answer(case);
        let right = answer.contains(&format!("[{}] ", rule(case))) && answer.contains(&case.says);
        (!right).then_some(answer)
    });
}

#[test]
fn the_rules_that_have_cases_are_those_of_the_specification() {
    let specification = fs::read_to_string(in_project("spec/format.md")).unwrap();
    let prose: String = specification.split('`').step_by(2).collect();
    let bracketed = prose.split('[').filter_map(|rest| rest.split_once(']'));
    let is_rule = |name: &&str| name.bytes().all(|c| c.is_ascii_lowercase() || c == b'-');
    let rules: BTreeSet<_> =
        bracketed.filter(|(_, after)| !after.starts_with('(')).map(|(name, _)| name).filter(is_rule).collect();
    assert_eq!(rules, cases().iter().map(rule).collect());
}

#[test]
fn the_stored_files_are_the_forged_ones() {
    assert_stored("tests/must-reject", &cases());
}
