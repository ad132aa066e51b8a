//! Every strategy at every SIMD level finds what the reference finds, and so what the others find.
#![no_main]

use nerode::verify::check_engines;
use nerode_fuzz::{is_small, read_case};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = read_case(data).filter(is_small) else { return };
    if let Some(discrepancy) = check_engines(&case).expect("it compiled before") {
        panic!("{:?} with {:?}: {discrepancy}", case.patterns, case.options);
    }
});
