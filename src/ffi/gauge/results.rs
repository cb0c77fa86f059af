//! Reading a gauge handle.

use super::{cotree_gauge, shared};
use crate::base::index::narrow;
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{
    Out, fill, give, guard, narrowed, output, required, unsigned, wants_list,
};
use crate::gauge::{DofList, Gauge};
use crate::{Index, Result, memory};
use std::mem::MaybeUninit;

/// What cotree_gauge_level_size counts.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum cotree_size {
    /// Edges as listed.
    Edges = 0,
    /// Boundary edges.
    Boundary = 1,
    /// Dofs: the tree's and the cotree's.
    Active = 2,
    /// Deactivated edges.
    Deactivated = 3,
    /// Gauged dofs, belts and completed ones among them.
    Tree = 4,
    /// Dofs that stay unknowns.
    Cotree = 5,
    /// Dofs that faces added to the tree.
    Belts = 6,
    /// Dofs that cotree_gauge_complete added to the tree.
    Completed = 7,
}

unsafe fn give_dofs<I: Index>(
    gauge: Option<&cotree_gauge>,
    list: fn(&Gauge) -> Result<DofList>,
    capacity: i64,
    dofs: *mut I,
    count: Out<'_, i64>,
) -> cotree_status {
    guard(|| {
        let list = list(shared(gauge)?)?;
        if !dofs.is_null() {
            narrow::<I>(list.last().unwrap_or(0))?;
        }
        if wants_list(list.len(), capacity, !dofs.is_null(), count)? {
            // SAFETY: the length is within the capacity that the host gave.
            let dofs = unsafe { output(dofs, list.len(), "dofs") }?;
            fill(dofs, list.iter().filter_map(|dof| I::try_from(dof).ok()));
        }
        Ok(())
    })
}

/// The tree: the dofs to remove from the system and set to zero, ascending. A list.
pub unsafe fn cotree_gauge_tree_dofs<I: Index>(
    gauge: Option<&cotree_gauge>,
    capacity: i64,
    dofs: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    // SAFETY: the host's promise is passed on.
    unsafe { give_dofs(gauge, Gauge::tree_list, capacity, dofs, count) }
}

/// The cotree: the dofs that stay unknowns, ascending. A list.
pub unsafe fn cotree_gauge_cotree_dofs<I: Index>(
    gauge: Option<&cotree_gauge>,
    capacity: i64,
    dofs: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    // SAFETY: the host's promise is passed on.
    unsafe { give_dofs(gauge, Gauge::cotree_list, capacity, dofs, count) }
}

/// The cotree's dofs in the order to eliminate them, after cotree_gauge_dissect or
/// cotree_gauge_set_elimination_order and compute. A dof's row in the cotree block is its place in
/// cotree_gauge_cotree_dofs. A list.
pub unsafe fn cotree_gauge_elimination_order<I: Index>(
    gauge: Option<&cotree_gauge>,
    capacity: i64,
    dofs: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let order = narrowed(shared(gauge)?.elimination_order()?)?;
        // SAFETY: the host passes null or room for `capacity` dofs.
        unsafe { give(&order, capacity, dofs, count) }
    })
}

/// For each edge of a level, in the order registered: 1 if it is in the level's forest (of any
/// class), a belt or completed, else 0. A list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_level_tree(
    gauge: Option<&cotree_gauge>,
    level: i32,
    capacity: i64,
    in_tree: *mut i8,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let marks = shared(gauge)?.level_tree(unsigned(level, "level")?)?;
        // SAFETY: the host passes null or room for `capacity` marks.
        unsafe {
            give(&memory::collect(marks.into_iter().map(i8::from))?, capacity, in_tree, count)
        }
    })
}

/// The number of levels, up to the finest one that is set.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_gauge_level_count(
    gauge: Option<&cotree_gauge>,
    n_levels: Option<&mut MaybeUninit<i32>>,
) -> cotree_status {
    guard(|| {
        required(n_levels, "n_levels")?.write(shared(gauge)?.level_count() as i32);
        Ok(())
    })
}

/// One size of a level of a computed gauge.
///
/// what   in   A COTREE_SIZE_* value.
/// count  out  That size.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_gauge_level_size(
    gauge: Option<&cotree_gauge>,
    level: i32,
    what: i32,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let counts = shared(gauge)?.level_counts(unsigned(level, "level")?)?;
        let size = decode!(what as cotree_size {
            Edges => counts.edges,
            Boundary => counts.boundary,
            Active => counts.active,
            Deactivated => counts.deactivated,
            Tree => counts.tree,
            Cotree => counts.cotree,
            Belts => counts.belts,
            Completed => counts.completed,
        })?;
        required(count, "count")?.write(size as i64);
        Ok(())
    })
}
