/* The three examples of Merkel and Vazquez, arXiv:2512.01580, at degree 1 and 3: the gauge leaves
 * no zero mode and keeps every other Maxwell eigenvalue. Run it in the folder that holds cases/.
 * With an example's name as its argument, it runs only that one. */
#include <cotree.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check(cotree_status status) {
  if (status == COTREE_OK) return;
  fprintf(stderr, "cotree: %s\n", cotree_last_error());
  exit(1);
}

static int run(const char *name, int degree) {
  char path[64];
  snprintf(path, sizeof path, "cases/%s_p%d.toml", name, degree);
  cotree_mesh *mesh;
  cotree_gauge *gauge;
  check(cotree_mesh_read_case(0, path, &mesh, NULL));
  check(cotree_mesh_gauge(mesh, COTREE_ORDER_BREADTH_FIRST, &gauge));

  int64_t dofs, n_tree, before, after, found;
  int32_t valid;
  double difference, first;
  check(cotree_mesh_total(mesh, COTREE_TOTAL_DOFS, &dofs));
  int64_t *tree = malloc((size_t)dofs * sizeof *tree);
  check(cotree_gauge_tree_dofs(gauge, dofs, tree, &n_tree));
  check(cotree_mesh_validate(mesh, NULL, n_tree, tree, &valid, &before, &after, &difference));
  check(cotree_mesh_eigen(mesh, NULL, 1, &first, NULL, &found));
  printf("%-7s %6d %6d %6d %11d %6d %17.9f %11.1e\n", name, degree, (int)dofs, (int)n_tree, (int)before,
         (int)after, first, difference);

  free(tree);
  cotree_gauge_destroy(gauge);
  cotree_mesh_destroy(mesh);
  return valid && difference < 1e-9;
}

int main(int argc, char **argv) {
  const char *names[] = {"square", "ring", "disk"};
  int good = 0, wanted = argc > 1 ? 2 : 6;
  printf("                              zero modes\n");
  printf("example degree   dofs   tree      before  after  first eigenvalue  difference\n");
  for (int i = 0; i < 6; i++)
    if (argc == 1 || strcmp(argv[1], names[i / 2]) == 0) good += run(names[i / 2], i % 2 ? 3 : 1);
  return good == wanted ? 0 : 1;
}
