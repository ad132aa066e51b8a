//! Recognizes an input's encoding by its first bytes, and turns it into UTF-8.

use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::UTF_8;

use super::utf16;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The little-endian one starts like UTF-16's, so these are tried first.
const UTF32_MARKS: [(&[u8], Utf32); 2] =
    [(b"\xFF\xFE\0\0", Utf32(u32::from_le_bytes)), (b"\0\0\xFE\xFF", Utf32(u32::from_be_bytes))];

/// How the bytes of an input are read as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(Choice);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    Raw,
    Detect,
    Named(&'static encoding_rs::Encoding),
}

/// What to do with an input to get UTF-8.
pub(super) enum Decoding {
    /// Skip this many bytes of a byte-order mark.
    Skip(usize),
    Transcode(&'static encoding_rs::Encoding),
    Utf32(Utf32),
}

impl Encoding {
    /// The bytes are searched as they are.
    pub const RAW: Encoding = Encoding(Choice::Raw);

    /// A UTF-8 byte-order mark is skipped, and UTF-16 is decoded, with a mark or without. So is UTF-32 with a mark.
    pub const DETECT: Encoding = Encoding(Choice::Detect);

    /// The encoding with this label in the WHATWG Encoding Standard, such as `latin1`, `koi8-r` or `shift_jis`.
    /// An input's byte-order mark overrides it.
    pub fn for_label(label: &str) -> Option<Encoding> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::named)
    }

    /// The name that [`for_label`](Self::for_label) knows it by. [`RAW`](Self::RAW) and [`DETECT`](Self::DETECT) have none.
    pub fn label(self) -> Option<&'static str> {
        if let Choice::Named(named) = self.0 { Some(named.name()) } else { None }
    }

    pub(super) fn named(encoding: &'static encoding_rs::Encoding) -> Encoding {
        Encoding(Choice::Named(encoding))
    }

    pub(super) fn decoding(self, head: &[u8], terminator: u8) -> Decoding {
        if let Some(&(_, order)) = UTF32_MARKS.iter().find(|(mark, _)| self != Encoding::RAW && head.starts_with(mark))
        {
            return Decoding::Utf32(order);
        }
        let encoding = match (self.0, encoding_rs::Encoding::for_bom(head)) {
            (Choice::Raw, _) => UTF_8,
            (_, Some((marked, _))) if marked == UTF_8 => return Decoding::Skip(UTF8_MARK.len()),
            (_, Some((encoding, _))) | (Choice::Named(encoding), None) => encoding,
            // Where NUL ends lines, it says nothing about the encoding.
            (Choice::Detect, None) if terminator == 0 => UTF_8,
            (Choice::Detect, None) => utf16::certain(head).unwrap_or(UTF_8),
        };
        if encoding == UTF_8 { Decoding::Skip(0) } else { Decoding::Transcode(encoding) }
    }
}

/// Whether more bytes are needed to tell if an input that starts with `head` has a byte-order mark.
pub(super) fn is_undecided(head: &[u8]) -> bool {
    let mut marks = UTF32_MARKS.iter().map(|&(mark, _)| mark).chain([UTF8_MARK, b"\xFE\xFF"]);
    marks.any(|mark| head.len() < mark.len() && mark.starts_with(head))
}

pub(super) fn transcode<'a>(input: impl Read + 'a, from: &'static encoding_rs::Encoding) -> impl Read + 'a {
    // The reader waits for three bytes to look for a mark, and a pipe's first line may be shorter. So it is given a mark
    // to strip. The decoder removes the input's own.
    encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(Some(from)).strip_bom(true).build(UTF8_MARK.chain(input))
}

/// A whole file in UTF-8, UTF-16 or UTF-32 as text. If it is malformed, the error is the text before the fault.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    let encoding = match Encoding::DETECT.decoding(bytes, b'\n') {
        Decoding::Skip(_) => UTF_8,
        Decoding::Transcode(encoding) => encoding,
        Decoding::Utf32(order) => {
            let text = order.characters(bytes).skip(1).map_while(|character| character).collect();
            return if order.characters(bytes).all(|character| character.is_some()) { Ok(text) } else { Err(text) };
        }
    };
    // No byte grows to more than three.
    let mut text = String::with_capacity(3 * bytes.len() + 4);
    match encoding.new_decoder_with_bom_removal().decode_to_string_without_replacement(bytes, &mut text, true) {
        (encoding_rs::DecoderResult::InputEmpty, _) => Ok(text),
        _ => Err(text),
    }
}

/// UTF-32 in one byte order. The WHATWG standard, and so `encoding_rs`, leaves it out.
#[derive(Clone, Copy)]
pub(super) struct Utf32(fn([u8; 4]) -> u32);

impl Utf32 {
    /// Decodes `input`, which starts after the mark.
    pub fn reader(self, input: impl Read) -> impl Read {
        Utf32Reader { order: self, input, undecoded: Vec::new(), text: VecDeque::new() }
    }

    /// `None` stands for a malformed character.
    fn characters(self, bytes: &[u8]) -> impl Iterator<Item = Option<char>> {
        bytes.chunks(4).map(move |unit| char::from_u32(self.0(unit.try_into().ok()?)))
    }
}

struct Utf32Reader<R> {
    order: Utf32,
    input: R,
    undecoded: Vec<u8>,
    text: VecDeque<u8>,
}

impl<R: Read> Read for Utf32Reader<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        while self.text.is_empty() && !room.is_empty() {
            // The caller's room serves to read into, as it is overwritten anyway.
            let count = self.input.read(room)?;
            self.undecoded.extend(&room[..count]);
            let whole = self.undecoded.len() - if count == 0 { 0 } else { self.undecoded.len() % 4 };
            for character in self.order.characters(&self.undecoded[..whole]) {
                self.text.extend(character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes());
            }
            self.undecoded.drain(..whole);
            if count == 0 {
                break;
            }
        }
        self.text.read(room)
    }
}
