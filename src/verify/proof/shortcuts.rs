//! Where the engine does not step byte by byte, it must end up as if it had.

use super::subject::{Effect, Subject};
use crate::simd::ByteSet;
use crate::verify::program::{Program, Ranges};
use crate::verify::report::Discrepancy;
use std::collections::BTreeSet;

/// A run may pass over bytes unread only if reading them would repeat the transition that it just took.
pub fn check_skips(subject: &impl Subject, state: usize, bytes_of_class: &[ByteSet]) -> Result<(), Discrepancy> {
    let classes = 0..bytes_of_class.len();
    let skips =
        classes.clone().filter_map(|class| Some((subject.skipped(state, class)?, subject.effect(state, class))));
    for (skipped, effect) in BTreeSet::from_iter(skips) {
        // A run takes the stored target if it halts or does not skip, and else stays, so the two must be one.
        if effect.target != Some(state) {
            return Err(Discrepancy::new("a state skips bytes after a transition that leaves it".into()));
        }
        let unlike = classes.clone().filter(|&class| subject.effect(state, class) != effect);
        if let Some(byte) = unlike.flat_map(|class| (skipped & bytes_of_class[class]).iter()).next() {
            return Err(Discrepancy::new(format!(
                "a state skips the byte '{}', which matters to it",
                byte.escape_ascii()
            )));
        }
    }
    Ok(())
}

/// Each byte that a link of a chain lets pass must lead to the chain's next state, and report nothing.
pub fn check_chains(subject: &impl Subject, state: usize, bytes_of_class: &[ByteSet]) -> Result<(), Discrepancy> {
    let mut checked = BTreeSet::new();
    for class in 0..bytes_of_class.len() {
        let Some((_, mut from)) = subject.leap(state, class, &[]).filter(|&leap| checked.insert(leap)) else {
            continue;
        };
        let mut passed = vec![];
        loop {
            let leap = |byte| subject.leap(state, class, &[&passed[..], &[byte]].concat());
            let link =
                (0..=u8::MAX).filter_map(|byte| Some((byte, leap(byte).filter(|leap| leap.0 > passed.len())?.1)));
            let link = Vec::from_iter(link);
            for &(byte, to) in &link {
                let mut classes = (0..bytes_of_class.len()).filter(|&class| bytes_of_class[class].contains(byte));
                if classes.any(|class| subject.effect(from, class) != Effect { target: Some(to), ..Effect::default() })
                {
                    let byte = byte.escape_ascii();
                    return Err(Discrepancy::new(format!("a chain passes the byte '{byte}', which leads elsewhere")));
                }
            }
            let Some(&(byte, to)) = link.first() else { break };
            passed.push(byte);
            from = to;
        }
    }
    Ok(())
}

/// Lanes cut a text at these bytes, so no test of the program may take one, alone or within a character.
pub fn check_barriers(barriers: ByteSet, program: &Program) -> Result<(), Discrepancy> {
    let mut taken = ByteSet::EMPTY;
    let of_chars = program.char_sets.iter().flat_map(Ranges::encodings).flatten();
    let of_bytes = program.byte_sets.iter().flat_map(|set| set.0.clone());
    of_bytes.chain(of_chars).for_each(|(first, last)| taken.insert_range(first..=last));
    match (taken & barriers).iter().next() {
        Some(byte) => {
            Err(Discrepancy::new(format!("texts are cut at '{}', which a match can hold", byte.escape_ascii())))
        }
        None => Ok(()),
    }
}
