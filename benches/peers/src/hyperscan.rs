//! Hyperscan, through its C interface.

use crate::peers::wants_captures;
use crate::workload::definitions::{Model, Workload};
use crate::workload::engines::Engine;
use anyhow::{Result, ensure};
use std::ffi::{CString, c_char, c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

/// Hyperscan reports every match end, so its counts are its own.
pub struct Hyperscan {
    database: *mut c_void,
    scratch: *mut c_void,
}

type OnMatch = extern "C" fn(c_uint, u64, u64, c_uint, *mut c_void) -> c_int;

#[link(name = "hs")]
unsafe extern "C" {
    fn hs_compile_multi(
        patterns: *const *const c_char,
        flags: *const c_uint,
        ids: *const c_uint,
        count: c_uint,
        mode: c_uint,
        platform: *const c_void,
        database: *mut *mut c_void,
        error: *mut *mut c_void,
    ) -> c_int;
    fn hs_alloc_scratch(database: *const c_void, scratch: *mut *mut c_void) -> c_int;
    fn hs_scan(
        database: *const c_void,
        data: *const u8,
        length: c_uint,
        flags: c_uint,
        scratch: *mut c_void,
        on_match: OnMatch,
        context: *mut c_void,
    ) -> c_int;
    fn hs_free_scratch(scratch: *mut c_void) -> c_int;
    fn hs_free_database(database: *mut c_void) -> c_int;
}

impl Hyperscan {
    /// The sum over all matches of their length (`SPANS`) or of one; `STOP` ends at the first.
    fn scan<const SPANS: bool, const STOP: bool>(&mut self, haystack: &[u8]) -> usize {
        extern "C" fn add<const SPANS: bool, const STOP: bool>(
            _id: c_uint,
            from: u64,
            to: u64,
            _flags: c_uint,
            total: *mut c_void,
        ) -> c_int {
            // SAFETY: `scan` passes a live `usize` as the context.
            unsafe { *total.cast::<usize>() += if SPANS { (to - from) as usize } else { 1 } };
            STOP.into()
        }
        let mut total = 0usize;
        let (data, length, context) = (haystack.as_ptr(), haystack.len() as c_uint, (&raw mut total).cast());
        // SAFETY: the database and scratch come from `build`, and the slice outlives the call.
        unsafe { hs_scan(self.database, data, length, 0, self.scratch, add::<SPANS, STOP>, context) };
        total
    }
}

impl Engine for Hyperscan {
    fn build(workload: &Workload) -> Result<Self> {
        const CASELESS: c_uint = 1;
        const UTF8_UCP: c_uint = 32 | 64;
        const SOM_LEFTMOST: c_uint = 256;
        const BLOCK_MODE: c_uint = 1;
        ensure!(!wants_captures(workload), "no captures");
        let flag = CASELESS * c_uint::from(workload.case_insensitive)
            | UTF8_UCP * c_uint::from(workload.unicode)
            | SOM_LEFTMOST * c_uint::from(workload.model == Model::CountSpans);
        let owned = workload.patterns.iter().map(|p| CString::new(p.as_str())).collect::<Result<Vec<_>, _>>()?;
        let patterns: Vec<_> = owned.iter().map(|p| p.as_ptr()).collect();
        let (flags, ids): (Vec<_>, Vec<_>) = (0..patterns.len() as c_uint).map(|id| (flag, id)).unzip();
        let (mut this, mut error) = (Self { database: null_mut(), scratch: null_mut() }, null_mut());
        // SAFETY: the three arrays have the length passed, and outlive the call.
        let built = unsafe {
            let (p, f, i, n) = (patterns.as_ptr(), flags.as_ptr(), ids.as_ptr(), ids.len() as c_uint);
            hs_compile_multi(p, f, i, n, BLOCK_MODE, null(), &mut this.database, &mut error) == 0
                && hs_alloc_scratch(this.database, &mut this.scratch) == 0
        };
        ensure!(built, "refused");
        Ok(this)
    }
    fn is_match(&mut self, haystack: &[u8]) -> bool {
        self.scan::<false, true>(haystack) > 0
    }
    fn count(&mut self, haystack: &[u8]) -> usize {
        self.scan::<false, false>(haystack)
    }
    fn span_bytes(&mut self, haystack: &[u8]) -> usize {
        self.scan::<true, false>(haystack)
    }
}

impl Drop for Hyperscan {
    fn drop(&mut self) {
        // SAFETY: both came from Hyperscan or are null, which it accepts.
        unsafe { (hs_free_scratch(self.scratch), hs_free_database(self.database)) };
    }
}
