//! Opens and searches one input, and says what there is to say about it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::ControlFlow;
use std::time::Instant;

use nerode::scan::{Binary, Matcher, Misses, Report, Run, SearchError, Searcher, Sink, Summary};
use nerode::unstable::search_stored_file;

use crate::args::{Counted, Listing, Manner};
use crate::folder::{Input, Origin, shown_name};
use crate::json::JsonPrinter;
use crate::notices::Reason;
use crate::output::{Output, USES_BEFORE_WIDENING, about, cause};
use crate::settings::{Mode, Settings};
use crate::skipped;
use crate::system::{self, Opener, OutputFile};
use crate::tally::Stats;
use crate::text::TextPrinter;

/// While other files are being searched, only a file of this size is worth waiting for them and taking every core.
const SIZE_FOR_ALL_CORES: u64 = 32 << 20;

/// One thread's means to search inputs.
pub struct Worker<'a> {
    settings: &'a Settings,
    matcher: &'a Matcher,
    /// By origin, built on first use.
    searchers: [Option<Searcher>; 2],
    /// Tells whether a file that was skipped as binary has a match. Built on first use.
    second_look: Option<Searcher>,
    /// No other thread is searching.
    is_alone: bool,
    output_file: Option<OutputFile>,
    opener: Opener,
}

/// An input that is open.
struct Opened<'a> {
    file: File,
    name: &'a [u8],
    origin: Origin,
    is_regular: bool,
    /// As [`Opener::open`] says.
    is_stored: bool,
    is_stdin: bool,
}

impl<'a> Worker<'a> {
    pub fn new(settings: &'a Settings, matcher: &'a Matcher, is_alone: bool) -> Self {
        let (output_file, opener) = (OutputFile::find(), Opener::default());
        Worker { settings, matcher, searchers: [None, None], second_look: None, is_alone, output_file, opener }
    }

    pub fn search(&mut self, input: Input, out: &mut Output<'_, '_>) -> ControlFlow<()> {
        // Only the job that is due may touch an input that could wait for ever, or that reading uses up.
        if self.is_alone || matches!(input, Input::Stdin | Input::Special { .. }) {
            out.flush()?;
        }
        match &input {
            Input::Folder(_) => {}
            Input::Error(message) => self.fail(message.clone(), out),
            Input::Warning(message) => self.warn(message.clone(), out),
            Input::Stdin => {
                if let Err(error) = self.search_stdin(out) {
                    self.fail(about(self.stdin_name(), &cause(&error)), out);
                }
            }
            Input::File { path, origin, .. } | Input::Special { path, origin } => {
                let (name, is_regular) = (shown_name(path, &self.settings.args), matches!(input, Input::File { .. }));
                let opened = if *origin == Origin::Found {
                    self.opener.open(path)
                } else {
                    File::open(path).map(|file| (file, false))
                };
                match opened {
                    Ok((file, is_stored)) => {
                        self.search_opened(
                            &Opened { file, name, origin: *origin, is_regular, is_stored, is_stdin: false },
                            out,
                        );
                    }
                    Err(error) => self.fail(about(name, &cause(&error)), out),
                }
            }
        }
        out.relieve()
    }

    fn stdin_name(&self) -> &'a [u8] {
        match &self.settings.args.label {
            Some(label) => label.as_encoded_bytes(),
            None if self.settings.mode == Mode::Json || self.settings.args.vimgrep => b"<stdin>",
            None => b"(standard input)",
        }
    }

    fn search_stdin(&mut self, out: &mut Output<'_, '_>) -> io::Result<()> {
        let (file, is_regular) = system::open_stdin()?;
        let mut input = Opened {
            file,
            name: self.stdin_name(),
            origin: Origin::Named,
            is_regular,
            is_stored: false,
            is_stdin: true,
        };
        let start = if is_regular { Some(input.file.stream_position()?) } else { None };
        let summary = self.search_opened(&input, out);
        // Whoever reads on finds what follows the last line that `-m` allowed, or else nothing.
        if let Some(start) = start {
            let stop = summary.stopped_at.filter(|_| !summary.decoded);
            // A file in /proc has no end to seek to, and needs none.
            let _ = input.file.seek(stop.map_or(SeekFrom::End(0), |offset| SeekFrom::Start(start + offset)));
        }
        Ok(())
    }

    fn search_opened(&mut self, input: &Opened<'_>, out: &mut Output<'_, '_>) -> Summary {
        let settings = self.settings;
        if input.is_regular && self.output_file.as_ref().is_some_and(|output| output.is(&input.file)) {
            // `nrg x > found.txt` is too common to scold.
            if settings.is_incidental(input.origin) {
                return Summary::default();
            }
            if matches!(settings.mode, Mode::Lines | Mode::Json) && settings.args.max_count != Some(1) {
                self.fail(about(input.name, "input file is also the output"), out);
                return Summary::default();
            }
        }
        let started = (settings.args.stats || settings.mode == Mode::Json).then(Instant::now);
        let position = out.position();
        let size = || input.file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let text = TextPrinter::new(settings, input.name, settings.shows_name(input.origin), size);
        let json = JsonPrinter::new(settings, input.name);
        let mut sink = Printer { settings, out, text, json, matches: 0, is_alone: self.is_alone };
        let searcher = self.searchers[input.origin as usize]
            .get_or_insert_with(|| settings.searcher(input.origin).build(self.matcher));
        let mut stream = Stream { file: &input.file, reads: 0, has_ended: false };
        let searched = match input.is_regular {
            true if input.is_stored => search_stored_file(searcher, &input.file, &mut sink),
            true => searcher.search_file(&input.file, &mut sink),
            false => searcher.search_reader(&mut stream, &mut sink),
        };
        let Printer { text, json, matches, .. } = sink;
        let (summary, failed) = match searched {
            Ok(summary) => (summary, false),
            Err(SearchError { cause: error, summary, .. }) => {
                let can_raise = error.kind() == ErrorKind::FileTooLarge && settings.args.manner == Manner::Nrg;
                let advice = if can_raise { "; --line-limit raises it" } else { "" };
                self.fail(about(input.name, &(cause(&error) + advice)), out);
                (summary, true)
            }
        };
        let stats = Stats {
            elapsed: started.map(|started| started.elapsed()).unwrap_or_default(),
            searches: 1,
            searches_with_match: u64::from(summary.selected_lines > 0),
            bytes_searched: summary.bytes,
            bytes_printed: out.position() - position,
            matched_lines: summary.selected_lines,
            matches,
        };
        let file = Some(&input.file).filter(|_| input.is_regular && !input.is_stdin);
        let unopened = (settings.args.manner == Manner::Nrg)
            .then(|| skipped::unopened(input.name, input.origin, file, &summary))
            .flatten();
        // That its compressed bytes do not match says nothing about a file.
        let was_searched = unopened.is_none() || summary.selected_lines > 0;
        if was_searched {
            out.tally().stats.add(&stats);
        }
        json.finish(&stats, out);
        if was_searched || input.origin == Origin::Named {
            self.conclude(input, &summary, &stats, &text, out);
        }
        if !failed && settings.warns_of_misses() {
            self.warn_of_misses(input, &summary, unopened, out);
        }
        if !failed
            && input.is_stdin
            && !input.is_regular
            && self.stopped_for_binary(&summary)
            && out.flush().is_continue()
        {
            stream.drain();
        }
        summary
    }

    /// Whether the search of a named input ended early only because it is binary. The program that writes to the pipe
    /// is not to blame for that, so GNU grep reads on and spares it a `SIGPIPE`.
    fn stopped_for_binary(&self, summary: &Summary) -> bool {
        let settings = self.settings;
        let was_skipped = summary.binary_from.is_some() && settings.binary(Origin::Named) == Binary::Skip;
        let has_its_answer = match settings.mode {
            Mode::List(_) => true,
            Mode::Quiet => summary.selected_lines > 0,
            _ => settings.args.max_count.is_some_and(|most| summary.selected_lines >= most),
        };
        (summary.concealed || was_skipped) && !has_its_answer
    }

    /// Prints what stands for the input as a whole.
    fn conclude(
        &self,
        input: &Opened<'_>,
        summary: &Summary,
        stats: &Stats,
        text: &TextPrinter<'_>,
        out: &mut Output<'_, '_>,
    ) {
        let settings = self.settings;
        let found = summary.selected_lines > 0;
        let is_incidental = settings.is_incidental(input.origin);
        let was_skipped =
            is_incidental && summary.binary_from == Some(0) && settings.binary(input.origin) == Binary::Skip;
        match settings.mode {
            Mode::List(listing) if found == (listing == Listing::WithMatch) && !was_skipped => text.name_alone(out),
            Mode::Count(Counted::Lines) if found || !is_incidental => text.count(stats.matched_lines, out),
            Mode::Count(Counted::Matches) if found || !is_incidental => text.count(stats.matches, out),
            Mode::Lines if summary.concealed || text.concealed => {
                if settings.args.manner == Manner::Grep {
                    // GNU grep counts the unseen line as a group, and puts a separator after it.
                    out.start_group(b"");
                }
                if settings.binary(input.origin) == Binary::Conceal {
                    out.say(about(input.name, "binary file matches"));
                }
            }
            _ => {}
        }
    }

    fn warn_of_misses(
        &mut self,
        input: &Opened<'_>,
        summary: &Summary,
        unopened: Option<Reason>,
        out: &mut Output<'_, '_>,
    ) {
        let mut note = |reason| out.tally().notices.note(reason, input.name);
        // Advice about the text is of no use for compressed bytes.
        if unopened.is_some() || summary.unopened.is_some() {
            return unopened.into_iter().for_each(note);
        }
        if summary.not_utf8 || summary.better_encoding.is_some() {
            note(Reason::NotUtf8(summary.better_encoding));
        }
        if summary.needs_normalizing {
            note(Reason::Decomposed);
        }
        if summary.cr_line_ends {
            note(Reason::CrLineEnds);
        }
        match summary.binary_from.filter(|_| self.settings.binary(input.origin) == Binary::Skip) {
            Some(offset) if summary.selected_lines > 0 => {
                out.say(about(
                    input.name,
                    &format!("binary from byte {offset} on, where the search stopped; -a goes on"),
                ));
            }
            Some(_) if self.hides_a_match(input, summary) => note(Reason::TakenForBinary),
            _ => {}
        }
    }

    /// Whether a file that was skipped as binary, though the user did not ask for that, is text and has a match.
    fn hides_a_match(&mut self, input: &Opened<'_>, summary: &Summary) -> bool {
        let (settings, mut file) = (self.settings, &input.file);
        let may_be_text =
            || summary.binary_from > Some(0) || summary.decoded || skipped::is_damaged_text(input.name, file);
        if settings.args.binary_files.is_some() || !input.is_regular || !may_be_text() || file.rewind().is_err() {
            return false;
        }
        let searcher = self.second_look.get_or_insert_with(|| {
            let mut builder = settings.searcher(Origin::Found);
            builder.binary(Binary::Conceal).report(Report::Any).misses(Misses::Ignore).build(self.matcher)
        });
        searcher.search_file(file, &mut ()).is_ok_and(|summary| summary.selected_lines > 0)
    }

    fn fail(&self, message: String, out: &mut Output<'_, '_>) {
        out.tally().had_error = true;
        self.warn(message, out);
    }

    fn warn(&self, message: String, out: &mut Output<'_, '_>) {
        if !self.settings.args.no_messages {
            out.say(message);
        }
    }
}

/// A pipe or a device.
struct Stream<'a> {
    file: &'a File,
    reads: u64,
    has_ended: bool,
}

impl Stream<'_> {
    /// Reads to the end, unless that was reached: a terminal would wait for more.
    fn drain(&mut self) {
        if !self.has_ended {
            // The search is over, so an error here changes nothing.
            let _ = io::copy(self, &mut io::sink());
        }
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        self.reads += 1;
        if self.reads == USES_BEFORE_WIDENING {
            system::widen_pipe(self.file);
        }
        self.file.read(room).inspect(|&count| self.has_ended |= count == 0 && !room.is_empty())
    }
}

/// Takes the lines of one input to the printer that the mode asks for.
struct Printer<'a, 'b, 'o, 'c> {
    settings: &'a Settings,
    out: &'b mut Output<'o, 'c>,
    text: TextPrinter<'a>,
    json: JsonPrinter<'a>,
    matches: u64,
    is_alone: bool,
}

impl Sink for Printer<'_, '_, '_, '_> {
    fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
        if self.settings.mode == Mode::Json {
            self.matches += self.json.run(&run, self.out)?;
        } else if self.settings.counts_matches() && !run.is_context() {
            self.matches += run.lines().map(|line| line.matches().count() as u64).sum::<u64>();
        }
        if self.settings.mode == Mode::Lines {
            self.text.run(&run, self.out)?;
        }
        if self.settings.eager { self.out.flush_if_due() } else { ControlFlow::Continue(()) }
    }

    fn idle(&mut self) -> ControlFlow<()> {
        self.out.flush()
    }

    fn threads(&mut self, size: u64) -> usize {
        let has_cores = self.is_alone || (size >= SIZE_FOR_ALL_CORES && self.out.flush().is_continue());
        if has_cores { self.settings.threads() } else { 1 }
    }
}
