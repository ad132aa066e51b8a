//! Prints the HTML comments in standard input as they arrive, in constant memory however long the input is.
//!
//! `printf '<p><!-- one\ntwo --></p>' | cargo run --example stream`

use nerode::bytes::{Regex, StreamMatch};
use std::error::Error;
use std::io::{self, Read};

/// The part of the input that a match may still fall in. A stream reports offsets, and leaves the text to its caller.
#[derive(Default)]
struct Recent {
    offset: u64,
    text: Vec<u8>,
}

impl Recent {
    fn print(&self, found: StreamMatch) {
        let [start, end] = [found.range().start, found.range().end].map(|at| (at - self.offset) as usize);
        println!("{:?}: {}", found.range(), self.text[start..end].escape_ascii());
    }

    fn forget_before(&mut self, offset: u64) {
        self.text.drain(..(offset - self.offset) as usize);
        self.offset = offset;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut stream = Regex::new("(?s-u)<!--.*?-->")?.stream().tail_limit(1 << 20);
    let (mut recent, mut chunk) = (Recent::default(), vec![0; 64 << 10]);
    while let len @ 1.. = io::stdin().read(&mut chunk)? {
        recent.text.extend_from_slice(&chunk[..len]);
        stream.feed(&chunk[..len], |found| recent.print(found))?;
        recent.forget_before(stream.decided());
    }
    Ok(stream.finish(|found| recent.print(found))?)
}
