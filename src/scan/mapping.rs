//! A file mapped into memory, which survives the file's shrinking.
//!
//! Touching a page that the file has lost raises `SIGBUS`. The handler puts zeros in place of the rest of the mapping
//! and marks it as broken, so that the search can throw away what it found there. Any other `SIGBUS` goes on to the
//! handler that was there before.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Advice, Mmap, UncheckedAdvice};

use crate::threads::memory_limit;

/// A signal handler can take no lock, so the mappings are in a fixed table. A file that finds no place is read.
static GUARDS: [Guard; 64] = [const { Guard::new() }; 64];

/// Set once our handler is installed; `None` if that failed.
static HANDLER: OnceLock<Option<Handler>> = OnceLock::new();

/// The values of `si_code` for an access that failed: three that all systems have, and Linux's for broken memory.
const FAULT_CODES: [c_int; 4] = [libc::BUS_ADRALN, libc::BUS_ADRERR, libc::BUS_OBJERR, 4];

type InfoHandler = extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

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
        // Under a limit, a mapping would take the room that lines and threads need.
        if memory_limit().is_some() {
            return None;
        }
        HANDLER.get_or_init(install_handler).as_ref()?;
        // The program may have put a handler of its own in place of ours since.
        is_installed().then_some(())?;
        // SAFETY: the mapping is read-only, and the guard below keeps all of it readable. Another process can still
        // change the bytes. But no access is unchecked on the strength of a byte that is read again, and code outside
        // this crate gets only copies.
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

    /// Takes a `part` of [`bytes`](Self::bytes) out of the process's resident memory. It stays readable.
    pub fn release(&self, part: &[u8]) {
        if let Some(start) = part.first().and_then(|first| self.map.element_offset(first)) {
            let len = part.len().min(self.map.len() - start);
            // SAFETY: the range is within the mapping, whose pages come back as they were: from the file, or as zeros.
            let _ = unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, len) };
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.guard.end.store(0, SeqCst);
        self.guard.is_taken.store(false, SeqCst);
    }
}

/// Sets the action for `SIGBUS` if there is a `new` one, and returns the one that it had.
fn exchange_action(new: Option<&libc::sigaction>) -> Option<libc::sigaction> {
    // SAFETY: all zeros are a valid `sigaction`, and the pointers are valid or null. Every action that this file sets
    // is `our_action`, or came from the system.
    unsafe {
        let mut old = std::mem::zeroed();
        (libc::sigaction(libc::SIGBUS, new.map_or(std::ptr::null(), std::ptr::from_ref), &mut old) == 0).then_some(old)
    }
}

fn our_action() -> libc::sigaction {
    // SAFETY: all zeros are a valid `sigaction`.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = on_signal as InfoHandler as usize;
    action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
    action
}

fn is_installed() -> bool {
    exchange_action(None).is_some_and(|action| action.sa_sigaction == our_action().sa_sigaction)
}

fn install_handler() -> Option<Handler> {
    // SAFETY: `sysconf` has no conditions.
    let page_size = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
    exchange_action(Some(&our_action())).map(|previous| Handler { previous, page_size })
}

extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(Some(Handler { previous, page_size })) = HANDLER.get() else { return };
    // SAFETY: the system passes a valid `siginfo_t`. Its address is used only for a fault, which has one.
    let (code, address) = unsafe { ((*info).si_code, (*info).si_addr()) };
    // A fault happens again when the handler returns. A signal that a process sent does not.
    let is_fault = FAULT_CODES.contains(&code);
    if is_fault && replace_lost_pages(address, *page_size) {
        return;
    }
    let is_one_shot = previous.sa_flags & libc::SA_RESETHAND != 0;
    match previous.sa_sigaction {
        libc::SIG_IGN if !is_fault => {}
        // These are meant to end the process, which takes the system's help.
        handler if handler == libc::SIG_DFL || handler == libc::SIG_IGN || (is_one_shot && is_fault) => {
            exchange_action(Some(previous));
            if !is_fault {
                // SAFETY: `raise` may be called in a handler. The signal waits until this one returns.
                unsafe { libc::raise(signal) };
            }
        }
        handler => {
            let current = exchange_action(None);
            // SAFETY: the system gave us this function, and the flag says which signature it has.
            unsafe {
                match previous.sa_flags & libc::SA_SIGINFO {
                    0 => std::mem::transmute::<usize, extern "C" fn(c_int)>(handler)(signal),
                    _ => std::mem::transmute::<usize, InfoHandler>(handler)(signal, info, context),
                }
            }
            // Rust's own handler restores the default action, so that a fault ends the process when it happens
            // again. After any other signal the process goes on, and its mappings still need us.
            if !is_fault {
                exchange_action(current.as_ref());
            }
        }
    }
}

/// Puts zeros in a mapping of ours from `address` on. Returns false if there is no such mapping.
fn replace_lost_pages(address: *mut c_void, page_size: usize) -> bool {
    let page = address.map_addr(|address| address - address % page_size);
    GUARDS.iter().any(|guard| {
        let (end, start) = (guard.end.load(SeqCst), guard.start.load(SeqCst));
        // The second look at `end` rules out a guard that went to another mapping between the two loads.
        (start..end).contains(&address.addr()) && guard.end.load(SeqCst) == end && {
            guard.is_broken.store(true, SeqCst);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            // SAFETY: the pages belong to a mapping that the faulting thread borrows, and that unmaps them in the end.
            unsafe { libc::mmap(page, end - page.addr(), libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED }
        }
    })
}
