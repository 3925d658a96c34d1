//! Fuzzes `targets::property`.
#![no_main]

use bisimcert_fuzz::{prepare, seeds, targets};

libfuzzer_sys::fuzz_target!(init: prepare("property", seeds::property), |input: &[u8]| {
    let _ = targets::property(input);
});
