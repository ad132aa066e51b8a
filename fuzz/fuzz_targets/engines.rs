//! Every strategy at every SIMD level finds what the reference finds, and so what the others find.
#![no_main]

use nerode::unstable::toolbox::check_one_engine;
use nerode_fuzz::{is_small, read_case};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = read_case(data).filter(is_small) else { return };
    // One strategy and level for each input, which the line of letters chooses. All of them would leave few inputs.
    let choice = data.iter().take_while(|&&byte| byte != b'\n').map(|&byte| usize::from(byte)).sum();
    if let Some(discrepancy) = check_one_engine(&case, choice).expect("it compiled before") {
        panic!("{:?} with {:?}: {discrepancy}", case.patterns, case.options);
    }
});
