//! `check CERT LEFT RIGHT`: what may change in the files, and what may not.

use crate::sandbox::{PADLOCK, Sandbox};
use crate::with_lock;

const REAL: &str = "examples/padlock/real.pm";

#[test]
fn a_change_that_keeps_the_chain_binds_with_a_note() {
    for (old, new) in [("an attacker", "a thief"), ("\n", "\r\n"), ("1-1/(N-tried)", "(N-tried-1)/(N-tried)")] {
        let (sandbox, check) = (with_lock(), format!("check lock.cert {PADLOCK}"));
        assert!(sandbox.json(0, &check).get("notes").is_none());
        sandbox.edit(REAL, old, new);
        sandbox.run(0, &check).prints("the digest of examples/padlock/real.pm differs");
        assert_eq!(sandbox.json(0, &check)["bound_to_models"], true);
    }
}

#[test]
fn a_change_to_the_chain_does_not_bind() {
    for (old, new) in [("1/(N-tried)", "1/(N+1-tried)"), ("init 0", "init 1"), ("\"err\" = open", "\"err\" = !open")] {
        let sandbox = with_lock();
        sandbox.edit(REAL, old, new);
        sandbox.run(4, &format!("check lock.cert {PADLOCK}")).complains("does not bind to examples/padlock/real.pm");
        sandbox.run(0, "check lock.cert").prints("not bound");
    }
}

#[test]
fn a_changed_export_does_not_bind() {
    for (file, old, new) in [("fair.tra", "6 2 0.5", "6 1 0.5"), ("fair.lab", "11: 2", "11: 2 3")] {
        let (sandbox, models) = (Sandbox::default(), "examples/die/fair.tra examples/die/biased.drn");
        sandbox.run(0, &format!("prove {models} --steps inf -o die.cert"));
        sandbox.run(0, &format!("check die.cert {models}"));
        sandbox.edit(&format!("examples/die/{file}"), old, new);
        sandbox.run(4, &format!("check die.cert {models}")).complains("does not bind");
    }
}

#[test]
fn models_in_the_wrong_order_are_pointed_out() {
    with_lock().run(4, &format!("check lock.cert {REAL} examples/padlock/ideal.pm")).complains("the other order");
}

#[test]
fn an_override_needs_its_flag() {
    let (sandbox, models) = (Sandbox::default(), "examples/urn/coin.pm examples/urn/coin.pm");
    for (flags, advice) in [
        ("--right-const p=0.4", "--right-const p=2/5"),
        ("--label a=false", "--label 'a=false'"),
        ("--left-state a=true", "--left-state"),
    ] {
        sandbox.run(0, &format!("prove {models} --steps 3 {flags} -o it.cert"));
        sandbox.run(4, &format!("check it.cert {models}")).complains(advice);
        sandbox.run(0, &format!("check it.cert {models} {flags}"));
    }
}

#[test]
fn a_label_that_is_left_out_is_pointed_out() {
    let sandbox = Sandbox::default();
    sandbox.run(0, &format!("prove {PADLOCK} --const N=10 --label all=true --steps inf -o idle.cert"));
    let check = format!("check idle.cert {PADLOCK} --delta 0");
    sandbox.run(0, &check).complains("says nothing of \"err\"");
    sandbox.run(4, &format!("{check} --observe err")).complains("does not observe \"err\"");
    assert_eq!(sandbox.run(0, &format!("{check} --label all=true")).err, "");
}
