//! Mistakes in a manifest are found before anything is proved.

use crate::sandbox::Sandbox;
use crate::{MANIFEST, archive};

fn entry(name: &str, command: &str) -> String {
    format!("[{name}]\ncommand = \"{command}\"\nexpect = \"bisimilar\"\n")
}

#[test]
fn a_missing_manifest_gets_an_example() {
    for action in ["update", "check"] {
        let ran = Sandbox::default().run(2, &format!("archive {action} examples"));
        ran.complains("archive.toml").complains("expect = \"bisimilar\"");
    }
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let prove = "prove a.pm b.pm --steps 1";
    let names = ["\"../up\"", "\"/root\"", "\"a/b\"", "'a\\b'", "\"\"", "\".\"", "Upper", "-dash", &"a".repeat(101)];
    let bad_names = names.map(|name| (entry(name, prove), "an entry's name has"));
    let mistakes = [
        ("[a".to_owned(), "expect = \"bisimilar\""),
        ("a = 1".to_owned(), "a table with a command"),
        (entry("a", prove).replace("expect", "expected"), "unknown field `expected`"),
        (entry("a", prove).replace("bisimilar", "true"), "not-bisimilar"),
        (entry("a", prove).repeat(2), "duplicate key"),
        (entry("a", "prove a.pm b.pm --step 1"), "--steps"),
        (entry("a", "prove a.pm"), "<RIGHT>"),
        (entry("a", "prove a.pm b.pm --delta 0,5"), "decimal comma"),
        (entry("a", "prove a.pm b.pm --property 'P"), "not closed"),
        (entry("a", "prove a.pm b.pm -o ../a.cert"), "leave out -o"),
        (entry("a", "export a.pm -o a.drn"), "must be prove, bound"),
        (entry("a", "prove --help"), "must be prove, bound"),
        (entry("a", ""), "must be prove, bound"),
        (entry("a", "compose a.cert a.cert"), "an entry above this one"),
        (entry("a", prove) + &entry("b", "bound ../a.cert --property p"), "an entry above this one"),
    ];
    let sandbox = Sandbox::default();
    for (manifest, cause) in bad_names.into_iter().chain(mistakes) {
        sandbox.write(MANIFEST, manifest);
        sandbox.run(2, "archive update proofs").complains(cause).complains("archive.toml:");
        assert_eq!(sandbox.contents("proofs").len(), 1);
    }
    sandbox.write(MANIFEST, "# nothing yet\n");
    sandbox.run(2, "archive check proofs").complains("has no entries");
}

#[test]
fn layout_and_comments_change_nothing() {
    let sandbox = archive();
    sandbox.edit(MANIFEST, "--steps 11", "  --steps   '11'");
    sandbox.write(MANIFEST, format!("\u{feff}# Our claims.\n{}", sandbox.text(MANIFEST)).replace('\n', "\r\n"));
    sandbox.run(0, "archive check proofs");
}
