"""Writes a host's system to a file: `systems.py HOST ORDER SIZE FILE`.

The file has the curl-curl matrix with unit Dirichlet rows, the mass matrix without them, the
discrete gradient, the free dofs, and at lowest order the x, y and z of the nodes. A matrix is three
arrays, and each array comes after its length.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse

AIR = 1e7 / (4 * np.pi)
System = tuple[Any, Any, Any, Any, Any]


def netgen_tetrahedra(order: int, size: int) -> System:
    """A ball of iron in a box of air, meshed with about `size` elements along a side."""
    import ngsolve as ng
    from netgen.occ import Box, Glue, OCCGeometry, Sphere

    ng.ngsglobals.msg_level = 0
    box = Box((0, 0, 0), (1, 1, 1))
    box.faces.name = "wall"
    iron = Sphere((0.5, 0.5, 0.5), 0.25).mat("iron")
    mesh = ng.Mesh(OCCGeometry(Glue([box - iron, iron])).GenerateMesh(maxh=1 / size))
    space = ng.HCurl(mesh, order=order, dirichlet="wall")
    u, v = space.TnT()
    reluctivity = mesh.MaterialCF({"iron": AIR / 1000}, default=AIR)
    forms = [reluctivity * ng.curl(u) * ng.curl(v) * ng.dx, u * v * ng.dx]
    matrices = [ng.BilinearForm(form).Assemble().mat for form in forms]
    matrices.append(space.CreateGradient()[0])
    stiffness, mass, gradient = (
        sparse.csr_matrix(tuple(map(np.array, each.CSR())), each.shape) for each in matrices
    )
    nodes = np.array([vertex.point for vertex in mesh.vertices if order == 0]).reshape(-1, 3)
    return stiffness, mass, gradient, np.array(list(space.FreeDofs())), nodes


def mfem_cube(cell: str, order: int, size: int) -> System:
    """MFEM's interpolatory basis, whose gradient has long rows."""
    import mfem.ser as mfem

    mesh = mfem.Mesh.MakeCartesian3D(size, size, size, getattr(mfem.Element, cell))
    collections = [mfem.ND_FECollection(order, 3), mfem.H1_FECollection(order, 3)]
    space, scalars = (mfem.FiniteElementSpace(mesh, each) for each in collections)
    forms = [mfem.BilinearForm(space), mfem.BilinearForm(space)]
    forms[0].AddDomainIntegrator(mfem.CurlCurlIntegrator())
    forms[1].AddDomainIntegrator(mfem.VectorFEMassIntegrator())
    forms.append(mfem.DiscreteLinearOperator(scalars, space))
    forms[2].AddDomainInterpolator(mfem.GradientInterpolator())
    matrices = []
    for form in forms:
        form.Assemble(0)
        form.Finalize(0)
        rows = form.SpMat()
        arrays = (rows.GetDataArray(), rows.GetJArray(), rows.GetIArray())
        matrices.append(sparse.csr_matrix(arrays, (rows.Height(), rows.Width()), copy=True))
    walls = mfem.intArray()
    space.GetBoundaryTrueDofs(walls)
    is_free = np.ones(space.GetVSize(), bool)
    is_free[walls.ToList()] = False
    return matrices[0], matrices[1], matrices[2], is_free, np.zeros((0, 3))


def eliminated(matrix: Any, is_free: Any, diagonal: float) -> Any:
    """The matrix with nothing but `diagonal` in its Dirichlet rows and columns."""
    entries = matrix.tocoo()
    is_inner = is_free[entries.row] & is_free[entries.col]
    kept = is_inner | (entries.row == entries.col)
    values = np.where(is_inner, entries.data, diagonal)
    return sparse.csr_matrix((values[kept], (entries.row[kept], entries.col[kept])), matrix.shape)


def packed(stiffness: Any, mass: Any, gradient: Any, is_free: Any, nodes: Any) -> bytes:
    arrays = []
    for matrix in [eliminated(stiffness, is_free, 1), eliminated(mass, is_free, 0), gradient]:
        matrix.sort_indices()
        arrays += [matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data]
    arrays += [is_free.astype(np.int8), *nodes.T]
    return b"".join(np.int64(len(array)).tobytes() + array.tobytes() for array in arrays)


if __name__ == "__main__":
    host, order, size = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    system = netgen_tetrahedra(order, size) if host == "ngsolve" else mfem_cube(host, order, size)
    Path(sys.argv[4]).write_bytes(packed(*system))
