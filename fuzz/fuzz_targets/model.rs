//! Fuzzes `targets::model`.
#![no_main]

use bisimcert_fuzz::{prepare, seeds, targets};

libfuzzer_sys::fuzz_target!(init: prepare("model", seeds::model), |input: &[u8]| {
    let _ = targets::model(input);
});
