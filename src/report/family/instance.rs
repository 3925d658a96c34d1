//! A claim about families at one security parameter and number of steps.

use dashu_ratio::RBig;
use serde_json::Value;

use crate::kernel::{FamilyClaim, Instance};
use crate::report::formula::Printer;
use crate::report::number::{DIGITS, Round, brief, count, decimal};
use crate::report::section::{Section, to_text};

/// A claim at one size, whose side condition holds.
pub(crate) struct AtSize<'a> {
    pub claim: &'a FamilyClaim,
    pub instance: Instance,
    pub delta: RBig,
}

impl AtSize<'_> {
    /// For each property: the longest horizon that the steps allow, and m·δ there. None if even the shortest is too long.
    fn errors(&self) -> impl Iterator<Item = Option<(u64, RBig)>> {
        self.claim.bounds.iter().map(|conclusion| {
            let ([untils, rest], least) = (conclusion.steps.map(u64::from), conclusion.horizon);
            let horizon = self.instance.steps.checked_sub(rest)?.checked_div(untils).unwrap_or(least);
            (horizon >= least).then(|| (horizon, &self.delta * RBig::from(untils * horizon + rest)))
        })
    }

    pub(crate) fn text(&self) -> String {
        let Instance { eta, steps, size, least_size, .. } = &self.instance;
        let mut section = Section::new(format!(
            "At η = {eta}: bisimilar for {}, with δ = {}",
            count(steps, "step"),
            decimal(&self.delta, DIGITS, Round::Up)
        ));
        section.row("size", format!("N is {}, and at least {} is needed", brief(size), brief(least_size)));
        let printer = Printer::new(&self.claim.certificate.labels);
        for (conclusion, error) in self.claim.bounds.iter().zip(self.errors()) {
            let outcome = error.map_or("looks at more steps than these".to_owned(), |(horizon, error)| {
                format!("has ε ≤ {} at h = {horizon}", decimal(&error, DIGITS, Round::Up))
            });
            section.row("property", format!("{} {outcome}", printer.property(&conclusion.property)));
        }
        to_text(&[section])
    }

    /// Adds the numbers to the claim's object.
    pub(crate) fn add_to(&self, object: &mut Value) {
        let Instance { eta, steps, size, .. } = &self.instance;
        if !self.claim.equivalent {
            object["verdict"] = "bisimilar".into();
            object.as_object_mut().map(|object| object.shift_remove("reason"));
        }
        (object["eta"], object["steps"]) = ((*eta).into(), (*steps).into());
        (object["size"], object["delta"]) = (size.to_string().into(), self.delta.to_string().into());
        for (index, (horizon, error)) in self.errors().enumerate().filter_map(|(index, error)| Some((index, error?))) {
            let bound = &mut object["bounds"][index];
            bound["horizon"] = horizon.into();
            (bound["linear"], bound["best"]) = (error.to_string().into(), error.to_string().into());
        }
    }
}
