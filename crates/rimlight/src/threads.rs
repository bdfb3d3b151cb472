//! The thread pools in which all parallel work runs.

use crate::{Error, Result};
use once_cell::race::OnceBox;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicBool, Ordering};

/// More threads than this are a typing error, and would take minutes to start.
pub const MOST_THREADS: usize = 1024;

/// A list that only grows and has no lock, because a fork can come while another thread would hold one.
/// The pools of a parent process have no threads in its child, where they are neither used nor dropped.
static POOLS: OnceBox<Entry> = OnceBox::new();

struct Entry {
    process: u32,
    threads: usize,
    pool: ThreadPool,
    /// Whether a caller of [`with_own_threads`] has it.
    taken: AtomicBool,
    next: OnceBox<Entry>,
}

/// Runs `work` with all of rimlight's loading, baking and drawing inside it limited to so many threads.
///
/// With 0, the work stays in the rayon pool that the caller is already in, or else gets a thread for each core.
/// The pools are rimlight's own and are made anew after a fork, so a process that forks should also make its
/// meshes, textures and environments in here.
///
/// ```
/// let environment = rimlight::with_threads(2, rimlight::Environment::studio)?;
/// # Ok::<(), rimlight::Error>(())
/// ```
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    if threads == 0 && rayon::current_thread_index().is_some() {
        return Ok(work());
    }
    Ok(entry(threads, |_| true)?.pool.install(work))
}

/// The same, but calls that overlap do not share their threads unless they ask for all cores.
pub fn with_own_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    struct Taken(&'static Entry);
    impl Drop for Taken {
        fn drop(&mut self) {
            self.0.taken.store(false, Ordering::Release);
        }
    }
    if threads == 0 {
        return with_threads(0, work);
    }
    let taken = Taken(entry(threads, |entry| !entry.taken.swap(true, Ordering::Acquire))?);
    Ok(taken.0.pool.install(work))
}

/// This process's first pool of so many threads that is accepted, or else a new one.
fn entry(threads: usize, accept: impl Fn(&Entry) -> bool) -> Result<&'static Entry> {
    if threads > MOST_THREADS {
        return Err(Error::Backend(format!("{threads} threads are over the limit of {MOST_THREADS}")));
    }
    let process = std::process::id();
    loop {
        let (mut own, mut end) = (&POOLS, &POOLS);
        while let Some(entry) = end.get() {
            end = &entry.next;
            if entry.process != process {
                // All before it are a forebear's too, even one whose process id has come round again.
                own = end;
            }
        }
        let mut own = std::iter::successors(own.get(), |entry| entry.next.get());
        if let Some(found) = own.find(|entry| entry.threads == threads && accept(entry)) {
            return Ok(found);
        }
        let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|index| format!("rimlight-{index}"));
        // Unoptimised, the inlined kernels give each vector a slot of its own. Stack that is not touched costs nothing.
        let builder = builder.stack_size(if cfg!(debug_assertions) { 256 << 20 } else { 8 << 20 });
        let pool = builder.build().map_err(|cause| Error::Backend(format!("cannot start threads: {cause}")))?;
        // If another thread was first, the next round finds its pool or adds ours after it.
        let _ = end.set(Box::new(Entry { process, threads, pool, taken: false.into(), next: OnceBox::new() }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inner_work_keeps_the_outer_limit() {
        let inner = with_threads(3, || with_threads(0, rayon::current_num_threads));
        assert_eq!(inner.unwrap().unwrap(), 3);
    }

    #[test]
    fn a_pool_is_made_once() {
        assert!(std::ptr::eq(entry(5, |_| true).unwrap(), entry(5, |_| true).unwrap()));
    }

    #[test]
    fn callers_with_one_thread_of_their_own_run_side_by_side() {
        let (sender, receiver) = std::sync::mpsc::sync_channel(0);
        let other = std::thread::spawn(move || with_own_threads(1, move || sender.send(())));
        let met = with_own_threads(1, move || receiver.recv_timeout(std::time::Duration::from_secs(60)));
        assert!(met.unwrap().is_ok() && other.join().is_ok());
    }
}
