//! Random texts and patterns.

use fastrand::Rng;

/// The seed and the number of rounds of a random test. `NRG_TEST_SEED` and `NRG_TEST_ROUNDS` change them.
pub fn rounds(default: u64) -> (Rng, u64) {
    let number = |name| std::env::var(name).ok().map(|value| value.parse().unwrap());
    (Rng::with_seed(number("NRG_TEST_SEED").unwrap_or(1)), number("NRG_TEST_ROUNDS").unwrap_or(default))
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// One of the words of `choices`.
pub fn word<'a>(random: &mut Rng, choices: &'a str) -> &'a str {
    pick(random, &choices.split_whitespace().collect::<Vec<_>>())
}

/// Short lines over a small alphabet, so that random patterns match some. One piece in ten is from `extra`.
pub fn random_text(random: &mut Rng, extra: &[&[u8]]) -> Vec<u8> {
    let usual =
        ["a", "a", "b", "b", "c", "ab", "A", "B", " ", " ", "1", "_", "-", ".", "é", "Ж", "ж", "\n", "\n", "\n", "\n"];
    let mut piece = |_| match random.usize(..10) {
        0 if !extra.is_empty() => pick(random, extra),
        _ => pick(random, &usual).as_bytes(),
    };
    let mut text: Vec<u8> = (0..90).flat_map(&mut piece).copied().collect();
    text.truncate(text.iter().take(random.usize(..130)).rposition(u8::is_ascii).map_or(0, |last| last + 1));
    text
}

/// A well-formed extended expression over `atoms`.
pub fn random_pattern(random: &mut Rng, atoms: &str, depth: usize) -> String {
    alternatives(random, atoms, depth, true)
}

/// Groups get no assertions: the GNU C library's matcher goes wrong, or round in circles, when it repeats one.
fn alternatives(random: &mut Rng, atoms: &str, depth: usize, asserts: bool) -> String {
    let assertion =
        |random: &mut Rng, choices| if asserts && random.usize(..4) == 0 { word(random, choices) } else { "" };
    let branch = |random: &mut Rng| {
        let mut branch = String::from(assertion(random, r"^ ^ \< \b \B"));
        for _ in 0..random.usize(1..3) {
            branch += &match random.usize(..6) {
                0 if depth > 0 => format!("({})", alternatives(random, atoms, depth - 1, false)),
                _ => word(random, atoms).to_owned(),
            };
            branch += pick(random, &["", "", "", "", "", "", "*", "+", "?", "{2}", "{1,2}", "{0,}"]);
        }
        branch + assertion(random, r"$ $ \> \b")
    };
    (0..pick(random, &[1, 1, 2, 3])).map(|_| branch(random)).collect::<Vec<_>>().join("|")
}
