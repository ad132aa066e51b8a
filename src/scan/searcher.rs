//! Reads an input block by block, and decides how: decoded or as it is, by one thread or by several.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};

use memchr::memchr;

use super::block::{Block, Findings, Task, Workspace};
use super::buffer::{Buffer, changed, too_long};
#[cfg(unix)]
use super::chunks::{self, Region};
use super::decode::{self, Decoding, Encoding};
use super::format::{self, Format};
use super::full_reads::FullReads;
use super::matcher::Matcher;
use super::misses::{Effort, Trials};
use super::options::{Binary, Misses, Options, Report, SearcherBuilder};
use super::sequence::Sequence;
use super::sink::Sink;
use super::summary::{SearchError, Summary};
use super::suspects::Watch;

/// A file of fewer blocks is searched before a thread has started and warmed its cache.
const MIN_BLOCKS_FOR_THREADS: u64 = 8;

/// Searches one input after another for the lines of a [`Matcher`], reusing its memory.
///
/// That memory is a few blocks per thread, plus the longest line and the context before it. A
/// [`SearcherBuilder`] makes one.
#[derive(Debug)]
pub struct Searcher {
    matcher: Matcher,
    options: Options,
    memory: Memory,
    effort: Effort,
}

#[derive(Debug, Default)]
struct Memory {
    buffer: Buffer,
    workspace: Workspace,
    findings: Findings,
}

/// An input, and how its reading stands.
struct Source<'a> {
    reader: &'a mut dyn Read,
    /// A read may have to wait, so what has arrived is searched first.
    is_live: bool,
    /// How the input ended, once it has.
    end: Option<io::Result<()>>,
}

impl<'a> Source<'a> {
    fn new(reader: &'a mut dyn Read, is_live: bool) -> Self {
        Source { reader, is_live, end: None }
    }

    /// Appends `count` bytes to `buffer`, or what has arrived of them.
    fn read(&mut self, buffer: &mut Buffer, count: usize) {
        let read = |room: &mut [u8]| self.reader.read(room);
        let more = match self.is_live {
            true => buffer.read_once(count, read).map(|count| count > 0),
            false => buffer.read_fully(count, read),
        };
        if !matches!(more, Ok(true)) {
            self.end = Some(more.map(drop));
        }
    }
}

/// What is left of an input. It does not read on after the end, where a terminal would wait for more.
impl Read for Source<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        match &mut self.end {
            None => {
                self.reader.read(room).inspect(|&count| self.end = (count == 0 && !room.is_empty()).then_some(Ok(())))
            }
            Some(end) => std::mem::replace(end, Ok(())).map(|()| 0),
        }
    }
}

/// The steps from an input's bytes to its text, each taken at most once.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Original,
    Decompressed,
    Transcoded,
}

/// A sink, with the file whose lines it gets if threads can share that.
enum Target<'a> {
    Sink(&'a mut dyn Sink),
    SinkOfFile(&'a mut (dyn Sink + Send), &'a File),
}

impl Target<'_> {
    fn sink(&mut self) -> &mut dyn Sink {
        match self {
            Target::Sink(sink) => *sink,
            Target::SinkOfFile(sink, _) => *sink,
        }
    }
}

impl SearcherBuilder {
    /// A searcher for the lines that `matcher` matches.
    pub fn build(&self, matcher: &Matcher) -> Searcher {
        let mut options = self.0.clone();
        if matcher.terminator() == 0 {
            options.binary = Binary::AsText;
        }
        if options.report != Report::Lines {
            options = Options { line_numbers: false, before: 0, after: 0, passthru: false, ..options };
        }
        if options.passthru {
            (options.before, options.after) = (0, usize::MAX);
        }
        // A line that fits a block is never measured.
        options.block_size = options.block_size.min(options.line_limit.max(1));
        Searcher { matcher: matcher.clone(), options, memory: Memory::default(), effort: Effort::default() }
    }
}

impl Searcher {
    /// Searches bytes in memory.
    pub fn search_slice(&mut self, mut input: &[u8], sink: &mut dyn Sink) -> Result<Summary, SearchError> {
        self.search(Source::new(&mut input, false), Stage::Original, Target::Sink(sink))
    }

    /// Searches a pipe, a socket or any other reader. Lines reach the sink as soon as they have arrived.
    pub fn search_reader(&mut self, mut input: impl Read, sink: &mut dyn Sink) -> Result<Summary, SearchError> {
        self.search(Source::new(&mut input, true), Stage::Original, Target::Sink(sink))
    }

    /// Searches a file from its current position, with as many [threads](Sink::threads) as the sink allows (on
    /// Unix; elsewhere with one). The position afterwards is unspecified.
    pub fn search_file(&mut self, file: &File, sink: &mut (dyn Sink + Send)) -> Result<Summary, SearchError> {
        self.search(Source::new(&mut &*file, false), Stage::Original, Target::SinkOfFile(sink, file))
    }

    /// The same for a file whose position is its start, on a file system that [reads fully](FullReads).
    pub(crate) fn search_stored_file(
        &mut self,
        file: &File,
        sink: &mut (dyn Sink + Send),
    ) -> Result<Summary, SearchError> {
        self.search(Source::new(&mut FullReads::new(file), false), Stage::Original, Target::SinkOfFile(sink, file))
    }

    fn search(&mut self, mut source: Source<'_>, stage: Stage, mut target: Target<'_>) -> Result<Summary, SearchError> {
        self.read_head(&mut source, stage);
        let (head, is_live) = (self.memory.buffer.bytes(), source.is_live);
        let format = Format::detect(head);
        if stage == Stage::Original
            && self.options.decompress
            && let Some(codec) = format.and_then(Format::codec)
        {
            let decoder = codec.reader(io::Cursor::new(head.to_vec()).chain(source));
            let mut decoder = decoder.map_err(|cause| SearchError { cause, summary: Summary::default() })?;
            return self.search(Source::new(&mut decoder, is_live), Stage::Decompressed, Target::Sink(target.sink()));
        }
        let summary = self.decode_and_search(source, stage, target)?;
        Ok(Summary { unopened: format, ..summary })
    }

    /// Searches an input whose head is in the buffer.
    fn decode_and_search(
        &mut self,
        source: Source<'_>,
        stage: Stage,
        mut target: Target<'_>,
    ) -> Result<Summary, SearchError> {
        let (head, is_live) = (self.memory.buffer.bytes(), source.is_live);
        let encoding = if stage < Stage::Transcoded { self.options.encoding } else { Encoding::RAW };
        match encoding.decoding(head, self.matcher.terminator()) {
            Decoding::Transcode(from) => {
                let mut decoder = decode::transcode(io::Cursor::new(head.to_vec()).chain(source), from);
                self.search(Source::new(&mut decoder, is_live), Stage::Transcoded, Target::Sink(target.sink()))
            }
            Decoding::Utf32(order) => {
                let mut decoder = order.reader(io::Cursor::new(head[size_of::<u32>()..].to_vec()).chain(source));
                self.search(Source::new(&mut decoder, is_live), Stage::Transcoded, Target::Sink(target.sink()))
            }
            Decoding::Skip(mark) => self.search_text(source, stage, mark, target),
        }
    }

    /// Reads enough to tell what kind of input this is.
    fn read_head(&mut self, source: &mut Source<'_>, stage: Stage) {
        let (options, buffer) = (&self.options, &mut self.memory.buffer);
        let size = options.block_size.max(options.head_size);
        let sniffs = stage < Stage::Transcoded && (options.decompress || options.encoding != Encoding::RAW);
        buffer.reset(size);
        source.read(buffer, size);
        let is_undecided = |head: &[u8]| decode::is_undecided(head) || format::is_undecided(head);
        while sniffs && source.end.is_none() && is_undecided(buffer.bytes()) {
            source.read(buffer, size);
        }
    }

    /// Searches an input whose head is in the buffer and starts with `mark` bytes to skip.
    fn search_text(
        &mut self,
        source: Source<'_>,
        stage: Stage,
        mark: usize,
        target: Target<'_>,
    ) -> Result<Summary, SearchError> {
        let Searcher { matcher, options, memory, effort } = self;
        let head = &memory.buffer.bytes()[..memory.buffer.len().min(options.head_size)];
        let is_binary = options.binary != Binary::AsText && memchr(0, head).is_some();
        let text_until = if is_binary { 0 } else { head.len() as u64 };
        let assumes_utf8 = options.encoding == Encoding::DETECT && stage < Stage::Transcoded;
        let seeks_misses = options.misses != Misses::Ignore;
        let may_miss = seeks_misses && matcher.depends_on_spelling();
        let watch = &Watch::new(
            !is_binary && assumes_utf8 && (may_miss || matcher.expects_utf8()),
            !is_binary && may_miss && !matcher.normalizes(),
        );
        let task = Task { matcher, options, text_until, watch };
        let trials = Trials { matcher, misses: options.misses, watch, effort };
        let may_be_utf16 = seeks_misses
            && assumes_utf8
            && matcher.terminator() != 0
            && (is_binary || options.binary == Binary::AsText);
        let summary = Summary {
            binary_from: is_binary.then_some(0),
            decoded: stage > Stage::Original,
            better_encoding: may_be_utf16.then(|| trials.try_utf16(head)).flatten(),
            ..Summary::default()
        };
        if summary.better_encoding.is_some() {
            watch.end();
        }
        let mut sequence = Sequence::new(task, trials, summary);
        let outcome = match target {
            _ if sequence.is_done() => Ok(()),
            Target::SinkOfFile(sink, file) if source.end.is_none() => {
                memory.search_large_file(file, source, mark, task, &mut sequence, sink)
            }
            mut target => memory.search_in_turn(source, mark, task, &mut sequence, target.sink(), &|_| Ok(())),
        };
        sequence.finish(outcome)
    }
}

impl Memory {
    fn search_large_file(
        &mut self,
        mut file: &File,
        source: Source<'_>,
        mark: usize,
        task: Task<'_>,
        sequence: &mut Sequence<'_>,
        sink: &mut (dyn Sink + Send),
    ) -> io::Result<()> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return self.search_in_turn(source, mark, task, sequence, sink, &|_| Ok(()));
        }
        let origin = file.stream_position()?.saturating_sub(self.buffer.len() as u64);
        let size = metadata.len().saturating_sub(origin);
        let is_large = size / MIN_BLOCKS_FOR_THREADS >= task.options.block_size as u64;
        let can_cut = cfg!(unix) && is_large && !task.matcher.spans_lines();
        let check_end = |end: u64| match end < size && file.metadata()?.len() < metadata.len() {
            true => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the file was truncated during the search")),
            false => Ok(()),
        };
        let outcome = match can_cut.then(|| sink.threads(size).max(1)) {
            #[cfg(unix)]
            Some(threads) if threads > 1 || task.options.map_files => {
                chunks::search(&Region { file, origin, offsets: mark as u64..size }, threads, task, sequence, sink)
            }
            _ => self.search_in_turn(source, mark, task, sequence, sink, &check_end),
        };
        check_end(sequence.summary.bytes).and(outcome)?;
        // A line that was read while it was overwritten can be part old and part new. A file that only grows has none,
        // and the lines of a binary one, such as a database in use, are not passed on.
        let is_overwritten =
            |now: Metadata| now.len() == metadata.len() && now.modified().ok() != metadata.modified().ok();
        if is_large && sequence.summary.binary_from.is_none() && is_overwritten(file.metadata()?) {
            Err(changed())
        } else {
            Ok(())
        }
    }

    /// Searches block after block on this thread. An end that fails `check_end` does not end a line.
    fn search_in_turn(
        &mut self,
        mut source: Source<'_>,
        mark: usize,
        task: Task<'_>,
        sequence: &mut Sequence<'_>,
        sink: &mut dyn Sink,
        check_end: &dyn Fn(u64) -> io::Result<()>,
    ) -> io::Result<()> {
        let Memory { buffer, workspace, findings } = self;
        let Options { block_size, line_limit, .. } = *task.options;
        let whole_input = task.matcher.spans_lines();
        // The buffer starts at `offset` of the input. Its next line starts at `start`, and has no cut before `seen`.
        let (mut offset, mut start, mut seen) = (0, mark, mark);
        loop {
            let bytes = buffer.bytes();
            let fresh = &bytes[seen..bytes.len().min(seen + block_size)];
            let is_last = seen + fresh.len() == bytes.len() && matches!(source.end, Some(Ok(())));
            let first_cut = if whole_input { None } else { task.first_cut(fresh) };
            if seen + first_cut.map_or(fresh.len(), |cut| cut - 1) - start > line_limit {
                return Err(too_long(
                    if whole_input { "the input of a multiline search" } else { "a line" },
                    line_limit,
                ));
            }
            let cut = if is_last { Some(fresh.len()) } else { first_cut.and_then(|_| task.last_cut(fresh)) };
            if let Some(end) = cut.map(|cut| seen + cut).filter(|&end| end > start) {
                let block = Block { bytes: &bytes[start..end], offset: offset + start as u64, is_last };
                task.examine(block, workspace, findings)?;
                if sequence.feed(block, findings, sink).is_break() {
                    return Ok(());
                }
                start = end;
            }
            seen += fresh.len();
            if seen < bytes.len() {
                continue;
            }
            if let Some(end) = source.end.take() {
                return end;
            }
            if source.is_live && sink.idle().is_break() {
                return Ok(());
            }
            if start > 0 {
                buffer.drop_front(start);
                (offset, seen, start) = (offset + start as u64, seen - start, 0);
            }
            source.read(buffer, block_size);
            source.end = source.end.map(|end| end.and_then(|()| check_end(offset + buffer.len() as u64)));
        }
    }
}
