//! `certificates/`. After a deliberate change: `cargo run -- archive update certificates`.

use bisimcert::kernel::Limits;
use bisimcert::report::{self, Binding};

use crate::sandbox::{Sandbox, project};

fn copied() -> Sandbox {
    let sandbox = Sandbox::default();
    sandbox.copy("certificates");
    sandbox
}

#[test]
fn the_kernel_accepts_each_and_its_summary_is_the_snapshot() {
    let files = copied().contents("certificates");
    let names: Vec<&str> = files.keys().filter_map(|file| file.strip_suffix(".cert")).collect();
    assert!(!names.is_empty());
    for name in names {
        let verdict = report::check_file(&project(&format!("certificates/{name}.cert")), &Limits::default()).unwrap();
        insta::with_settings!({ snapshot_path => "../../certificates", prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(name, report::summary(&verdict, &Binding::Bound { notes: Vec::new() }));
        });
    }
}

#[test]
fn each_binds_to_the_examples_as_they_are() {
    let ran = copied().run(0, "archive check certificates");
    assert!(!ran.out.contains("differs"), "{}", ran.out);
}

#[test]
fn proving_again_gives_the_same_bytes() {
    let (sandbox, stored) = (Sandbox::default(), copied().contents("certificates"));
    sandbox.write("certificates/archive.toml", stored["archive.toml"].as_ref().unwrap());
    sandbox.run(0, "archive update certificates");
    let fresh = sandbox.contents("certificates");
    let changed: Vec<_> =
        fresh.iter().filter(|(file, bytes)| stored.get(*file) != Some(bytes)).map(|it| it.0).collect();
    assert!(changed.is_empty(), "{changed:?} changed; if that is meant, run: cargo run -- archive update certificates");
}
