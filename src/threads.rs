//! Sharing one piece of work among threads.

use std::panic::resume_unwind;
use std::thread::{self, Builder};

/// The address space to allow for each thread. glibc reserves 64 MiB for a thread's allocations, its stack takes 2, and
/// the rest is left for the work.
const ROOM_PER_THREAD: u64 = 192 << 20;

/// The bytes that `ulimit -v` or `ulimit -d` allows this process, if either is set.
#[cfg(all(unix, not(target_os = "openbsd")))]
pub(crate) fn memory_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
pub(crate) fn memory_limit() -> Option<u64> {
    None
}

/// Runs `work` on `count` threads, this one included. If the system refuses a thread, those that we have do it all.
pub(crate) fn run_on(count: usize, work: impl Fn() + Sync) {
    // The system would start threads until no memory is left for any of them to work with.
    let affordable = (count > 1).then(memory_limit).flatten().map(|limit| limit / ROOM_PER_THREAD);
    let count = affordable.map_or(count, |affordable| affordable.min(count as u64) as usize);
    thread::scope(|scope| {
        let others = Vec::from_iter((1..count).map_while(|_| Builder::new().spawn_scoped(scope, &work).ok()));
        work();
        // The scope alone would not wait for their thread-local buffers to be freed.
        others.into_iter().for_each(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic)));
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::time::Duration;

    #[test]
    fn no_thread_outlives_the_call() {
        static FREED: AtomicUsize = AtomicUsize::new(0);
        struct SlowToFree;
        impl Drop for SlowToFree {
            fn drop(&mut self) {
                thread::sleep(Duration::from_millis(20));
                FREED.fetch_add(1, Relaxed);
            }
        }
        thread_local!(static KEPT: SlowToFree = const { SlowToFree });
        run_on(3, || KEPT.with(|_| ()));
        assert_eq!(FREED.load(Relaxed), 2);
    }

    #[test]
    #[should_panic = "in another thread"]
    fn a_panic_reaches_the_caller() {
        let caller = thread::current().id();
        run_on(2, || assert!(thread::current().id() == caller, "in another thread"));
    }
}
