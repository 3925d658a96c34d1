//! Properties that multiply themselves, or ask for endless evaluation.

use super::{BAD_INPUT, BISIMCERT, LESS_WORK, NEEDS_WORK, Sandbox, UNDECIDED, doubling};

#[track_caller]
fn expect(properties: &str, flags: &str, status: i32, words: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("model", "dtmc module m x : [0..1]; [] true -> (x'=1-x); endmodule label \"a\" = x=0;");
    sandbox.write("properties", properties);
    sandbox.expect(BISIMCERT, &format!("prove model model --property properties {flags}"), status, words);
}

/// Each `<=>` is written out with its operands twice.
fn equivalences(levels: usize, innermost: &str) -> String {
    format!("{}{innermost}{};\n", "(\"a\" <=> ".repeat(levels), ")".repeat(levels))
}

#[test]
fn deep_nesting_is_bad_input() {
    for opening in ["!", "(", "P>0 [ X ", "filter(max, ", "P>("] {
        expect(&opening.repeat(50_000), "", BAD_INPUT, "levels deep");
    }
}

#[test]
fn definitions_pay_for_their_parts_and_numbers() {
    expect(&(doubling("x", 60) + "P=? [ X f60=0 ]"), "", UNDECIDED, NEEDS_WORK);
    expect(&(doubling("x+1e-30000", 15) + "P=? [ X f15=0 ]"), "", UNDECIDED, NEEDS_WORK);
    expect(&(doubling("3^60000/7^35000", 10) + "P>f10 [ X \"a\" ]"), LESS_WORK, UNDECIDED, NEEDS_WORK);
}

#[test]
fn repeated_operands_are_paid_for_across_a_file() {
    expect(&equivalences(12, "\"a\"").repeat(1000), LESS_WORK, UNDECIDED, NEEDS_WORK);
    expect(&equivalences(13, "P>1-2^-90000 [ X \"a\" ]"), "", UNDECIDED, NEEDS_WORK);
}

#[test]
fn a_distant_step_is_undecided() {
    expect("P=? [ F=10^18 \"a\" ]", LESS_WORK, UNDECIDED, "--max-work");
}
