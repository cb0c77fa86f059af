"""One cell is split again and again, so that each level's nodes hang on those of all before it."""

import mfem.ser as mfem
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

import cotree
from with_mfem import cube, discrete_gradient, to_scipy

LEVELS = 12


def chain(cell: str, order: int) -> tuple[csr_array, csr_array, np.ndarray]:
    """The curl-curl matrix, the gradient and the free dofs."""
    mesh = cube(cell)
    mesh.EnsureNCMesh(True)
    for _ in range(LEVELS):
        _, cells, _ = mesh.FindPoints([[1 / 3] * 3])
        mesh.GeneralRefinement(mfem.intArray([int(cells[0])]), 1)
    elements = mfem.ND_FECollection(order, 3)
    space = mfem.FiniteElementSpace(mesh, elements)
    walls = mfem.intArray()
    space.GetBoundaryTrueDofs(walls)
    form = mfem.BilinearForm(space)
    form.AddDomainIntegrator(mfem.CurlCurlIntegrator())
    form.Assemble()
    stiffness = mfem.SparseMatrix()
    form.FormSystemMatrix(walls, stiffness)
    is_free = ~np.isin(range(stiffness.Height()), walls.ToList())
    return to_scipy(stiffness), discrete_gradient(space, order), is_free


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("cell", ["HEXAHEDRON", "TETRAHEDRON"])
def test_a_chain_gets_a_valid_and_well_conditioned_gauge(cell: str, order: int) -> None:
    matrix, gradient, is_free = chain(cell, order)
    flags = np.where(is_free, cotree.Edge.ACTIVE, cotree.Edge.BOUNDARY)
    gauge = cotree.Gauge()
    gauge.set_gradient(gradient, flags)
    gauge.compute()
    inner_nodes = abs(gradient[~is_free]).sum(axis=0) < 1e-9
    assert len(gauge.tree_dofs()) == inner_nodes.sum()

    block = gauge.cotree_block(matrix).tocsc()
    factor = splu(block, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert gauge.verify_solver(matrix, factor.solve).valid
    # Inverse iteration finds the lowest eigenvalue of the block with a unit diagonal.
    roots = np.sqrt(block.diagonal())
    mode = np.random.default_rng(0).standard_normal(len(roots))
    for _ in range(8):
        mode = roots * factor.solve(roots * mode / np.linalg.norm(mode))
    assert np.linalg.norm(mode) < 1e6

    gradient.data = gradient.data.astype(np.float32).astype(float)
    gauge.set_gradient(gradient, flags)
    with pytest.raises(cotree.Error, match="full precision"):
        gauge.compute()
