#include <cotree.h>
#include <stdio.h>

int main(void) {
  /* A triangle with Dirichlet sides, and a node inside that is joined to its corners. */
  enum { B = COTREE_EDGE_BOUNDARY, A = COTREE_EDGE_ACTIVE };
  const int64_t edge_nodes[] = {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3};
  const int8_t flags[] = {B, B, B, A, A, A};
  const int64_t dofs[] = {-1, -1, -1, 10, 11, 12};
  int64_t tree[3], count = 0;

  cotree_gauge *gauge = NULL;
  int failed = cotree_gauge_create(0, &gauge) ||
               cotree_gauge_set_level(gauge, 0, 6, edge_nodes, flags, dofs) || /* each level */
               cotree_gauge_compute(gauge) || cotree_gauge_tree_dofs(gauge, 3, tree, &count);
  if (failed) fprintf(stderr, "%s\n", cotree_last_error());
  for (int64_t i = 0; i < count; i++) printf("remove dof %d\n", (int)tree[i]);
  cotree_gauge_destroy(gauge);
  return failed;
}
