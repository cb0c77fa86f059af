//! Solving with a supernodal LDLᵀ factor for a few columns at once.
//!
//! faer's solve repacks the factor for its matrix products, which for two to eight columns takes three
//! times as long as this solve. It reads the factor once in each direction, as it lies.

use crate::{Result, memory};
use faer::MatMut;
use faer::sparse::linalg::cholesky::supernodal::{SupernodalLdltRef, SupernodeRef};

/// The columns of one pass. With `STRIP`, they fill half of the vector registers of x86-64.
pub(super) const WIDTH: usize = 8;
/// How many columns of the factor are applied together.
const STRIP: usize = 4;

/// One unknown's value in each column.
type Values = [f64; WIDTH];
type Factor<'a> = SupernodalLdltRef<'a, usize, f64>;
type Supernode<'a> = SupernodeRef<'a, usize, f64>;

/// Replaces up to [`WIDTH`] columns by their solutions. `order` has the row of each of the factor's.
pub(super) fn solve(
    factor: Factor<'_>,
    order: &[usize],
    mut columns: MatMut<'_, f64>,
) -> Result<()> {
    let width = columns.ncols();
    let across = |&row: &usize| std::array::from_fn(|j| columns[(row, j.min(width - 1))]);
    let mut values: Vec<Values> = memory::collect(order.iter().map(across))?;
    let heights =
        (0..factor.symbolic().n_supernodes()).map(|at| factor.supernode(at).val().nrows());
    let mut front = memory::filled(heights.max().unwrap_or(0), [0.0; WIDTH])?;
    pulp::Arch::new().dispatch(Substitution { factor, values: &mut values, front: &mut front });
    for (&row, solved) in order.iter().zip(values) {
        (0..width).for_each(|j| columns[(row, j)] = solved[j]);
    }
    Ok(())
}

struct Substitution<'a> {
    factor: Factor<'a>,
    values: &'a mut [Values],
    /// Room for the values of one supernode's rows.
    front: &'a mut [Values],
}

impl pulp::WithSimd for Substitution<'_> {
    type Output = ();

    // Inlined, this is compiled once for each instruction set, and pulp picks one at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { factor, values, front } = self;
        let supernodes = (0..factor.symbolic().n_supernodes()).map(|at| factor.supernode(at));
        for supernode in supernodes.clone() {
            let size = supernode.val().ncols();
            let in_strips = size - size % STRIP;
            gather(supernode, values, front);
            for first in (0..in_strips).step_by(STRIP) {
                forward::<STRIP>(supernode, first, front);
            }
            for column in in_strips..size {
                forward::<1>(supernode, column, front);
            }
            for (row, solved) in rows(supernode).zip(&*front) {
                values[row] = *solved;
            }
        }
        for supernode in supernodes.rev() {
            let size = supernode.val().ncols();
            let in_strips = size - size % STRIP;
            gather(supernode, values, front);
            for column in (in_strips..size).rev() {
                backward::<1>(supernode, column, front);
            }
            for first in (0..in_strips).step_by(STRIP).rev() {
                backward::<STRIP>(supernode, first, front);
            }
            values[supernode.start()..][..size].copy_from_slice(&front[..size]);
        }
    }
}

/// A supernode's own rows, and then those below it.
#[inline(always)]
fn rows(supernode: Supernode<'_>) -> impl Iterator<Item = usize> {
    let own = supernode.start()..supernode.start() + supernode.val().ncols();
    own.chain(supernode.pattern().iter().copied())
}

#[inline(always)]
fn gather(supernode: Supernode<'_>, values: &[Values], front: &mut [Values]) {
    for (row, slot) in rows(supernode).zip(front) {
        *slot = values[row];
    }
}

/// `N` columns from `first` on, each from row `first` down. Their diagonal holds D.
#[inline(always)]
fn strip<const N: usize>(supernode: Supernode<'_>, first: usize) -> [&[f64]; N] {
    std::array::from_fn(|k| {
        let column = supernode.val().col(first + k).try_as_col_major();
        &column.expect("faer stores a supernode by columns").as_slice()[first..]
    })
}

#[inline(always)]
fn subtract(from: &mut Values, factor: f64, values: &Values) {
    for j in 0..WIDTH {
        from[j] -= factor * values[j];
    }
}

/// Solves with a strip of L and of D.
#[inline(always)]
fn forward<const N: usize>(supernode: Supernode<'_>, first: usize, front: &mut [Values]) {
    let strip = strip::<N>(supernode, first);
    let front = &mut front[first..supernode.val().nrows()];
    let mut solved = [[0.0; WIDTH]; N];
    for row in 0..N {
        (0..row).for_each(|k| subtract(&mut front[row], strip[k][row], &solved[k]));
        solved[row] = front[row];
        front[row] = solved[row].map(|value| value / strip[row][row]);
    }
    for (row, slot) in front.iter_mut().enumerate().skip(N) {
        let mut rest = *slot;
        for k in 0..N {
            subtract(&mut rest, strip[k][row], &solved[k]);
        }
        *slot = rest;
    }
}

/// Solves with a strip of Lᵀ.
#[inline(always)]
fn backward<const N: usize>(supernode: Supernode<'_>, first: usize, front: &mut [Values]) {
    let strip = strip::<N>(supernode, first);
    let front = &mut front[first..supernode.val().nrows()];
    let mut rests: [Values; N] = std::array::from_fn(|k| front[k]);
    for (row, solved) in front.iter().enumerate().skip(N) {
        for k in 0..N {
            subtract(&mut rests[k], strip[k][row], solved);
        }
    }
    front[..N].copy_from_slice(&rests);
    for row in (0..N).rev() {
        let solved = front[row];
        (0..row).for_each(|k| subtract(&mut front[k], strip[k][row], &solved));
    }
}
