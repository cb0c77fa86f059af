/* The geometry, mesh, matrix and problem handles. */
#include "check.h"
#include <math.h>

static const double PI = 3.14159265358979323846;
enum { ROOM = 40000 };
static int64_t a[ROOM], b[ROOM], c[ROOM];
static int32_t narrow[ROOM];
static int8_t small[ROOM];
static double x[ROOM], y[ROOM];

static int64_t total(const cotree_mesh *mesh, int32_t what) {
  int64_t count;
  OK(cotree_mesh_total(mesh, what, &count));
  return count;
}

/* Two unit squares side by side, the second upside down, counted from 1. */
static cotree_mesh *two_patches(void) {
  const int32_t linear[] = {1, 1}, counts[] = {4, 4};
  const double knots[] = {0, 0, 1, 1, 0, 0, 1, 1};
  cotree_geometry *geometry;
  cotree_mesh *mesh = NULL;
  OK(cotree_geometry_create(1, &geometry));
  FAILS(cotree_mesh_create(geometry, NULL, NULL, &mesh), INVALID_GEOMETRY, "no patch");
  FAILS(cotree_geometry_add_patch(geometry, 2, linear, counts, knots, 4, (const double[]){0, 0, 1, 0, 1, 1, 0, 1}, NULL),
        INVALID_GEOMETRY, "folded");
  OK(cotree_geometry_add_patch(geometry, 2, linear, counts, knots, 4, (const double[]){0, 0, 1, 0, 0, 1, 1, 1}, NULL));
  OK(cotree_geometry_add_patch(geometry, 2, linear, counts, knots, 4, (const double[]){1, 1, 2, 1, 1, 0, 2, 0}, NULL));
  FAILS(cotree_geometry_add_interface(geometry, 1, 2, 2, 1, 0, 0, 0), INVALID_GEOMETRY, "orientation");
  FAILS(cotree_geometry_add_interface(geometry, 1, 2, 3, 1, 0, 1, 0), INVALID_ARGUMENT, "no patch 3");
  OK(cotree_geometry_add_interface(geometry, 1, 2, 2, 1, 0, 1, 0));
  OK(cotree_geometry_add_subdomain(geometry, 1, (const int32_t[]){2}));
  FAILS(cotree_mesh_create(geometry, NULL, (const int32_t[]){1000000, 1000000}, &mesh), LIMIT_EXCEEDED, "limit");
  OK(cotree_mesh_create(geometry, (const int32_t[]){2, 2}, (const int32_t[]){6, 6}, &mesh));
  cotree_geometry_destroy(geometry);
  OK(cotree_mesh_refine_supports(mesh, 1, 1, -1, 1, (const int64_t[]){8, 4}));
  OK(cotree_mesh_refine_box(mesh, 1, (const double[]){0.7, 0.2}, (const double[]){1.3, 0.7}));
  FAILS(cotree_mesh_refine_ball(mesh, 1, (const double[]){9, 9}, 1), INVALID_ARGUMENT, "selects nothing");
  FAILS(cotree_mesh_refine_elements(mesh, 2, 1, 1, (const int64_t[]){1, 1}), INVALID_ARGUMENT, "parent");
  CHECK(total(mesh, COTREE_TOTAL_ELEMENTS) == 72 + 3 * 12 && total(mesh, COTREE_TOTAL_SUBDOMAINS) == 2);
  return mesh;
}

static void the_table_and_its_way_back(const cotree_mesh *mesh) {
  int64_t rows, dof, turned = 0;
  int8_t sign;
  OK(cotree_mesh_dof_table(mesh, ROOM / 8, a, &rows));
  OK(cotree_mesh_dof_table_i32(mesh, ROOM / 8, narrow, NULL));
  CHECK(rows > total(mesh, COTREE_TOTAL_DOFS) && a[8 * rows - 8] == total(mesh, COTREE_TOTAL_DOFS));
  for (const int64_t *row = a; row < a + 8 * rows; row += 8) {
    OK(cotree_mesh_find_dofs(mesh, (int32_t)row[1], (int32_t)row[2], (int32_t)row[3], 1, row + 4, &dof, &sign));
    CHECK(dof == row[0] && sign == row[7] && narrow[row - a] == dof);
    turned += sign < 0;
  }
  CHECK(turned == rows - total(mesh, COTREE_TOTAL_DOFS));
  OK(cotree_mesh_find_dofs(mesh, 1, 1, 1, 1, (const int64_t[]){1, 1}, &dof, &sign));
  CHECK(dof == -1 && sign == 0);
}

static void graphs_give_the_meshs_gauge(const cotree_mesh *mesh, const char *folder) {
  cotree_gauge *ours, *theirs;
  cotree_matrix *matrix;
  int64_t n, n_tree, missing, excess;
  int32_t valid;
  char path[1024];
  OK(cotree_gauge_create(1, &ours));
  for (int32_t level = 1; level <= 2; level++) {
    OK(cotree_mesh_level_graph(mesh, level, ROOM / 2, a, small, b, &n));
    OK(cotree_gauge_set_level(ours, level, n, a, small, b));
    OK(cotree_mesh_level_faces(mesh, level, ROOM / 4, a, b, small, &n));
    OK(cotree_gauge_set_faces(ours, level, n, a, b, small));
  }
  OK(cotree_gauge_compute(ours));
  OK(cotree_mesh_gauge(mesh, COTREE_ORDER_BREADTH_FIRST, &theirs));
  OK(cotree_gauge_tree_dofs(ours, ROOM, a, &n));
  OK(cotree_gauge_tree_dofs(theirs, ROOM, c, &n_tree));
  CHECK(n == total(mesh, COTREE_TOTAL_NODES) && n == n_tree && memcmp(a, c, (size_t)n * sizeof *a) == 0);
  OK(cotree_mesh_validate(mesh, NULL, n_tree - 1, c, &valid, NULL, &missing, NULL));
  CHECK(!valid && missing == 1);

  OK(cotree_mesh_assemble(mesh, COTREE_OPERATOR_CURL_CURL, 2, (const double[]){1, 1e3}, &matrix));
  OK(cotree_matrix_shape(matrix, &n, NULL, NULL));
  OK(cotree_matrix_arrays(matrix, ROOM, a, b, x, NULL));
  OK(cotree_gauge_verify(ours, n, a, b, x, &missing, &excess));
  CHECK(missing == 0 && excess == 0);
  FAILS(cotree_matrix_write(matrix, "no/such/folder/k.mtx"), IO, "no/such/folder");
  snprintf(path, sizeof path, "%s/tree.svg", folder);
  OK(cotree_mesh_plot_tree(mesh, theirs, path));
  FAILS(cotree_gauge_plot_level(ours, 1, 2, 3, NULL, x, path), INVALID_ARGUMENT, "no finite coordinates");
  OK(cotree_gauge_plot_level(ours, 1, 2, 500, NULL, x, path));
  FAILS(cotree_mesh_plot(mesh, "mesh.png"), INVALID_ARGUMENT, ".svg or .vtu");
  cotree_matrix_destroy(matrix);
  cotree_gauge_destroy(ours);
  cotree_gauge_destroy(theirs);
}

static int32_t sheet(void *context, int32_t subdomain, const double *point, double *current) {
  current[1] = sin(PI * point[0]);
  return subdomain == *(int32_t *)context;
}

/* A = sin(pi x) / pi^2 along y, whose energy is 1 / (2 pi^2). */
static void solving(const cotree_mesh *mesh) {
  cotree_problem *problem;
  int32_t refused = 2;
  int64_t n = total(mesh, COTREE_TOTAL_DOFS), count;
  double energy, again, sampled = 0;
  OK(cotree_problem_create(mesh, &problem));
  OK(cotree_problem_set_current_callback(problem, sheet, &refused));
  FAILS(cotree_mesh_solve(mesh, problem, n, x, NULL, &energy, NULL, NULL, NULL), INVALID_ARGUMENT, "subdomain 2");
  refused = 0;
  OK(cotree_mesh_solve(mesh, problem, n, x, NULL, &energy, NULL, NULL, NULL));
  CHECK(fabs(2 * PI * PI * energy - 1) < 1e-3);
  OK(cotree_mesh_sample(mesh, n, x, 3, ROOM / 10, y, &count));
  for (const double *row = y; row < y + 10 * count; row += 10) sampled += row[3] * row[9] * row[9] / 2;
  CHECK(fabs(sampled / energy - 1) < 1e-12);
  OK(cotree_problem_set_current(problem, 1, "0; sin(pi*x)", NULL));
  FAILS(cotree_problem_set_current(problem, 2, "0; 0; 1", NULL), INVALID_COUNT, "2 expressions");
  FAILS(cotree_problem_set_material(problem, 2, COTREE_MATERIAL_RELUCTIVITY, 0), INVALID_ARGUMENT, "positive");
  OK(cotree_mesh_solve(mesh, problem, 0, NULL, NULL, &again, NULL, NULL, NULL));
  CHECK(fabs(again / energy - 1) < 1e-12);
  OK(cotree_problem_set_current(problem, 2, "1; 0", NULL));
  FAILS(cotree_mesh_solve(mesh, problem, n, x, NULL, NULL, NULL, NULL, NULL), INCOMPATIBLE_SOURCE, "divergence-free");
  cotree_problem_destroy(problem);
}

static void an_inexact_mesh(void) {
  cotree_mesh *mesh;
  cotree_gauge *gauge = NULL;
  int64_t count, added;
  double estimate;
  OK(cotree_mesh_read_case(0, "tests/data/splines/inexact_p2.toml", &mesh, NULL));
  FAILS(cotree_mesh_gauge(mesh, COTREE_ORDER_INPUT, &gauge), INEXACT_MESH, "on level 0 in patch 0 near");
  OK(cotree_mesh_faults(mesh, 1, a, x, &count));
  CHECK(gauge == NULL && count == 1 && a[0] == 0 && x[0] > 0 && x[0] < 1);
  OK(cotree_mesh_repair(mesh, &added));
  CHECK(added > 0 && total(mesh, COTREE_TOTAL_FAULTS) == 0);
  count = total(mesh, COTREE_TOTAL_DOFS);
  OK(cotree_mesh_adapt(mesh, NULL, 1, 0, 1000, 2, &estimate));
  CHECK(total(mesh, COTREE_TOTAL_DOFS) > count && estimate > 0);
  OK(cotree_mesh_gauge(mesh, COTREE_ORDER_INPUT, &gauge));
  cotree_gauge_destroy(gauge);
  cotree_mesh_destroy(mesh);
}

int main(int argc, char **argv) {
  CHECK(argc == 2);
  cotree_mesh *mesh = two_patches();
  the_table_and_its_way_back(mesh);
  graphs_give_the_meshs_gauge(mesh, argv[1]);
  solving(mesh);
  cotree_mesh_destroy(mesh);
  an_inexact_mesh();
  return 0;
}
