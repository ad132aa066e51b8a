//! Cliffs that random patterns have shown, each a wrong guess of the planner.

use nerode::unstable::{Candidates, Engine, Level, Options, Search, Short, Stage};

const PROSE: &str = include_str!("../../corpora/texts/prose-en.txt");
const CHINESE: &str = include_str!("../../corpora/texts/prose-zh.txt");
const CODE: &str = include_str!("../../corpora/texts/code.txt");

/// An engine at each level that has searched the texts until it was tuned thoroughly, always with the right result.
fn hot(pattern: &str, texts: &[&str]) -> Vec<Engine> {
    let regex = regex::Regex::new(pattern).unwrap();
    let expected = Vec::from_iter(texts.iter().map(|text| regex.find(text).map(|found| (0, found.range()))));
    let engines = Level::available().iter().map(|&level| {
        let engine = Engine::new(&[pattern], Options { level, ..Options::default() }).unwrap();
        let mut since_tuning = 0;
        for (text, expected) in texts.iter().zip(&expected).cycle().take(100_000) {
            assert_eq!(&engine.find(&Search::new(text.as_bytes())), expected, "{pattern} {level:?}");
            assert_eq!(engine.is_match(&Search::new(text.as_bytes())), expected.is_some(), "{pattern} {level:?}");
            since_tuning += usize::from(matches!(engine.stage(), Stage::Tuned(1..)));
            if since_tuning > texts.len() {
                return engine;
            }
        }
        panic!("{pattern} is never tuned again at {level:?}");
    });
    engines.collect()
}

/// As `explain` shows them.
fn needles(engine: &Engine) -> String {
    let plan = engine.explain();
    let line = plan.lines().find(|line| line.starts_with("prefilter:")).unwrap();
    line.split_once(", for ").unwrap().1.rsplitn(3, "; ").last().unwrap().into()
}

#[test]
fn a_needle_does_not_fork_at_a_run_that_ends_the_pattern() {
    let engine = Engine::new(&[r"\s*=\s*"], Options::default()).unwrap();
    engine.find_all(&Search::new(PROSE.repeat(9).as_bytes()));
    assert_eq!((engine.stage(), needles(&engine).as_str()), (Stage::Tuned(0), "="));
}

#[test]
fn a_trial_shows_that_a_word_of_rare_letters_is_common() {
    // The windows of the common needle hold no byte that could start a match, so no automaton ever runs in them.
    for engine in hot(r":\S{4,12}head", &[&CODE.repeat(100)]) {
        assert!(needles(&engine).starts_with(':'), "{}", engine.explain());
    }
}

#[test]
fn one_byte_that_the_text_lacks_beats_needles_with_rare_forms() {
    for engine in hot(r"\s+=:(?: |_)", &[&PROSE.repeat(60)]) {
        assert!(!needles(&engine).contains(r"\xc2"), "{}", engine.explain());
    }
}

#[test]
fn calls_on_lines_lead_to_a_trial_too() {
    let lines = Vec::from_iter(CODE.lines());
    for engine in hot(r":\S{4,12}head", &lines) {
        assert!(needles(&engine).starts_with(':'), "{}", engine.explain());
    }
}

#[test]
fn lines_whose_windows_are_wide_and_fail_are_searched_unanchored() {
    let lines = Vec::from_iter(PROSE.lines());
    for engine in hot(r"\w+\s+\w+\s+\w+\s+\w+\s+\w+\s+\w+,", &lines) {
        assert_eq!(engine.plan().short, Short::PrefilterThenUnanchored, "{}", engine.explain());
    }
    for engine in hot(r"\w+ing\b", &lines) {
        assert_eq!(engine.plan().short, Short::Prefilter, "{}", engine.explain());
    }
}

#[test]
fn lanes_that_decode_each_character_do_not_replace_a_fair_prefilter() {
    let text = CHINESE.repeat(300);
    let engine = Engine::new(&["港口.*?留下"], Options::default()).unwrap();
    for _ in 0..4 {
        let plans = engine.plans_to_find_all(&Search::new(text.as_bytes()));
        assert!(plans.iter().all(|plan| plan.candidates != Candidates::Lanes), "{plans:?}");
    }
}
