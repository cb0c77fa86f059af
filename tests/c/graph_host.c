/* Gauges the graphs and the matrix on standard input, where each array is its length and its
 * numbers. Prints the tree three times: of the flags, with faces, and completed. */
#include "check.h"
#include <inttypes.h>

static int64_t number(void) {
  int64_t value;
  CHECK(scanf("%" SCNd64, &value) == 1);
  return value;
}

static void *array(int64_t *count, size_t size, const char *format) {
  *count = number();
  char *items = malloc((size_t)*count * size + 1);
  for (int64_t i = 0; i < *count; i++) CHECK(scanf(format, items + (size_t)i * size) == 1);
  return items;
}

static void print_tree(cotree_gauge *gauge) {
  int64_t count;
  OK(cotree_gauge_compute(gauge));
  OK(cotree_gauge_tree_dofs(gauge, 0, NULL, &count));
  int64_t *dofs = malloc((size_t)count * sizeof *dofs + 1);
  OK(cotree_gauge_tree_dofs(gauge, count, dofs, &count));
  for (int64_t i = 0; i < count; i++) printf("%" PRId64 " ", dofs[i]);
  printf("\n");
  free(dofs);
}

int main(void) {
  int32_t base = (int32_t)number(), order = (int32_t)number(), end = base + (int32_t)number();
  int64_t n, length, missing, excess, added;
  cotree_gauge *gauge;
  OK(cotree_gauge_create(base, &gauge));
  OK(cotree_gauge_set_order(gauge, order));
  for (int32_t level = base; level < end; level++) {
    int64_t *nodes = array(&length, 8, "%" SCNd64);
    int8_t *flags = array(&n, 1, "%" SCNd8);
    int64_t *dofs = array(&length, 8, "%" SCNd64);
    OK(cotree_gauge_set_level(gauge, level, n, nodes, flags, length ? dofs : NULL));
    free(nodes), free(flags), free(dofs);
  }
  print_tree(gauge);
  for (int32_t level = base; level < end; level++) {
    int64_t *offsets = array(&n, 8, "%" SCNd64), *edges = array(&length, 8, "%" SCNd64);
    int8_t *signs = array(&length, 1, "%" SCNd8);
    if (n > 0) OK(cotree_gauge_set_faces(gauge, level, n - 1, offsets, edges, signs));
    free(offsets), free(edges), free(signs);
  }
  print_tree(gauge);
  int64_t *offsets = array(&n, 8, "%" SCNd64), *columns = array(&length, 8, "%" SCNd64);
  double *values = array(&length, 8, "%lf");
  OK(cotree_gauge_verify(gauge, n - 1, offsets, columns, values, &missing, &excess));
  OK(cotree_gauge_complete(gauge, n - 1, offsets, columns, values, &added));
  CHECK(added == missing && excess == 0);
  OK(cotree_gauge_verify(gauge, n - 1, offsets, columns, values, &missing, &excess));
  CHECK(missing == 0 && excess == 0);
  print_tree(gauge);
  free(offsets), free(columns), free(values);
  cotree_gauge_destroy(gauge);
  return 0;
}
