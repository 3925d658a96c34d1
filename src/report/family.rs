//! What a certificate about two families of chains proves.

use serde_json::{Value, json};

use super::section::Section;
use crate::kernel::{FamilyClaim, Rate};

pub(super) fn sections(claim: &FamilyClaim) -> Vec<Section> {
    let mut section = Section::new(if claim.equivalent { "Equivalent" } else { "Not shown to be equivalent" });
    let Rate { c, d, a, b } = &claim.rate;
    section.row("proved", format!("bisimilar for n steps with δ = {c}·n^{d}/N, for all n ≥ 1 and N ≥ {a}·n + {b}"));
    vec![section]
}

pub(super) fn json(claim: &FamilyClaim) -> Value {
    json!({ "verdict": if claim.equivalent { "equivalent" } else { "undecided" } })
}
