//! Looks for cliffs: runs seeded random patterns beside the `regex` crate, and prints the distribution of the speed
//! ratios and the worst cases, shrunk. It fails if the results differ.

mod cases;
#[path = "../workload/grow.rs"]
mod grow;
mod race;
#[path = "../../src/verify/shorter.rs"]
mod shorter;

use anyhow::{Context, Result, bail, ensure};
use cases::{Call, Case, Text};
use race::{Measure, Race};
use std::time::{Duration, Instant};

const USAGE: &str = "\
cargo bench --bench cliffs -- [OPTIONS]
  --count N      so many cases [1000]
  --from N       the number of the first [0]
  --seed N       decides the cases [1]
  --text T       only this text: english, russian, chinese, code, log, mixed, or a file's first 512 KiB; may be repeated
  --measure M    only this: slice, cold (with the build), stream, or stream/slice (against our own); may be repeated
  --worst N      list so many of the worst cases for each measure [5]
  --shrink S     shrink each of those for up to so many seconds [1]
  --case N       only this case, with its plan
  --pattern P    only this pattern, with its plan
  --call C       for that pattern: find_iter, captures_iter, or on each line is_match or captures [find_iter]
  --profile S    search the one case for so many more seconds, for a profiler";

/// The ratios that the distribution counts the cases below.
const THRESHOLDS: [f64; 4] = [0.25, 0.5, 0.8, 1.0];
/// A case above this is no cliff, and is not listed.
const ACCEPTABLE: f64 = 0.8;

struct Args {
    numbers: std::ops::Range<u64>,
    seed: u64,
    texts: Vec<Text>,
    measures: Vec<Measure>,
    worst: usize,
    shrink: Duration,
    case: Option<u64>,
    pattern: Option<String>,
    call: Call,
    profile: Duration,
}

fn parse_args() -> Result<Args> {
    let (mut count, mut from, mut corpora) = (1000, 0, Text::of_corpora());
    let (shrink, profile, call) = (Duration::from_secs(1), Duration::ZERO, Call::FindIter);
    let mut args = Args {
        numbers: 0..0,
        seed: 1,
        texts: vec![],
        measures: vec![],
        worst: 5,
        shrink,
        case: None,
        pattern: None,
        call,
        profile,
    };
    // Cargo adds `--bench`.
    let mut words = std::env::args().skip(1).filter(|word| word != "--bench");
    while let Some(flag) = words.next() {
        let value = words.next().context(USAGE)?;
        match flag.as_str() {
            "--count" => count = value.parse()?,
            "--from" => from = value.parse()?,
            "--seed" => args.seed = value.parse()?,
            "--text" => args.texts.push(match corpora.iter().position(|text| text.name == value) {
                Some(index) => corpora.remove(index),
                None => {
                    Text::new(&value, String::from_utf8_lossy(&std::fs::read(&value).context(value.clone())?).into())
                }
            }),
            "--measure" => args.measures.push(Measure::ALL.into_iter().find(|it| it.name() == value).context(USAGE)?),
            "--worst" => args.worst = value.parse()?,
            "--shrink" => args.shrink = Duration::try_from_secs_f64(value.parse()?)?,
            "--case" => args.case = Some(value.parse()?),
            "--pattern" => args.pattern = Some(value),
            "--call" => args.call = Call::ALL.into_iter().find(|call| call.name() == value).context(USAGE)?,
            "--profile" => args.profile = Duration::try_from_secs_f64(value.parse()?)?,
            _ => bail!(USAGE),
        }
    }
    ensure!(args.texts.iter().all(Text::has_words), "a text needs some words to make patterns from");
    if args.measures.is_empty() {
        args.measures = Measure::ALL.into();
    }
    Ok(Args { numbers: from..from + count, texts: if args.texts.is_empty() { corpora } else { args.texts }, ..args })
}

fn main() -> Result<()> {
    let args = parse_args()?;
    let random = |number| Case::random(args.seed, number, &args.texts);
    let given = args.pattern.clone().map(|pattern| Case { pattern, text: &args.texts[0], call: args.call });
    if let Some(case) = given.or(args.case.map(random)) {
        return examine(&case, &args);
    }

    let mut results = Vec::from_iter(args.measures.iter().map(|&measure| (measure, vec![])));
    for number in args.numbers.clone() {
        let case = random(number);
        let Some(race) = Race::new(&case).with_context(|| format!("case {number}"))? else { continue };
        for (measure, results) in &mut results {
            results.extend(race.ratio(*measure)?.map(|ratio| (ratio, number)));
        }
    }
    results.iter_mut().for_each(|(_, results)| results.sort_by(|a, b| a.0.total_cmp(&b.0)));
    print_distribution(&results);

    for (measure, results) in results {
        for (rank, &(ratio, number)) in results.iter().take(args.worst).filter(|it| it.0 < ACCEPTABLE).enumerate() {
            if rank == 0 {
                println!("\nthe worst, {}:", measure.name());
            }
            let case = random(number);
            println!("{ratio:6.3}  case {number}: {case}");
            if let Some((ratio, small)) = shrink(&case, measure, ratio, args.shrink)? {
                println!("{ratio:6.3}    shrunk: {small}");
            }
        }
    }
    Ok(())
}

/// The results of each measure must be sorted.
fn print_distribution(results: &[(Measure, Vec<(f64, u64)>)]) {
    let below = THRESHOLDS.map(|threshold| format!("{:>7}", format!("<{threshold}"))).concat();
    println!("{:18}  cases{below}  worst     1%    10% median    90% geomean", "speed over regex's");
    for (measure, results) in results.iter().filter(|(_, results)| !results.is_empty()) {
        let below =
            THRESHOLDS.map(|threshold| format!("{:7}", results.partition_point(|it| it.0 < threshold))).concat();
        let ranks =
            [0, 1, 10, 50, 90].map(|percent| format!("{:7.2}", results[results.len() * percent / 100].0)).concat();
        let geomean = (results.iter().map(|it| it.0.ln()).sum::<f64>() / results.len() as f64).exp();
        println!("{:18}{:7}{below}{ranks}{geomean:8.2}", measure.name(), results.len());
    }
}

/// A shorter pattern that is nearly as slow, if one is found in time.
fn shrink<'t>(case: &Case<'t>, measure: Measure, ratio: f64, time: Duration) -> Result<Option<(f64, Case<'t>)>> {
    let (started, bar, mut smallest) = (Instant::now(), (1.25 * ratio).min(ACCEPTABLE), None::<(f64, Case<'t>)>);
    'shorter: loop {
        let pattern = smallest.as_ref().map_or(case, |it| &it.1).pattern.clone();
        for pattern in shorter::shorter_patterns(&pattern).take_while(|_| started.elapsed() < time) {
            let shorter = Case { pattern, ..case.clone() };
            let Some(race) = Race::new(&shorter)? else { continue };
            if let Some(ratio) = race.ratio(measure)?.filter(|&ratio| ratio <= bar) {
                smallest = Some((ratio, shorter));
                continue 'shorter;
            }
        }
        return Ok(smallest);
    }
}

fn examine(case: &Case<'_>, args: &Args) -> Result<()> {
    let race = Race::new(case)?.context("regex refuses the pattern")?;
    println!("{case}");
    for &measure in &args.measures {
        race.ratio(measure)?.inspect(|ratio| println!("{ratio:6.3}  {}", measure.name()));
    }
    let [ours, theirs] = race.speeds().map(|speed| speed / 1e6);
    print!("nerode {ours:.0} MB/s, regex {theirs:.0} MB/s\n{}", race.ours.explain());
    let started = Instant::now();
    while started.elapsed() < args.profile {
        std::hint::black_box(race.our_slice());
    }
    Ok(())
}
