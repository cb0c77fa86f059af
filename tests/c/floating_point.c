/* Under any traps, flags, rounding mode and flush-to-zero, calls give the same bits and leave all of
 * them as they were. Callbacks run under them. */
#include "check.h"
#include <fenv.h>

enum { ROOM = 1 << 15 };
enum { TRAPS = 1, FLUSH = 2, FLAGS = 4 };

#if defined(__x86_64__)
static uint64_t environment(void) {
  uint16_t control, status;
  uint32_t sse;
  __asm__ volatile("fnstcw %0; fnstsw %1; stmxcsr %2" : "=m"(control), "=m"(status), "=m"(sse));
  return (uint64_t)control << 48 | (uint64_t)(status & 0x3f) << 32 | sse;
}

/* All six traps, that of an inexact result included, and single precision for the x87 unit. */
static void turn_on(int what) {
  uint16_t control = (uint16_t)(environment() >> 48);
  uint32_t sse = (uint32_t)environment();
  if (what & TRAPS) control &= 0xfcc0, sse &= ~0x1f80u;
  if (what & FLUSH) sse |= 0x8040;
  __asm__ volatile("fldcw %0; ldmxcsr %1" : : "m"(control), "m"(sse));
}
#elif defined(__aarch64__)
static uint64_t environment(void) {
  uint64_t control, status;
  __asm__ volatile("mrs %0, fpcr\n mrs %1, fpsr" : "=r"(control), "=r"(status));
  return control << 32 | status;
}

/* Most ARM processors have no traps, and ignore those bits. */
static void turn_on(int what) {
  uint64_t control = environment() >> 32 | (what & TRAPS ? 0x9f00u : 0) | (what & FLUSH ? 1u << 24 : 0);
  __asm__ volatile("msr fpcr, %0" : : "r"(control));
}
#else
#error "the library switches the environment on x86-64 and ARM64 only"
#endif

typedef struct {
  double eigenvalues[3], energy, estimate, values[ROOM], potential[ROOM], field[ROOM], error;
  int64_t missing, excess, excess_by_solver;
} outcome;

static uint64_t expected;
static int64_t offsets[ROOM], columns[ROOM], n, callbacks;
static double ones[ROOM];

#define KEEPS(call) do { call; CHECK(environment() == expected); } while (0)

/* These only copy, so that they trap under no environment. */
static int32_t current(void *mesh, int32_t subdomain, const double *point, double *value) {
  int64_t dofs;
  CHECK(environment() == expected && subdomain >= 0);
  KEEPS(OK(cotree_mesh_total(mesh, COTREE_TOTAL_DOFS, &dofs)));
  memcpy(value, point + 1, sizeof *value);
  callbacks++;
  return 0;
}

static int32_t identity(void *context, const double *input, double *output) {
  CHECK(environment() == expected && !context);
  memcpy(output, input, (size_t)n * sizeof *input);
  return 0;
}

static int32_t no_factor(void *context, int32_t form, int32_t properties, int64_t size, int64_t count, const int64_t *rows,
                         const int64_t *block_columns, const double *values) {
  (void)form, (void)properties, (void)size, (void)count, (void)rows, (void)block_columns, (void)values;
  CHECK(environment() == expected && !context);
  return 0;
}

static int32_t no_solve(void *context, int64_t size, int64_t count, double *vectors) {
  (void)size, (void)count, (void)vectors;
  CHECK(environment() == expected && !context);
  return 1;
}

/* The source is a row of the matrix, which is compatible. */
static void solve_a_system(const cotree_gauge *gauge, outcome *out) {
  cotree_system *system;
  memset(out->field, 0, sizeof out->field);
  for (int64_t at = 0; at < offsets[1]; at++) memcpy(out->field + columns[at], out->values + at, sizeof *out->field);
  KEEPS(OK(cotree_system_create(gauge, &system)));
  KEEPS(OK(cotree_system_set_matrix(system, COTREE_FORM_ROWS, 0, n, offsets[n], offsets, columns, out->values)));
  KEEPS(OK(cotree_system_solve(system, 0, n, 1, out->field, NULL, out->field, &out->error)));
  KEEPS(OK(cotree_system_set_solver(system, no_factor, no_solve, NULL)));
  KEEPS(FAILS(cotree_system_set_matrix(system, COTREE_FORM_ROWS, 0, n, offsets[n], offsets, columns, out->values), SOLVER_FAILED, "solve callback"));
  KEEPS(cotree_system_destroy(system));
}

static void compute(outcome *out) {
  cotree_geometry *disk;
  cotree_mesh *mesh;
  cotree_gauge *gauge;
  cotree_matrix *matrix;
  cotree_problem *problem;
  cotree_exchange *exchange;
  int64_t count, *words;
  int32_t action, peer;
  expected = environment();
  KEEPS(OK(cotree_geometry_read(0, "disk", &disk)));
  KEEPS(OK(cotree_mesh_create(disk, INTEGERS(2, 2), INTEGERS(3, 3), &mesh)));
  KEEPS(OK(cotree_mesh_set_threads(mesh, 2)));
  KEEPS(OK(cotree_mesh_refine_ball(mesh, 0, REALS(0, 0), 0.5)));
  KEEPS(OK(cotree_mesh_valid_gauge(mesh, COTREE_ORDER_BREADTH_FIRST, &gauge)));
  KEEPS(OK(cotree_mesh_assemble(mesh, COTREE_OPERATOR_CURL_CURL, 0, NULL, &matrix)));
  KEEPS(OK(cotree_matrix_shape(matrix, &n, NULL, NULL)));
  KEEPS(OK(cotree_matrix_arrays(matrix, ROOM, offsets, columns, out->values, NULL)));
  KEEPS(OK(cotree_gauge_verify(gauge, n, offsets, columns, out->values, &out->missing, &out->excess)));
  KEEPS(OK(cotree_gauge_verify_solver(gauge, n, 0, ones, identity, identity, NULL, &count, &out->excess_by_solver)));
  solve_a_system(gauge, out);
  KEEPS(OK(cotree_mesh_eigen(mesh, NULL, 3, out->eigenvalues, NULL, &count)));
  KEEPS(OK(cotree_problem_create(mesh, &problem)));
  /* A subnormal number is out of range. Flushed to zero, it would pass. */
  KEEPS(FAILS(cotree_problem_set_frequency(problem, 1e-310), INVALID_ARGUMENT, "frequency"));
  KEEPS(OK(cotree_problem_set_current(problem, 0, "1 / 0; log(-1)", NULL)));
  KEEPS(CHECK(cotree_mesh_solve(mesh, problem, 0, NULL, NULL, NULL, NULL, NULL, NULL) != COTREE_OK));
  KEEPS(OK(cotree_problem_set_current_callback(problem, current, mesh)));
  KEEPS(OK(cotree_mesh_solve(mesh, problem, n, out->potential, NULL, &out->energy, NULL, NULL, NULL)));
  KEEPS(OK(cotree_mesh_adapt(mesh, problem, 0, 1e-9, 600, 2, &out->estimate)));
  KEEPS(OK(cotree_exchange_create(gauge, 0, 1, &exchange)));
  KEEPS(cotree_exchange_step(exchange, &action, &peer, &words, &count));
  KEEPS(cotree_exchange_destroy(exchange));
  KEEPS(cotree_problem_destroy(problem));
  KEEPS(cotree_matrix_destroy(matrix));
  KEEPS(cotree_gauge_destroy(gauge));
  KEEPS(cotree_mesh_destroy(mesh));
  KEEPS(cotree_geometry_destroy(disk));
}

int main(void) {
  static outcome plain, other;
  const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
  const int settings[] = {TRAPS, FLUSH | FLAGS, TRAPS | FLUSH, FLAGS};
  fenv_t usual;
  for (int i = 0; i < ROOM; i++) ones[i] = 1;
  CHECK(feclearexcept(FE_ALL_EXCEPT) == 0 && fegetenv(&usual) == 0);
  const uint64_t before = environment();
  compute(&plain);
  CHECK(plain.missing == 0 && plain.excess == 0 && plain.energy > 0 && callbacks > 0);
  for (int i = 0; i < 4; i++) {
    CHECK(fesetenv(&usual) == 0 && fesetround(modes[i]) == 0);
    if (settings[i] & FLAGS) CHECK(feraiseexcept(FE_DIVBYZERO | FE_INVALID) == 0);
    turn_on(settings[i]);
    CHECK(i == 0 || environment() != before);
    compute(&other);
    CHECK(memcmp(&plain, &other, sizeof plain) == 0);
  }
  CHECK(fesetenv(&usual) == 0);
  return 0;
}
