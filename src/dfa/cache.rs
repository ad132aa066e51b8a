//! The mutable part of a search, and the pool that lends it out. A dense DFA needs none of it.

use super::Role;
use super::lazy::Lazy;
use crate::nfa::Simulator;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// Threads beyond this many share a lock, which is held only to take or return a cache.
const SHARDS: usize = 16;

#[derive(Default)]
pub(crate) struct Cache {
    pub simulator: Simulator,
    pub(super) lazies: [Option<Box<Lazy>>; Role::COUNT],
}

/// On cache lines of its own, so that threads do not slow each other.
#[derive(Default)]
#[repr(align(128))]
#[expect(clippy::vec_box, reason = "a lease moves a pointer, not a cache")]
struct Shard(Mutex<Vec<Box<Cache>>>);

impl Shard {
    #[expect(clippy::vec_box, reason = "as above")]
    fn lock(&self) -> MutexGuard<'_, Vec<Box<Cache>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(crate) struct Pool {
    shards: [OnceLock<Box<Shard>>; SHARDS],
}

impl Pool {
    #[inline(always)]
    pub fn lease(&self) -> Lease<'_> {
        Lease { pool: self, cache: None }
    }

    fn shard(&self) -> &Shard {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        thread_local!(static SHARD: Cell<usize> = const { Cell::new(SHARDS) });
        if SHARD.get() == SHARDS {
            SHARD.set(THREADS.fetch_add(1, Relaxed) % SHARDS);
        }
        self.shards[SHARD.get()].get_or_init(Box::default)
    }

    #[inline(never)]
    fn take(&self) -> Box<Cache> {
        self.shard().lock().pop().unwrap_or_default()
    }

    #[inline(never)]
    fn put(&self, cache: Box<Cache>) {
        if !std::thread::panicking() {
            self.shard().lock().push(cache);
        }
    }

    /// The instructions that the lazy DFAs of the caches that are not in use have visited to build their states.
    pub fn work(&self) -> usize {
        let work = |cache: &Cache| cache.lazies.iter().flatten().map(|lazy| lazy.work()).sum::<usize>();
        let shards = self.shards.iter().filter_map(OnceLock::get);
        shards.map(|shard| shard.lock().iter().map(|cache| work(cache)).sum::<usize>()).sum()
    }

    /// The bytes of the caches that are not in use.
    pub fn memory_usage(&self) -> usize {
        let size = |cache: &Cache| {
            size_of::<Cache>()
                + cache.simulator.memory_usage()
                + cache.lazies.iter().flatten().map(|lazy| lazy.memory_usage()).sum::<usize>()
        };
        self.shards
            .iter()
            .filter_map(OnceLock::get)
            .map(|shard| size_of::<Shard>() + shard.lock().iter().map(|cache| size(cache)).sum::<usize>())
            .sum()
    }
}

/// The right to a cache. It is taken from the pool when first needed, and goes back on drop.
pub(crate) struct Lease<'p> {
    pool: &'p Pool,
    cache: Option<Box<Cache>>,
}

impl Lease<'_> {
    /// The lazy DFA, if the cache is taken already and has one.
    #[inline(always)]
    pub(super) fn lazy(&mut self, role: Role) -> Option<&mut Lazy> {
        self.cache.as_mut()?.lazies[role as usize].as_deref_mut()
    }
    #[inline(always)]
    pub fn get(&mut self) -> &mut Cache {
        self.cache.get_or_insert_with(|| self.pool.take())
    }
}

impl Drop for Lease<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(cache) = self.cache.take() {
            self.pool.put(cache);
        }
    }
}
