//! faer's sparse LDLᵀ factorisation without pivoting, with every allocation fallible.

use super::dense::{out_of_memory, scratch};
use super::ordering::postorder;
use super::{product_buffers, substitution};
use crate::{Result, memory};
use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky, supernodal::SupernodalLdltRef,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

/// The structure of a factor, and once it is factorised its values. Only the upper triangle of a
/// matrix is read.
pub(crate) struct Ldlt {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

/// The structure of the factor for an `order` of the rows that has passed [`postorder`].
pub(super) fn structure(
    pattern: SymbolicSparseColMatRef<'_, usize>,
    order: &[usize],
    supernodal_flop_ratio_threshold: SupernodalThreshold,
) -> Result<SymbolicCholesky<usize>> {
    let mut places = memory::filled(order.len(), 0)?;
    order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
    let order = SymmetricOrdering::Custom(PermRef::new_checked(order, &places, order.len()));
    let params = CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
    let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, order, params)
        .map_err(|_| out_of_memory("the structure of a sparse factor"))?;
    // faer has allocated that, and left no headroom.
    memory::keep_headroom(usize::MAX)?;
    Ok(symbolic)
}

/// An order with the fill of the rows' own, for a pattern with both triangles.
pub(super) fn natural_order(pattern: SymbolicSparseColMatRef<'_, usize>) -> Result<Vec<usize>> {
    postorder(&memory::collect(0..pattern.nrows())?, |column| pattern.row_idx_of_col(column))
}

impl Ldlt {
    /// For eliminating the rows in an `order` that has passed [`postorder`].
    pub(super) fn new(
        pattern: SymbolicSparseColMatRef<'_, usize>,
        order: &[usize],
    ) -> Result<Self> {
        let symbolic = structure(pattern, order, SupernodalThreshold::AUTO)?;
        Ok(Self { values: memory::filled(symbolic.len_val(), 0.0)?, symbolic })
    }

    /// For a pattern with both triangles, whose rows are numbered in the order to eliminate them.
    pub fn in_natural_order(pattern: SymbolicSparseColMatRef<'_, usize>) -> Result<Self> {
        Self::new(pattern, &natural_order(pattern)?)
    }

    /// Factorises a matrix of the pattern, and says whether that went through.
    pub(super) fn factorise(
        &mut self,
        matrix: SparseColMatRef<'_, usize, f64>,
        regularisation: LdltRegularization<'_, f64>,
        threads: usize,
    ) -> Result<bool> {
        let Self { symbolic, values } = self;
        product_buffers::factorising(values.len(), threads, |par| {
            let mut buffer =
                scratch(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()))?;
            let done = symbolic.factorize_numeric_ldlt(
                values,
                matrix,
                Side::Upper,
                regularisation,
                par,
                MemStack::new(&mut buffer),
                Default::default(),
            );
            Ok(done.is_ok())
        })
    }

    /// As [`Self::factorise`], with each pivot that is closer to zero than `least` moved out to it.
    pub fn factorise_near(
        &mut self,
        matrix: SparseColMatRef<'_, usize, f64>,
        least: f64,
        threads: usize,
    ) -> Result<bool> {
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: None,
            dynamic_regularization_delta: least,
            dynamic_regularization_epsilon: least,
        };
        self.factorise(matrix, regularisation, threads)
    }

    /// The diagonal D, by row.
    pub fn pivots(&self) -> Result<Vec<f64>> {
        let mut pivots = memory::filled(self.symbolic.nrows(), 0.0)?;
        let order = self.symbolic.perm().map(|order| order.arrays().0);
        let put = |(place, pivot): (usize, f64)| {
            pivots[order.map_or(place, |order| order[place])] = pivot;
        };
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(columns) => {
                let firsts = columns.col_ptr()[..columns.ncols()].iter();
                firsts.map(|&first| self.values[first]).enumerate().for_each(put);
            }
            SymbolicCholeskyRaw::Supernodal(supernodes) => {
                let factor = SupernodalLdltRef::new(supernodes, &self.values);
                let blocks = (0..supernodes.n_supernodes()).map(|at| factor.supernode(at).val());
                let diagonals =
                    blocks.flat_map(|block| (0..block.ncols()).map(move |j| block[(j, j)]));
                diagonals.enumerate().for_each(put);
            }
        }
        Ok(pivots)
    }

    /// Replaces each column by the solution for it.
    pub fn solve(&self, columns: MatMut<'_, f64>) -> Result<()> {
        let count = columns.ncols();
        match (self.symbolic.raw(), self.symbolic.perm()) {
            _ if columns.nrows() == 0 || count == 0 => {}
            (SymbolicCholeskyRaw::Supernodal(supernodes), Some(order))
                if (2..=substitution::WIDTH).contains(&count) =>
            {
                let factor = SupernodalLdltRef::new(supernodes, &self.values);
                substitution::solve(factor, order.arrays().0, columns)?;
            }
            _ => {
                let request = self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq);
                LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
                    Conj::No,
                    columns,
                    Par::Seq,
                    MemStack::new(&mut scratch(request)?),
                );
            }
        }
        Ok(())
    }

    #[cfg(test)]
    pub(super) fn is_supernodal(&self) -> bool {
        matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_))
    }
}
