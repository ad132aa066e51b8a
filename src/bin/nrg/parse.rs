//! Reads the words of the command line, by GNU grep's rules.

use std::ffi::OsString;

use lexopt::Arg;

use crate::args::{Args, Manner};
use crate::flags::{self, Effect, Flag};
use crate::status::Fatal;

pub fn parse(args: &mut Args, words: impl Iterator<Item = OsString>) -> Result<(), Fatal> {
    let mut parser = lexopt::Parser::from_args(words);
    parser.set_short_equals(false);
    parse_words(args, &mut parser).map_err(|problem| args.usage_error(problem))
}

fn parse_words(args: &mut Args, parser: &mut lexopt::Parser) -> Result<(), lexopt::Error> {
    // The digits of `-NUM` so far, in the current word.
    let mut number: Option<usize> = None;
    loop {
        let digits = number.take().filter(|_| parser.try_raw_args().is_none());
        let (flag, name) = match parser.next()? {
            None => return Ok(()),
            Some(Arg::Value(operand)) => {
                args.operands.push(operand);
                if args.manner == Manner::Grep && std::env::var_os("POSIXLY_CORRECT").is_some() {
                    args.operands.extend(parser.raw_args()?);
                }
                continue;
            }
            Some(Arg::Short(digit @ '0'..='9')) => {
                let digit = usize::from(digit as u8 - b'0');
                number = Some(digits.unwrap_or(0).saturating_mul(10).saturating_add(digit));
                args.context = number;
                continue;
            }
            Some(Arg::Short(letter)) => {
                let flag = flags::all(args.manner).find(|flag| flag.short == Some(letter));
                (flag.ok_or_else(|| unknown_short(letter))?, format!("-{letter}"))
            }
            Some(Arg::Long(name)) => (long_flag(name, args.manner)?, format!("--{name}")),
        };
        let applied = match flag.effect {
            Effect::Switch(set) => {
                set(args);
                Ok(())
            }
            Effect::Dialect(dialect) => match args.dialect.replace(dialect) {
                Some(earlier) if earlier != dialect => Err("only one of -E, -F, -G and -P can be used".to_owned()),
                _ => Ok(()),
            },
            Effect::Value(_, set) => set(args, parser.value()?),
            Effect::OptionalValue(_, set) => {
                let value = parser.optional_value();
                if value.is_none() && args.manner == Manner::Nrg {
                    args.warnings.extend(detached_value(&name, parser));
                }
                set(args, value)
            }
        };
        applied.map_err(|problem| format!("{name}: {problem}"))?;
    }
}

/// Finds a long option by its name or the start of it. What is short for one of GNU grep's stays short for that.
fn long_flag(name: &str, manner: Manner) -> Result<&'static Flag, String> {
    if let Some(flag) = flags::all(manner).find(|flag| flag.longs.contains(&name)) {
        return Ok(flag);
    }
    let completions = |manner| {
        let complete =
            |flag: &'static Flag| flag.longs.iter().find(|long| long.starts_with(name)).map(|long| (flag, *long));
        flags::all(manner).filter_map(complete).collect::<Vec<_>>()
    };
    match (&completions(Manner::Grep)[..], &completions(manner)[..]) {
        ([(flag, _)], _) | (_, [(flag, _)]) => Ok(flag),
        (_, []) => Err(unknown_long(name, manner)),
        (_, several) => {
            let names: Vec<_> = several.iter().map(|(_, long)| format!("--{long}")).collect();
            Err(format!("'--{name}' could be {}", names.join(" or ")))
        }
    }
}

fn unknown_short(letter: char) -> String {
    format!("unknown option '-{letter}'; if it begins a pattern, put -e before it")
}

fn unknown_long(name: &str, manner: Manner) -> String {
    if manner == Manner::Nrg && ["sort", "sort-files"].contains(&name) {
        return format!("unknown option '--{name}'; output is always sorted by path");
    }
    let longs = flags::all(manner).flat_map(|flag| flag.longs);
    let nearest = longs.map(|long| (strsim::osa_distance(name, long), long)).min();
    // One slip in four letters; with more, the guess is seldom what was meant.
    match nearest.filter(|&(slips, _)| slips * 4 <= name.len()) {
        Some((_, long)) => format!("unknown option '--{name}'; did you mean '--{long}'?"),
        None => format!("unknown option '--{name}'"),
    }
}

/// A warning for `--color never`. To ripgrep that is an option and its value, and to grep an option and an operand.
fn detached_value(option: &str, parser: &mut lexopt::Parser) -> Option<String> {
    let words = parser.try_raw_args()?;
    let next = words.peek()?.to_str().filter(|next| ["always", "never", "auto"].contains(next))?;
    Some(format!("'{next}' is taken as a pattern or a path; as the value of {option}, write {option}={next}"))
}
