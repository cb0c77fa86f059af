//! Threads, started only when the host asked for them and joined before the call returns.

use super::panics;
use crate::{Result, memory};
use rayon::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

/// The most threads that a handle accepts.
pub const MAX_THREADS: usize = 1024;

/// The standard library's default.
const STACK_BYTES: usize = 2 << 20;
/// The address space in which glibc places a thread's own heap. A thread without one cannot use the
/// headroom of the others, and may fail at its first allocation.
const HEAP_BYTES: usize = 128 << 20;

/// Refuses a thread count outside `1..=MAX_THREADS`.
pub(crate) fn check_threads(threads: usize) -> Result<()> {
    ensure!(
        (1..=MAX_THREADS).contains(&threads),
        InvalidArgument,
        "the number of threads must be 1 to {MAX_THREADS}, got {threads}"
    );
    Ok(())
}

/// How many of the threads that the host allows are worth starting. More than there are processors
/// only wait for each other. Two are always started if asked for, so that any machine can test them.
pub(crate) fn usable(threads: usize) -> usize {
    match threads {
        ..=2 => threads,
        _ => thread::available_parallelism().map_or(threads, |count| count.get().clamp(2, threads)),
    }
}

/// Applies `work` to each item on up to `threads` threads. Results keep the items' order, and
/// the error is that of the first item to fail, so neither depends on the number of threads.
pub(crate) fn map<T: Send, U: Send>(
    threads: usize,
    items: Vec<T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let threads = usable(threads.min(items.len()));
    let work = |item| memory::count_item::<U>().and_then(|()| work(item));
    let mut outputs = memory::with_capacity(items.len())?;
    if threads <= 1 {
        for item in items {
            outputs.push(work(item)?);
        }
        return Ok(outputs);
    }
    let mut results = memory::with_capacity(items.len())?;
    in_pool(threads, || {
        items.into_par_iter().with_max_len(1).map(&work).collect_into_vec(&mut results);
        Ok(())
    })?;
    for result in results {
        outputs.push(result?);
    }
    Ok(outputs)
}

/// Runs `work` where rayon has `threads` threads. With one, it runs on the caller's and must not
/// use rayon.
pub(crate) fn in_pool<T: Send>(
    threads: usize,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    if threads <= 1 {
        return work();
    }
    // A scoped pool waits for its work but not for its threads, which could then outlive the call.
    let mut workers = memory::with_capacity(threads)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
        workers.push(spawn(worker)?);
        Ok(())
    });
    let started = pool.build().map(|pool| catch_unwind(AssertUnwindSafe(|| pool.install(work))));
    workers.into_iter().for_each(|worker| drop(worker.join()));
    match started {
        Ok(result) => result.unwrap_or_else(|panic| resume_unwind(panic)),
        Err(cause) => Err(error!(
            OutOfMemory,
            "out of memory or of threads: could not start {threads}: {cause}"
        )),
    }
}

/// A worker has its starter's floating-point environment, or the default, as the system has it.
fn spawn(worker: rayon::ThreadBuilder) -> std::io::Result<JoinHandle<()>> {
    let no_room = |_| std::io::ErrorKind::OutOfMemory;
    memory::probe(STACK_BYTES + HEAP_BYTES).map_err(no_room)?;
    let is_silent = panics::are_silent();
    let (report, start) = mpsc::sync_channel(1);
    let handle = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        panics::set_silent(is_silent);
        // A thread's first allocation may reserve a whole heap, which the next probe has to see.
        let first = memory::keep_headroom(0);
        let may_run = first.is_ok();
        if report.send(first).is_ok() && may_run {
            worker.run();
        }
    })?;
    if let Ok(Err(error)) = start.recv() {
        drop(handle.join());
        return Err(no_room(error).into());
    }
    Ok(handle)
}
