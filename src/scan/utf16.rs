//! Recognizes UTF-16 that has no byte-order mark.
//!
//! Such text has NULs, in its spaces and line ends at least, and yet decodes to nothing unprintable. But so does much
//! UTF-8 with a stray NUL, and UTF-16 of the Latin or Cyrillic alphabet is valid UTF-8. So where the bytes pass for
//! UTF-8, they are taken for UTF-16 only if most of their pairs hold a byte that UTF-8 text would not.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// How much of an input is looked at: dozens of lines.
const SAMPLE: usize = 4096;

/// The fewest characters from which anything can be told, unless one ends a line.
const MIN_CHARACTERS: usize = 4;

/// The start of an input, read in one byte order.
struct Reading<'a> {
    encoding: &'static Encoding,
    sample: &'a [u8],
    unit: fn([u8; 2]) -> u16,
}

/// The byte order of an input that starts with `head`, if it is certainly UTF-16.
pub(super) fn certain(head: &[u8]) -> Option<&'static Encoding> {
    best_reading(head).filter(Reading::is_convincing).map(|reading| reading.encoding)
}

/// The byte order of an input that starts with `head`, if it has the line ends of UTF-16.
pub(super) fn possible(head: &[u8]) -> Option<&'static Encoding> {
    best_reading(head).filter(|reading| reading.line_feeds() > 0).map(|reading| reading.encoding)
}

/// Whether text in UTF-8 or a code page would hardly hold `byte`: a control code, but for white space, the bell,
/// backspace and escape.
pub fn is_unprintable(byte: u8) -> bool {
    matches!(byte, 0x00..=0x06 | 0x0E..=0x1A | 0x1C..=0x1F | 0x7F)
}

fn best_reading(head: &[u8]) -> Option<Reading<'_>> {
    let sample = &head[..head.len().min(SAMPLE)];
    memchr::memchr(0, sample)?;
    let little = Reading { encoding: UTF_16LE, sample, unit: u16::from_le_bytes };
    let big = Reading { encoding: UTF_16BE, sample, unit: u16::from_be_bytes };
    // Most binary files end here, after a few bytes.
    little.units().all(|unit| unit != 0).then_some(())?;
    [big, little].into_iter().max_by_key(|reading| (reading.is_printable(), reading.ascii()))
}

impl Reading<'_> {
    fn units(&self) -> impl ExactSizeIterator<Item = u16> {
        self.sample.as_chunks().0.iter().copied().map(self.unit)
    }

    fn ascii(&self) -> usize {
        self.units().filter(|&unit| unit < 0x80).count()
    }

    fn line_feeds(&self) -> usize {
        self.units().filter(|&unit| unit == u16::from(b'\n')).count()
    }

    fn is_printable(&self) -> bool {
        let mut decoded = char::decode_utf16(self.units()).peekable();
        while let Some(character) = decoded.next() {
            match character {
                // The sample may end between two surrogates.
                Err(_) if decoded.peek().is_none() => {}
                Ok('\n' | '\r' | '\t' | '\x0C' | '\x1B') => {}
                Err(_) | Ok('\0'..' ' | '\x7F'..='\u{9F}' | '\u{E000}'..='\u{F8FF}' | '\u{FFFE}' | '\u{FFFF}') => {
                    return false;
                }
                Ok(_) => {}
            }
        }
        true
    }

    fn is_convincing(&self) -> bool {
        let (units, ascii) = (self.units().len(), self.ascii());
        let has_line_end = self.units().any(|unit| [b'\n', b'\r'].map(u16::from).contains(&unit));
        if !self.is_printable() || ascii == 0 || (units < MIN_CHARACTERS && !(has_line_end && ascii == units)) {
            return false;
        }
        if passes_for_utf8(self.sample) {
            let loses_line_ends = self.line_feeds() == 0 && self.sample.contains(&b'\n');
            return !loses_line_ends && self.units_unlike_utf8() * 4 >= units * 3;
        }
        // A code page with a stray NUL decodes to Chinese; real text in other scripts is rarely pairs of plain bytes.
        let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let plain_pairs = self.units().filter(|unit| unit.to_be_bytes().iter().all(is_plain)).count();
        ascii * 4 >= units * 3 || plain_pairs * 2 < units - ascii
    }

    fn units_unlike_utf8(&self) -> usize {
        // The letters of India's scripts have a tab or the like as their high byte. They differ from a table of
        // one-letter cells in that some of their low bytes are control codes.
        let has_controls = self.sample.iter().any(|&byte| byte != 0 && is_unprintable(byte));
        let is_unlike =
            |[high, low]: [u8; 2]| is_unprintable(high) || is_unprintable(low) || (has_controls && high < b' ');
        self.units().filter(|unit| is_unlike(unit.to_be_bytes())).count()
    }
}

/// Whether `sample` is UTF-8, apart from a little damage such as a character that was cut. UTF-16 that is not valid
/// UTF-8 has more bytes that are wrong than characters that happen to be right.
fn passes_for_utf8(sample: &[u8]) -> bool {
    let (mut right, mut wrong) = (0, 0);
    for chunk in sample.utf8_chunks() {
        right += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        wrong += usize::from(!chunk.invalid().is_empty());
    }
    wrong * 4 <= right
}
