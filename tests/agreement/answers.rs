//! Asking both checkers, and comparing what they say.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use bisimcert::Rational;
use bisimcert::kernel::certificate::{
    Bound, Certificate, Comparison, Fragment, Level, Node, Premise, Query, Text, Transition,
};
use bisimcert::kernel::{ChainClaim, Claim, Conclusion, Limits, Rule, check};
use serde_json::{Value, json};

/// How a file about families starts.
const FAMILIES: &[u8] = b"bisimcert\x01\x01";

/// What the two checkers made of a file on which they do not disagree.
#[derive(Debug)]
pub enum Outcome {
    /// Both accept it, with this claim.
    Accepted(Value),
    /// Both reject it; Lean for this rule.
    Rejected(String),
    /// At least one found it too costly.
    Declined,
    /// It is about families, and Lean says that it does not read those.
    Families,
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A command that runs the verified checker.
pub fn lean() -> Command {
    let program = in_project("spec/.lake/build/bin/bisimcert-lean");
    assert!(program.exists(), "{} is missing: run spec/check", program.display());
    Command::new(program)
}

/// The outcome for each file. Fails, naming them all, if there are files on which the checkers disagree.
pub fn compare(files: &[PathBuf]) -> Vec<Outcome> {
    let answers = files.chunks(500).flat_map(ask_lean);
    let (mut outcomes, mut complaints) = (Vec::new(), Vec::new());
    for (file, answer) in files.iter().zip(answers) {
        match judge(&fs::read(file).unwrap(), answer) {
            Ok(outcome) => outcomes.push(outcome),
            Err(complaint) => complaints.push(format!("{}: {complaint}", file.display())),
        }
    }
    assert!(complaints.is_empty(), "the checkers disagree on {} files:\n{}", complaints.len(), complaints.join("\n"));
    outcomes
}

fn ask_lean(files: &[PathBuf]) -> Vec<Value> {
    let output = lean().arg("--fragments").args(files).output().unwrap();
    // Lean reports an index out of range here, and carries on.
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let answers = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let answers: Vec<Value> = answers.map(Result::unwrap).collect();
    assert_eq!(answers.len(), files.len(), "bisimcert-lean ended with {}", output.status);
    answers
}

fn judge(bytes: &[u8], lean: Value) -> Result<Outcome, String> {
    if bytes.starts_with(FAMILIES) {
        let by_name = lean["verdict"] == "undecided" && lean["reason"].to_string().contains("Families");
        return if by_name { Ok(Outcome::Families) } else { Err(format!("Lean says {lean}")) };
    }
    let kernel = check(bytes, &Limits::default());
    match (kernel.as_ref().map(|verdict| verdict.claim()), lean["verdict"].as_str().unwrap()) {
        (_, "undecided") => Ok(Outcome::Declined),
        (Err(why), _) if why.rule() == Rule::Limit => Ok(Outcome::Declined),
        (Err(_), "rejected") => Ok(Outcome::Rejected(lean["rule"].as_str().unwrap().to_owned())),
        (Err(why), _) => Err(format!("only the kernel rejects it: {why}")),
        (Ok(_), "rejected") => Err(format!("only Lean rejects it, for {}", lean["rule"])),
        (Ok(Claim::Chains(claim)), _) => {
            let Ok(Certificate::Chains(certificate)) = Certificate::decode(bytes) else { unreachable!() };
            let expected = as_lean_prints(claim, &certificate);
            match expected.as_object().unwrap().iter().find(|(key, value)| lean[key.as_str()] != **value) {
                Some((key, value)) => Err(format!("{key} is {value} for the kernel, {} for Lean", lean[key])),
                None => Ok(Outcome::Accepted(lean)),
            }
        }
        (Ok(other), _) => Err(format!("the kernel claims {other:?}")),
    }
}

/// The kernel's claim. The fragments and formulas are there to test Lean's decoder and printer, which have no proof.
fn as_lean_prints(claim: &ChainClaim, certificate: &Comparison) -> Value {
    let Comparison { labels, hops, bounds } = certificate;
    let bounds = claim.bounds.iter().zip(bounds).map(|(conclusion, it)| bound(conclusion, it, labels));
    let mut printed = json!({
        "verdict": if claim.bisimilar { "bisimilar" } else { "not-bisimilar" },
        "steps": claim.steps,
        "delta": claim.delta.to_string(),
        "least": claim.least,
        "error": claim.error.as_ref().map(|(_, error)| error.to_string()),
        "error_steps": claim.error.as_ref().map(|(steps, _)| steps),
        "labels": labels,
        "bounds": Value::from_iter(bounds),
        "left": fragment(&hops[0].left),
        "right": fragment(&hops[hops.len() - 1].right),
    });
    if let [hop] = &hops[..] {
        printed["roots"] = hop.roots.iter().map(|root| json!([root.left, root.right])).collect();
    }
    printed
}

fn bound(conclusion: &Conclusion, bound: &Bound, labels: &[Text]) -> Value {
    let exact = |number: &Option<Rational>| number.as_ref().map(Rational::to_string);
    let formula = formula(&mut bound.formula.iter(), labels);
    let mut printed = json!({
        "name": bound.name,
        "property": match bound.query {
            Query::Holds => formula,
            Query::Probability => format!("P=? [{formula}]"),
            Query::Complement => format!("1 - P=? [{formula}]"),
        },
        "premise": "none",
        "linear": exact(&conclusion.linear),
        "geometric": exact(&conclusion.geometric),
        "coupling": exact(&conclusion.coupling),
        "best": conclusion.best.to_string(),
    });
    if bound.query == Query::Holds {
        printed["slack"] = conclusion.slack.to_string().into();
        printed["premise"] = if bound.premise == Premise::Assumed { "assumed" } else { "checked" }.into();
        printed["robust"] = matches!(bound.premise, Premise::Robust(_)).into();
    }
    for (side, interval) in [("left", &conclusion.left), ("right", &conclusion.right)] {
        if let Some(ends) = interval {
            printed[side] = ends.iter().map(Rational::to_string).collect();
        }
    }
    printed
}

fn formula(nodes: &mut std::slice::Iter<Node>, labels: &[Text]) -> String {
    let node = nodes.next().unwrap();
    let mut operand = || formula(nodes, labels);
    match node {
        Node::True => "true".to_owned(),
        Node::Label(label) => format!("\"{}\"", labels[*label as usize].0),
        Node::Not => format!("!({})", operand()),
        Node::And => format!("({}) & ({})", operand(), operand()),
        Node::Probability { strict: true, threshold } => format!("P>{threshold} [{}]", operand()),
        Node::Probability { strict: false, threshold } => format!("P>={threshold} [{}]", operand()),
        Node::Next => format!("X ({})", operand()),
        Node::Until { first, last: Level::Finite(last) } => {
            format!("({}) U[{first},{last}] ({})", operand(), operand())
        }
        Node::Until { first, last: Level::Infinite } => format!("({}) U>={first} ({})", operand(), operand()),
    }
}

fn fragment(fragment: &Fragment) -> Value {
    let entry = |it: &Transition| json!([it.target, fragment.probabilities[it.probability as usize]]);
    let mut transitions = fragment.transitions.iter();
    let state = |(&set, &length): (&u32, &u32)| {
        let row: Value = transitions.by_ref().take(length as usize).map(entry).collect();
        json!({ "labels": fragment.label_sets[set as usize], "row": row })
    };
    fragment.labels.iter().zip(&fragment.row_lengths).map(state).collect()
}

#[test]
fn a_different_answer_is_a_disagreement() {
    let files = ["tests/must-accept/interval-exact.cert", "tests/must-reject/root-step--reversed-pair.cert"];
    let [valid, invalid] = files.map(|file| fs::read(in_project(file)).unwrap());
    let answers = ask_lean(&files.map(in_project));
    assert!(judge(&valid, answers[0].clone()).is_ok() && judge(&invalid, answers[1].clone()).is_ok());
    assert!(judge(&valid, answers[1].clone()).is_err() && judge(&invalid, answers[0].clone()).is_err());
    for place in ["/verdict", "/delta", "/error", "/bounds/0/best", "/bounds/0/right/1", "/left/0/row/0/1"] {
        let mut changed = answers[0].clone();
        *changed.pointer_mut(place).unwrap() = "7".into();
        assert!(judge(&valid, changed).is_err(), "{place}");
    }
}
