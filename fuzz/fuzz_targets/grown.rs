//! A small case is grown into long texts for one hot regex, or with the letter `r` into a list of rules.
#![no_main]

use nerode::verify::{Dialect, Generator, Scale, check_hot, check_rules};
use nerode_fuzz::{is_small, read_case};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(case) = read_case(data).filter(is_small) else { return };
    // Only the line of letters decides how it grows, so that a change to the pattern or the text keeps the rest alike.
    let letters = data.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let seed = letters.iter().fold(0, |seed: u64, &letter| seed.wrapping_mul(257).wrapping_add(letter.into()));
    let generator = Generator::new(seed, Dialect::Full);
    let outcome = match letters.contains(&b'r') {
        true => check_rules(&generator.scale(Scale::ManyRules).grow(case.clone())),
        false => check_hot(&generator.scale(Scale::LongTexts).grow(case.clone())),
    };
    // A list may outgrow the size limit.
    if let Ok(Some(discrepancy)) = outcome {
        panic!("{:?} with {:?}, grown from seed {seed}: {discrepancy}", case.patterns, case.options);
    }
});
