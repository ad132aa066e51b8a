//! Decompresses input.
//!
//! The libraries' own readers differ in what may follow a stream, and some drop the text that they decoded just before
//! a fault. So one reader drives the bare decoders of all four.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use ::zstd::stream::raw::{self as zstd, Operation};
use liblzma::stream as xz;

use super::format::may_start;

/// A stream says how much earlier text its decoder must keep. 2 GiB is the most that `zstd` or `xz` can ask for.
const MAX_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// zstd does not say what it wrote in the call that meets a fault, so no call is asked for more than this.
const PIECE: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Codec {
    /// Decompresses `input`, which may be several streams, each followed by any number of NULs.
    pub fn reader(self, input: impl Read) -> io::Result<impl Read> {
        let input = BufReader::with_capacity(PIECE, input);
        Ok(Reader { codec: self, input, decoder: Decoder::new(self)?, state: State::Starved })
    }

    pub fn name(self) -> &'static str {
        match self {
            Codec::Gzip => "gzip",
            Codec::Zstd => "zstd",
            Codec::Xz => "xz",
            Codec::Bzip2 => "bzip2",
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
    fn new(codec: Codec) -> io::Result<Self> {
        Ok(match codec {
            // The format's largest window.
            Codec::Gzip => Decoder::Gzip(flate2::Decompress::new_gzip(15)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::new()?;
                decoder.set_parameter(zstd::DParameter::WindowLogMax(MAX_WINDOW_LOG))?;
                Decoder::Zstd(decoder)
            }
            Codec::Xz => Decoder::Xz(xz::Stream::new_stream_decoder(1 << MAX_WINDOW_LOG, 0)?),
            Codec::Bzip2 => Decoder::Bzip2(bzip2::Decompress::new(false)),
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
    codec: Codec,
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
        if !may_start(self.codec, head) {
            let message = format!("what follows the {0} data is not {0}, and was not searched", self.codec.name());
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        // zstd's goes on by itself, and keeps its window.
        if self.codec != Codec::Zstd {
            self.decoder = Decoder::new(self.codec)?;
        }
        Ok(true)
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let (name, most) = (self.codec.name(), room.len().min(PIECE));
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
