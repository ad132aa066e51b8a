//! A file mapped into memory, which survives the file's shrinking.
//!
//! Touching a page that the file has lost raises `SIGBUS`. The handler puts zeros in place of the rest of the mapping
//! and marks it as broken, so that the search can throw away what it found there. Other faults go to whoever handled
//! them before.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Advice, Mmap, UncheckedAdvice};

/// A signal handler can take no lock, so the mappings are in a fixed table. A file that finds no place is read.
static GUARDS: [Guard; 64] = [const { Guard::new() }; 64];

/// Set once our handler is installed; `None` if that failed.
static HANDLER: OnceLock<Option<Handler>> = OnceLock::new();

struct Handler {
    previous: libc::sigaction,
    page_size: usize,
}

struct Guard {
    is_taken: AtomicBool,
    start: AtomicUsize,
    /// Zero while the guard covers nothing.
    end: AtomicUsize,
    is_broken: AtomicBool,
}

impl Guard {
    const fn new() -> Guard {
        let (start, end) = (AtomicUsize::new(0), AtomicUsize::new(0));
        Guard { is_taken: AtomicBool::new(false), start, end, is_broken: AtomicBool::new(false) }
    }
}

pub(super) struct Mapping {
    map: Mmap,
    guard: &'static Guard,
}

impl Mapping {
    /// Maps all of `file`, if the system allows.
    pub fn new(file: &File) -> Option<Mapping> {
        HANDLER.get_or_init(install_handler).as_ref()?;
        // SAFETY: the mapping is read-only, and the guard below keeps all of it readable. Another process can still
        // change the bytes; as the option that leads here says, the search may then go wrong, but no access is
        // unchecked on the strength of a byte that is read again.
        let map = unsafe { Mmap::map(file) }.ok()?;
        let guard = GUARDS.iter().find(|guard| !guard.is_taken.swap(true, SeqCst))?;
        guard.is_broken.store(false, SeqCst);
        guard.start.store(map.as_ptr().addr(), SeqCst);
        guard.end.store(map.as_ptr().addr() + map.len(), SeqCst);
        // Advice only: it makes the system read further ahead in a file that is not cached.
        let _ = map.advise(Advice::Sequential);
        Some(Mapping { map, guard })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    /// Whether some of what was read from the mapping were zeros in place of the file's bytes.
    pub fn is_broken(&self) -> bool {
        self.guard.is_broken.load(SeqCst)
    }

    /// Takes `range` out of the process's resident memory. It stays readable.
    pub fn release(&self, range: Range<usize>) {
        // SAFETY: the range is within the mapping, whose pages come back as they were: from the file, or as zeros.
        let _ = (range.end <= self.map.len())
            .then(|| unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, range.start, range.len()) });
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.guard.end.store(0, SeqCst);
        self.guard.is_taken.store(false, SeqCst);
    }
}

fn install_handler() -> Option<Handler> {
    // SAFETY: all zeros are a valid `sigaction`, the pointers are to locals, and `on_fault` has the signature that
    // `SA_SIGINFO` calls for.
    unsafe {
        let (mut action, mut previous): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        let page_size = usize::try_from(libc::sysconf(libc::_SC_PAGESIZE)).ok()?;
        (libc::sigaction(libc::SIGBUS, &action, &mut previous) == 0).then_some(Handler { previous, page_size })
    }
}

extern "C" fn on_fault(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    let Some(Some(handler)) = HANDLER.get() else { return };
    // SAFETY: the system passes a valid `siginfo_t`, which for `SIGBUS` holds an address.
    let address = unsafe { (*info).si_addr() };
    let page = address.map_addr(|address| address - address % handler.page_size);
    for guard in &GUARDS {
        let (end, start) = (guard.end.load(SeqCst), guard.start.load(SeqCst));
        // The second look at `end` rules out a guard that went to another mapping between the two loads.
        if (start..end).contains(&address.addr()) && guard.end.load(SeqCst) == end {
            guard.is_broken.store(true, SeqCst);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            // SAFETY: the pages belong to a mapping that the faulting thread borrows, and that unmaps them in the end.
            if unsafe { libc::mmap(page, end - page.addr(), libc::PROT_READ, flags, -1, 0) } != libc::MAP_FAILED {
                return;
            }
        }
    }
    // SAFETY: `previous` came from the system. On return the access faults again, and meets that handler.
    unsafe { libc::sigaction(libc::SIGBUS, &handler.previous, std::ptr::null_mut()) };
}
