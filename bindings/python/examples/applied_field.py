"""From a matrix to a checked solution. Three equal triangles lie round a node, and Dirichlet data
on the wall drive a flux of 3 through them. Dofs 0 to 2 are the wall, and 3 to 5 the spokes."""

import numpy as np

import cotree

nodes = np.eye(4)
G = nodes[[1, 2, 0, 3, 3, 3]] - nodes[[0, 1, 2, 0, 1, 2]]
curl = np.array([[1, 0, 0, -1, 1, 0], [0, 1, 0, 0, -1, 1], [0, 0, 1, 1, 0, -1]])
K, rhs, fixed = curl.T @ curl, np.zeros(6), [3, 0, 0, 0, 0, 0]
is_free = np.arange(6) >= 3

a = cotree.System(K, G, is_free).solve(rhs, fixed)

print("fluxes {:g} {:g} {:g}".format(*curl @ a))
