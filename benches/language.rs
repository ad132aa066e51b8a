//! Questions about patterns, each from the pattern's text to the answer.

use criterion::{Criterion, criterion_group, criterion_main};
use nerode::language::{Error, Language, LanguageBuilder};
use std::time::Duration;

fn language(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("language");
    group.sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    let new = |pattern| Language::new(pattern).unwrap();
    let pairs = [
        ("equal addresses", r"[\w.+-]+@[\w-]+(\.[\w-]+)+", r"[\w.+-]+@([\w-]+\.)+[\w-]+", true),
        (
            "equal names",
            r"\b\p{Lu}\p{Ll}{1,30}(\s\p{Lu}\p{Ll}+)*\b",
            r"\p{Lu}\p{Ll}{1,30}(\s\p{Lu}\p{Ll}\p{Ll}*)*",
            true,
        ),
        ("unequal identifiers", r"[\p{L}_][\p{L}\p{N}_]*", r"[^\W\d]\w*", false),
    ];
    for (name, a, b, equal) in pairs {
        let compare = || new(a).equivalence_counterexample(&new(b)).unwrap();
        group.bench_function(name, |bencher| bencher.iter(|| assert_eq!(compare().is_none(), equal)));
    }
    let states = |pattern| LanguageBuilder::new().alphabet(['a', 'b']).build(pattern)?.state_count();
    group.bench_function("minimize to 65,536 states", |bencher| {
        bencher.iter(|| assert_eq!(states("(a|b)*a(a|b){15}"), Ok(65_536)));
    });
    group.bench_function("refuse 2^41 states", |bencher| {
        bencher.iter(|| assert!(matches!(states("(a|b)*a(a|b){40}"), Err(Error::TooManyStates(_)))));
    });
    group.bench_function("back to a pattern", |bencher| {
        bencher.iter(|| new(r"\w{3,16}").difference(&new(r"\d.*|admin|root")).unwrap().to_pattern().unwrap());
    });
}

criterion_group!(benches, language);
criterion_main!(benches);
