/* The system handle, with the bundled solver and with the host's. */
#include "dense_solver.h"
#include "fan.h"

static const double EXACT[DOFS] = {1, -2, 3, 0.5, 4, -1, 2};

static void load(const fan_matrix *k, double *rhs) {
  memset(rhs, 0, DOFS * sizeof *rhs);
  for (int at = 0; at < DOFS * DOFS; at++) rhs[at / DOFS] += k->values[at] * EXACT[at % DOFS];
}

/* Whether each face with a weight has the flux of EXACT times a factor, in one part of a vector. */
static int has_fluxes(const double *solution, int stride, double factor, const double *weights) {
  for (int face = 0; face < FACES; face++) {
    double error = 0;
    for (int dof = 0; dof < DOFS; dof++) error += CURL[face][dof] * (solution[stride * dof] - factor * EXACT[dof]);
    if (!(fabs(weights[face] * error) < 1e-12)) return 0;
  }
  return 1;
}

static cotree_status set_rows(cotree_system *system, const fan_matrix *k) {
  return TWIN(cotree_system_set_matrix)(system, COTREE_FORM_ROWS, 0, DOFS, DOFS * DOFS, k->offsets, k->columns, k->values);
}

static void solves(cotree_system *system, const fan_matrix *k, const double *weights) {
  double vector[DOFS], error = -1;
  load(k, vector);
  OK(cotree_system_solve(system, 0, DOFS, 1, vector, EXACT, vector, &error));
  CHECK(has_fluxes(vector, 1, 1, weights) && error >= 0 && error < 1e-12);
}

static int64_t tree_size(const cotree_system *system) {
  cotree_gauge *gauge;
  int64_t count;
  OK(cotree_system_gauge(system, &gauge));
  OK(TWIN(cotree_gauge_tree_dofs)(gauge, 0, NULL, &count));
  cotree_gauge_destroy(gauge);
  return count;
}

static int32_t refuse(void *context, int32_t form, int32_t properties, int64_t n, int64_t count, const index_t *rows,
                      const index_t *columns, const double *values) {
  return dense_factorise(context, form, properties, n, count, rows, columns, values) - 10;
}

static int32_t give_up(void *context, int64_t n, int64_t count, double *vectors) {
  return dense_solve(context, n, count, vectors) + 7;
}

/* The entries of one triangle as triplets, from the last to the first. */
static cotree_status set_triangle(cotree_system *system, const fan_matrix *k, int is_upper) {
  index_t rows[DOFS * DOFS], columns[DOFS * DOFS];
  double values[DOFS * DOFS];
  int64_t count = 0;
  for (int at = DOFS * DOFS - 1; at >= 0; at--) {
    rows[count] = at / DOFS;
    columns[count] = at % DOFS;
    values[count] = k->values[at];
    count += is_upper ? rows[count] <= columns[count] : rows[count] >= columns[count];
  }
  return TWIN(cotree_system_set_matrix)(system, COTREE_FORM_TRIPLETS, 0, DOFS, count, rows, columns, values);
}

static void with_the_hosts_solver(cotree_system *system) {
  const double *ones = REALS(1, 1, 1, 1), *steel = REALS(2, 0.25, 3, 1), *holes = REALS(0, 1, 0, 1);
  fan_matrix k = curl_curl(), updated = assemble(steel, 0), holed = assemble(holes, 0);
  dense_solver solver = {0};
  OK(TWIN(cotree_system_set_solver)(system, dense_factorise, dense_solve, &solver));
  FAILS(cotree_system_solve(system, 0, DOFS, 0, NULL, NULL, NULL, NULL), NOT_COMPUTED, "no matrix");
  OK(set_rows(system, &k));
  CHECK(solver.factorisations == 1 && solver.form == COTREE_FORM_ROWS && solver.properties == COTREE_BLOCK_SYMMETRIC);
  solves(system, &k, ones);
  OK(set_rows(system, &updated));
  CHECK(solver.factorisations == 2 && solver.properties == (COTREE_BLOCK_SYMMETRIC | COTREE_BLOCK_SAME_PATTERN));
  solves(system, &updated, steel);

  OK(TWIN(cotree_system_set_matrix)(system, COTREE_FORM_COLUMNS, 0, DOFS, DOFS * DOFS, k.columns, k.offsets, k.values));
  CHECK(solver.form == COTREE_FORM_COLUMNS && solver.properties == COTREE_BLOCK_SYMMETRIC);
  solves(system, &k, ones);
  for (int is_upper = 0; is_upper < 2; is_upper++) {
    OK(set_triangle(system, &k, is_upper));
    CHECK(solver.form == COTREE_FORM_TRIPLETS);
    CHECK(solver.properties == (COTREE_BLOCK_SYMMETRIC | (is_upper ? COTREE_BLOCK_UPPER : COTREE_BLOCK_LOWER)));
    solves(system, &k, ones);
  }

  /* Two faces are holes, so the factorisation meets a zero pivot. Then they are filled again. */
  OK(set_rows(system, &holed));
  CHECK(tree_size(system) == 2);
  solves(system, &holed, holes);
  OK(set_rows(system, &k));
  CHECK(tree_size(system) == 1);
  solves(system, &k, ones);

  OK(TWIN(cotree_system_set_solver)(system, refuse, dense_solve, &solver));
  FAILS(set_rows(system, &k), SOLVER_FAILED, "returned -10");
  OK(TWIN(cotree_system_set_solver)(system, dense_factorise, give_up, &solver));
  FAILS(set_rows(system, &k), SOLVER_FAILED, "returned 7");
  FAILS(TWIN(cotree_system_set_solver)(system, NULL, dense_solve, &solver), NULL_POINTER, "factorise");
  OK(TWIN(cotree_system_set_solver)(system, NULL, NULL, NULL));
}

static void with_the_bundled_solver(cotree_system *system) {
  const double *ones = REALS(1, 1, 1, 1);
  fan_matrix k = curl_curl();
  double rhs[2 * DOFS], fixed[2 * DOFS], solution[2 * DOFS], values[2 * DOFS * DOFS];
  OK(set_rows(system, &k));
  solves(system, &k, ones);

  load(&k, rhs);
  for (int dof = 0; dof < DOFS; dof++) {
    rhs[DOFS + dof] = -3 * rhs[dof];
    fixed[DOFS + dof] = -3 * (fixed[dof] = EXACT[dof]);
  }
  OK(cotree_system_solve(system, 0, DOFS, 2, rhs, fixed, solution, NULL));
  CHECK(has_fluxes(solution, 1, 1, ones) && has_fluxes(solution + DOFS, 1, -3, ones));
  rhs[DOFS + 4] += 1;
  FAILS(cotree_system_solve(system, 0, DOFS, 2, rhs, fixed, solution, NULL), INCOMPATIBLE_SOURCE, "right-hand side 1");
  CHECK(has_fluxes(solution + DOFS, 1, -3, ones));
  FAILS(cotree_system_solve(system, 0, DOFS - 1, 1, rhs, NULL, solution, NULL), INVALID_COUNT, "7 rows");
  FAILS(cotree_system_solve(system, 0, DOFS, 1, rhs, NULL, NULL, NULL), NULL_POINTER, "solution");

  /* The matrix times 1 + 2i, and the field times i. */
  load(&k, solution);
  for (int dof = 0; dof < DOFS; dof++) {
    rhs[2 * dof] = -2 * (rhs[2 * dof + 1] = solution[dof]);
    fixed[2 * dof] = 0;
    fixed[2 * dof + 1] = EXACT[dof];
  }
  for (int at = 0; at < DOFS * DOFS; at++) values[2 * at + 1] = 2 * (values[2 * at] = k.values[at]);
  OK(TWIN(cotree_system_set_matrix)(system, COTREE_FORM_ROWS, 1, DOFS, DOFS * DOFS, k.offsets, k.columns, values));
  OK(cotree_system_solve(system, 1, DOFS, 1, rhs, fixed, solution, NULL));
  CHECK(has_fluxes(solution, 2, 0, ones) && has_fluxes(solution + 1, 2, 1, ones));
  FAILS(cotree_system_solve(system, 0, DOFS, 1, rhs, NULL, solution, NULL), INVALID_ARGUMENT, "complex");

  FAILS(TWIN(cotree_system_set_matrix)(system, 3, 0, DOFS, DOFS * DOFS, k.offsets, k.columns, k.values), INVALID_ARGUMENT, "COTREE_FORM");
  FAILS(cotree_system_solve(system, 1, DOFS, 1, rhs, fixed, solution, NULL), NOT_COMPUTED, "no matrix");
  FAILS(TWIN(cotree_system_set_matrix)(system, COTREE_FORM_ROWS, 0, DOFS, 9, k.offsets, k.columns, k.values), INVALID_COUNT, "49 entries");
  k.values[25] = NAN;
  FAILS(set_rows(system, &k), INVALID_MATRIX, "entry (3, 4)");
  k.columns[25] = DOFS;
  FAILS(set_rows(system, &k), INVALID_MATRIX, "entry (3, 7)");
}

int main(void) {
  cotree_system *system;
  cotree_gauge *gauge = fan();
  fan_matrix k = curl_curl();
  OK(cotree_system_create(gauge, &system));
  FAILS(set_rows(system, &k), INVALID_ARGUMENT, "set_free_dofs");
  cotree_system_destroy(system);

  OK(cotree_gauge_set_free_dofs(gauge, EDGES, IS_FREE));
  OK(cotree_system_create(gauge, &system));
  FAILS(set_rows(system, &k), INVALID_COUNT, "6 marks");
  cotree_system_destroy(system);

  OK(cotree_gauge_set_free_dofs(gauge, DOFS, IS_FREE));
  OK(cotree_system_create(gauge, &system));
  cotree_gauge_destroy(gauge);
  with_the_hosts_solver(system);
  with_the_bundled_solver(system);
  cotree_system_destroy(system);
  cotree_system_destroy(NULL);
  return 0;
}
