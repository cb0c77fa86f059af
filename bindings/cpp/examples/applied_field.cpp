// From a matrix to a checked solution. Three equal triangles lie round a node, and Dirichlet data
// on the wall drive a flux of 3 through them. Dofs 0 to 2 are the wall, and 3 to 5 the spokes.
#include <cotree.hpp>
#include <cstdio>

int main() {
  // The discrete gradient, and the lower triangle of the curl-curl matrix, in compressed rows.
  const cotree::Csr<int> gradient = {{0, 2, 4, 6, 8, 10, 12},
                                     {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3},
                                     {-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1}};
  const cotree::Csr<int> k = {{0, 1, 2, 3, 6, 10, 15},
                              {0, 1, 2, 0, 2, 3, 0, 1, 3, 4, 1, 2, 3, 4, 5},
                              {1, 1, 1, -1, 1, 2, 1, -1, -1, 2, 1, -1, -1, -1, 2}};
  const std::vector<bool> is_free = {false, false, false, true, true, true};
  const std::vector<double> rhs(6), fixed = {3, 0, 0, 0, 0, 0};

  const std::vector<double> a = cotree::System(k, gradient, is_free).solve(rhs, fixed);

  std::printf("fluxes %g %g %g\n", a[0] - a[3] + a[4], a[1] - a[4] + a[5], a[2] - a[5] + a[3]);
}
