//! What stands between the host and the body of every entry point.

use super::floating_point::as_library;
use crate::base::panics;
use crate::ffi::library::{COTREE_OK, cotree_status, set_last_error};
use crate::{Error, Result, memory};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs the body of an entry point. An error or a panic becomes a status and the last message.
pub(in crate::ffi) fn guard(body: impl FnOnce() -> Result<()>) -> cotree_status {
    isolated(|| if memory::start_call() { body() } else { Err(Error::OUT_OF_MEMORY) })
}

/// As [`guard`], for a call that has to run even if there is no memory at all.
pub(in crate::ffi) fn isolated(body: impl FnOnce() -> Result<()>) -> cotree_status {
    let mut body = Some(body);
    run(&mut || body.take().map_or(Ok(()), |body| body()))
}

fn run(body: &mut dyn FnMut() -> Result<()>) -> cotree_status {
    as_library(&mut || {
        let were_silent = panics::set_silent(true);
        let result = catch_unwind(AssertUnwindSafe(&mut *body));
        panics::set_silent(were_silent);
        status_of(result)
    })
}

fn status_of(result: std::thread::Result<Result<()>>) -> cotree_status {
    let error = match result {
        Ok(Ok(())) => return COTREE_OK,
        Ok(Err(error)) => error,
        Err(payload) => {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            error!(Internal, "internal error, please report it: {text}")
        }
    };
    set_last_error(error.message());
    error.kind() as cotree_status
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::library::{MESSAGE_BYTES, cotree_last_error};
    use crate::{ErrorKind, parallel};

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        for threads in [1, 2] {
            let work = |()| -> Result<()> { panic!("{}", "é".repeat(MESSAGE_BYTES)) };
            let status = guard(|| parallel::map(threads, vec![(); 2], work).map(drop));
            assert_eq!(status, ErrorKind::Internal as i32);
            // SAFETY: the buffer always ends in a zero, and lives as long as this thread.
            let message = unsafe { std::ffi::CStr::from_ptr(cotree_last_error()) };
            let message = message.to_str().unwrap();
            assert!(message.starts_with("internal error") && message.ends_with('é'), "{message}");
        }
    }

    #[test]
    fn those_panics_print_nothing() {
        let mut test = std::process::Command::new(std::env::current_exe().unwrap());
        let output = test.args(["a_panic_becomes_a_status", "--nocapture"]).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }
}
