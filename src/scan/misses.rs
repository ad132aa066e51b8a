//! Finds out whether another encoding, or normalization, would have found more: by trying it on the suspect lines.

use std::borrow::Cow;

use encoding_rs::*;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::decode::Encoding;
use super::matcher::Matcher;
use super::options::Misses;
use super::summary::Summary;
use super::suspects::{Flaw, Suspect, Watch};
use super::{nfc, utf16};

/// One encoding for each script. They do for a pattern that has only classes such as `.` and `\p{Greek}`.
static COMMON: [&encoding_rs::Encoding; 8] =
    [WINDOWS_1252, WINDOWS_1251, WINDOWS_1253, WINDOWS_1255, WINDOWS_1256, SHIFT_JIS, GB18030, EUC_KR];

/// The others are tried for a pattern that spells out its characters, which each encoding puts elsewhere.
#[rustfmt::skip]
static OTHERS: [&encoding_rs::Encoding; 23] = [
    WINDOWS_1250, ISO_8859_15, ISO_8859_2, KOI8_U, IBM866, EUC_JP, BIG5, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258,
    MACINTOSH, X_MAC_CYRILLIC, KOI8_R, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7,
    ISO_8859_8, ISO_8859_10, ISO_8859_13, ISO_8859_14, ISO_8859_16,
];

/// The bytes from 0x80 on in code page 850, and but for three in 437. We cannot search such text, but can warn of it.
const DOS_LETTERS: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑ";
const DOS_SHARP_S: u8 = 0xE1;

/// Trials may read this many bytes, which takes a tenth of a second, and then one for so many that are searched.
/// Beyond that, a suspect line is taken for a miss.
const TRIAL_BYTES: usize = 64 << 20;
const BYTES_PER_TRIAL_BYTE: usize = 8;

/// What starting a trial costs, in bytes read.
const BYTES_PER_START: usize = 64;

/// Composing a byte costs as much as decoding this many.
const COST_OF_COMPOSING: usize = 8;

/// How much of [`TRIAL_BYTES`] is used up. It outlasts an input, so that a folder of suspect files is bounded too.
#[derive(Debug, Default)]
pub(super) struct Effort(usize);

/// The trials for one input.
pub(super) struct Trials<'a> {
    pub matcher: &'a Matcher,
    pub misses: Misses,
    pub watch: &'a Watch,
    pub effort: &'a mut Effort,
}

impl Trials<'_> {
    pub fn note_progress(&mut self, bytes: usize) {
        self.effort.0 = self.effort.0.saturating_sub(bytes / BYTES_PER_TRIAL_BYTE);
    }

    /// Enters in `summary` what `suspect` shows.
    pub fn try_line(&mut self, suspect: &Suspect<'_>, summary: &mut Summary) {
        let watched = self.watch.kinds();
        match suspect.flaw {
            Flaw::Malformed if watched.malformed => {
                summary.not_utf8 = self.matcher.expects_utf8();
                if self.misses != Misses::Ignore {
                    let found = suspect.line.map_or(Some(WINDOWS_1252), |line| self.better_encoding(line));
                    summary.better_encoding = found.map(Encoding::named);
                }
                if self.misses == Misses::Ignore || summary.better_encoding.is_some() {
                    self.watch.end();
                }
            }
            Flaw::Decomposed if watched.combining && suspect.line.is_none_or(|line| self.gains_by_composing(line)) => {
                summary.needs_normalizing = true;
                self.watch.end_for_decomposed();
            }
            _ => {}
        }
    }

    /// The byte order in which the `head` of an input has a match, if it might be UTF-16 and has none as it is.
    pub fn try_utf16(&self, head: &[u8]) -> Option<Encoding> {
        let encoding = utf16::possible(head)?;
        let (text, _) = encoding.decode_without_bom_handling(head);
        (self.matcher.is_match(text.as_bytes()) && !self.matcher.is_match(head)).then(|| Encoding::named(encoding))
    }

    fn better_encoding(&mut self, line: &[u8]) -> Option<&'static encoding_rs::Encoding> {
        let before = self.result_to_beat(line)?;
        let is_spelled = self.matcher.expects_utf8();
        // Thai is tried only on whole words of high bytes, or `\d` would take each `ö` for one of its digits.
        let may_be_thai = is_spelled || line.split(u8::is_ascii).any(|word| word.len() > 2);
        let mut encodings = COMMON
            .into_iter()
            .chain(may_be_thai.then_some(WINDOWS_874))
            .chain(OTHERS.into_iter().filter(|_| is_spelled));
        let better = encodings.find(|encoding| {
            !self.spend(line.len()) || {
                let (text, _) = encoding.decode_without_bom_handling(line);
                self.result(self.matcher, text.as_bytes()).beats(before)
            }
        });
        let gains_as_dos = || self.result(self.matcher, decode_dos(line).as_bytes()).beats(before);
        better.or_else(|| (is_spelled && gains_as_dos()).then_some(WINDOWS_1252))
    }

    fn gains_by_composing(&mut self, line: &[u8]) -> bool {
        self.result_to_beat(line).is_some_and(|before| {
            !self.spend(COST_OF_COMPOSING * line.len())
                || self.result(self.matcher.with_composed_patterns(), &nfc::compose(line)).beats(before)
        })
    }

    /// The result for `line` as it is, unless none could be better.
    fn result_to_beat(&self, line: &[u8]) -> Option<Found> {
        let found = self.result(self.matcher, line);
        let is_final = found.lines > 0 && self.misses == Misses::Lines && self.matcher.has_plain_verdicts();
        (!is_final).then_some(found)
    }

    fn result(&self, matcher: &Matcher, line: &[u8]) -> Found {
        let line = if self.matcher.normalizes() { nfc::compose(line) } else { Cow::Borrowed(line) };
        let lines = matcher.count_lines(&line, &mut Default::default());
        let text = if matcher.spans_lines() { &line } else { matcher.content(&line) };
        let spans = (lines > 0 && self.misses == Misses::Matches).then(|| matcher.find_spans(text, 0));
        let non_ascii = |part: &[u8]| part.iter().filter(|&&byte| byte >= 0xC0).count();
        Found {
            lines,
            is_forbidden: matcher.is_ruled_out(text),
            non_ascii_matched: spans.into_iter().flatten().map(|span| non_ascii(&text[span.range])).sum(),
        }
    }

    /// Says whether there is still room for a trial that reads `bytes`.
    fn spend(&mut self, bytes: usize) -> bool {
        self.effort.0 = TRIAL_BYTES.min(self.effort.0 + BYTES_PER_START + bytes);
        self.effort.0 < TRIAL_BYTES
    }
}

/// What the patterns find in one reading of a suspect line.
#[derive(Clone, Copy)]
struct Found {
    lines: usize,
    /// A main pattern matches, but so does an `and_not` pattern.
    is_forbidden: bool,
    /// The characters beyond ASCII in the matches, which unlike their bytes can be compared between readings.
    non_ascii_matched: usize,
}

impl Found {
    fn beats(self, other: Found) -> bool {
        self.lines > other.lines
            || (self.is_forbidden && other.lines > 0)
            || self.non_ascii_matched > other.non_ascii_matched
    }
}

fn decode_dos(line: &[u8]) -> String {
    let character = |byte: u8| match byte {
        ..0x80 => char::from(byte),
        DOS_SHARP_S => 'ß',
        _ => DOS_LETTERS.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::REPLACEMENT_CHARACTER),
    };
    line.iter().copied().map(character).collect()
}

/// Whether `hir` can find more in a text once its characters beyond ASCII are written otherwise.
pub(super) fn depends_on_spelling(hir: &Hir) -> bool {
    // Ignoring case adds the long s and the Kelvin sign to `s` and `k`. Nobody is looking for those.
    let is_by_case = |character| matches!(character, 'ſ' | '\u{212A}');
    match hir.kind() {
        HirKind::Literal(literal) => !literal.0.is_ascii() && str::from_utf8(&literal.0).is_ok(),
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().any(|range| !(range.end().is_ascii() || (is_by_case(range.start()) && range.len() == 1)))
        }
        HirKind::Look(look) => *look == Look::WordUnicodeNegate,
        kind => kind.subs().iter().any(depends_on_spelling),
    }
}
