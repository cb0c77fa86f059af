/* The modes and the Coulomb gauge of a metal square, by finite differences on unit cells. */
#include <math.h>

#include "../check.h"

enum { N = 10, ALONG_X = N * (N + 1), EDGES = 2 * ALONG_X, ENTRIES = 16 * N * N, MODES = N * N - 1 };

static index_t ends[2 * EDGES], offsets[EDGES + 1], dofs[EDGES + 1], rows[ENTRIES], columns[ENTRIES];
static double signs[2 * EDGES], ones[EDGES], values[ENTRIES];
static int8_t flags[EDGES];

static void set_edge(int edge, int from, int to, int is_wall) {
  ends[2 * edge] = from;
  ends[2 * edge + 1] = to;
  signs[2 * edge] = -1;
  signs[2 * edge + 1] = 1;
  offsets[edge + 1] = 2 * edge + 2;
  dofs[edge + 1] = edge + 1;
  flags[edge] = is_wall ? B : A;
  ones[edge] = 1;
}

static void assemble(void) {
  for (int line = 0; line <= N; line++) {
    for (int at = 0; at < N; at++) {
      const int along = line * (N + 1) + at, across = at * (N + 1) + line;
      set_edge(line * N + at, along, along + 1, line % N == 0);
      set_edge(ALONG_X + across, across, across + N + 1, line % N == 0);
    }
  }
  for (int cell = 0; cell < N * N; cell++) {
    const int left = ALONG_X + cell + cell / N;
    const int edges[] = {cell, left + 1, cell + N, left};
    for (int at = 0; at < 16; at++) {
      rows[16 * cell + at] = edges[at / 4];
      columns[16 * cell + at] = edges[at % 4];
      values[16 * cell + at] = (at / 4 < 2) == (at % 4 < 2) ? 1 : -1;
    }
  }
}

/* The mass matrix is the identity, in compressed rows. */
#define MASS(n) COTREE_FORM_ROWS, n, n, dofs, dofs, ones

int main(void) {
  static double eigenvalues[EDGES], fields[3 * EDGES], shifted[2 * EDGES];
  cotree_gauge *gauge;
  cotree_system *system;
  int64_t found = -1;
  assemble();
  OK(cotree_gauge_create(0, &gauge));
  OK(TWIN(cotree_gauge_set_gradient)(gauge, EDGES, offsets, ends, signs, flags));
  OK(cotree_system_create(gauge, &system));
  cotree_gauge_destroy(gauge);
  FAILS(TWIN(cotree_system_eigen)(system, MASS(EDGES), 3, eigenvalues, fields, &found), NOT_COMPUTED, "matrix");
  OK(TWIN(cotree_system_set_matrix)(system, COTREE_FORM_TRIPLETS, 0, EDGES, ENTRIES, rows, columns, values));

  const double lowest = 2 - 2 * cos(acos(-1.0) / N);
  OK(TWIN(cotree_system_eigen)(system, MASS(EDGES), 3, eigenvalues, fields, NULL));
  for (int mode = 0; mode < 3; mode++) CHECK(fabs(eigenvalues[mode] / lowest - (mode < 2 ? 1 : 2)) < 1e-10);
  FAILS(TWIN(cotree_system_eigen)(system, MASS(EDGES), EDGES, eigenvalues, NULL, NULL), INVALID_COUNT, "only 99");
  OK(TWIN(cotree_system_eigen)(system, MASS(EDGES), EDGES, eigenvalues, NULL, &found));
  CHECK(found == MODES && fabs(eigenvalues[MODES - 1] - 2 * (4 - lowest)) < 1e-10 && eigenvalues[MODES] == 0);

  /* A mode is divergence-free, so the Coulomb gauge takes a gradient out of it again. */
  for (int is_complex = 0; is_complex < 2; is_complex++) {
    for (int at = 0; at < 2 * EDGES; at++) {
      const int edge = is_complex ? at / 2 : at % EDGES;
      shifted[at] = fields[(is_complex ? at % 2 : at / EDGES) * EDGES + edge];
      shifted[at] += (ends[2 * edge + 1] == 2 * N) - (ends[2 * edge] == 2 * N);
    }
    OK(TWIN(cotree_system_coulomb)(system, MASS(EDGES), is_complex, 2 - is_complex, shifted));
    for (int at = 0; at < 2 * EDGES; at++) {
      CHECK(fabs(shifted[at] - fields[is_complex ? at % 2 * EDGES + at / 2 : at]) < 1e-10);
    }
  }

  const double kept = shifted[2 * N + 1];
  FAILS(TWIN(cotree_system_coulomb)(system, MASS(EDGES - 1), 0, 1, shifted), INVALID_COUNT, "mass matrix");
  FAILS(TWIN(cotree_system_coulomb)(system, MASS(EDGES), 0, 1, NULL), NULL_POINTER, "fields");
  FAILS(TWIN(cotree_system_coulomb)(NULL, MASS(EDGES), 0, 1, shifted), NULL_POINTER, "system");
  FAILS(TWIN(cotree_system_eigen)(system, MASS(EDGES), -1, eigenvalues, NULL, &found), INVALID_COUNT, "count");
  FAILS(TWIN(cotree_system_eigen)(system, MASS(EDGES), 1, NULL, NULL, &found), NULL_POINTER, "eigenvalues");
  ones[N] = 0;
  FAILS(TWIN(cotree_system_coulomb)(system, MASS(EDGES), 0, 1, shifted), INVALID_MATRIX, "dof 10");
  CHECK(shifted[2 * N + 1] == kept && found == MODES);
  cotree_system_destroy(system);
  return 0;
}
