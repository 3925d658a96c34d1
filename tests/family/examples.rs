//! The models in `examples`.

use bisimcert::kernel::Limits;
use bisimcert::{Rational, report};

use crate::pair::{Pair, claim, numbers};

/// The two files, the parameter, and the numbers of the statement.
const EXAMPLES: [[&str; 4]; 7] = [
    ["padlock/ideal", "padlock/real", "N", "C=2 d=0 A=2 B=0"],
    ["padlock/ideal", "birthday/function", "N", "C=1 d=1 A=1 B=0"],
    ["urn/coin", "urn/urn", "g0", "C=1/4 d=1 A=0 B=1"],
    ["login/ideal", "login/real", "N", "C=5/3 d=0 A=1 B=0"],
    ["mac/ideal", "mac/random", "N", "C=2 d=0 A=2 B=0"],
    ["mac/random", "mac/real", "N", "C=1 d=1 A=1 B=0"],
    ["mac/ideal", "mac/real", "N", "C=1 d=1 A=1 B=0"],
];

#[test]
fn each_statement_holds_at_small_sizes() {
    let found = EXAMPLES.map(|[left, right, name, _]| numbers(&Pair::examples(left, right).confirmed(name)));
    assert_eq!(found, EXAMPLES.map(|example| example[3]));
}

#[test]
fn each_holds_with_the_sides_exchanged() {
    for [left, right, name, expected] in EXAMPLES {
        assert_eq!(numbers(&Pair::examples(right, left).param(name).proved()), expected, "{right}");
    }
}

#[test]
fn each_is_equivalent_and_within_16_times_the_least_delta() {
    for [left, right, name, _] in EXAMPLES {
        let pair = Pair::examples(left, right).param(&format!("{name}=2^eta"));
        let certified = pair.proved();
        assert!(claim(&certified).equivalent);
        for (eta, steps) in [(6, 12), (10, 30), (128, 20)] {
            let instance = claim(&certified).at(eta, steps, &Limits::default()).unwrap();
            let (delta, least) = (instance.delta.unwrap(), pair.least(name, &instance.size, steps));
            assert!(least <= delta && delta <= &least * Rational::from(16), "{right} at {eta}: {delta} for {least}");
        }
    }
}

#[test]
fn a_family_is_at_no_distance_from_itself() {
    for [_, model, name, _] in EXAMPLES {
        assert!(claim(&Pair::examples(model, model).param(name).proved()).rate.c.is_zero(), "{model}");
    }
}

#[test]
fn the_summary_and_the_page_show_the_invariant() {
    let certified = Pair::examples("padlock/ideal", "padlock/real").proved();
    let [summary, page] = [report::summary, report::html].map(|show| show(certified.verdict(), certified.binding()));
    assert!(summary.contains("invariant: tried ≤ t") && page.contains("invariant: tried ≤ t"), "{summary}");
    assert!(page.contains("bisimcert check CERT left.pm right.pm"));
}

#[test]
fn the_same_files_give_the_same_bytes() {
    let [one, other] = [(); 2].map(|()| Pair::examples("mac/ideal", "mac/real").proved());
    assert_eq!(one.bytes(), other.bytes());
}
