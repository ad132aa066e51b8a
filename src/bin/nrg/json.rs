//! JSON Lines in ripgrep's format: `begin`, `match`, `context` and `end` for each file, then a `summary`.

use std::fmt::Arguments;
use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use base64::Engine;
use nerode::scan::{Line, Run};

use crate::output::Output;
use crate::settings::Settings;
use crate::tally::Stats;

/// Long text is encoded in pieces of this size, so that a huge line is not copied. Base64 takes three bytes at a time.
const PIECE: usize = 3 << 14;

/// Prints for one input.
pub struct JsonPrinter<'a> {
    settings: &'a Settings,
    name: &'a [u8],
    has_begun: bool,
    /// The offset of the first NUL in the lines printed.
    binary_offset: Option<u64>,
}

impl<'a> JsonPrinter<'a> {
    pub fn new(settings: &'a Settings, name: &'a [u8]) -> Self {
        JsonPrinter { settings, name, has_begun: false, binary_offset: None }
    }

    /// Returns the number of matches in selected lines.
    pub fn run(&mut self, run: &Run<'_>, out: &mut Output<'_, '_>) -> ControlFlow<(), u64> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.open("begin", out);
            out.write(b"}}\n");
        }
        let mut matches = 0;
        for line in run.lines() {
            matches += self.line(&line, out)?;
        }
        ControlFlow::Continue(if run.is_context() { 0 } else { matches })
    }

    pub fn finish(&self, stats: &Stats, out: &mut Output<'_, '_>) {
        if self.has_begun {
            self.open("end", out);
            let out = out.buffer();
            put(out, format_args!(r#","binary_offset":{},"stats":"#, or_null(self.binary_offset)));
            put_stats(out, stats);
            out.extend(b"}}\n");
        }
    }

    fn open(&self, kind: &str, out: &mut Output<'_, '_>) {
        put(out.buffer(), format_args!(r#"{{"type":"{kind}","data":{{"path":"#));
        put_data(out, self.name);
    }

    fn line(&mut self, line: &Line<'_>, out: &mut Output<'_, '_>) -> ControlFlow<(), u64> {
        if self.binary_offset.is_none() && self.settings.terminator != 0 {
            self.binary_offset = memchr::memchr(0, line.bytes()).map(|at| line.offset() + at as u64);
        }
        self.open(if line.is_context() { "context" } else { "match" }, out);
        out.write(br#","lines":"#);
        put_data(out, line.bytes());
        let (number, offset) = (or_null(line.number()), line.offset());
        put(out.buffer(), format_args!(r#","line_number":{number},"absolute_offset":{offset},"submatches":["#));
        let mut matches = 0;
        for span in line.matches() {
            out.write(if matches == 0 { br#"{"match":"# } else { br#",{"match":"# });
            put_data(out, &line.bytes()[span.range.clone()]);
            if let Some(template) = &self.settings.args.replacement {
                let mut replacement = Vec::new();
                line.expand(&span, template, &mut replacement);
                out.write(br#","replacement":"#);
                put_data(out, &replacement);
            }
            put(out.buffer(), format_args!(r#","start":{},"end":{}"#, span.range.start, span.range.end));
            if self.settings.json_pattern_id {
                put(out.buffer(), format_args!(r#","pattern_id":{}"#, span.pattern + 1));
            }
            out.write(b"}");
            matches += 1;
            out.relieve()?;
        }
        out.write(b"]}}\n");
        out.relieve()?;
        ControlFlow::Continue(matches)
    }
}

pub fn summary(stats: &Stats, total: Duration) -> Vec<u8> {
    let mut out = Vec::new();
    put(&mut out, format_args!(r#"{{"type":"summary","data":{{"elapsed_total":{},"stats":"#, duration(total)));
    put_stats(&mut out, stats);
    out.extend(b"}}\n");
    out
}

fn put(out: &mut Vec<u8>, text: Arguments<'_>) {
    out.write_fmt(text).expect("a vector takes any bytes");
}

/// Any bytes: as text if they are UTF-8, else in base64.
fn put_data(out: &mut Output<'_, '_>, bytes: &[u8]) {
    match str::from_utf8(bytes) {
        Ok(mut text) => {
            out.write(br#"{"text":""#);
            while text.len() > PIECE && out.relieve().is_continue() {
                let piece;
                (piece, text) = text.split_at(text.floor_char_boundary(PIECE));
                put_escaped(out.buffer(), piece);
            }
            // More than a piece is left only if the output has ended.
            put_escaped(out.buffer(), &text[..text.floor_char_boundary(PIECE)]);
        }
        Err(_) => {
            out.write(br#"{"bytes":""#);
            for piece in bytes.chunks(PIECE) {
                out.write(base64::prelude::BASE64_STANDARD.encode(piece).as_bytes());
                if piece.len() == PIECE && out.relieve().is_break() {
                    break;
                }
            }
        }
    }
    out.write(br#""}"#);
}

/// `text` as the inside of a JSON string.
fn put_escaped(out: &mut Vec<u8>, text: &str) {
    let start = out.len();
    serde_json::to_writer(&mut *out, text).expect("a vector takes any bytes");
    // The quotes.
    out.pop();
    out.remove(start);
}

fn put_stats(out: &mut Vec<u8>, stats: &Stats) {
    put(out, format_args!(r#"{{"elapsed":{}"#, duration(stats.elapsed)));
    for (name, value) in [
        ("searches", stats.searches),
        ("searches_with_match", stats.searches_with_match),
        ("bytes_searched", stats.bytes_searched),
        ("bytes_printed", stats.bytes_printed),
        ("matched_lines", stats.matched_lines),
        ("matches", stats.matches),
    ] {
        put(out, format_args!(r#","{name}":{value}"#));
    }
    out.push(b'}');
}

fn duration(time: Duration) -> String {
    format!(r#"{{"secs":{},"nanos":{},"human":"{:.6}s"}}"#, time.as_secs(), time.subsec_nanos(), time.as_secs_f64())
}

fn or_null(number: Option<u64>) -> impl std::fmt::Display {
    std::fmt::from_fn(move |f| match number {
        Some(number) => write!(f, "{number}"),
        None => f.write_str("null"),
    })
}
