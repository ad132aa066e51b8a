//! Long texts from the short samples in `corpora/texts`.

use std::collections::HashMap;

/// A text of at least `len` bytes in which each word is followed by one that follows it in `sample`, or now and then
/// by any word.
pub fn grow(sample: &[u8], len: usize) -> Vec<u8> {
    let words: Vec<&[u8]> = sample.split_inclusive(u8::is_ascii_whitespace).collect();
    let mut places: HashMap<&[u8], Vec<usize>> = HashMap::new();
    words.iter().enumerate().for_each(|(place, word)| places.entry(word).or_default().push(place));
    let (mut random, mut text, mut place) = (fastrand::Rng::with_seed(1), vec![], 0);
    while text.len() < len {
        text.extend_from_slice(words[place]);
        let alike = &places[words[place]];
        place = if random.u8(..8) == 0 {
            random.usize(..words.len())
        } else {
            (alike[random.usize(..alike.len())] + 1) % words.len()
        };
    }
    text
}
