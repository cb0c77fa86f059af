//! The pointers by which a host reaches a gauge: the handle that owns it, and its two views.
//!
//! Whether values are complex decides how long the host's arrays are. It belongs to the pointer and
//! never changes, so threads with real and with complex values can share one gauge.

use crate::Result;
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{boxed, destroy, guard, required, unused};
use crate::gauge::Gauge;
use std::mem::MaybeUninit;
use std::ptr::null_mut;
use std::sync::Arc;

/// The level graphs of one discrete space and, once computed, their tree.
pub struct cotree_gauge {
    target: *mut Target,
    is_complex: bool,
    is_view: bool,
}

/// What a handle and its views point to.
struct Target {
    gauge: Arc<Gauge>,
    /// The real one, then the complex one.
    views: [cotree_gauge; 2],
}

impl cotree_gauge {
    /// The handle that owns a gauge.
    pub(in crate::ffi) fn new(gauge: Gauge) -> Result<Self> {
        let views =
            [false, true].map(|is_complex| Self { target: null_mut(), is_complex, is_view: true });
        let target = boxed(Target { gauge: Arc::new(gauge), views })?;
        // SAFETY: the allocation is new, and nothing else points to it.
        unsafe { (*target).views.iter_mut().for_each(|view| view.target = target) };
        Ok(Self { target, is_complex: false, is_view: false })
    }
}

impl Drop for cotree_gauge {
    fn drop(&mut self) {
        if !self.is_view {
            // SAFETY: `new` allocated the target for this handle, which is its only owner.
            drop(unsafe { Box::from_raw(self.target) });
        }
    }
}

/// The gauge behind a handle.
pub(in crate::ffi) fn shared(gauge: Option<&cotree_gauge>) -> Result<&Gauge> {
    let target = required(gauge, "gauge")?.target;
    // SAFETY: the target outlives its handles, and the host changes it through none meanwhile.
    Ok(unsafe { &(*target).gauge })
}

/// The gauge behind a handle, to be changed.
pub(in crate::ffi) fn exclusive(gauge: Option<&mut cotree_gauge>) -> Result<&mut Gauge> {
    let target = required(gauge, "gauge")?.target;
    // SAFETY: the target outlives its handles, and the host uses no other one meanwhile.
    unused(unsafe { &mut (*target).gauge }, "gauge")
}

/// The gauge behind a handle, for as long as the host's own code may run. See [`unused`].
pub(in crate::ffi) fn keep(gauge: Option<&cotree_gauge>) -> Result<Arc<Gauge>> {
    let target = required(gauge, "gauge")?.target;
    // SAFETY: as in `shared`.
    Ok(Arc::clone(unsafe { &(*target).gauge }))
}

/// Whether the matrices and vectors that come with a handle are complex.
pub(in crate::ffi) fn is_complex(gauge: Option<&cotree_gauge>) -> bool {
    gauge.is_some_and(|gauge| gauge.is_complex)
}

/// Frees a gauge. NULL is ignored, and so is a view.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_destroy(gauge: *mut cotree_gauge) {
    // SAFETY: the host passes null, a view, or a handle from `hand_over` that it uses no more.
    unsafe {
        if gauge.as_ref().is_some_and(|gauge| !gauge.is_view) {
            destroy(Some(Box::from_raw(gauge)));
        }
    }
}

/// Gives a view: another handle to the same gauge, whose calls take complex matrices and vectors.
/// Each value is two doubles, the real and the imaginary part, as in C's double complex and in
/// std::complex. Counts and capacities still count values, and a gradient stays real.
///
/// is_complex  in   0 for a view that takes real values, as the gauge's own handle always does.
/// view        out  It lives as long as the gauge, costs nothing, and need not be destroyed. For
///                  threads and for const, it counts as the gauge's own handle.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_gauge_view(
    gauge: Option<&cotree_gauge>,
    is_complex: i32,
    view: Option<&mut MaybeUninit<*mut cotree_gauge>>,
) -> cotree_status {
    guard(|| {
        let target = required(gauge, "gauge")?.target;
        // SAFETY: the target outlives its handles, and only an address is taken.
        let found = unsafe { &raw mut (*target).views[usize::from(is_complex != 0)] };
        required(view, "view")?.write(found);
        Ok(())
    })
}
