/* From a matrix to a checked solution. Three equal triangles lie round a node, and Dirichlet data
 * on the wall drive a flux of 3 through them. Dofs 0 to 2 are the wall, and 3 to 5 the spokes. */
#include <cotree.h>
#include <stdio.h>

enum { N = 6, ENTRIES = 24, B = COTREE_EDGE_BOUNDARY, A = COTREE_EDGE_ACTIVE };
static const int8_t flags[N] = {B, B, B, A, A, A}, is_free[N] = {0, 0, 0, 1, 1, 1};

/* The discrete gradient and the curl-curl matrix, in compressed rows. */
static const int64_t g_offsets[] = {0, 2, 4, 6, 8, 10, 12}, g_columns[] = {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3};
static const double g_values[] = {-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1};
static const int64_t offsets[] = {0, 3, 6, 9, 14, 19, 24};
static const int64_t columns[] = {0, 3, 4, 1, 4, 5, 2, 3, 5, 0, 2, 3, 4, 5, 0, 1, 3, 4, 5, 1, 2, 3, 4, 5};
static const double values[] = {1, -1, 1, 1, -1, 1, 1, 1, -1, -1, 1, 2, -1, -1, 1, -1, -1, 2, -1, 1, -1, -1, -1, 2};

int main(void) {
  double rhs[N] = {0}, fixed[N] = {3, 0, 0}, a[N]; /* no current, and the Dirichlet data */
  cotree_gauge *gauge = NULL;
  cotree_system *system = NULL;
  int failed = cotree_gauge_create(0, &gauge) ||
               cotree_gauge_set_gradient(gauge, N, g_offsets, g_columns, g_values, flags) ||
               cotree_gauge_set_free_dofs(gauge, N, is_free) ||
               cotree_system_create(gauge, &system) ||
               cotree_system_set_matrix(system, COTREE_FORM_ROWS, 0, N, ENTRIES, offsets, columns, values) ||
               cotree_system_solve(system, 0, N, 1, rhs, fixed, a, NULL);
  if (failed) fprintf(stderr, "%s\n", cotree_last_error());
  else printf("fluxes %g %g %g\n", a[0] - a[3] + a[4], a[1] - a[4] + a[5], a[2] - a[5] + a[3]);
  cotree_system_destroy(system);
  cotree_gauge_destroy(gauge);
  return failed;
}
