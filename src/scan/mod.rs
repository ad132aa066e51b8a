//! Line-oriented search of buffers, readers and files. It prints nothing.
//!
//! A [`Matcher`] says which lines are wanted, a [`Searcher`] finds them in an input, and a [`Sink`] of yours gets
//! them, in order, with their context.
//!
//! ```
//! use std::ops::ControlFlow;
//! use nerode::scan::{MatcherBuilder, Run, SearcherBuilder, Sink};
//!
//! struct Numbers(Vec<u64>);
//!
//! impl Sink for Numbers {
//!     fn run(&mut self, run: Run<'_>) -> ControlFlow<()> {
//!         self.0.extend(run.lines().filter_map(|line| line.number()));
//!         ControlFlow::Continue(())
//!     }
//! }
//!
//! let matcher = MatcherBuilder::new().pattern("error").and_not("retry").case_insensitive(true).build()?;
//! let mut searcher = SearcherBuilder::new().line_numbers(true).build(&matcher);
//! let mut numbers = Numbers(Vec::new());
//! let summary = searcher.search_slice(b"ok\nERROR, retry\nError 7\n", &mut numbers)?;
//! assert_eq!((summary.selected_lines, numbers.0), (1, vec![3]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The input is cut at line ends into blocks (`buffer`, `chunks`). Any thread finds the selected lines of a block
// (`block`). The blocks then pass in order (`ordered`) through the one stage that knows about their neighbours
// (`sequence`), which adds context and line numbers and calls the sink. On the way, `suspects` and `misses` find out
// whether the text's encoding has hidden a match.
mod block;
mod buffer;
mod builder;
#[cfg(unix)]
mod chunks;
pub(crate) mod decode;
mod decompress;
mod format;
mod full_reads;
#[cfg(unix)]
mod mapping;
mod matcher;
mod misses;
mod nfc;
mod options;
pub(crate) mod ordered;
mod searcher;
mod sequence;
mod sink;
mod summary;
mod suspects;
#[cfg(test)]
mod tests;
pub(crate) mod utf16;

pub use crate::syntax::dialect::{Dialect, PatternError};
pub use builder::MatcherBuilder;
pub use decode::Encoding;
pub use format::Format;
pub use matcher::{Matcher, Span};
pub use options::{Binary, Misses, Report, SearcherBuilder};
pub use searcher::Searcher;
pub use sink::{Line, Run, Sink};
pub use summary::{SearchError, Summary};
