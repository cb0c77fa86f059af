/* A gauge against a host's matrix, on a triangle with natural walls. Its one face makes K = c c^T,
 * with c = (1, 1, 1). */
#include "../check.h"

static const index_t OFFSETS[] = {0, 3, 6, 9}, COLUMNS[] = {0, 1, 2, 0, 1, 2, 0, 1, 2};
static const double ONES[] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
#define K 3, OFFSETS, COLUMNS, ONES
#define ZERO 3, INDICES(0, 0, 0, 0), NULL, NULL
#define IDENTITY 3, INDICES(0, 1, 2, 3), COLUMNS, ONES

static cotree_gauge *triangle(void) {
  cotree_gauge *gauge;
  OK(cotree_gauge_create(0, &gauge));
  OK(cotree_gauge_set_order(gauge, COTREE_ORDER_INPUT));
  OK(TWIN(cotree_gauge_set_level)(gauge, 0, 3, INDICES(0, 1, 1, 2, 2, 0), BYTES(A, A, A), NULL));
  OK(TWIN(cotree_gauge_set_faces)(gauge, 0, 1, INDICES(0, 3), INDICES(0, 1, 2), BYTES(1, 1, 1)));
  OK(cotree_gauge_compute(gauge));
  return gauge;
}

static void verdicts(const cotree_gauge *gauge) {
  int64_t missing, excess;
  OK(TWIN(cotree_gauge_verify)(gauge, K, &missing, &excess));
  CHECK(missing == 0 && excess == 0);
  OK(TWIN(cotree_gauge_verify)(gauge, ZERO, &missing, &excess));
  CHECK(missing == 1 && excess == 0);
  OK(TWIN(cotree_gauge_verify)(gauge, IDENTITY, &missing, &excess));
  CHECK(missing == 0 && excess > 0);
}

static void block(const cotree_gauge *gauge) {
  index_t offsets[2], column;
  double value;
  int64_t count;
  OK(TWIN(cotree_gauge_cotree_block)(gauge, 3, OFFSETS, COLUMNS, REALS(1, 2, 3, 4, 5, 6, 7, 8, 9), 1, offsets,
                                     &column, &value, &count));
  CHECK(count == 1 && offsets[0] == 0 && offsets[1] == 1 && column == 0 && value == 9);
}

static void sources(const cotree_gauge *gauge) {
  double residual;
  OK(TWIN(cotree_gauge_check_source)(gauge, K, REALS(3, 3, 3), REALS(0, 0, 3), 1e-6, &residual));
  CHECK(residual < 1e-15);
  FAILS(TWIN(cotree_gauge_check_source)(gauge, K, REALS(1, 2, 3), REALS(0, 0, 3), 1e-6, &residual),
        INCOMPATIBLE_SOURCE, "");
  CHECK(residual > 0.1);
  // The lower triangle of a matrix stands for all of it.
  double product[3];
  const index_t offsets[] = {0, 1, 3, 6}, columns[] = {0, 0, 1, 0, 1, 2};
  OK(TWIN(cotree_gauge_multiply)(gauge, 3, offsets, columns, REALS(1, 2, 3, 4, 5, 6), REALS(1, 10, 100), product));
  CHECK(product[0] == 421 && product[1] == 532 && product[2] == 654);
}

static void picture(const cotree_gauge *gauge, const char *folder) {
  const double points[] = {0, 0, 1, 0, 0, 1};
  char path[1024];
  snprintf(path, sizeof path, "%s/level.svg", folder);
  FAILS(TWIN(cotree_gauge_plot_level)(gauge, 0, 2, 3, INDICES(2, 7, 0), points, path), INVALID_ARGUMENT, "coordinates");
  OK(TWIN(cotree_gauge_plot_level)(gauge, 0, 2, 3, INDICES(2, 1, 0), points, path));
  CHECK(remove(path) == 0);
}

static void completing(cotree_gauge *gauge) {
  int64_t added, count;
  FAILS(TWIN(cotree_gauge_complete)(gauge, IDENTITY, &added), EXCESS, "");
  OK(TWIN(cotree_gauge_complete)(gauge, K, &added));
  CHECK(added == 0);
  OK(TWIN(cotree_gauge_complete)(gauge, ZERO, &added));
  OK(cotree_gauge_level_size(gauge, 0, COTREE_SIZE_COMPLETED, &count));
  CHECK(added == 1 && count == 1);
}

int main(int argc, char **argv) {
  CHECK(argc == 2);
  cotree_gauge *gauge = triangle();
  verdicts(gauge);
  block(gauge);
  sources(gauge);
  picture(gauge, argv[1]);
  completing(gauge);
  cotree_gauge_destroy(gauge);
  return 0;
}
