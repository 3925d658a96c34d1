//! Games from cryptography. Each statement is true at small sizes, and close to the least δ at a large one.

use bisimcert::Rational;
use bisimcert::kernel::Limits;

use crate::pair::{Pair, claim, example, module};

#[track_caller]
fn assert_tight(left: &str, right: &str) {
    let certified = Pair::new(left, right).confirmed("N");
    let instance = claim(&certified).at(100_000, 20, &Limits::default()).unwrap();
    let least = Pair::new(left, right).least("N", &instance.size, 20);
    assert!(instance.delta.unwrap() <= least * Rational::from(16), "{certified}");
}

#[test]
fn a_collision_between_two_lists() {
    let lists = r#"dtmc const int N;
        module a i : [0..N]; [qa] i<N -> (i'=i+1); endmodule
        module b = a [i=j, qa=qb] endmodule
        module oracle err : bool;
            [qa] !err -> j/N : (err'=true) + 1-j/N : true;
            [qb] !err -> i/N : (err'=true) + 1-i/N : true;
        endmodule
        label "err" = err;"#;
    assert_tight(lists, &example("padlock/ideal"));
}

#[test]
fn a_permutation_and_a_function_that_count_in_opposite_directions() {
    let oracle = |lines| {
        let asking = "ask : bool; [] !ask & !err -> 1/2 : (ask'=true) + 1/2 : true;";
        module(&format!("{lines} {asking}")) + r#"label "ask" = ask;"#
    };
    let permutation = oracle("left : [0..N] init N; [] ask & left>0 -> (left'=left-1) & (ask'=false);");
    let function = oracle("q : [0..N]; [] ask & !err & q<N -> q/N : (err'=true) + 1-q/N : (q'=q+1) & (ask'=false);");
    assert_tight(&permutation, &function);
    assert_tight(&function, &permutation);
}

#[test]
fn guesses_with_a_lock_out_that_doubles() {
    let guessing = "pause : int init 1; wait : int; k : [0..N]; [] wait>0 -> (wait'=wait-1);
        [] wait=0 & !err & k<N -> 1/(N-k) : (err'=true) + 1-1/(N-k) : (k'=k+1) & (wait'=pause) & (pause'=2*pause);";
    assert_tight(&example("padlock/ideal"), &module(guessing));
}

#[test]
fn a_guess_that_hits_any_of_several_users() {
    let guessing = "users : [1..N] init 1; k : [0..N]; [] !err & users<N -> (users'=users+1);
        [] !err & k+users<=N -> users/(N-k) : (err'=true) + 1-users/(N-k) : (k'=k+1);";
    assert_tight(&example("padlock/ideal"), &module(guessing));
}
