//! Fuzzes `targets::certificate`.
#![no_main]

use bisimcert_fuzz::{prepare, seeds, targets};

libfuzzer_sys::fuzz_target!(init: prepare("certificate", seeds::certificate), |input: &[u8]| {
    let _ = targets::certificate(input);
});
