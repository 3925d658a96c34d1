//! Certificates beyond the limits, and valid ones whose records are costly to bind.

use std::fs;

use bisimcert::kernel::certificate::{Certificate, Comparison, Definition};

use super::{BISIMCERT, LESS_WORK, NEEDS_WORK, REJECTED, Sandbox, UNDECIDED, each};
use crate::targets::{IDEAL_LOCK, REAL_LOCK};

const CHECKER: &str = env!("CARGO_BIN_EXE_bisimcert-check");

const MANIFEST: &str = r#"
[proof]
command = "prove ideal.pm real.pm --const N=1000 --steps 3"
expect = "bisimilar"
"#;

/// The padlocks, and a certificate about them in `proof.cert`.
fn padlocks() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ideal.pm", IDEAL_LOCK);
    sandbox.write("real.pm", REAL_LOCK);
    sandbox.write("archive.toml", MANIFEST);
    sandbox.expect(BISIMCERT, "archive update .", 0, "");
    sandbox
}

#[track_caller]
fn expect_of_every_command(sandbox: &Sandbox, file: &str, status: i32, words: &str) {
    sandbox.expect(CHECKER, file, status, words);
    for command in [
        "check FILE",
        "check FILE ideal.pm real.pm",
        "show FILE --format text",
        "show FILE --format json",
        "show FILE --format html",
        "bound FILE --property true",
        "compose FILE FILE",
    ] {
        sandbox.expect(BISIMCERT, &command.replace("FILE", file), status, words);
    }
}

#[test]
fn every_command_refuses_what_is_beyond_a_limit() {
    let sandbox = padlocks();
    let refused = |content: &[u8], status, words| {
        sandbox.write("proof.cert", content);
        expect_of_every_command(&sandbox, "proof.cert", status, words);
        sandbox.expect(BISIMCERT, "archive check .", status, words);
    };
    refused(include_bytes!("../../must-decline/long-number.cert"), UNDECIDED, "--max-number-bits raises it");
    refused(include_bytes!("../../must-decline/nesting-201.cert"), UNDECIDED, "--max-nesting raises it");
    refused(include_bytes!("../../must-decline/roots-times-roots.cert"), UNDECIDED, NEEDS_WORK);
    // A list of 2^63 labels.
    refused(b"bisimcert\x01\x00\xfd\0\0\0\0\0\0\0\x80", REJECTED, "ends before");
    refused(format!("{{\"certificate\": {}", "[".repeat(100_000)).as_bytes(), REJECTED, "not a certificate");

    let sparse = fs::File::create(sandbox.folder.path().join("sparse")).unwrap();
    sparse.set_len(3 << 30).unwrap();
    expect_of_every_command(&sandbox, "sparse", UNDECIDED, "--max-file-bytes raises it");
    expect_of_every_command(&sandbox, "/dev/zero", REJECTED, "[magic]");
}

#[test]
fn running_out_of_memory_is_undecided() {
    let sandbox = Sandbox { mebibytes: 200, ..Sandbox::new() };
    // No labels, no hops and one bound, whose formula has 2^22 nodes of a byte each.
    sandbox.write("nodes", [&b"bisimcert\x01\0\0\0\x01\0\0\xfc\0\0\x40\0"[..], &vec![0; 1 << 22]].concat());
    sandbox.expect(BISIMCERT, "check nodes", UNDECIDED, "memory allocation");
}

/// The kernel does not read what a certificate records of its models, so each forgery is valid on its own.
#[track_caller]
fn expect_of_binding(forge: impl Fn(&mut Comparison), status: i32, words: &str) {
    let sandbox = padlocks();
    let Ok(Certificate::Chains(mut comparison)) = Certificate::decode(&sandbox.read("proof.cert")) else { panic!() };
    forge(&mut comparison);
    sandbox.write("forged", Certificate::Chains(comparison).encode().unwrap());
    sandbox.expect(CHECKER, "forged", 0, "valid");
    sandbox.expect(BISIMCERT, &format!("check forged ideal.pm real.pm {LESS_WORK}"), status, words);
}

#[test]
fn recorded_constants_cannot_be_costly() {
    let constant = |value: String| {
        move |forged: &mut Comparison| forged.hops[0].right.source.constants[0].value.0.clone_from(&value)
    };
    expect_of_binding(constant("500+500".into()), 0, "bound");
    expect_of_binding(constant("2^2^2^2^2^2".into()), REJECTED, "too large");
    expect_of_binding(constant("(".repeat(50_000)), REJECTED, "levels deep");
    expect_of_binding(constant(format!("1000+0*({})", ["3^60000/7^35000"; 500].join("+"))), UNDECIDED, NEEDS_WORK);
}

#[test]
fn recorded_labels_of_a_family_cannot_be_costly() {
    let sandbox = padlocks();
    sandbox.expect(BISIMCERT, "family ideal.pm real.pm --label seen=open --param 'N=10^eta' -o family", 0, "");
    let Ok(Certificate::Families(mut forged)) = Certificate::decode(&sandbox.read("family")) else { panic!() };
    let powers = each(200, " + ", |i| format!("(N+tried+{i})^24"));
    forged.families[1].source.definitions[0].expression.0 = format!("open | 0*({powers})>0");
    sandbox.write("forged", Certificate::Families(forged).encode().unwrap());
    sandbox.expect(CHECKER, "forged", 0, "valid");
    sandbox.expect(BISIMCERT, &format!("check forged ideal.pm real.pm {LESS_WORK}"), UNDECIDED, NEEDS_WORK);
}

#[test]
fn recorded_labels_cannot_be_costly() {
    // Labels that hold nowhere, each defined on the right as a disjunction of copies of one test.
    let labels = |count: usize, test: &str, copies: usize| {
        let expression = each(copies, " | ", |_| test.to_owned());
        move |forged: &mut Comparison| {
            let defined = |text: &str| vec![Definition { declared: false, expression: text.into() }; count];
            forged.labels.extend((0..count).map(|i| format!("z{i:06}").as_str().into()));
            forged.hops[0].left.source.definitions.extend(defined("false"));
            forged.hops[0].right.source.definitions.extend(defined(&expression));
        }
    };
    expect_of_binding(labels(2, "tried/3<0", 2), 0, "bound");
    expect_of_binding(labels(1, "3^(60000+tried)<0", 10), UNDECIDED, NEEDS_WORK);
    expect_of_binding(labels(1, "tried=1e-33000", 1000), UNDECIDED, NEEDS_WORK);
    expect_of_binding(labels(1, "tried/3<0", 10_000), UNDECIDED, NEEDS_WORK);
    expect_of_binding(labels(10_000, "tried/3<0", 1), UNDECIDED, NEEDS_WORK);
}
