//! Given plans and SIMD levels, for tests and fuzz targets. Nothing here is stable.

pub use crate::harness::{Engine, Groups, Options, Search, Strategy, building_work, stream_steps};
pub use crate::prefilter::KernelKind;
pub use crate::search::{Bulk, Candidates, Confirm, Plan, Short, Stage};
pub use crate::simd::Level;

/// What the `nerode` program and the fuzz targets need beyond the public interface.
#[cfg(feature = "cli")]
pub mod toolbox {
    pub use crate::language::escape::quote;
    pub use crate::language::inspect::*;
    pub use crate::scan::decode::decode_text;
    pub use crate::theory::text::*;
    pub use crate::verify::differential::check_one_engine;

    /// The tree of `pattern`, as [`Regex::new`](crate::Regex::new) reads it.
    pub fn parse_pattern(pattern: &str) -> Result<regex_syntax::hir::Hir, crate::Error> {
        crate::syntax::parse(pattern, &crate::syntax::Syntax { utf8: true, ..Default::default() })
    }
}

/// What the `nrg` program needs beyond the public interface.
#[cfg(feature = "cli")]
pub mod ordered {
    pub use crate::scan::ordered::*;
}

/// For `nrg`: [`Searcher::search_file`](crate::scan::Searcher::search_file) with one read less, for a file at its start
/// whose reads are short only at its end or at a page that cannot be read.
#[cfg(feature = "cli")]
pub fn search_stored_file(
    searcher: &mut crate::scan::Searcher,
    file: &std::fs::File,
    sink: &mut (dyn crate::scan::Sink + Send),
) -> Result<crate::scan::Summary, crate::scan::SearchError> {
    searcher.search_stored_file(file, sink)
}

/// For `nrg`, which looks at the ends of the files that it skips.
#[cfg(feature = "cli")]
pub use crate::scan::utf16::is_unprintable;

/// For the fuzzer: `builder`, reading so many bytes at a time.
#[cfg(feature = "cli")]
pub fn with_block_size(builder: &mut crate::scan::SearcherBuilder, bytes: usize) -> &mut crate::scan::SearcherBuilder {
    builder.block_size(bytes)
}
