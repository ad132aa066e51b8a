//! The default plan really takes the paths that it is meant to.

use nerode::unstable::{Bulk, Candidates, Confirm, Engine, KernelKind, Options, Plan, Search, Short, Stage, Strategy};

const PROSE: &str = include_str!("../../corpora/texts/prose-en.txt");
const RUSSIAN: &str = include_str!("../../corpora/texts/prose-ru.txt");
const BIT_STREAMS: Candidates = Candidates::Prefilter(KernelKind::BitStreams);

/// An engine that has found the matches in `text` once.
fn after(pattern: &str, text: &str) -> Engine {
    let engine = Engine::new(&[pattern], Options::default()).unwrap();
    let expected =
        regex::Regex::new(pattern).unwrap().find_iter(text).map(|found| (0, found.range())).collect::<Vec<_>>();
    assert_eq!(engine.find_all(&Search::new(text.as_bytes())), expected, "{pattern}");
    engine
}

/// The plans of a second search of `text`.
fn plans(pattern: &str, text: &str) -> Vec<Plan> {
    after(pattern, text).plans_to_find_all(&Search::new(text.as_bytes()))
}

fn kernel(engine: &Engine) -> Option<KernelKind> {
    if let Candidates::Prefilter(kernel) = engine.plan().candidates { Some(kernel) } else { None }
}

fn is_hashed(engine: &Engine) -> bool {
    matches!(kernel(engine), Some(KernelKind::Hashed | KernelKind::ScreenedHashed))
}

#[test]
fn a_pattern_builds_only_what_its_searches_pay_for() {
    let pattern = r"\w{5}\s+\w{5}\s+\w{5}\s+\w{5}";
    let cold = after(pattern, &PROSE[..50]);
    assert_eq!((cold.stage(), cold.plan()), (Stage::Cold, Plan::default()));
    let warm = after(pattern, &PROSE[..1000]);
    assert_eq!((warm.stage(), warm.plan().confirm, warm.built()), (Stage::Warm, Confirm::Dfa, (0, false)));
    assert!(plans(pattern, &PROSE.repeat(300)).iter().all(|plan| plan.candidates == BIT_STREAMS));
    // Bit streams can rule out little where most characters are beyond ASCII.
    let hot = plans(pattern, &RUSSIAN.repeat(300));
    assert!(hot.iter().any(|plan| plan.candidates == Candidates::Lanes), "{hot:?}");
}

#[test]
fn a_long_tuning_waits_for_a_long_text_or_for_a_warm_up() {
    let mut random = fastrand::Rng::with_seed(2);
    let words: Vec<String> = (0..1000).map(|_| (0..7).map(|_| random.lowercase()).collect()).collect();
    let pattern = format!(r"(?i)\b(?:{})\b", words.join("|"));
    let lines = || PROSE.lines().cycle().take(10_000).chain([&words[9][..]]);
    let count = |regex: &nerode::Regex| lines().filter(|line| regex.is_match(line)).count();

    let regex = nerode::Regex::new(&pattern).unwrap();
    assert!(count(&regex) == 1 && regex.explain().contains("stage: warm"), "{}", regex.explain());
    assert!(!regex.is_match(&PROSE.repeat(100)) && regex.explain().contains("stage: tuned"));

    let (warmed, eager) =
        (nerode::Regex::new(&pattern).unwrap(), nerode::RegexBuilder::new(&pattern).eager(true).build());
    warmed.warm_up(PROSE);
    for regex in [warmed, eager.unwrap()] {
        let before = regex.explain();
        assert!(before.contains("stage: tuned") && count(&regex) == 1);
        assert_eq!(regex.explain(), before);
    }
}

#[test]
fn literals_anywhere_in_a_pattern_become_prefilters() {
    for pattern in [r"lighthouse\w*", r"\w+@\w+", r"\w+house\b", r"(?i)keeper|harbour", r"\d{4}-\d\d"] {
        let engine = after(pattern, &PROSE.repeat(10));
        assert!(matches!(kernel(&engine), Some(KernelKind::Fingerprint | KernelKind::Substring)), "{pattern}");
        assert_eq!(engine.plan().short, Short::Prefilter, "{pattern}");
    }
}

#[test]
fn a_search_for_one_match_begins_by_the_pattern_s_anchors() {
    for (pattern, short) in [
        (r"^\w+ \w", Short::Anchored),
        (r"^.*Zanzibar", Short::ScreenedAnchored),
        (r"Zanzibar$", Short::Reverse),
        (r"Zanzibar.*$", Short::ScreenedReverse),
        (r"\w\w", Short::Unanchored),
    ] {
        let engine = Engine::new(&[pattern], Options::default()).unwrap();
        let lines = PROSE.lines().cycle().take(2000).map(|line| format!("{line} Zanzibar"));
        lines
            .chain([PROSE.repeat(9)])
            .for_each(|line| _ = engine.is_match(&Search::new(&line.as_bytes()[..line.len() - 1])));
        (0..200).for_each(|_| _ = engine.is_match(&Search::new(format!("{PROSE}r").as_bytes())));
        assert_eq!(engine.plan().short, short, "{pattern}");
    }
}

#[test]
fn a_prefilter_pauses_where_it_wastes_and_resumes_where_the_text_is_quiet_again() {
    let (quiet, busy) = (RUSSIAN.repeat(300) + "qжжж ", "qж qжж qя ".repeat(3000) + "qжжж ");
    let text = [&quiet[..], &busy, &quiet, &quiet, &quiet].concat();
    let engine = after(r"q\w{3}\b", &quiet);
    let search = Search::new(text.as_bytes());
    let are_filtered: Vec<bool> = engine
        .plans_to_find_all(&search)
        .iter()
        .map(|plan| matches!(plan.candidates, Candidates::Prefilter(_)))
        .collect();
    assert!(
        are_filtered[0] && are_filtered.contains(&false) && are_filtered[are_filtered.len() - 1],
        "{are_filtered:?}"
    );
    assert_eq!(engine.find_all(&search).len(), 5);
}

#[test]
fn finding_all_matches_takes_linear_steps() {
    for (pattern, unit) in [
        (r".*[^A-Z]|[A-Z]", "A"),
        (r"(?:ab)*c|a", "ab"),
        (r"a.*b", "a"),
        (r"\w+@\w+\.\w+", "a@"),
        (r"(?:a{3})*b|a", "a"),
        (r"(?:a|aa)+(?:a|aa)+b", "a"),
        (r"a.*a.*a.*b|a ", "a "),
        (r"\w+|<[^>]*>", "a<"),
    ] {
        for len in [1_000, 100_000] {
            let (engine, text) = (Engine::new(&[pattern], Options::default()).unwrap(), unit.repeat(len));
            let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
            assert!(steps <= 16 * text.len(), "{pattern}: {steps} steps for {} bytes", text.len());
        }
    }
}

#[test]
fn progress_pays_for_overshoot_only_once() {
    // In each quote, every word's anchored search reads on to the quote's end.
    let engine = Engine::new(&[r#"[^"]+!|\w+"#], Options::default()).unwrap();
    let text = ("word ".repeat(400) + "\"").repeat(200);
    let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!((text.len()..16 * text.len()).contains(&steps), "{steps} steps for {} bytes", text.len());
}

#[test]
fn lanes_look_for_a_far_cut_only_once() {
    let engine = Engine::new(&["(?:abc)+?"], Options { strategy: Strategy::Lanes, ..Options::default() }).unwrap();
    let text = "abc".repeat(10_000);
    let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!((text.len()..4 * text.len()).contains(&steps), "{steps} steps for {} bytes", text.len());
}

#[test]
fn the_nfa_finds_groups_in_bounded_room() {
    let nfa =
        |pattern: &str| Engine::new(&[pattern], Options { strategy: Strategy::Nfa, ..Options::default() }).unwrap();
    // Each of these has more moves than one pass notes.
    let (_, groups) = nfa(&"(a?)".repeat(4000)).captures(&Search::new(&[b'a'; 300])).unwrap();
    assert!((1..=4000).all(|group| groups[group] == Some((group - 1).min(300)..group.min(300))));
    let text = format!("{}é{}", "ab".repeat(200_000), "ba".repeat(100_000));
    let (_, groups) = nfa(r"(?:(a)|(b))*?(\w)(?:ba)+?(.*)(a)$").captures(&Search::new(text.as_bytes())).unwrap();
    assert_eq!(groups[1..], [None, None, Some(0..1), Some(3..600_001), Some(600_001..600_002)]);
    let (_, groups) = nfa(r"(?:(a)|(b)|(é))*").captures(&Search::new(text.as_bytes())).unwrap();
    assert_eq!(groups[1..], [Some(600_001..600_002), Some(600_000..600_001), Some(400_000..400_002)]);
}

#[test]
fn iterators_and_word_lists_have_plans_without_a_dfa() {
    let words: Vec<String> =
        PROSE.split(|c: char| !c.is_ascii_lowercase()).filter(|word| word.len() > 2).map(String::from).collect();
    let list: Vec<String> =
        words.iter().flat_map(|word| ["x", "re", ""].map(|prefix| format!("{prefix}{word}{prefix}"))).collect();
    let list = [list.clone(), list.iter().map(|word| word.to_uppercase()).collect()].concat().join("|");
    let plan = |pattern| after(pattern, &PROSE.repeat(100)).plan();
    assert_eq!(plan(r"\b\w{4,9}\b").bulk, Bulk::ClassRuns);
    assert_eq!(plan("keeper|boat|boatman").confirm, Confirm::Words);
    assert_eq!(plan(&list).confirm, Confirm::Dictionary);
}

#[test]
fn the_backtracker_stays_only_where_it_beats_the_dfa() {
    let text = "name=a long value of several words; id=12345678901234;\n".repeat(2000);
    for (pattern, confirm) in [
        (r"\w+=[^;]*;", Confirm::Backtracker),
        (r"\w+=.*?; ", Confirm::Backtracker),
        // A choice for each byte, and going back for each byte.
        (r"=(?:[a-z ]|\d\d)*;", Confirm::Dfa),
        (r"=.*.*.*value", Confirm::Dfa),
    ] {
        assert_eq!(after(pattern, &text).plan().confirm, confirm, "{pattern}");
    }
}

#[test]
fn dense_matches_are_taken_as_tokens_and_sparse_ones_are_not() {
    let takes_tokens = |pattern, text: &str| plans(pattern, text).iter().any(|plan| plan.bulk == Bulk::Tokens);
    let code = include_str!("../../corpora/texts/code.txt").repeat(200) + "naïve \"é\"";
    for pattern in [r#"[A-Za-z_]\w*|\d+(?:\.\d+)?|"[^"]*"|\S"#, r"\b[a-z]\w*|\s+$|[(),]"] {
        assert!(takes_tokens(pattern, &code), "{pattern}");
    }
    let russian = RUSSIAN.repeat(100) + "日本 𝛃";
    assert!(takes_tokens(r"\p{Lu}\p{Ll}*|не|\w+|\S", &russian));
    assert!(!takes_tokens(r"[A-Z][a-z]+ [A-Z]\w*", &PROSE.repeat(200)));
}

#[test]
fn frequent_hits_give_the_same_matches_at_every_alignment_and_level() {
    let text = PROSE.repeat(12) + "٣٣:4٣ 12:34:56 ſhe K";
    let text = text.repeat(2);
    for pattern in ["the", r"(?i)\bshe\b|\bk", r"[a-z]+ing\b", r"\s*,\s*", r"\d\d:\d\d", r"e[^.]*\."] {
        let regex = regex::bytes::Regex::new(pattern).unwrap();
        for options in Options::default().variants().filter(|options| options.strategy == Strategy::Prefilter) {
            let engine = Engine::new(&[pattern], options).unwrap();
            for text in [0, 1, 31, 63].map(|skipped| &text.as_bytes()[skipped..]) {
                let expected: Vec<_> = regex.find_iter(text).map(|found| (0, found.range())).collect();
                assert_eq!(engine.find_all(&Search::new(text)), expected, "{pattern} {options:?}");
            }
        }
    }
}

#[test]
fn a_prefilter_is_chosen_again_when_the_text_changes() {
    let shouting = "JAZZ QQ ZZZ JJ QQQ FIZZ JJJ BUZZ\n".repeat(100);
    for pattern in ["QUIZ_JUMP", r"QUIZ_JUMP\w*"] {
        let engine = Engine::new(&[pattern], Options::default()).unwrap();
        let steps = |text: &str| engine.steps_to_find_all(&Search::new(text.as_bytes()));
        assert_eq!(steps(&PROSE.repeat(400)), 0);
        let counts: Vec<usize> = (0..100).map(|_| steps(&shouting)).collect();
        assert!(counts[99] < counts[0] / 2, "{pattern}: {counts:?}");
        assert!(matches!(engine.stage(), Stage::Tuned(1..)), "{pattern}");
    }
}

#[test]
fn each_given_plan_is_followed_on_a_short_text() {
    let search = Search::new(b"the lighthouse keeper");
    for strategy in Strategy::ALL {
        let Some(given) = strategy.plan() else { continue };
        let pattern = match strategy {
            Strategy::ClassRuns => r"\w+",
            Strategy::Words | Strategy::Dictionary => "keeper|boat",
            _ => r"\w+ee\w+",
        };
        let engine = Engine::new(&[pattern], Options { strategy, ..Options::default() }).unwrap();
        assert!(!engine.find_all(&search).is_empty(), "{strategy:?}");
        let taken = engine.plans_to_find_all(&search)[0];
        assert_eq!((taken.bulk, taken.confirm), (given.bulk, given.confirm), "{strategy:?}");
        match strategy {
            Strategy::Hashed | Strategy::Dictionary => assert!(is_hashed(&engine), "{strategy:?}"),
            _ if given.candidates == Candidates::Prefilter(KernelKind::Fingerprint) => {
                assert!(
                    matches!(kernel(&engine), Some(KernelKind::Fingerprint | KernelKind::Substring)),
                    "{strategy:?}"
                );
            }
            _ => assert_eq!(taken.candidates, given.candidates, "{strategy:?}"),
        }
        let (minimized, has_bit_parallel) = engine.built();
        assert_eq!(minimized > 0, given.confirm == Confirm::DenseDfa, "{strategy:?}");
        assert_eq!(has_bit_parallel, given.confirm == Confirm::BitParallel, "{strategy:?}");
    }
    for (strategy, pattern) in
        [(Strategy::Hashed, r"\w+house\b"), (Strategy::Dictionary, "lighthouse keeper|harbour master")]
    {
        let engine = Engine::new(&[pattern], Options { strategy, ..Options::default() }).unwrap();
        assert_eq!((engine.find_all(&search).len(), kernel(&engine)), (1, Some(KernelKind::Grams)), "{strategy:?}");
    }
}

#[test]
fn searches_that_overshoot_are_replaced_by_munch() {
    let bulks = |text: &str| Vec::from_iter(plans(".*[^A-Z]|[A-Z]", text).iter().map(|plan| plan.bulk));
    assert!(bulks(&"A".repeat(1000)).contains(&Bulk::Munch));
    assert!(!bulks(&"A line.\n".repeat(1000)).contains(&Bulk::Munch));
}

#[test]
fn long_words_are_found_at_every_offset_from_the_stride() {
    let mut random = fastrand::Rng::with_seed(5);
    for shortest in [12, 15, 24, 40] {
        let mut word = |len: usize| -> String { (0..len).map(|_| ['a', 'A', 'b'][random.usize(..3)]).collect() };
        let mut words: Vec<String> = (0..600).map(|index| word(shortest + index % 5)).collect();
        words.extend([words[0].clone() + "b", words[4][..shortest].to_owned()]);
        let text: String =
            (0..602).map(|index| word(index % 29) + &words[index][usize::from(index % 3 == 1)..]).collect();
        let engine = after(&words.join("|"), &text.repeat(2));
        assert_eq!((engine.plan().confirm, kernel(&engine)), (Confirm::Dictionary, Some(KernelKind::Grams)));
    }
}

#[test]
fn words_that_start_alike_cost_few_steps_per_byte() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut url = || {
        let parts = (0..random.usize(2..9)).map(|_| "abcdefghijkl"[random.usize(..12)..].to_owned() + "/");
        "https://example/static/files/".to_owned() + &parts.collect::<String>()
    };
    let urls: Vec<String> = (0..600).map(|_| url()).collect();
    let log: String = (0..2000).map(|index| if index % 9 == 0 { urls[index % 600].clone() } else { url() }).collect();
    let runs = |shortest: usize| (shortest..120).map(|len| "a".repeat(len) + "b").collect::<Vec<_>>();
    let long_runs = ("a".repeat(20_000) + "b").repeat(10);
    for (words, text, steps_per_byte) in
        [(urls.clone(), &log, 2), (runs(2), &long_runs, 16), (runs(12), &long_runs, 16)]
    {
        let (pattern, search) = (words.join("|"), Search::new(text.as_bytes()));
        let expected: Vec<_> =
            regex::Regex::new(&pattern).unwrap().find_iter(text).map(|found| (0, found.range())).collect();
        let options = Options { strategy: Strategy::Dictionary, ..Options::default() };
        let engine = Engine::new(&[&pattern], options).unwrap();
        assert!(!expected.is_empty() && engine.find_all(&search) == expected, "{}", words[0]);
        assert_eq!(engine.plan().confirm, Confirm::Dictionary);
        let steps = engine.steps_to_find_all(&search);
        assert!(
            (1..steps_per_byte * text.len()).contains(&steps),
            "{}: {steps} steps for {} bytes",
            words[0],
            text.len()
        );
    }
}

#[test]
fn long_lists_are_hashed_in_any_case_script_and_level() {
    let mut random = fastrand::Rng::with_seed(9);
    for (letters, count, flags) in [("aeinrstlo", 300, ""), ("aeinrstlk", 500, "(?i)"), ("аеинрстло", 300, "(?i)")]
    {
        let letters: Vec<char> = letters.chars().collect();
        let mut word = || -> String { (0..random.usize(4..9)).map(|_| letters[random.usize(..9)]).collect() };
        let words: Vec<String> = (0..count).map(|_| word()).collect();
        let unit = |index: usize| match index % 97 {
            0 => words[index % count].clone(),
            1 => words[index % count].to_uppercase().replace('K', "\u{212A}"),
            _ => word(),
        };
        let text = (0..4000).map(unit).collect::<Vec<_>>().join(" ") + " " + &words[0];
        let pattern = format!(r"{flags}\b(?:{})\b", words.join("|"));
        let expected: Vec<_> =
            regex::Regex::new(&pattern).unwrap().find_iter(&text).map(|found| (0, found.range())).collect();
        let forces_filter =
            |options: &Options| matches!(options.strategy, Strategy::Prefilter | Strategy::DensePrefilter);
        for options in Options::default().variants().filter(forces_filter) {
            let engine = Engine::new(&[&pattern], options).unwrap();
            assert!(engine.find_all(&Search::new(text.as_bytes())) == expected, "{} {options:?}", words[0]);
            assert!(is_hashed(&engine), "{options:?}: {:?}", engine.plan());
        }
    }
}

#[test]
fn many_unlike_rules_share_a_hashed_prefilter() {
    let shapes = [
        (r"\w+ @", "é1 @"),
        (r"(?i)@.{0,20}[=:]\s*\d+", "@ is: ٣"),
        (r"\b@\b", "@"),
        (r"[A-Z]\w*\s+@", "Ab\u{2003}@"),
        (r"\d{1,4}[-_ ]@", "1٣-@"),
        (r"(?:get|set)_@", "set_@"),
    ];
    let mut random = fastrand::Rng::with_seed(4);
    let mut word = || -> String { (0..random.usize(4..9)).map(|_| random.lowercase()).collect() };
    let words: Vec<_> = shapes.iter().cycle().take(120).map(|shape| (shape, word())).collect();
    let rules: Vec<_> = words.iter().map(|((rule, _), word)| rule.replace('@', word)).collect();
    let lines = words.iter().zip(PROSE.lines().cycle());
    let text: String =
        lines.map(|(((_, sample), word), line)| format!("{line} {} ({word}s).\n", sample.replace('@', word))).collect();
    let search = Search::new(text.as_bytes());
    let plain = Engine::new(&rules, Options { strategy: Strategy::Nfa, ..Options::default() }).unwrap();
    let expected = plain.find_all(&search);
    assert!(expected.len() >= rules.len());
    let filters = [Strategy::Planned, Strategy::Prefilter, Strategy::DensePrefilter, Strategy::Hashed];
    for options in Options::default().variants().filter(|options| filters.contains(&options.strategy)) {
        let engine = Engine::new(&rules, options).unwrap();
        // By the last of these searches the plan is tuned.
        (0..30).for_each(|_| assert!(engine.find_all(&search) == expected, "{options:?}"));
        match options.strategy {
            // At the other levels a fingerprint's tables are exact, so it may be cheaper by itself.
            _ if options.level.name() == "avx2" => {
                assert_eq!(kernel(&engine), Some(KernelKind::ScreenedHashed), "{options:?}")
            }
            Strategy::Hashed => assert!(is_hashed(&engine), "{options:?}"),
            _ => assert!(kernel(&engine).is_some_and(|kernel| kernel != KernelKind::BitStreams), "{options:?}"),
        }
    }
}

#[test]
fn a_long_list_of_words_finds_those_that_end_a_quiet_text() {
    let mut random = fastrand::Rng::with_seed(5);
    let words: Vec<String> = (0..5000).map(|_| (0..6).map(|_| random.lowercase()).collect()).collect();
    let texts = (300..300 + 64).map(|quiet| format!("{}{}", ".".repeat(quiet), words[..4].join(" ")));
    let texts: Vec<String> = texts.collect();
    let hashing = [Strategy::Planned, Strategy::Dictionary];
    for options in Options::default().variants().filter(|options| hashing.contains(&options.strategy)) {
        let engine = Engine::new(&[words.join("|")], options).unwrap();
        engine.find_all(&Search::new(PROSE.repeat(100).as_bytes()));
        for text in &texts {
            assert_eq!(engine.find_all(&Search::new(text.as_bytes())).len(), 4, "{options:?}, {} bytes", text.len());
        }
        assert!(is_hashed(&engine), "{options:?}: {:?}", engine.plan());
    }
}

#[test]
fn a_wide_window_is_searched_unanchored_and_not_start_by_start() {
    let line = PROSE.replace('\n', " ")[..700].to_owned();
    let text = (format!("{line}\n").repeat(30) + &line + " Zanzibar\n").repeat(20);
    for count in [3, 10] {
        let engine = Engine::new(&[format!(r"(?:[^ \n]+ +){{{count}}}Zanzibar")], Options::default()).unwrap();
        assert_eq!(engine.find_all(&Search::new(text.as_bytes())).len(), 20);
        let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
        assert!(steps < 20 * 2 * line.len(), "{count}: {steps}");
    }
}

#[test]
fn a_common_byte_is_probed_where_only_it_refutes_the_hits() {
    let text = "Mozilla/5.0 and a few more words, then Safari/537.36 at the end of a line\n".repeat(2000) + "Safari 9";
    let engine = Engine::new(&["Safari "], Options::default()).unwrap();
    assert_eq!(engine.find_all(&Search::new(text.as_bytes())).len(), 1);
    let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!(steps < 10 || kernel(&engine) != Some(KernelKind::Fingerprint), "{steps}");
}

#[test]
fn an_unanchored_search_that_never_idles_does_not_keep_the_prefilter_out() {
    let filler = PROSE.repeat(20);
    let text = ["a-very-long-hyphenated-word zanzibar1 ", &filler, "x zanzibar. ", &filler, "y zanzibar."].concat();
    let engine =
        Engine::new(&[r"\S{0,40}\s+zanzibar\b"], Options { strategy: Strategy::Prefilter, ..Options::default() });
    let (engine, search) = (engine.unwrap(), Search::new(text.as_bytes()));
    assert_eq!(engine.find_all(&search).len(), 2);
    assert!(engine.steps_to_find_all(&search) < filler.len() / 4, "{}", engine.steps_to_find_all(&search));
}

#[test]
fn rare_forms_in_several_places_do_not_widen_a_window_to_the_whole_text() {
    let text = ("один два три четыре пять шесть ".repeat(20) + "я не знаю. ").repeat(50);
    let engine =
        Engine::new(&[r"\w+\s+не\s+\w+"], Options { strategy: Strategy::Prefilter, ..Options::default() }).unwrap();
    assert_eq!(engine.find_all(&Search::new(text.as_bytes())).len(), 50);
    let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!(steps < 50 * 100, "{steps}");
}

#[test]
fn what_the_backtracker_reads_in_vain_counts_towards_the_linear_bound() {
    // The backtracker wins its trial, and the minimized DFA knows that the first branch never matches.
    let warm_up = ("abcdefghij".repeat(6) + " ").repeat(2000) + &"éééééééééé ".repeat(5000) + "\n";
    let line = "abcdefghijklmnopqrstuv= ".repeat(2000);
    let engine = Engine::new(&[r"(?m)\w+=.*$;|\w+"], Options::default()).unwrap();
    let steps = |text: &str| engine.steps_to_find_all(&Search::new(text.as_bytes()));
    steps(&warm_up);
    assert_eq!(engine.plan().confirm, Confirm::Backtracker);
    // It reads the line to its end at least once, whether it then fails or gives up.
    for text in [line.clone(), line + "é"] {
        assert!((2 * text.len()..16 * text.len()).contains(&steps(&text)), "{} for {}", steps(&text), text.len());
    }
}

#[test]
fn a_test_for_any_match_stops_near_the_first_place_where_one_ends() {
    let options = Options { strategy: Strategy::Backtracker, ..Options::default() };
    for (pattern, unit) in [(r"^(?:\w+ )+", "abc "), (r"(?s)a(?:.*?bar)?", "a-"), ("a.*b", "ab")] {
        let (engine, text) = (Engine::new(&[pattern], options).unwrap(), unit.repeat(50_000));
        let steps = engine.steps_to_match(&Search::new(text.as_bytes()));
        assert!((1..2000).contains(&steps), "{pattern}: {steps}");
    }
    // Around the place where it stops looking, the answer must not depend on the length.
    let engine = Engine::new(&[r"^a+(?:bc|d)\b"], options).unwrap();
    for (len, end) in (1015..1030).flat_map(|len| ["bc -", "bcd -", "d -"].map(|end| (len, end))) {
        let text = "a".repeat(len) + end;
        assert_eq!(engine.is_match(&Search::new(text.as_bytes())), end != "bcd -", "{len} {end}");
    }
}

#[test]
fn a_range_that_begins_or_ends_inside_a_word_has_no_boundary_there() {
    let text = "lighthouse keeper смотритель q90_Zk\n".repeat(12);
    for pattern in [r"\b\w+\b", r"(?-u)\b\w{4,}\b", r"\b\w{2,6}\b", r"\b(?:house|keep|тель)\b"] {
        let engine = |strategy| Engine::new(&[pattern], Options { strategy, ..Options::default() }).unwrap();
        let (nfa, others) = (engine(Strategy::Nfa), Strategy::ALL.map(engine));
        for range in (0..46).flat_map(|cut| [cut..text.len(), cut..text.len() - cut, cut..cut + 70]) {
            let search = Search { range: range.clone(), ..Search::new(text.as_bytes()) };
            let expected = nfa.find_all(&search);
            for (engine, strategy) in others.iter().zip(Strategy::ALL) {
                assert_eq!(engine.find_all(&search), expected, "{pattern} in {range:?} by {strategy:?}");
            }
        }
    }
}

#[test]
fn a_failed_search_rules_out_the_rest_of_its_leading_run() {
    let options = Options { strategy: Strategy::Prefilter, ..Options::default() };
    for word in ["abcdefgh", "абвгдежз"] {
        let (engine, text) = (Engine::new(&[r"\w+=\w*;;\b"], options).unwrap(), format!("{word}=;; ").repeat(50));
        let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
        assert!((text.len() / 2..=text.len()).contains(&steps), "{word}: {steps} for {}", text.len());
    }
}

#[test]
fn a_list_at_the_start_of_a_line_is_tried_once_a_line_without_being_tuned() {
    let mut random = fastrand::Rng::with_seed(2);
    let words: Vec<String> = (0..1000).map(|_| (0..7).map(|_| random.lowercase()).collect()).collect();
    let text = PROSE.repeat(200_000 / PROSE.len()) + "\n" + &words[500];
    let engine = after(&format!("(?m)^(?:{})", words.join("|")), &text);
    let steps = engine.steps_to_find_all(&Search::new(text.as_bytes()));
    assert!(engine.stage() == Stage::Warm && steps < text.len() / 8, "{steps} for {}", text.len());
}

#[test]
fn a_needle_that_is_all_over_the_sample_gives_way_to_a_rare_one() {
    let text = "klmnopqrstuv".repeat(700);
    let engine = after(".mnopqrstuv[a-z]+[0-9]", &text);
    assert_eq!(engine.steps_to_find_all(&Search::new(text.as_bytes())), 0);
}

#[test]
fn bit_streams_miss_no_start_at_the_edges_of_their_windows_or_beyond_ascii() {
    let mut random = fastrand::Rng::with_seed(3);
    let long_runs = ["x".repeat(70), " ".repeat(200), "ab".repeat(2500)];
    let common = ["a", "b", "ab", "x", " ", "  ", "\n", "\r\n", "1", "A", "\""];
    for pattern in [
        r"\w{5}\s+\w{5}",
        r"\b[a-x]{2,70}\b\s",
        r#""[^"]*""#,
        r"(?m)^\s+[A-Z]|\d$",
        r"(?Rm)^.{3}$",
        r"(?:ab){3,}\d|(?:a|\sb){2,4}é",
        r"\d(?:x|\s){12,}A",
        r"A.{40,300}1é",
        r"\<\w+\>\s\b{start-half}a",
        r"(?-u)\b\w\xA9",
    ] {
        let mut unit = || match random.usize(..4000) {
            0..3 => &long_runs[random.usize(..3)],
            3..6 => ["1é", "bé", "\u{2003}", "٣"][random.usize(..4)],
            _ => common[random.usize(..common.len())],
        };
        let text = (0..30_000).map(|_| unit()).collect::<String>() + " b bé 1xxxxxxxxxxxxA" + &"a".repeat(50) + "1é";
        let (text, regex) = ([text.as_bytes(), b" a\xA9"].concat(), regex::bytes::Regex::new(pattern).unwrap());
        let all = Options { utf8: false, ..Options::default() }.variants();
        for options in all.filter(|options| options.strategy == Strategy::BitStreams) {
            let engine = Engine::new(&[pattern], options).unwrap();
            for text in [0, 1, 77].map(|skipped| &text[skipped..]) {
                let expected: Vec<_> = regex.find_iter(text).map(|found| (0, found.range())).collect();
                assert!(
                    !expected.is_empty() && engine.find_all(&Search::new(text)) == expected,
                    "{pattern} {options:?}"
                );
            }
            assert_eq!(engine.plan().candidates, BIT_STREAMS, "{pattern}");
        }
    }
}
