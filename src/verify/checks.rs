//! Which checks a pattern gets.

use super::differential::{engine_options, variants};
use super::membership::FullMatches;
use super::program::{Program, Style};
use super::proof::letters::{Domain, Letters};
use super::proof::model::{Model, Question};
use super::proof::subject::{Dense, Subject};
use super::proof::{filter, language, minimality, shortcuts};
use super::report::{Finding, describe_panic};
use super::texts::Texts;
use super::{Case, Check, Dialect, Discrepancy, Options, Outcome, Reference, Report, check_engines, windows};
use crate::dfa::{Role, Table};
use crate::harness;
use crate::harness::Strategy;
use crate::prefilter::Prefilter;
use crate::search::{Config, Engine, Lanes};
use crate::simd::Level;
use crate::syntax::Error;
use crate::theory::{self, Budget};
use crate::threads::run_on;
use fastrand::Rng;
use regex_syntax::hir::Hir;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

/// Just past a vector, a row of lanes, a block of bitmasks, the text after which a pattern is tuned, and all rows.
const LONG_TEXTS: [usize; 5] = [70, 460, 2100, 4200, 30_000];
/// Two blocks of a filter's hits, or of the restarting DFA, after the matches that show them to be frequent.
const DENSE_TEXT: usize = 9000;
/// A pattern gets the same texts each time.
const SEED: u64 = 0;

/// Proves the tables and filters that the engine builds for `patterns` right, and tests its searches.
///
/// Several patterns are one matcher, as in a set. Each check gets a copy of `budget`, and they run on all cores. It is
/// an error only if the patterns do not compile.
pub fn verify<P: AsRef<str>>(patterns: &[P], options: &Options, budget: &Budget) -> Result<Report, Error> {
    let verifier = Verifier::new(patterns, options, budget, true)?;
    let texts = verifier.drawn_texts(&LONG_TEXTS);
    let filtering = verifier.filtering_engines(texts.last().map_or(&[], Vec::as_slice))?;
    let filters = Vec::from_iter(filtering.iter().filter_map(|engine| engine.parts(&[]).prefilter.as_deref()));

    let longest = harness::Engine::new(patterns, engine_options(&Options { longest: true, ..*options }))?;
    let full_matches = verifier.full_matches();
    let drawn = full_matches.iter().flat_map(|matches| matches.texts(&LONG_TEXTS));
    let mut texts = Vec::from_iter(BTreeSet::from_iter(texts.into_iter().chain(drawn).chain([verifier.dense_text()])));
    texts.sort_by_key(Vec::len);
    // Parsing takes long, and learns nothing new from a longer text.
    let short = &texts[..texts.partition_point(|text| text.len() < LONG_TEXTS[1]).max(1)];

    let mut jobs = verifier.table_jobs();
    jobs.extend(verifier.filter_jobs(&filters));
    jobs.extend([
        Job::test("spans and groups", |budget| verifier.test_searches(&texts, budget)),
        Job::test("regular grammar", |budget| borrow(&full_matches)?.test_grammar(&longest, short, budget)),
        Job::test("Turing machine", |budget| borrow(&full_matches)?.test_machine(&longest, short, budget)),
    ]);
    Ok(run(jobs, budget))
}

fn borrow<T>(result: &Result<T, theory::Error>) -> Result<&T, theory::Error> {
    result.as_ref().map_err(Clone::clone)
}

pub(super) struct Job<'a> {
    name: String,
    is_proof: bool,
    work: Box<dyn FnOnce(&mut Budget) -> Finding + Send + 'a>,
}

impl<'a> Job<'a> {
    pub fn proof(name: impl Into<String>, work: impl FnOnce(&mut Budget) -> Finding + Send + 'a) -> Job<'a> {
        Job { name: name.into(), is_proof: true, work: Box::new(work) }
    }

    fn test(name: &str, work: impl FnOnce(&mut Budget) -> Finding + Send + 'a) -> Job<'a> {
        Job { is_proof: false, ..Job::proof(name, work) }
    }
}

pub(super) fn run(jobs: Vec<Job<'_>>, budget: &Budget) -> Report {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
    let mut checks = vec![None; jobs.len()];
    let queue = Mutex::new(jobs.into_iter().zip(&mut checks));
    let take = || queue.lock().ok()?.next();
    let work = || {
        while let Some((Job { name, is_proof, work }, check)) = take() {
            // The engine's own code reads its tables for a proof, and may panic on a wrong one.
            let finding = catch_unwind(AssertUnwindSafe(|| work(&mut budget.clone())));
            let finding = finding.unwrap_or_else(|panic| Err(Discrepancy::new(describe_panic(&*panic)).into()));
            let outcome = finding.map_or_else(|outcome| outcome, Outcome::Passed);
            *check = Some(Check { name, is_proof, outcome });
        }
    };
    run_on(threads, work);
    drop(queue);
    Report { checks: checks.into_iter().flatten().collect() }
}

pub(super) struct Verifier {
    patterns: Vec<String>,
    hirs: Vec<Hir>,
    config: Config,
    options: Options,
    budget: Budget,
    /// It builds each dense table and the lanes as soon as they are asked for.
    engine: Engine,
    pub forward: Program,
    backward: Program,
    letters: Result<Letters, theory::Error>,
}

impl Verifier {
    pub fn new<P: AsRef<str>>(
        patterns: &[P],
        options: &Options,
        budget: &Budget,
        every_char: bool,
    ) -> Result<Verifier, Error> {
        let hirs = options.parse(patterns)?;
        let config = Config {
            syntax: options.syntax(),
            longest: options.longest,
            plan: Strategy::Lanes.plan(),
            ..Config::default()
        };
        let engine = Engine::new(hirs.iter().cloned().map(Into::into).collect(), &config)?;

        let by_byte = Program::new(&hirs, options, Style::default())?;
        let may_split_char = options.utf8 && hirs.iter().any(|hir| hir.properties().minimum_len().unwrap_or(0) == 0);
        let engine_decodes =
            engine.automata.dfas().is_some_and(|dfas| dfas.anchored.subset.alphabet.map.of_byte(u8::MAX).is_none());
        let by_char = engine_decodes
            || may_split_char
            || !by_byte.char_sets.is_empty()
            || by_byte.assertions.used.contains_word_unicode();
        let domain = match (by_char, options.utf8) {
            (false, _) => Domain::Bytes,
            (true, true) => Domain::Chars,
            (true, false) => Domain::CharsAndStrays,
        };
        let forward = if by_char { Program::new(&hirs, options, Style { backward: false, by_char })? } else { by_byte };
        let backward = Program::new(&hirs, options, Style { backward: true, by_char })?;
        let letters = Letters::new(&forward, domain, every_char, &mut budget.clone());
        let patterns = patterns.iter().map(|pattern| pattern.as_ref().to_string()).collect();
        Ok(Verifier {
            patterns,
            hirs,
            config,
            options: *options,
            budget: budget.clone(),
            engine,
            forward,
            backward,
            letters,
        })
    }

    /// The engine's dense table, unless it would keep this DFA lazy.
    pub fn table(&self, role: Role) -> Option<&Table> {
        let automata = &self.engine.automata;
        let dfa = match role {
            Role::Anchored => &automata.dfas()?.anchored,
            Role::Groups => &automata.dfas()?.groups,
            Role::Unanchored => &automata.dfas()?.unanchored,
            Role::Reverse => &automata.reverse()?.anchored,
            Role::ReverseUnanchored => &automata.reverse()?.unanchored,
            _ => return None,
        };
        dfa.promote()
    }

    pub fn lanes(&self) -> Option<&Lanes> {
        self.engine.planner.earn_lanes(&self.engine.automata, 0, 0)
    }

    pub fn prove_language(&self, subject: &impl Subject, role: Role, budget: &mut Budget) -> Finding {
        let backward = role.reads_backward();
        let question = Question {
            backward,
            anchored: !matches!(role, Role::Unanchored | Role::ReverseUnanchored),
            // For the longest match, an unanchored search only finds where the leftmost one starts.
            prefers: role == Role::Unanchored || (!backward && !self.options.longest),
            whole_chars: self.options.utf8,
        };
        let program = if backward { &self.backward } else { &self.forward };
        language::prove(subject, program, borrow(&self.letters)?, question, budget)
    }

    pub fn table_jobs(&self) -> Vec<Job<'_>> {
        let mut roles = vec![(Role::Anchored, "anchored DFA")];
        roles.extend((self.engine.slot_count() > 2).then_some((Role::Groups, "traced DFA")));
        roles.extend([(Role::Unanchored, "unanchored DFA"), (Role::Reverse, "reverse DFA")]);
        // This one serves only to make the lanes.
        let lanes = self.lanes();
        roles.extend(lanes.map(|_| (Role::ReverseUnanchored, "reverse unanchored DFA")));

        let mut jobs = vec![];
        for (role, name) in roles {
            let table =
                self.table(role).ok_or(Outcome::OverBudget("it is too large for the engine to complete".into()));
            let minimality = table.clone().ok().filter(|_| role != Role::Groups).map(|table| {
                Job::proof(format!("minimality of the {name}"), move |budget| minimality::prove(table, budget))
            });
            jobs.push(Job::proof(format!("language of the {name}"), move |budget| {
                self.prove_language(&Dense { table: table?, role }, role, budget)
            }));
            jobs.extend(minimality);
        }
        jobs.extend(lanes.map(|lanes| {
            Job::proof("language of the lanes", move |budget| {
                shortcuts::check_barriers(!lanes.non_barriers, &self.forward)?;
                self.prove_language(lanes, Role::ReverseUnanchored, budget)
            })
        }));
        jobs
    }

    /// Engines that have chosen a filter, at each level, by three unlike samples of text.
    pub fn filtering_engines(&self, own_text: &[u8]) -> Result<Vec<Engine>, Error> {
        let other_scripts = "пример 例子 ".repeat(100);
        let mut engines = vec![];
        for &level in Level::available() {
            for sample in [&[], own_text, other_scripts.as_bytes()] {
                let engine = Engine::new(
                    self.engine.automata.patterns.clone(),
                    &Config { plan: Strategy::Prefilter.plan(), level, ..self.config.clone() },
                )?;
                engine.parts(sample);
                engines.push(engine);
            }
        }
        Ok(engines)
    }

    pub fn filter_jobs<'a>(&'a self, filters: &'a [&Prefilter]) -> Vec<Job<'a>> {
        let listed = move || match filters.iter().any(|filter| filter.needles.is_empty()) {
            true => Err(Outcome::OverBudget("the filter has too many needles to keep a list of them".into())),
            false => Ok(filters),
        };
        let proof = Job::proof("needles of the filter", move |budget| {
            let mut proved = BTreeSet::new();
            for filter in listed()? {
                if proved.insert(Vec::from_iter(filter.needles.iter().map(|needle| (&needle.sets, &needle.prefix)))) {
                    self.prove_needles(&filter.needles, budget)?;
                }
            }
            Ok(format!("every match holds one, in each of {} filters", filters.len()))
        });
        let test = Job::test("kernel of the filter", move |_| {
            let (mut rng, mut texts) = (Rng::with_seed(SEED), 0);
            for filter in listed()? {
                texts += windows::test(filter, &filter.needles, &mut rng)?;
            }
            Ok(format!("no start skipped in {texts} texts"))
        });
        if filters.is_empty() { vec![] } else { vec![proof, test] }
    }

    pub fn prove_needles(&self, needles: &[crate::prefilter::Needle], budget: &mut Budget) -> Result<(), Outcome> {
        filter::prove(needles, &self.forward, budget)
    }

    pub fn full_matches(&self) -> Result<FullMatches<'_>, theory::Error> {
        FullMatches::new(&self.forward, borrow(&self.letters)?, &mut self.budget.clone())
    }

    /// Words and near misses, alone and in company, and last a mixture for each of `lens`.
    pub fn drawn_texts(&self, lens: &[usize]) -> Vec<Vec<u8>> {
        let mut source = Texts::new(&self.hirs, &self.options, Dialect::Full, Rng::with_seed(SEED));
        let mut texts = vec![vec![]];
        (0..40).for_each(|_| texts.extend([source.candidate(), source.short()]));
        texts.extend(lens.iter().map(|&len| source.long(len)));
        texts
    }

    pub fn dense_text(&self) -> Vec<u8> {
        Texts::new(&self.hirs, &self.options, Dialect::Full, Rng::with_seed(SEED)).dense(DENSE_TEXT)
    }

    /// `None` if the patterns match in no text.
    fn shortest_text_with_match(&self) -> Result<Option<Vec<u8>>, theory::Error> {
        let question = Question { backward: false, anchored: true, prefers: false, whole_chars: self.options.utf8 };
        let (letters, budget) = (borrow(&self.letters)?, &mut self.budget.clone());
        let word = Model::new(&self.forward, letters, question, budget)?.shortest_with_match(letters, budget)?;
        Ok(word.map(|word| letters.text(&word)))
    }

    /// `texts` must be sorted by length. It takes a text with a match, and then as many of them as the budget allows.
    pub fn test_searches(&self, texts: &[Vec<u8>], budget: &mut Budget) -> Finding {
        // At worst each byte visits every instruction.
        let mut is_affordable =
            |text: &&Vec<u8>| budget.spend(text.len().saturating_mul(self.forward.insts.len()) / 2).is_ok();
        let with_match = self.shortest_text_with_match();
        let first = with_match.iter().flatten().find(&mut is_affordable);
        let others = texts.iter().filter(|&text| Some(text) != first).take_while(is_affordable);
        let mut texts = Vec::from_iter(first.into_iter().chain(others).cloned());
        texts.sort_by_key(Vec::len);
        let (count, longest) = (texts.len(), texts.last().map_or(0, Vec::len));
        if longest == 0 {
            return Err(Outcome::OverBudget("no text can be searched within the budget".into()));
        }

        let too_large = |error: Error| Outcome::OverBudget(error.to_string());
        let case = Case::new(self.patterns.clone(), self.options, texts);
        if let Some(discrepancy) = check_engines(&case).map_err(too_large)? {
            return Err(discrepancy.into());
        }
        let reference = Reference::new(&self.patterns, &self.options).map_err(too_large)?;
        if with_match != Ok(None) && case.texts.iter().all(|text| reference.find(text).is_none()) {
            return Err(Outcome::OverBudget("no text with a match can be searched within the budget".into()));
        }
        let ways = variants(&self.options).count();
        Ok(format!("{count} texts of up to {longest} bytes, each searched in {ways} ways"))
    }
}
