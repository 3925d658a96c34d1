//! Seeded random certificates, valid and mutated.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use bisimcert::kernel::certificate::{Certificate, Comparison};
use fastrand::Rng;
use serde_json::Value;

use crate::answers::{Outcome, compare};
use crate::support::forge::encode;
use crate::support::{generate, mutate};
use crate::vary::vary;

const SEEDS: u64 = 2500;

/// Each of these must turn up in at least `ENOUGH` files.
const KINDS: [&str; 12] = [
    "not-bisimilar",
    "least",
    "error",
    "composed",
    "composed, with a coupling bound",
    "premise assumed",
    "premise checked",
    "premise robust",
    "interval",
    "complement",
    "unbounded until",
    "rejected",
];
const ENOUGH: usize = 100;

/// The files of one seed, each with a word for how it was made.
fn files(seed: u64) -> Vec<(&'static str, Vec<u8>)> {
    let rng = &mut Rng::with_seed(seed);
    let mut valid = generate::comparison(rng);
    // The generator keeps only bounds that the kernel accepts, which would hide a kernel that is too strict.
    let (mut unfiltered, left) = generate::without_bounds(rng);
    unfiltered.bounds.push(generate::bound(rng, &left));
    if rng.bool() {
        vary(rng, &mut valid);
    }
    let (file, certificate) = (encode(&valid), Certificate::Chains(valid.clone()));
    vec![
        ("unfiltered", encode(&unfiltered)),
        ("overclaim", encode(&mutate::overclaim(rng, valid))),
        ("structure-1", mutate::structure(rng, &certificate).encode().unwrap()),
        ("structure-2", mutate::structure(rng, &certificate).encode().unwrap()),
        ("bytes-1", mutate::bytes(rng, &file)),
        ("bytes-2", mutate::bytes(rng, &file)),
        ("bytes-3", mutate::bytes(rng, &file)),
        ("original", file),
    ]
}

fn kinds(claim: &Value, certificate: &Comparison) -> Vec<&'static str> {
    let composed = certificate.hops.len() > 1;
    let some_bound = |test: fn(&Value) -> bool| claim["bounds"].as_array().unwrap().iter().any(test);
    let kinds = [
        ("accepted", true),
        ("not-bisimilar", claim["verdict"] == "not-bisimilar"),
        ("least", claim["least"] == true && claim["delta"] != "0"),
        ("error", claim["error"].is_string()),
        ("composed", composed),
        ("composed, with a coupling bound", composed && some_bound(|it| it["coupling"].is_string())),
        ("premise assumed", some_bound(|it| it["premise"] == "assumed")),
        ("premise checked", some_bound(|it| it["premise"] == "checked" && it["robust"] == false)),
        ("premise robust", some_bound(|it| it["robust"] == true)),
        ("interval", some_bound(|it| it["left"].is_array())),
        ("complement", some_bound(|it| it["property"].to_string().contains("1 - P"))),
        ("unbounded until", some_bound(|it| it["linear"].is_null())),
    ];
    kinds.into_iter().filter_map(|(kind, present)| present.then_some(kind)).collect()
}

/// The files stay in `target/tmp/agreement`, so that one on which the checkers disagree can be stored as a case.
#[test]
fn the_checkers_agree() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("agreement");
    fs::create_dir_all(&folder).unwrap();
    let mut paths = Vec::new();
    for seed in 0..SEEDS {
        for (how, bytes) in files(seed) {
            paths.push(folder.join(format!("{seed}-{how}.cert")));
            fs::write(paths.last().unwrap(), bytes).unwrap();
        }
    }

    let (mut counts, mut rules) = (BTreeMap::<_, usize>::new(), BTreeMap::<_, usize>::new());
    for (path, outcome) in paths.iter().zip(compare(&paths)) {
        let kinds = match outcome {
            Outcome::Accepted(claim) => match Certificate::decode(&fs::read(path).unwrap()) {
                Ok(Certificate::Chains(certificate)) => kinds(&claim, &certificate),
                _ => unreachable!("both accepted it"),
            },
            Outcome::Rejected(rule) => {
                *rules.entry(rule).or_default() += 1;
                vec!["rejected"]
            }
            Outcome::Declined | Outcome::Families => vec!["declined"],
        };
        kinds.into_iter().for_each(|kind| *counts.entry(kind).or_default() += 1);
    }
    println!("{} generated certificates: {counts:?}\nrejected for: {rules:?}", paths.len());

    let count = |kind| counts.get(kind).copied().unwrap_or_default();
    assert!(count("declined") * 100 <= paths.len(), "too many were declined to call this agreement");
    for kind in KINDS {
        assert!(count(kind) >= ENOUGH, "too few of the kind '{kind}'");
    }
}
