//! Recognizes compressed and UTF-16 input by its first bytes, and turns it into plain UTF-8.

use std::io::{self, Read};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How much of an input is looked at to recognize UTF-16 that has no mark: dozens of lines.
const SAMPLE: usize = 4096;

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
}

impl Encoding {
    /// The bytes are searched as they are.
    pub const RAW: Encoding = Encoding(Choice::Raw);

    /// A UTF-8 byte-order mark is skipped, and UTF-16 is decoded, with a mark or without.
    pub const DETECT: Encoding = Encoding(Choice::Detect);

    /// The encoding with this label in the WHATWG Encoding Standard, such as `latin1`, `koi8-r` or `shift_jis`.
    /// An input's byte-order mark overrides it.
    pub fn for_label(label: &str) -> Option<Encoding> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(|named| Encoding(Choice::Named(named)))
    }

    pub(super) fn decoding(self, head: &[u8], terminator: u8) -> Decoding {
        let encoding = match (self.0, encoding_rs::Encoding::for_bom(head)) {
            (Choice::Raw, _) => UTF_8,
            (_, Some((marked, _))) if marked == UTF_8 => return Decoding::Skip(UTF8_MARK.len()),
            (_, Some((encoding, _))) | (Choice::Named(encoding), None) => encoding,
            // Where NUL ends lines, it says nothing about the encoding.
            (Choice::Detect, None) if terminator == 0 => UTF_8,
            (Choice::Detect, None) => unmarked_utf16(head).unwrap_or(UTF_8),
        };
        if encoding == UTF_8 { Decoding::Skip(0) } else { Decoding::Transcode(encoding) }
    }
}

pub(super) fn transcode<'a>(input: impl Read + 'a, from: &'static encoding_rs::Encoding) -> impl Read + 'a {
    encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(Some(from)).strip_bom(true).build(input)
}

/// A whole file in UTF-8 or UTF-16 as text. If it is malformed, the error is the text before the fault.
pub fn decode_text(bytes: &[u8]) -> Result<String, String> {
    let encoding = match Encoding::DETECT.decoding(bytes, b'\n') {
        Decoding::Skip(_) => UTF_8,
        Decoding::Transcode(encoding) => encoding,
    };
    // No byte grows to more than three.
    let mut text = String::with_capacity(3 * bytes.len() + 4);
    match encoding.new_decoder_with_bom_removal().decode_to_string_without_replacement(bytes, &mut text, true) {
        (encoding_rs::DecoderResult::InputEmpty, _) => Ok(text),
        _ => Err(text),
    }
}

/// Text in UTF-16 has NULs, in its spaces and line ends at least, and yet decodes to nothing unprintable.
fn unmarked_utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = &head[..head.len().min(SAMPLE)];
    memchr::memchr(0, sample)?;
    let little = utf16_evidence(sample, u16::from_le_bytes);
    let big = utf16_evidence(sample, u16::from_be_bytes);
    little.max(big).map(|_| if little >= big { UTF_16LE } else { UTF_16BE })
}

/// The number of ASCII characters in `sample`, if it passes for UTF-16 text in this byte order.
fn utf16_evidence(sample: &[u8], unit: fn([u8; 2]) -> u16) -> Option<usize> {
    let (pairs, _) = sample.as_chunks();
    let (mut characters, mut ascii, mut line_ends) = (0, 0, 0);
    let mut decoded = char::decode_utf16(pairs.iter().copied().map(unit)).peekable();
    while let Some(character) = decoded.next() {
        match character {
            // The sample may end between two surrogates.
            Err(_) if decoded.peek().is_none() => {}
            Ok('\n' | '\r') => line_ends += 1,
            Ok('\t' | '\x0C' | '\x1B') => {}
            Err(_) | Ok('\0'..' ' | '\x7F'..='\u{9F}' | '\u{E000}'..='\u{F8FF}' | '\u{FFFE}' | '\u{FFFF}') => {
                return None;
            }
            Ok(_) => {}
        }
        characters += 1;
        ascii += usize::from(character.is_ok_and(|character| character.is_ascii()));
    }
    // Plain ASCII with a stray NUL also decodes, to Chinese; real text in other scripts is rarely such pairs of bytes.
    let is_plain = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let plain_pairs = pairs.iter().filter(|pair| pair.iter().all(is_plain)).count();
    let mostly_ascii = ascii * 4 >= characters * 3 && (characters >= 4 || line_ends > 0);
    let other_script = ascii > 0 && characters >= 4 && plain_pairs * 2 < characters - ascii;
    (mostly_ascii || other_script).then_some(ascii)
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// How each format starts, with `?` for any byte. bzip2's own three letters could be text, so its first block, or the
/// end of an empty stream, is part of the signature. Parallel zstd starts with a frame to skip.
const SIGNATURES: [(&[u8], Compression); 6] = [
    (b"\x1F\x8B\x08", Compression::Gzip),
    (b"\x28\xB5\x2F\xFD", Compression::Zstd),
    (b"\x50\x2A\x4D\x18", Compression::Zstd),
    (b"\xFD7zXZ\0", Compression::Xz),
    (b"BZh?1AY&SY", Compression::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Compression::Bzip2),
];

fn agrees(head: &[u8], signature: &[u8]) -> bool {
    head.iter().zip(signature).all(|(byte, wanted)| byte == wanted || *wanted == b'?')
}

/// Whether more bytes are needed to tell if an input that starts with `head` has a signature or a byte-order mark.
pub(super) fn is_undecided(head: &[u8]) -> bool {
    let mut starts = SIGNATURES.iter().map(|&(signature, _)| signature).chain([UTF8_MARK, b"\xFF\xFE", b"\xFE\xFF"]);
    starts.any(|start| head.len() < start.len() && agrees(head, start))
}

impl Compression {
    pub fn detect(head: &[u8]) -> Option<Compression> {
        let found = SIGNATURES.iter().find(|(signature, _)| head.len() >= signature.len() && agrees(head, signature));
        found.map(|&(_, format)| format)
    }

    /// Decompresses `input`, which may be several streams joined.
    pub fn decoder<'a>(self, input: impl Read + 'a) -> io::Result<impl Read + 'a> {
        let input = io::BufReader::with_capacity(64 << 10, input);
        let (format, decoder): (_, Box<dyn Read>) = match self {
            Compression::Gzip => ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(input))),
            Compression::Zstd => ("zstd", Box::new(zstd::Decoder::with_buffer(input)?)),
            Compression::Xz => ("xz", Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(input))),
            Compression::Bzip2 => ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(input))),
        };
        Ok(Decoder { format, decoder })
    }
}

struct Decoder<'a> {
    format: &'static str,
    decoder: Box<dyn Read + 'a>,
}

impl Read for Decoder<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        // What a decoder wrote during the call that meets the damage is lost, so no call is asked for very much.
        let most = room.len().min(64 << 10);
        self.decoder.read(&mut room[..most]).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::new(error.kind(), format!("damaged {} data: {error}", self.format)),
        })
    }
}
