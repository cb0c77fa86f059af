"""MFEM as a host: curl curl A = curl M with Nedelec elements of any order, on any cells.

The gauge comes from MFEM's discrete gradient, and the bundled solver solves on the cotree.
MFEM's conjugate gradients on the singular system give the field to compare with.
"""

from typing import NamedTuple

import mfem.ser as mfem
import numpy as np
from scipy.sparse import csr_array

import cotree


def gauged_solve(
    matrix: csr_array, rhs: np.ndarray, gradient: csr_array, is_free: np.ndarray
) -> tuple[cotree.Gauge, np.ndarray]:
    """All that concerns cotree."""
    system = cotree.System(matrix, gradient, is_free)
    return system.gauge, system.solve(rhs)


def to_scipy(matrix: mfem.SparseMatrix) -> csr_array:
    arrays = matrix.GetDataArray(), matrix.GetJArray(), matrix.GetIArray()
    return csr_array(arrays, shape=(matrix.Height(), matrix.Width()), copy=True)


def discrete_gradient(space: mfem.FiniteElementSpace, order: int) -> csr_array:
    """From true dofs to true dofs, which are those that hanging nodes leave."""
    elements = mfem.H1_FECollection(order, space.GetMesh().Dimension())
    scalars = mfem.FiniteElementSpace(space.GetMesh(), elements)
    operator = mfem.DiscreteLinearOperator(scalars, space)
    operator.AddDomainInterpolator(mfem.GradientInterpolator())
    operator.Assemble()
    operator.Finalize()
    gradient = to_scipy(operator.SpMat())
    if restriction := space.GetConformingRestriction():
        gradient = to_scipy(restriction) @ gradient
    if prolongation := scalars.GetConformingProlongation():
        gradient = gradient @ to_scipy(prolongation)
    return gradient


class Outcome(NamedTuple):
    gauge: cotree.Gauge
    matrix: csr_array
    is_free: np.ndarray
    difference: float


def solve(mesh: mfem.Mesh, order: int, natural: set[int]) -> Outcome:
    """Boundary attributes in `natural` are natural walls, and the others Dirichlet."""
    elements = mfem.ND_FECollection(order, mesh.Dimension())
    space = mfem.FiniteElementSpace(mesh, elements)
    attributes = range(1, mesh.bdr_attributes.Max() + 1)
    dirichlet = mfem.intArray()
    space.GetEssentialTrueDofs(
        mfem.intArray([int(a not in natural) for a in attributes]), dirichlet
    )
    form = mfem.BilinearForm(space)
    form.AddDomainIntegrator(mfem.CurlCurlIntegrator())
    form.Assemble()
    stiffness = mfem.SparseMatrix()
    form.FormSystemMatrix(dirichlet, stiffness)
    n, matrix = stiffness.Height(), to_scipy(stiffness)
    is_free = ~np.isin(range(n), dirichlet.ToList())
    # M is the curl of a random field, so the source is free of divergence.
    rhs = is_free * (matrix @ np.random.default_rng(0).random(n))

    gauge, direct = gauged_solve(matrix, rhs, discrete_gradient(space, order), is_free)

    iterative = mfem.Vector(n)
    iterative.Assign(0.0)
    mfem.CG(stiffness, mfem.Vector(rhs), iterative, -1, 10000, 1e-24, 0.0)

    def norm_of_curl(potential: np.ndarray) -> float:
        field = mfem.GridFunction(space)
        field.SetFromTrueDofs(mfem.Vector(potential))
        zero = mfem.VectorConstantCoefficient([0.0] * field.CurlDim())
        return field.ComputeCurlError(zero)

    reference = iterative.GetDataArray()
    difference = norm_of_curl(direct - reference) / norm_of_curl(reference)
    return Outcome(gauge, matrix, is_free, difference)


def refine(
    mesh: mfem.Mesh, rounds: int, share: float, seed: int = 0, anisotropic: bool = False
) -> mfem.Mesh:
    """Refines random elements, with no limit on the jump in level between neighbours."""
    random = np.random.default_rng(seed)
    mesh.EnsureNCMesh(True)
    for _ in range(rounds):
        marked = mfem.RefinementArray()
        for element in random.permutation(mesh.GetNE())[: int(np.ceil(share * mesh.GetNE()))]:
            # A bit for each direction to halve.
            directions = random.integers(1, 8) if anisotropic else 7
            marked.Append(mfem.Refinement(int(element), int(directions)))
        mesh.GeneralRefinement(marked, 1)
    return mesh


def cube(cell: str, n: int = 2) -> mfem.Mesh:
    """The unit cube. `cell` is TETRAHEDRON, WEDGE or HEXAHEDRON."""
    return mfem.Mesh.MakeCartesian3D(n, n, n, getattr(mfem.Element, cell))


def star(dim: int, hole: bool = False) -> mfem.Mesh:
    """Five rhombi round a point, or five trapezia round a hole; in 3D, two layers of them."""
    mesh = mfem.Mesh(2, 11, 5)
    for k in range(10):
        angle, radius = np.pi / 5 * (k - hole * (k % 2)), 1 + 0.6 * (k % 2)
        mesh.AddVertex(radius * np.cos(angle), radius * np.sin(angle))
    mesh.AddVertex(0.0, 0.0)
    for k in range(0, 10, 2):
        mesh.AddQuad(k, k + 1, *([(k + 3) % 10, (k + 2) % 10] if hole else [(k + 2) % 10, 10]))
    mesh.RemoveUnusedVertices()
    mesh.FinalizeMesh()
    mesh.UniformRefinement()
    return mesh if dim == 2 else mfem.Extrude2D(mesh, 2, 1.0)


if __name__ == "__main__":
    print("mesh         order unknowns   tree  difference in B")
    for name, mesh, order, natural in [
        ("tetrahedra", refine(cube("TETRAHEDRON"), 1, 0.1), 2, {1}),
        ("prisms", cube("WEDGE"), 3, set()),
        ("hexahedra", refine(cube("HEXAHEDRON"), 2, 0.2, anisotropic=True), 3, set()),
        ("tube", refine(star(3, hole=True), 1, 0.1), 2, {1, 2, 3}),
    ]:
        gauge, _, is_free, difference = solve(mesh, order, natural)
        sizes = f"{order:5} {is_free.sum():8} {len(gauge.tree_dofs()):6}"
        print(f"{name:12} {sizes} {difference:16.1e}")
