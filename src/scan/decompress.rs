//! Recognizes compressed input by its first bytes, and decompresses it.
//!
//! The libraries' own readers differ in what may follow a stream, and some drop the text that they decoded just before
//! a fault. So one reader drives the bare decoders of all four.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use ::zstd::stream::raw::{self as zstd, Operation};
use liblzma::stream as xz;

/// A stream says how much earlier text its decoder must keep. 2 GiB is the most that `zstd` or `xz` can ask for.
const MAX_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// zstd does not say what it wrote in the call that meets a fault, so no call is asked for more than this.
const PIECE: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// How each format starts, with `?` for any byte and `_` for one from 0x50 to 0x5F. bzip2's own three letters could be
/// text, so its first block, or the end of an empty stream, is part of the signature. zstd may start with a frame
/// to skip.
const SIGNATURES: [(&[u8], Format); 6] = [
    (b"\x1F\x8B\x08", Format::Gzip),
    (b"\x28\xB5\x2F\xFD", Format::Zstd),
    (b"_\x2A\x4D\x18", Format::Zstd),
    (b"\xFD7zXZ\0", Format::Xz),
    (b"BZh?1AY&SY", Format::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Format::Bzip2),
];

/// The signatures that `head` agrees with, as far as both go.
fn candidates(head: &[u8]) -> impl Iterator<Item = (&'static [u8], Format)> {
    let agrees = |(&byte, &wanted): (&u8, &u8)| match wanted {
        b'?' => true,
        b'_' => byte >> 4 == 5,
        _ => byte == wanted,
    };
    SIGNATURES.into_iter().filter(move |(signature, _)| head.iter().zip(*signature).all(agrees))
}

/// Whether more bytes are needed to tell if an input that starts with `head` is compressed.
pub(super) fn is_undecided(head: &[u8]) -> bool {
    candidates(head).any(|(signature, _)| head.len() < signature.len())
}

impl Format {
    pub fn detect(head: &[u8]) -> Option<Format> {
        candidates(head).find(|(signature, _)| head.len() >= signature.len()).map(|(_, format)| format)
    }

    /// Decompresses `input`, which may be several streams, each followed by any number of NULs.
    pub fn reader(self, input: impl Read) -> io::Result<impl Read> {
        let input = BufReader::with_capacity(PIECE, input);
        Ok(Reader { format: self, input, decoder: Decoder::new(self)?, state: State::Starved })
    }

    fn name(self) -> &'static str {
        match self {
            Format::Gzip => "gzip",
            Format::Zstd => "zstd",
            Format::Xz => "xz",
            Format::Bzip2 => "bzip2",
        }
    }
}

enum Decoder {
    Gzip(flate2::Decompress),
    Zstd(zstd::Decoder<'static>),
    Xz(xz::Stream),
    Bzip2(bzip2::Decompress),
}

/// What one call of a decoder did.
struct Step {
    read: usize,
    written: usize,
    /// Whether the stream has ended, or what is wrong with it.
    ended: Result<bool, String>,
}

impl Decoder {
    fn new(format: Format) -> io::Result<Self> {
        Ok(match format {
            // The format's largest window.
            Format::Gzip => Decoder::Gzip(flate2::Decompress::new_gzip(15)),
            Format::Zstd => {
                let mut decoder = zstd::Decoder::new()?;
                decoder.set_parameter(zstd::DParameter::WindowLogMax(MAX_WINDOW_LOG))?;
                Decoder::Zstd(decoder)
            }
            Format::Xz => Decoder::Xz(xz::Stream::new_stream_decoder(1 << MAX_WINDOW_LOG, 0)?),
            Format::Bzip2 => Decoder::Bzip2(bzip2::Decompress::new(false)),
        })
    }

    fn step(&mut self, input: &[u8], room: &mut [u8]) -> Step {
        let before = self.totals();
        let ended = match self {
            Decoder::Gzip(decoder) => {
                has_ended(decoder.decompress(input, room, flate2::FlushDecompress::None), flate2::Status::StreamEnd)
            }
            Decoder::Xz(decoder) => has_ended(decoder.process(input, room, xz::Action::Run), xz::Status::StreamEnd),
            Decoder::Bzip2(decoder) => has_ended(decoder.decompress(input, room), bzip2::Status::StreamEnd),
            Decoder::Zstd(decoder) => {
                let (mut input, mut output) = (zstd::InBuffer::around(input), zstd::OutBuffer::around(room));
                let ended = has_ended(decoder.run(&mut input, &mut output), 0);
                return Step { read: input.pos(), written: output.pos(), ended };
            }
        };
        let after = self.totals();
        Step { read: (after.0 - before.0) as usize, written: (after.1 - before.1) as usize, ended }
    }

    /// The bytes read and written so far, where the decoder counts them.
    fn totals(&self) -> (u64, u64) {
        match self {
            Decoder::Gzip(decoder) => (decoder.total_in(), decoder.total_out()),
            Decoder::Xz(decoder) => (decoder.total_in(), decoder.total_out()),
            Decoder::Bzip2(decoder) => (decoder.total_in(), decoder.total_out()),
            Decoder::Zstd(_) => (0, 0),
        }
    }
}

fn has_ended<S: PartialEq>(status: Result<S, impl ToString>, end: S) -> Result<bool, String> {
    status.map(|status| status == end).map_err(|error| error.to_string())
}

enum State {
    /// The decoder needs input, even if that means waiting.
    Starved,
    /// The decoder may hold more text.
    Flowing,
    BetweenStreams,
    /// Reported once the text before the fault has been read.
    Failed(String),
}

struct Reader<R> {
    format: Format,
    input: BufReader<R>,
    decoder: Decoder,
    state: State,
}

impl<R: Read> Reader<R> {
    /// Goes on to the next stream. Returns false if there is none.
    fn next_stream(&mut self) -> io::Result<bool> {
        // Tapes and block devices pad a file with NULs.
        let head = loop {
            match self.input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                0 => break self.input.buffer(),
                padding => self.input.consume(padding),
            }
        };
        if head.is_empty() {
            return Ok(false);
        }
        if !candidates(head).any(|(_, format)| format == self.format) {
            let message = format!("what follows the {0} data is not {0}, and was not searched", self.format.name());
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        // zstd's goes on by itself, and keeps its window.
        if self.format != Format::Zstd {
            self.decoder = Decoder::new(self.format)?;
        }
        Ok(true)
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let (name, most) = (self.format.name(), room.len().min(PIECE));
        if most == 0 {
            return Ok(0);
        }
        loop {
            match &self.state {
                State::Failed(fault) => {
                    let message = format!("damaged or unsupported {name} data: {fault}");
                    return Err(io::Error::new(ErrorKind::InvalidData, message));
                }
                State::Starved => {
                    if self.input.fill_buf()?.is_empty() {
                        let message = format!("damaged {name} data: it is cut short");
                        return Err(io::Error::new(ErrorKind::UnexpectedEof, message));
                    }
                }
                State::BetweenStreams => {
                    if !self.next_stream()? {
                        return Ok(0);
                    }
                }
                State::Flowing => {}
            }
            let input = self.input.buffer();
            let Step { read, written, ended } = self.decoder.step(input, &mut room[..most]);
            self.state = match ended {
                Err(fault) => State::Failed(fault),
                Ok(true) => State::BetweenStreams,
                Ok(false) if written > 0 => State::Flowing,
                // bzip2 reports a lack of memory in this way.
                Ok(false) if read == 0 && !input.is_empty() => State::Failed("the decoder cannot go on".to_owned()),
                Ok(false) => State::Starved,
            };
            self.input.consume(read);
            if written > 0 {
                return Ok(written);
            }
        }
    }
}
