//! Whether a text has a long run of one set of bytes.

use super::vector::{Simd, WIDTH, first_bits};
use super::{ByteSet, Level};

/// Whether `text` has `len` bytes of `set` in a row. `len` is at most [`WIDTH`].
pub(crate) fn has_run(level: Level, set: &ByteSet, len: usize, text: &[u8]) -> bool {
    with_simd!(level, |simd| {
        // The members with which the vector before has ended.
        let mut carried = 0;
        for at in (0..text.len()).step_by(WIDTH) {
            let members = simd.members(set, simd.load_at(text, at)) & first_bits(text.len() - at);
            // By doubling, each bit comes to say whether so many members start there.
            let (mut starts, mut covered) = (if (members.count_ones() as usize) < len { 0 } else { members }, 1);
            while covered < len && starts != 0 {
                let more = covered.min(len - covered);
                (starts, covered) = (starts & starts >> more, covered + more);
            }
            if starts != 0 || carried + members.trailing_ones() as usize >= len {
                return true;
            }
            carried = members.leading_ones() as usize;
        }
        false
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_found_at_every_offset_and_one_byte_less_is_not() {
        for (&level, len) in Level::available().iter().flat_map(|level| [1, 8, 15, 40, 64].map(|len| (level, len))) {
            for (before, after) in (0..130).flat_map(|before| [(before, 0), (before, 70)]) {
                let has = |run: usize| {
                    has_run(level, &ByteSet::of(0), len, &[vec![1; before], vec![0; run], vec![1; after]].concat())
                };
                assert!(has(len) && !has(len - 1), "{level:?} {len} {before} {after}");
            }
        }
    }
}
