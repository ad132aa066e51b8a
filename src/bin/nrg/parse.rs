//! Reads the words of the command line, by GNU grep's rules.

use std::ffi::OsString;

use lexopt::Arg;

use crate::args::{Args, Manner};
use crate::flags::{self, Effect};
use crate::long_names;
use crate::ripgrep_habits::{self, ShortUse};
use crate::status::Fatal;

pub fn parse(args: &mut Args, words: impl Iterator<Item = OsString>) -> Result<(), Fatal> {
    let mut parser = lexopt::Parser::from_args(words);
    parser.set_short_equals(false);
    let mut shorts = Vec::new();
    let parsed = parse_words(args, &mut parser, &mut shorts);
    if args.manner == Manner::Nrg {
        args.warnings.extend(ripgrep_habits::hints(&shorts, args));
    }
    parsed.map_err(|problem| args.usage_error(problem))
}

fn parse_words(args: &mut Args, parser: &mut lexopt::Parser, shorts: &mut Vec<ShortUse>) -> Result<(), lexopt::Error> {
    // The digits of `-NUM` so far, in the current word.
    let mut number: Option<usize> = None;
    // The current word and the next.
    let mut words: [Option<OsString>; 2] = Default::default();
    loop {
        if let Some(unread) = parser.try_raw_args() {
            number = None;
            words = [0, 1].map(|index| unread.as_slice().get(index).cloned());
        }
        let digits = number.take();
        let arg = parser.next()?;
        if let Some(Arg::Short(letter)) = arg
            && shorts.iter().all(|earlier| earlier.letter != letter)
        {
            shorts.push(ShortUse::new(letter, &words));
        }
        let (flag, name) = match arg {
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
            Some(Arg::Long(name)) => {
                let flag = long_names::find(name, args.manner)?;
                // Messages spell the name out, as a shortened one may stand for another option than its user thinks.
                let name = format!("--{}", flag.longs[0]);
                if matches!(flag.effect, Effect::Switch(_) | Effect::Dialect(_)) && parser.optional_value().is_some() {
                    return Err(format!("{name}: this option takes no value").into());
                }
                (flag, name)
            }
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
            Effect::Value(_, set) => match parser.value() {
                Ok(value) => set(args, value),
                Err(_) => Err("this option needs a value".to_owned()),
            },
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

fn unknown_short(letter: char) -> String {
    format!("unknown option '-{letter}'; if it begins a pattern, put -e before it")
}

/// A warning for `--color never`. To ripgrep that is an option and its value, and to grep an option and an operand.
fn detached_value(option: &str, parser: &mut lexopt::Parser) -> Option<String> {
    let words = parser.try_raw_args()?;
    let next = words.peek()?.to_str().filter(|next| ["always", "never", "auto"].contains(next))?;
    Some(format!("'{next}' is taken as a pattern or a path; as the value of {option}, write {option}={next}"))
}
