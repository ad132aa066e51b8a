//! Finds a long option by its name, or by the start of its name.
//!
//! Scripts hold shortened options, so a new option must not make one of them ambiguous. A start is therefore looked up
//! among GNU grep's options first, then among those of the first release, and only then among all.

use crate::args::Manner;
use crate::flags::{self, Flag};

/// The long names of version 0.1.0. A name that came later does not belong here.
const FIRST_RELEASE: &str = "\
    after-context and basic-regexp before-context binary binary-files byte-offset color colour column context count \
    count-matches dereference-recursive devices directories encoding exclude exclude-dir exclude-from explain \
    extended-regexp file files files-with-matches files-without-match fixed-regexp fixed-strings follow generate glob \
    group-separator heading help hidden ignore-case include initial-tab invert-match json label line-buffered \
    line-limit line-number line-regexp max-columns max-count max-depth max-filesize multiline no-filename \
    no-group-separator no-heading no-ignore no-ignore-case no-line-number no-messages not null null-data only-matching \
    passthru pattern-id perl-regexp quiet recursive regexp replace search-zip silent smart-case stats text threads \
    type type-list type-not unix-byte-offsets unrestricted version vimgrep with-filename word-regexp";

/// The option that `--name` stands for.
pub fn find(name: &str, manner: Manner) -> Result<&'static Flag, String> {
    if let Some(flag) = flags::all(manner).find(|flag| flag.longs.contains(&name)) {
        return Ok(flag);
    }
    let completions = |manner, is_eligible: fn(&str) -> bool| {
        let fits = |long: &&str| long.starts_with(name) && is_eligible(long);
        let complete = |flag: &'static Flag| flag.longs.iter().copied().find(fits).map(|long| (flag, long));
        flags::all(manner).filter_map(complete).collect::<Vec<_>>()
    };
    for manner in [Manner::Grep, manner] {
        if let [(flag, _)] = completions(manner, is_of_first_release)[..] {
            return Ok(flag);
        }
    }
    match &completions(manner, |_| true)[..] {
        [] => Err(unknown(name, manner)),
        [(flag, _)] => Ok(flag),
        several => {
            let names: Vec<_> = several.iter().map(|(_, long)| format!("--{long}")).collect();
            Err(format!("'--{name}' could be {}", names.join(" or ")))
        }
    }
}

fn is_of_first_release(long: &str) -> bool {
    FIRST_RELEASE.split(' ').any(|name| name == long)
}

fn unknown(name: &str, manner: Manner) -> String {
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
