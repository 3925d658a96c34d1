//! Models that multiply themselves.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{BAD_INPUT, BISIMCERT, LESS_WORK, NEEDS_WORK, Sandbox, UNDECIDED, doubling, each};

const COIN: &str = "x : [0..1]; [toss] true -> p : (x'=0) + 1-p : (x'=1);";

fn model(module: &str, rest: &str) -> String {
    format!("dtmc\nconst double p = 0.5;\nmodule m {module} endmodule\n{rest}")
}

/// Modules that are `m` with another name for `x`.
fn copies(count: usize) -> String {
    each(count, "", |i| format!("module m{i} = m [x=x{i}] endmodule\n")) + "label \"a\" = x=0;"
}

#[track_caller]
fn expect(model: impl AsRef<[u8]>, flags: &str, status: i32, words: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("model", model);
    sandbox.expect(BISIMCERT, &format!("prove model model --steps inf {flags}"), status, words);
}

#[test]
fn huge_numbers_and_deep_nesting_are_bad_input() {
    let labelled = |label: &str| model(COIN, &format!("label \"a\" = {label};"));
    expect(labelled("x < 2^2^2^2^2^2"), "", BAD_INPUT, "too large");
    expect(labelled("x < 1e999999999"), "", BAD_INPUT, "too large");
    expect(labelled(&"(".repeat(100_000)), "", BAD_INPUT, "levels deep");
    expect(labelled(&"!".repeat(100_000)), "", BAD_INPUT, "levels deep");
    expect(model(COIN, &format!("system {}", "(".repeat(100_000))), "", BAD_INPUT, "levels deep");
    expect(model("x : int init 2; [] true -> (x'=x*x);", "label \"a\" = x=0;"), "", BAD_INPUT, "too large");
}

#[test]
fn formulas_pay_for_their_parts_names_and_numbers() {
    let doubled = |base: &str, levels| model(COIN, &format!("{} label \"a\" = f{levels}=0;", doubling(base, levels)));
    let name = "n".repeat(5000);
    expect(doubled("x", 60), "", UNDECIDED, NEEDS_WORK);
    expect(doubled(&name, 18) + &format!("const {name} = 1;"), "", UNDECIDED, NEEDS_WORK);
    expect(doubled("x*N", 15) + "const N = 2^99000;", "", UNDECIDED, NEEDS_WORK);
    expect(doubled("3^60000/7^35000", 10), LESS_WORK, UNDECIDED, NEEDS_WORK);
    let labels = each(200, "", |i| format!("label \"a{i}\" = f10={i};"));
    expect(doubled("x", 10) + &labels, LESS_WORK, UNDECIDED, NEEDS_WORK);
}

#[test]
fn the_flag_raises_the_limit_for_every_command_that_reads_a_model() {
    let sandbox = Sandbox::new();
    sandbox.write("model", model(COIN, &format!("{} label \"a\" = f10=0;", doubling("x", 10))));
    for command in [
        "prove model model --steps 3 -o proof",
        "check proof model model",
        "eval model --property 'P=? [ X \"a\" ]'",
        "export model -o model.drn",
    ] {
        sandbox.expect(BISIMCERT, &format!("{command} --max-work 1000000"), 0, "");
        sandbox.expect(BISIMCERT, &format!("{command} --max-work 1000"), UNDECIDED, NEEDS_WORK);
    }
}

#[test]
fn renamings_pay_for_their_commands_and_names() {
    let commands = format!("x : [0..1]; {}", "[] true -> true;".repeat(2000));
    expect(model(&commands, &copies(2000)), "", UNDECIDED, NEEDS_WORK);
    let guard = format!("x : [0..1]; [] {} -> true;", ["x=0"; 20_000].join("|"));
    expect(model(&guard, &format!("module n = m [x={}] endmodule", "y".repeat(60_000))), "", UNDECIDED, NEEDS_WORK);
}

#[test]
fn faults_that_are_kept_for_later_are_paid_for() {
    let name = "c".repeat(4000);
    let users = each(1000, "", |i| format!("const c{i} = c;"));
    expect(model(COIN, &format!("const {name}; const c = {name}; {users}")), LESS_WORK, UNDECIDED, NEEDS_WORK);
    let label = format!("label \"a\" = true | {};", ["1/0=1"; 5000].join("|"));
    expect(model(COIN, &label), LESS_WORK, UNDECIDED, NEEDS_WORK);
}

#[test]
fn init_blocks_over_huge_ranges_are_undecided() {
    let starting = |variables: &str, test: &str| model(variables, &format!("init {test} endinit label \"a\" = x=0;"));
    for range in ["0..10^18", "0..40000000", "2^9000..2^9000+1000000"] {
        expect(starting(&format!("x : [{range}];"), "true"), "", UNDECIDED, "initial states");
    }
    expect(starting("x : [0..10^18]; y : [0..10^18];", "mod(x*y, 7)=8"), LESS_WORK, UNDECIDED, NEEDS_WORK);
    expect(starting("x : [0..2^50000];", "mod(x, 7)=8"), "", UNDECIDED, NEEDS_WORK);
}

#[test]
fn wide_synchronisations_are_undecided() {
    expect(model(COIN, &copies(64)), "", UNDECIDED, "too long");
    expect(model(COIN, &copies(16)), "--const p=3^-20000", UNDECIDED, "too long");
}

#[test]
fn an_endless_chain_stops_short_of_the_memory_limit() {
    let counters = each(50, "", |i| format!("y{i} : int;"));
    let endless = model(&format!("x : int; {counters} [] true -> (x'=x+1);"), "label \"a\" = x=0;");
    expect(endless, "", UNDECIDED, "ulimit -v");
}

#[test]
fn a_file_that_unpacks_to_too_much_is_undecided() {
    let mut packer = GzEncoder::new(Vec::new(), Compression::best());
    packer.write_all(&[b' '; 1 << 20]).unwrap();
    // The members of a gzip file are read one after another.
    let mebibyte = packer.finish().unwrap();
    expect(mebibyte.repeat(500), "--max-model-bytes 1000000", UNDECIDED, "raise --max-model-bytes");
    expect(mebibyte.repeat(33), "", UNDECIDED, "raise --max-model-bytes");
}

#[test]
fn sizes_in_headers_are_not_believed() {
    let drn = "@type: DTMC\n@parameters\n\n@reward_models\n\n@nr_states\n4000000000\n@model\n\
               state 0 init a\n\taction 0\n\t\t0 : 1\n";
    expect(drn, "", BAD_INPUT, "4000000000");
    expect(include_bytes!("dictionary-of-4-gib.xz"), "", UNDECIDED, "not enough memory");
}
