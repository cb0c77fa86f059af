//! Keeps panics from printing while a host's call runs, on its own thread and on its workers.

use std::cell::Cell;
use std::panic;
use std::sync::{Once, OnceLock};

type Hook = Box<dyn Fn(&panic::PanicHookInfo<'_>) + Send + Sync>;

thread_local! {
    static SILENT: Cell<bool> = const { Cell::new(false) };
}

pub(crate) fn are_silent() -> bool {
    SILENT.get()
}

/// Sets whether this thread's panics are silent, and returns whether they were before.
pub(crate) fn set_silent(is_silent: bool) -> bool {
    static HOOKED: Once = Once::new();
    // The hook cannot be changed during a panic.
    if is_silent && !std::thread::panicking() {
        HOOKED.call_once(|| {
            // A Rust program that links this crate keeps its own hook for its own panics.
            static PREVIOUS: OnceLock<Hook> = OnceLock::new();
            PREVIOUS.get_or_init(panic::take_hook);
            panic::set_hook(Box::new(|info| {
                if let Some(previous) = PREVIOUS.get().filter(|_| !are_silent()) {
                    previous(info);
                }
            }));
        });
    }
    SILENT.replace(is_silent)
}
