/* A callback, or the host of an exchange, can read the handles in use, cannot change them, and may
 * destroy them. Valgrind sees what would be read after it is freed. */
#include "check.h"

enum { MEDDLES, DESTROYS };
static cotree_mesh *mesh;
static cotree_problem *problem;
static cotree_gauge *gauge, *view;
static int manner, calls;
static int64_t count;

#define REFUSED(call) FAILS(call, UNSUPPORTED, "in use")

static int32_t current(void *context, int32_t subdomain, const double *point, double *value) {
  value[0] = -point[1];
  value[1] = point[0];
  if (calls++ > 0) return 0;
  if (manner == DESTROYS) {
    cotree_mesh_destroy(mesh);
    cotree_problem_destroy(problem);
    mesh = NULL, problem = NULL;
    return 0;
  }
  REFUSED(cotree_mesh_refine_ball(mesh, 0, point, 9));
  REFUSED(cotree_mesh_set_basis(mesh, COTREE_BASIS_THB));
  REFUSED(cotree_mesh_adapt(mesh, NULL, 1, 1e-3, 100, 2, NULL));
  REFUSED(cotree_problem_set_current_callback(problem, NULL, context));
  REFUSED(cotree_problem_set_current(problem, subdomain, "0; 0", NULL));
  REFUSED(cotree_problem_set_material(problem, subdomain, COTREE_MATERIAL_RELUCTIVITY, 2));
  OK(cotree_mesh_total(mesh, COTREE_TOTAL_ELEMENTS, &count));
  CHECK(count == 9);
  /* The end of an inner call does not free the handles for change. */
  OK(cotree_mesh_solve(mesh, problem, 0, NULL, NULL, NULL, NULL, NULL, NULL));
  REFUSED(cotree_mesh_repair(mesh, NULL));
  return 0;
}

static int32_t identity(void *context, const double *input, double *output) {
  cotree_gauge *other;
  output[0] = input[0];
  if (calls++ > 0) return 0;
  if (manner == DESTROYS) {
    cotree_gauge_destroy(gauge);
    gauge = NULL;
    return 0;
  }
  REFUSED(cotree_gauge_truncate_levels(gauge, 0));
  REFUSED(cotree_gauge_compute(view));
  REFUSED(cotree_gauge_complete_solver(view, 1, 0, REALS(1), identity, identity, context, NULL));
  OK(cotree_gauge_cotree_dofs(view, 0, NULL, &count));
  CHECK(count == 1);
  OK(cotree_gauge_create(0, &other));
  OK(cotree_gauge_set_order(other, COTREE_ORDER_INPUT));
  cotree_gauge_destroy(other);
  return 0;
}

static void start(int next_manner) {
  cotree_geometry *square;
  cotree_mesh_destroy(mesh), cotree_problem_destroy(problem), cotree_gauge_destroy(gauge);
  manner = next_manner, calls = 0;
  OK(cotree_geometry_read(0, "square", &square));
  OK(cotree_mesh_create(square, INTEGERS(2, 2), INTEGERS(3, 3), &mesh));
  cotree_geometry_destroy(square);
  OK(cotree_problem_create(mesh, &problem));
  OK(cotree_problem_set_current_callback(problem, current, NULL));
  /* One loop, which is the whole cotree. */
  OK(cotree_gauge_create(0, &gauge));
  OK(cotree_gauge_set_level(gauge, 0, 1, INDICES(0, 0), BYTES(A), INDICES(0)));
  OK(cotree_gauge_compute(gauge));
  OK(cotree_gauge_view(gauge, 0, &view));
}

static double energy_with(int next_manner) {
  double energy;
  start(next_manner);
  OK(cotree_mesh_solve(mesh, problem, 0, NULL, NULL, &energy, NULL, NULL, NULL));
  CHECK(calls > 1);
  return energy;
}

static void current_callback(void) {
  double energy = energy_with(MEDDLES);
  OK(cotree_mesh_set_basis(mesh, COTREE_BASIS_THB));
  OK(cotree_problem_set_frequency(problem, 1));
  CHECK(energy > 0 && energy == energy_with(DESTROYS));
  start(MEDDLES);
  OK(cotree_mesh_adapt(mesh, problem, 0, 1e-12, 500, 2, NULL));
  OK(cotree_mesh_total(mesh, COTREE_TOTAL_ELEMENTS, &count));
  CHECK(count > 9);
  start(DESTROYS);
  FAILS(cotree_mesh_adapt(mesh, problem, 0, 1e-12, 500, 2, NULL), UNSUPPORTED, "destroyed the mesh");
}

static void vector_callbacks(void) {
  int64_t missing, excess;
  for (int how = MEDDLES; how <= DESTROYS; how++) {
    start(how);
    OK(cotree_gauge_verify_solver(view, 1, 0, REALS(1), identity, identity, NULL, &missing, &excess));
    CHECK(calls > 1 && missing == 0 && excess == 0);
  }
  start(MEDDLES);
  OK(cotree_gauge_complete_solver(gauge, 1, 0, REALS(1), identity, identity, NULL, NULL));
  OK(cotree_gauge_truncate_levels(gauge, 0));
  start(DESTROYS);
  FAILS(cotree_gauge_complete_solver(view, 1, 0, REALS(1), identity, identity, NULL, NULL), UNSUPPORTED, "destroyed the gauge");
}

static cotree_system *in_use;

/* The block is the number 1. */
static int32_t solve_by_one(void *context, int64_t n, int64_t vector_count, double *vectors) {
  cotree_gauge *copy;
  (void)context;
  if (!in_use) return 0;
  if (manner == DESTROYS) {
    cotree_system_destroy(in_use);
    in_use = NULL;
    return 0;
  }
  REFUSED(cotree_system_solve(in_use, 0, n, vector_count, vectors, NULL, vectors, NULL));
  REFUSED(cotree_system_set_matrix(in_use, COTREE_FORM_TRIPLETS, 0, 1, 1, INDICES(0), INDICES(0), REALS(2)));
  REFUSED(cotree_system_set_solver(in_use, NULL, NULL, NULL));
  REFUSED(cotree_system_gauge(in_use, &copy));
  /* The system has its own copy of this. */
  OK(cotree_gauge_truncate_levels(gauge, 0));
  calls++;
  return 0;
}

static int32_t factorise_one(void *context, int32_t form, int32_t properties, int64_t n, int64_t entries,
                             const int64_t *rows, const int64_t *columns, const double *values) {
  double vector = 0;
  solve_by_one(context, 1, 1, &vector);
  CHECK(form == COTREE_FORM_TRIPLETS && properties == COTREE_BLOCK_SYMMETRIC && n == 1 && entries == 1);
  CHECK(rows[0] == 0 && columns[0] == 0 && values[0] == 1);
  return 0;
}

static void systems(void) {
  for (int destroys_in = 0; destroys_in < 3; destroys_in++) {
    double solution;
    start(destroys_in == 1 ? DESTROYS : MEDDLES);
    OK(cotree_system_create(view, &in_use));
    OK(cotree_system_set_solver(in_use, factorise_one, solve_by_one, NULL));
    OK(cotree_system_set_matrix(in_use, COTREE_FORM_TRIPLETS, 0, 1, 1, INDICES(0), INDICES(0), REALS(1)));
    if (!in_use) continue;
    manner = destroys_in == 2 ? DESTROYS : MEDDLES;
    OK(cotree_system_solve(in_use, 0, 1, 1, REALS(5), NULL, &solution, NULL));
    CHECK(solution == 5 && calls > 1 && !in_use == (destroys_in == 2));
    cotree_system_destroy(in_use);
  }
}

static void exchanges(void) {
  cotree_exchange *exchange;
  int32_t action, peer;
  int64_t *words;
  for (int how = MEDDLES; how <= DESTROYS; how++) {
    start(how);
    OK(cotree_exchange_create(view, 0, 1, &exchange));
    REFUSED(cotree_gauge_truncate_levels(gauge, 0));
    if (how == DESTROYS) cotree_gauge_destroy(gauge), gauge = NULL;
    for (int again = 0; again < 2; again++) OK(cotree_exchange_step(exchange, &action, &peer, &words, &count));
    CHECK(action == COTREE_ACTION_DONE);
    if (gauge) OK(cotree_gauge_truncate_levels(gauge, 0));
    cotree_exchange_destroy(exchange);
  }
}

int main(void) {
  current_callback();
  vector_callbacks();
  systems();
  exchanges();
  cotree_mesh_destroy(mesh), cotree_problem_destroy(problem);
  return 0;
}
