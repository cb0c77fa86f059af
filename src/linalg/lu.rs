//! faer's sparse LU factorisation with partial pivoting, with every allocation fallible.

use super::dense::{out_of_memory, scratch};
use super::product_buffers;
use crate::{Result, memory};
use faer::dyn_stack::MemStack;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{
    LuRef, LuSymbolicParams, NumericLu, SymbolicLu, factorize_symbolic_lu,
};
use faer::traits::ComplexField;
use faer::{Conj, MatMut, Par};

/// The factor of any square matrix, whose rows should be of like size.
pub(crate) struct Lu<T> {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, T>,
}

impl<T: ComplexField> Lu<T> {
    pub fn new(matrix: SparseColMatRef<'_, usize, T>, threads: usize) -> Result<Self> {
        let no_room = || out_of_memory("a sparse LU factor");
        let symbolic = factorize_symbolic_lu(matrix.symbolic(), LuSymbolicParams::default())
            .map_err(|_| no_room())?;
        // faer has allocated that, and left no headroom.
        memory::keep_headroom(usize::MAX)?;
        let mut numeric = NumericLu::new();
        product_buffers::factorising(16 * matrix.val().len(), threads, |par| {
            let mut buffer =
                scratch(symbolic.factorize_numeric_lu_scratch::<T>(par, Default::default()))?;
            let stack = MemStack::new(&mut buffer);
            let done =
                symbolic.factorize_numeric_lu(&mut numeric, matrix, par, stack, Default::default());
            done.map(drop).map_err(|cause| match cause {
                LuError::SymbolicSingular { .. } => {
                    error!(SolverFailed, "the LU factorisation broke down")
                }
                LuError::Generic(_) => no_room(),
            })
        })?;
        memory::keep_headroom(usize::MAX)?;
        Ok(Self { symbolic, numeric })
    }

    /// Replaces each column by the solution for it, which is not finite after a zero pivot.
    pub fn solve(&self, columns: MatMut<'_, T>) -> Result<()> {
        let request = self.symbolic.solve_in_place_scratch::<T>(columns.ncols(), Par::Seq);
        LuRef::new_unchecked(&self.symbolic, &self.numeric).solve_in_place_with_conj(
            Conj::No,
            columns,
            Par::Seq,
            MemStack::new(&mut scratch(request)?),
        );
        Ok(())
    }
}
