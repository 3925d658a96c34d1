//! The figures of the paper's examples.

use crate::sandbox::{PADLOCK, Sandbox, number};

#[test]
fn the_padlock_is_bisimilar_at_1_in_99001_and_no_less() {
    let (sandbox, prove) = (Sandbox::default(), format!("prove {PADLOCK} --const N=10^5 --steps 1001"));
    assert_eq!(sandbox.json(0, &format!("{prove} --delta 1/99001"))["verdict"], "bisimilar");
    assert_eq!(sandbox.json(1, &format!("{prove} --delta 1/99002"))["verdict"], "not-bisimilar");
    let least = sandbox.json(0, &format!(r#"{prove} --property 'P<=0 [ F<=1000 "err" ]'"#));
    assert_eq!((&least["delta"], &least["least"]), (&"1/99001".into(), &true.into()));
    let bound = &least["bounds"][0];
    assert_eq!(number(&bound["linear"]), number(&"1001/99001".into()));
    // 1000 guesses at 100,000 combinations succeed with exactly this chance, so no bound can be lower.
    assert!(number(&bound["best"]) >= number(&"1/100".into()));
    assert!(number(&bound["best"]) <= number(&bound["linear"]));
}

#[test]
fn a_key_of_128_bits_is_exact() {
    let proof = Sandbox::default().json(0, &format!("prove {PADLOCK} --const N=2^128 --steps 1001"));
    assert_eq!(proof["delta"], format!("1/{}", u128::MAX - 998));
}

#[test]
fn the_infinite_urn_is_close_to_a_coin() {
    let (sandbox, prove) =
        (Sandbox::default(), "prove examples/urn/coin.pm examples/urn/urn.pm --const g0=1000 --steps 100");
    assert_eq!(sandbox.json(0, &format!("{prove} --delta 0.05"))["delta"], "1/20");
    assert_eq!(sandbox.json(0, prove)["delta"], "49/2098");
}

#[test]
fn an_early_toss_is_told_from_a_late_one_once_the_bit_is_in_sight() {
    let model = "examples/early-toss/protocol.pm";
    let (sandbox, prove) =
        (Sandbox::default(), format!("prove {model} {model} --left-const TOSS=10 --right-const TOSS=2"));
    sandbox.run(1, &format!("{prove} --steps 12 --delta 0.49")).prints("Not bisimilar").prints("(sent=2, bit=false)");
    assert_eq!(sandbox.json(0, &format!("{prove} --steps 12"))["delta"], "1/2");
    assert_eq!(sandbox.json(0, &format!("{prove} --steps 11"))["delta"], "0");
}
