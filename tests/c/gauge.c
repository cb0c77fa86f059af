/* The gauge handle: results, twins, and every refusal. */
#include "check.h"

/* A triangle with Dirichlet sides round a node. */
static const int64_t NODES[] = {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3};
static const int8_t FLAGS[] = {B, B, B, A, A, A};
static const int64_t DOFS[] = {-7, -7, -7, 4, 2, 1};

static void still_holds_the_triangle(const cotree_gauge *gauge) {
  int64_t dofs[2], count;
  OK(cotree_gauge_cotree_dofs(gauge, 2, dofs, &count));
  CHECK(count == 2);
  SAME(dofs, int64_t, 1, 2);
}

static cotree_gauge *triangle(int32_t base) {
  cotree_gauge *gauge;
  OK(cotree_gauge_create(base, &gauge));
  OK(cotree_gauge_set_level(gauge, base, 6, NODES, FLAGS, DOFS));
  OK(cotree_gauge_compute(gauge));
  still_holds_the_triangle(gauge);
  return gauge;
}

static void lists(void) {
  cotree_gauge *gauge = triangle(1);
  int64_t count = -1, dofs[2] = {-1, -1};
  int32_t narrow[2], levels;
  int8_t marks[6];
  OK(cotree_gauge_cotree_dofs(gauge, 0, NULL, &count));
  CHECK(count == 2);
  count = -1;
  FAILS(cotree_gauge_cotree_dofs(gauge, 1, dofs, &count), BUFFER_TOO_SMALL, "2 entries");
  CHECK(count == 2 && dofs[0] == -1);
  FAILS(cotree_gauge_cotree_dofs(gauge, -1, dofs, &count), INVALID_COUNT, "-1");
  FAILS(cotree_gauge_cotree_dofs(gauge, 0, NULL, NULL), NULL_POINTER, "count");
  OK(cotree_gauge_tree_dofs_i32(gauge, 2, narrow, &count));
  CHECK(count == 1 && narrow[0] == 4);
  OK(cotree_gauge_level_tree(gauge, 1, 6, marks, &count));
  SAME(marks, int8_t, 1, 1, 0, 1, 0, 0);
  FAILS(cotree_gauge_level_tree(gauge, 0, 6, marks, &count), INVALID_ARGUMENT, "level 0");
  FAILS(cotree_gauge_level_tree(gauge, 2, 6, marks, &count), MISSING_LEVEL, "level 2");
  OK(cotree_gauge_level_count(gauge, &levels));
  CHECK(levels == 1);
  const int sizes[][2] = {{COTREE_SIZE_EDGES, 6}, {COTREE_SIZE_BOUNDARY, 3}, {COTREE_SIZE_ACTIVE, 3},
                          {COTREE_SIZE_DEACTIVATED, 0}, {COTREE_SIZE_TREE, 1}, {COTREE_SIZE_COTREE, 2},
                          {COTREE_SIZE_BELTS, 0}, {COTREE_SIZE_COMPLETED, 0}};
  for (int i = 0; i < 8; i++) {
    OK(cotree_gauge_level_size(gauge, 1, sizes[i][0], &count));
    CHECK(count == sizes[i][1]);
  }
  FAILS(cotree_gauge_level_size(gauge, 1, -1, &count), INVALID_ARGUMENT, "-1");

  OK(cotree_gauge_set_level(gauge, 1, 6, NODES, FLAGS, (const int64_t[]){0, 0, 0, INT64_MAX, 2, 1}));
  OK(cotree_gauge_compute(gauge));
  FAILS(cotree_gauge_tree_dofs_i32(gauge, 2, narrow, &count), OVERFLOW, "9223372036854775807");
  OK(cotree_gauge_set_level_i32(gauge, 1, 6, (const int32_t[]){0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3}, FLAGS, NULL));
  OK(cotree_gauge_compute(gauge));
  OK(cotree_gauge_cotree_dofs_i32(gauge, 2, narrow, &count));
  SAME(narrow, int32_t, 2, 3);
  cotree_gauge_destroy(gauge);
}

static void refused_calls_change_nothing(void) {
  cotree_gauge *gauge = triangle(0), *other = NULL;
  FAILS(cotree_gauge_create(2, &other), INVALID_ARGUMENT, "got 2");
  CHECK(other == NULL);
  FAILS(cotree_gauge_create(0, NULL), NULL_POINTER, "gauge");
  FAILS(cotree_gauge_compute(NULL), NULL_POINTER, "gauge");
  FAILS(cotree_gauge_set_order(gauge, 7), INVALID_ARGUMENT, "7");
  FAILS(cotree_gauge_set_threads(gauge, 0), INVALID_ARGUMENT, "got 0");
  FAILS(cotree_gauge_set_level(gauge, 0, 6, NULL, FLAGS, DOFS), NULL_POINTER, "level 0: edge_nodes");
  FAILS(cotree_gauge_set_level(gauge, 0, 6, NODES, NULL, DOFS), NULL_POINTER, "flags");
  FAILS(cotree_gauge_set_level(gauge, 0, -6, NODES, FLAGS, DOFS), INVALID_COUNT, "-6");
  FAILS(cotree_gauge_set_level(gauge, 0, INT64_MAX, NODES, FLAGS, DOFS), INVALID_COUNT, "level 0");
  FAILS(cotree_gauge_set_level(gauge, -1, 6, NODES, FLAGS, DOFS), INVALID_ARGUMENT, "-1");
  FAILS(cotree_gauge_set_level(gauge, INT32_MAX, 6, NODES, FLAGS, DOFS), INVALID_ARGUMENT, "2147483647");
  FAILS(cotree_gauge_set_level(gauge, 0, 6, NODES, (const int8_t[]){B, B, B, A, C, A}, DOFS), INVALID_FLAG,
        "level 0: edge 4 has the flag 4");
  FAILS(cotree_gauge_set_level(gauge, 0, 1, (const int64_t[]){0, -5}, FLAGS, NULL), INVALID_ARGUMENT,
        "edge 0 has the node label -5");
  FAILS(cotree_gauge_set_level(gauge, 0, 6, NODES, FLAGS, (const int64_t[]){0, 0, 0, 1, -2, 3}),
        INVALID_ARGUMENT, "edge 4 is active and has the dof -2");
  FAILS(cotree_gauge_set_level(gauge, 0, 6, NODES, FLAGS, (const int64_t[]){0, 0, 0, 9, 2, 9}), DUPLICATE_DOF,
        "level 0: dof 9 is on edge 3");
  const int64_t offsets[] = {0, 3}, edges[] = {0, 4, 3};
  FAILS(cotree_gauge_set_faces(gauge, 0, 1, offsets, edges, (const int8_t[]){1, 1, 1}), INVALID_FACE,
        "face 0 does not close");
  FAILS(cotree_gauge_set_faces(gauge, 0, 1, offsets, (const int64_t[]){0, 4, 6}, (const int8_t[]){1, 1, -1}),
        INVALID_FACE, "edge 6");
  FAILS(cotree_gauge_set_faces(gauge, 1, 1, offsets, edges, (const int8_t[]){1, 1, -1}), MISSING_LEVEL, "level 1");
  still_holds_the_triangle(gauge);
  cotree_gauge_destroy(gauge);
  cotree_gauge_destroy(NULL);
}

static void levels_must_fit_together(void) {
  cotree_gauge *gauge;
  int64_t count;
  OK(cotree_gauge_create(0, &gauge));
  FAILS(cotree_gauge_tree_dofs(gauge, 0, NULL, &count), NOT_COMPUTED, "compute");
  FAILS(cotree_gauge_compute(gauge), MISSING_LEVEL, "level 0");
  OK(cotree_gauge_set_level(gauge, 2, 6, NODES, (const int8_t[]){B, B, B, A, D, A}, DOFS));
  OK(cotree_gauge_set_level(gauge, 0, 6, NODES, FLAGS, DOFS));
  FAILS(cotree_gauge_compute(gauge), MISSING_LEVEL, "level 1");
  OK(cotree_gauge_set_level(gauge, 1, 0, NULL, NULL, NULL));
  FAILS(cotree_gauge_compute(gauge), DEACTIVATED_ON_LAST_LEVEL, "level 2: edge 4");
  OK(cotree_gauge_set_level(gauge, 2, 6, NODES, FLAGS, (const int64_t[]){0, 0, 0, 7, 8, 2}));
  FAILS(cotree_gauge_compute(gauge), DUPLICATE_DOF, "dof 2 is on edge 4 of level 0 and on edge 5 of level 2");
  OK(cotree_gauge_truncate_levels(gauge, 1));
  OK(cotree_gauge_compute(gauge));
  still_holds_the_triangle(gauge);
  OK(cotree_gauge_set_order(gauge, COTREE_ORDER_INPUT));
  FAILS(cotree_gauge_tree_dofs(gauge, 0, NULL, &count), NOT_COMPUTED, "compute");
  cotree_gauge_destroy(gauge);
}

/* Counted from 1: dofs 1 and 2 are the cotree, 4 the tree, and row 3 is a Dirichlet row. */
static void applying(void) {
  cotree_gauge *gauge = triangle(1);
  const int32_t offsets[] = {1, 5, 7, 8, 9}, columns[] = {4, 2, 1, 3, 2, 4, 3, 4};
  const double values[] = {14, 12, 11, 13, 22, 24, 33, 44};
  int32_t block_offsets[3], block_columns[3];
  double block_values[3], reduced[2], full[] = {1, 2, 3, 4};
  int64_t count;
  OK(cotree_gauge_cotree_block_i32(gauge, 4, offsets, columns, values, 0, NULL, NULL, NULL, &count));
  CHECK(count == 3);
  OK(cotree_gauge_cotree_block_i32(gauge, 4, offsets, columns, values, 3, block_offsets, block_columns,
                                   block_values, &count));
  SAME(block_offsets, int32_t, 1, 3, 4);
  SAME(block_columns, int32_t, 2, 1, 2);
  SAME(block_values, double, 12, 11, 22);
  FAILS(cotree_gauge_cotree_block_i32(gauge, 3, offsets, columns, values, 0, NULL, NULL, NULL, &count),
        INVALID_COUNT, "dof 4");
  FAILS(cotree_gauge_cotree_block_i32(gauge, 4, (const int32_t[]){0, 4, 6, 7, 8}, columns, values, 0, NULL,
                                      NULL, NULL, &count), INVALID_MATRIX, "index base 1");
  OK(cotree_gauge_restrict(gauge, 4, full, 2, reduced, &count));
  SAME(reduced, double, 1, 2);
  FAILS(cotree_gauge_expand(gauge, 1, reduced, 4, full), INVALID_COUNT, "got 1");
  OK(cotree_gauge_expand(gauge, 2, (const double[]){8, 9}, 4, full));
  SAME(full, double, 8, 9, 3, 0);
  cotree_gauge_destroy(gauge);
}

int main(void) {
  char version[32];
  sprintf(version, "%d.%d.%d", COTREE_VERSION_MAJOR, COTREE_VERSION_MINOR, COTREE_VERSION_PATCH);
  CHECK(strcmp(version, cotree_version()) == 0 && strcmp(cotree_last_error(), "") == 0);
  lists();
  refused_calls_change_nothing();
  levels_must_fit_together();
  applying();
  return 0;
}
