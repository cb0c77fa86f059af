"""Nutils as a host: curl curl A = curl M with hierarchical splines on the unit square or cube.

Nutils' direct solver solves on the cotree. Its conjugate gradients on the singular system give the
field to compare with.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import treelog
from nutils import function, matrix, mesh
from scipy.sparse import csr_array

import cotree

# A lower and an upper corner.
Box = tuple[tuple[float, ...], tuple[float, ...]]


def describe(centres: np.ndarray, levels: np.ndarray, n: int, degree: int) -> cotree.Mesh:
    """The mesh whose elements have these centres and levels, and n a direction on level 0."""
    dim = centres.shape[1]
    twin = cotree.Mesh(cotree.Geometry.read("square" if dim == 2 else "cube"), degree, n)
    for level in range(levels.max()):
        refined = np.unique((centres[levels > level] * n * 2**level).astype(int), axis=0)
        twin.refine_elements(level, 0, refined)
    return twin


def make_gauge(twin: cotree.Mesh, is_free: np.ndarray) -> cotree.Gauge:
    """Registers the mesh's graphs under Nutils' numbers."""
    unknowns = np.flatnonzero(is_free)
    dof, level, _, direction, i, j, k, _ = twin.dof_table().T
    # Nutils goes by direction, then level, then tensor index with the last direction fastest.
    number = np.empty_like(unknowns)
    number[dof[np.lexsort([k, j, i, level, direction])]] = unknowns
    gauge = cotree.Gauge()
    for level in range(twin.total(cotree.Total.LEVELS)):
        edge_nodes, flags, dofs = twin.level_graph(level)
        gauge.set_level(level, edge_nodes, flags, number[dofs])
        gauge.set_faces(level, *twin.level_faces(level))
    gauge.set_free_dofs(is_free)
    gauge.compute()
    return gauge


def factorise(block: csr_array) -> Callable[[np.ndarray], np.ndarray]:
    own = matrix.assemble_csr(block.data, block.indptr, block.indices, block.shape[0])
    return own.getprecon("direct")


class Outcome(NamedTuple):
    gauge: cotree.Gauge
    matrix: csr_array
    exact: bool
    added: int
    difference: float


def solve(n: int, degree: int, kind: str, boxes: list[list[Box]]) -> Outcome:
    """Refines the boxes of each level in turn. `kind` is "h-spline" or "th-spline"."""
    dim = len(boxes[0][0][0])
    domain, x = mesh.rectilinear(dim * [np.linspace(0, 1, n + 1)])
    for level in boxes:
        centres = domain.sample("gauss", 1).eval(x)
        inside = [((low < centres) & (centres < high)).all(axis=1) for low, high in level]
        domain = domain.refined_by(np.flatnonzero(np.any(inside, axis=0)))
    degrees = degree - np.eye(dim, dtype=int)
    basis = function.vectorize([domain.basis(kind, degree=row.tolist()) for row in degrees])
    slope, normal, volume = basis.grad(x), x.normal(), function.J(x)
    planes = [(i, j) for i in range(dim) for j in range(i)]
    curl = np.stack([slope[:, i, j] - slope[:, j, i] for i, j in planes], axis=1)
    tangential = (basis**2).sum(1) - (basis @ normal) ** 2
    dirichlet = domain.boundary.integrate(tangential * volume, degree=2 * degree) > 1e-14
    products = (curl[:, np.newaxis] * curl[np.newaxis]).sum(2)
    stiffness = domain.integral(products * volume, degree=2 * degree)
    values, offsets, columns = function.eval(function.as_csr(stiffness))
    system = matrix.assemble_csr(values, offsets, columns, len(basis))
    rhs = domain.integrate(curl[:, 0] * np.sin(x[0] + 2 * x[-1]) * volume, degree=2 * degree)

    sizes = domain.integrate_elementwise(volume, degree=1) * n**dim
    levels = np.rint(-np.log2(sizes) / dim).astype(int)
    twin = describe(domain.sample("gauss", 1).eval(x), levels, n, degree)
    gauge = make_gauge(twin, ~dirichlet)
    rows = csr_array((values, columns, offsets))
    # Nutils knows nothing of exactness, so the system may have to add dofs to the tree.
    gauged = cotree.System(rows, gauge, factorise)
    direct = gauged.solve(rhs)
    added = len(gauged.gauge.tree_dofs()) - len(gauge.tree_dofs())

    iterative = system.solve(rhs, constrain=dirichlet, solver="cg", precon="diag", rtol=1e-12)
    fields = np.stack([(direct - iterative) @ curl, iterative @ curl])
    squares = domain.integrate((fields**2).sum(1) * volume, degree=2 * degree)
    exact = twin.total(cotree.Total.FAULTS) == 0
    return Outcome(gauged.gauge, rows, exact, added, np.sqrt(squares[0] / squares[1]))


if __name__ == "__main__":
    print("basis      degree   tree  cotree  added  difference in B")
    nested = [[((0.25, 0), (1, 0.75))], [((0.5, 0), (1, 0.5))]]
    for kind in "h-spline", "th-spline":
        for degree in 2, 3:
            with treelog.set(treelog.NullLog()), matrix.backend("scipy"):
                gauge, _, _, added, difference = solve(8, degree, kind, nested)
            sizes = f"{degree:6} {len(gauge.tree_dofs()):6} {len(gauge.cotree_dofs()):7}"
            print(f"{kind:10} {sizes} {added:6} {difference:16.1e}")
