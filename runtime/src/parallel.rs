//! Work on several threads, with results in the order of the jobs.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

const WORKER_STACK: usize = 64 << 20;
/// Its stack, and what an allocator may reserve for its heap.
const WORKER_SPACE: usize = WORKER_STACK + (64 << 20);

thread_local! {
    /// How much stack rules may use. The caller's thread may have no more than the 2 MiB that Rust gives a new one.
    static STACK_ALLOWANCE: Cell<usize> = const { Cell::new(512 << 10) };
}

pub(crate) fn stack_allowance() -> usize {
    STACK_ALLOWANCE.get()
}

/// `wanted`, or one per core if that is zero.
pub fn thread_count(wanted: usize) -> usize {
    if wanted > 0 { wanted } else { thread::available_parallelism().map_or(1, usize::from) }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Under a cap on address space, workers that just fit would leave nothing to allocate.
fn leave_room(workers: usize) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = probe.try_reserve_exact(WORKER_SPACE.saturating_mul(workers.saturating_add(1))).is_ok();
    std::hint::black_box(probe);
    fits
}

/// Runs `work` on at most this many threads with deep stacks, or on the caller's if the system refuses them all.
pub(crate) fn on_workers(mut threads: usize, work: impl Fn() + Sync) {
    let worker = || {
        STACK_ALLOWANCE.set(WORKER_STACK - (8 << 20));
        work();
    };
    while threads > 1 && !leave_room(threads) {
        threads /= 2;
    }
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(WORKER_STACK).spawn_scoped(scope, worker).ok();
        if (0..threads).map_while(spawn).count() == 0 {
            work();
        }
    });
}

/// For work that needs no deep stack: a single job stays on the caller's thread.
pub fn map<J, R: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    if threads.min(jobs.len()) <= 1 { jobs.map(work).collect() } else { map_on_workers(threads, jobs, work) }
}

pub(crate) fn map_on_workers<J, R: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) -> R + Sync,
) -> Vec<R> {
    let threads = threads.min(jobs.len());
    let jobs = Mutex::new(jobs.enumerate());
    let results = Mutex::new(Vec::new());
    on_workers(threads, || {
        while let Some((position, job)) = { lock(&jobs).next() } {
            let result = work(job);
            lock(&results).push((position, result));
        }
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_unstable_by_key(|(position, _)| *position);
    results.into_iter().map(|(_, result)| result).collect()
}
