//! Line search, which the public types reach only with the planner's own plan.

use super::{Config, Engine};
use crate::harness::Strategy;
use crate::simd::Level;
use crate::syntax::parse_many;

#[test]
fn every_plan_finds_the_lines_that_match_alone() {
    let mut random = fastrand::Rng::with_seed(7);
    let patterns = ["[ab]", "(?m)^$", "(?m)c$", "(?m)$", "a[bc]+a", r"\bb\w*", "ab|cca"];
    for (case, pattern) in patterns.iter().cycle().take(70).enumerate() {
        let bytes = [&b"abc\n"[..], b"abccccccccccccc \n", b"\n\nc"][case / 7 % 3];
        let len = if case < 63 { random.usize(1..3000) } else { 70_000 };
        let block: Vec<u8> = (0..len).map(|_| bytes[random.usize(..bytes.len())]).collect();
        let lines = block.strip_suffix(b"\n").unwrap_or(&block).split(|&byte| byte == b'\n');
        let regex = regex::bytes::Regex::new(pattern).unwrap();
        let expected: Vec<usize> = lines.enumerate().filter(|(_, line)| regex.is_match(line)).map(|(n, _)| n).collect();
        let ends: Vec<usize> = memchr::memchr_iter(b'\n', &block).collect();
        for (strategy, &level) in Strategy::ALL.into_iter().zip(Level::available().iter().cycle().skip(case / 21)) {
            let config = Config { plan: strategy.plan(), level, ..Config::default() };
            let engine = Engine::new(parse_many(&[pattern], &config.syntax).unwrap(), &config).unwrap();
            let mut hits = vec![];
            engine.matching_lines(&block, &mut hits);
            let line_of = |hit: usize| ends.partition_point(|&end| end < hit);
            assert_eq!(hits.into_iter().map(line_of).collect::<Vec<_>>(), expected, "{pattern} {strategy:?}");
            assert_eq!(engine.count_matching_lines(&block), expected.len());
            assert_eq!(engine.first_matching_line(&block).map(line_of), expected.first().copied());
        }
    }
}
