"""Print the seconds that Nutils takes to assemble curl-curl and mass on 64 x 64 cubic elements."""

import time

import numpy
import treelog
from nutils import function, mesh


def seconds() -> float:
    start = time.perf_counter()
    topology, x = mesh.rectilinear([numpy.linspace(0, 1, 65)] * 2)
    basis = function.vectorize([topology.basis("spline", degree=p) for p in [(2, 3), (3, 2)]])
    slopes = basis.grad(x)
    curl = slopes[:, 1, 0] - slopes[:, 0, 1]
    forms = [curl[:, None] * curl[None, :], (basis[:, None] * basis[None, :]).sum(-1)]
    integrals = [topology.integral(form * function.J(x), degree=7) for form in forms]
    function.eval([function.as_csr(integral) for integral in integrals])
    return time.perf_counter() - start


with treelog.set(treelog.NullLog()):
    print(min(seconds() for _ in range(3)))
