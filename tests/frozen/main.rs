//! A certificate of every kind in format version 1, which every later release must accept with the same numbers.
//!
//! Nothing writes `v1/` or `v1.json`. If this test fails, it is the kernel that must be mended.

use std::path::Path;

use bisimcert::kernel::Limits;
use bisimcert::report::{self, Binding};
use serde_json::{Map, Value};

/// `found` without the keys that are not pinned, such as those that a later release adds.
fn pinned_part(found: &Value, pinned: &Value) -> Value {
    match (found, pinned) {
        (Value::Object(_), Value::Object(keys)) => {
            keys.iter().map(|(key, pin)| (key.clone(), pinned_part(&found[key], pin))).collect::<Map<_, _>>().into()
        }
        (Value::Array(items), Value::Array(pins)) if items.len() == pins.len() => {
            items.iter().zip(pins).map(|(item, pin)| pinned_part(item, pin)).collect()
        }
        _ => found.clone(),
    }
}

#[test]
fn version_1_keeps_its_digests_and_numbers() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen/v1");
    let pins: Map<String, Value> = serde_json::from_str(include_str!("v1.json")).unwrap();
    assert_eq!(folder.read_dir().unwrap().count(), pins.len());
    for (file, pinned) in &pins {
        let verdict = report::check_file(&folder.join(file), &Limits::default());
        let found = report::json(&verdict.unwrap_or_else(|why| panic!("{file}: {why}")), &Binding::Unbound);
        assert_eq!(&pinned_part(&found, pinned), pinned, "{file}");
    }
}
