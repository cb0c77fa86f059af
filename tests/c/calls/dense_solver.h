/* A host's solver for a system: dense elimination in the given order, for a block of any form. */
#include "../check.h"
#include <math.h>

enum { MOST_ROWS = 8 };

typedef struct {
  int base, factorisations, solves, form, properties;
  int64_t n;
  double lu[MOST_ROWS][MOST_ROWS];
} dense_solver;

static inline int32_t dense_factorise(void *context, int32_t form, int32_t properties, int64_t n, int64_t count,
                                      const index_t *rows, const index_t *columns, const double *values) {
  dense_solver *self = context;
  CHECK(n > 0 && n <= MOST_ROWS && !(properties & COTREE_BLOCK_COMPLEX));
  self->factorisations++;
  self->form = form;
  self->properties = properties;
  self->n = n;
  memset(self->lu, 0, sizeof self->lu);
  const index_t *offsets = form == COTREE_FORM_ROWS ? rows : columns;
  for (int64_t at = 0, line = 0; at < count; at++) {
    while (form != COTREE_FORM_TRIPLETS && offsets[line + 1] - self->base <= at) line++;
    int64_t row = form == COTREE_FORM_ROWS ? line : rows[at] - self->base;
    int64_t column = form == COTREE_FORM_COLUMNS ? line : columns[at] - self->base;
    CHECK(!(properties & COTREE_BLOCK_LOWER) || row >= column);
    CHECK(!(properties & COTREE_BLOCK_UPPER) || row <= column);
    self->lu[row][column] = values[at];
    if (properties & (COTREE_BLOCK_LOWER | COTREE_BLOCK_UPPER)) self->lu[column][row] = values[at];
  }
  for (int pivot = 0; pivot < n; pivot++) {
    if (self->lu[pivot][pivot] == 0) return pivot + 1;
    for (int row = pivot + 1; row < n; row++) {
      double factor = self->lu[row][pivot] /= self->lu[pivot][pivot];
      for (int column = pivot + 1; column < n; column++) self->lu[row][column] -= factor * self->lu[pivot][column];
    }
  }
  return 0;
}

static inline int32_t dense_solve(void *context, int64_t n, int64_t count, double *vectors) {
  dense_solver *self = context;
  CHECK(n == self->n && count > 0);
  self->solves++;
  for (double *x = vectors; x < vectors + n * count; x += n) {
    for (int64_t row = 0; row < n; row++)
      for (int64_t column = 0; column < row; column++) x[row] -= self->lu[row][column] * x[column];
    for (int64_t row = n - 1; row >= 0; row--) {
      for (int64_t column = row + 1; column < n; column++) x[row] -= self->lu[row][column] * x[column];
      x[row] /= self->lu[row][row];
    }
  }
  return 0;
}
