/* Levels given by their cells: two squares side by side, of which the right one is refined. */
#include "check.h"

enum { O = COTREE_WALL_NONE, W = COTREE_WALL_DIRICHLET, N = COTREE_WALL_NATURAL };

static const int64_t nodes[] = {0, 1, 3, 4, 1, 2, 4, 5};
static const int8_t flags[] = {A, D};
static const int8_t walls[] = {W, O, N, N, O, W, N, N};
static const int64_t dofs[] = {1, 2, -1, 3, -1, -1, -1, -1};

static void two_levels(void) {
  const int32_t fine_nodes[] = {0, 1, 3, 4, 1, 2, 4, 5, 3, 4, 6, 7, 4, 5, 7, 8};
  const int8_t fine_flags[] = {A, A, A, A};
  const int8_t fine_walls[] = {O, O, N, O, O, W, N, O, O, O, O, N, O, W, O, N};
  const int32_t fine_dofs[] = {4, 6, 0, 10, 5, 7, 10, 0, 6, 8, 0, 11, 7, 9, 11, 0};
  cotree_gauge *gauge;
  int64_t count, tree[11];
  OK(cotree_gauge_create(1, &gauge));
  OK(cotree_gauge_set_cells(gauge, 1, 2, 2, nodes, flags, walls, dofs));
  FAILS(cotree_gauge_compute(gauge), DEACTIVATED_ON_LAST_LEVEL, "level 1");
  OK(cotree_gauge_set_cells_i32(gauge, 2, 2, 4, fine_nodes, fine_flags, fine_walls, fine_dofs));
  OK(cotree_gauge_compute(gauge));
  const int64_t expected[2][3] = {{2, 3, 2}, {4, 8, 0}};
  for (int level = 1; level <= 2; level++)
    for (int what = COTREE_SIZE_BOUNDARY; what <= COTREE_SIZE_DEACTIVATED; what++) {
      OK(cotree_gauge_level_size(gauge, level, what, &count));
      CHECK(count == expected[level - 1][what - COTREE_SIZE_BOUNDARY]);
    }
  /* In 2D the rank is the number of cells, when a wall is natural. */
  OK(cotree_gauge_tree_dofs(gauge, 11, tree, &count));
  CHECK(count == 11 - 5);

  /* A failed call keeps the result. */
  FAILS(cotree_gauge_set_cells(gauge, 1, 4, 2, nodes, flags, walls, dofs), INVALID_ARGUMENT, "got 4");
  OK(cotree_gauge_tree_dofs(gauge, 11, tree, &count));
  cotree_gauge_destroy(gauge);
}

#define SET(...) cotree_gauge_set_cells(gauge, 0, 2, __VA_ARGS__)
#define I64(...) ((const int64_t[]){__VA_ARGS__})
#define I8(...) ((const int8_t[]){__VA_ARGS__})

static void bad_input(void) {
  cotree_gauge *gauge = NULL;
  FAILS(SET(2, nodes, flags, walls, dofs), NULL_POINTER, "gauge");
  OK(cotree_gauge_create(0, &gauge));
  FAILS(SET(-1, nodes, flags, walls, dofs), INVALID_COUNT, "n_cells");
  FAILS(SET(INT64_MAX, nodes, flags, walls, dofs), INVALID_COUNT, "n_cells");
  FAILS(SET(2, NULL, flags, walls, dofs), NULL_POINTER, "cell_nodes");
  FAILS(SET(2, nodes, NULL, walls, dofs), NULL_POINTER, "flags");
  FAILS(SET(2, nodes, flags, NULL, dofs), NULL_POINTER, "walls");
  FAILS(SET(2, nodes, flags, walls, NULL), NULL_POINTER, "dofs");
  FAILS(SET(2, nodes, I8(A, B), walls, dofs), INVALID_FLAG, "cell 1 has the flag 1");
  FAILS(SET(1, I64(0, 1, -2, 3), flags, walls, dofs), INVALID_ARGUMENT, "label -2");
  FAILS(SET(1, I64(0, 1, 1, 3), flags, walls, dofs), INVALID_ARGUMENT, "node 1 at two corners");
  FAILS(SET(1, nodes, flags, I8(W, W, 3, W), dofs), INVALID_FLAG, "side 2 of cell 0: its wall is 3");
  FAILS(SET(2, nodes, flags, I8(W, N, N, N, N, W, N, N), dofs), INVALID_FLAG, "between two cells");
  /* Corners that go round the cell. */
  FAILS(SET(2, I64(0, 1, 4, 3, 1, 2, 5, 4), flags, walls, dofs), INVALID_FLAG, "order of a cell's corners");
  FAILS(SET(2, nodes, I8(A, A), walls, dofs), INVALID_ARGUMENT, "nodes 1 and 2 the dof -1");
  FAILS(SET(2, nodes, I8(A, A), walls, I64(1, 2, 0, 3, 4, 5, 6, 0)), INVALID_ARGUMENT, "gave it 3");
  FAILS(SET(2, nodes, I8(A, A), walls, I64(1, 2, 0, 3, 4, 1, 3, 0)), DUPLICATE_DOF, "dof 1");
  FAILS(SET(3, I64(0, 1, 2, 3, 0, 1, 4, 5, 0, 1, 6, 7), I8(D, D, D),
            I8(W, W, O, W, W, W, O, W, W, W, O, W), I64(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)),
        INVALID_ARGUMENT, "two other cells");
  OK(SET(0, NULL, NULL, NULL, NULL));

  /* A Dirichlet sheet between two cells takes their common edge. */
  int64_t count;
  OK(SET(2, nodes, I8(A, A), I8(W, W, N, N, O, W, N, N), I64(1, 2, -1, -1, 4, 5, -1, -1)));
  OK(cotree_gauge_compute(gauge));
  OK(cotree_gauge_cotree_dofs(gauge, 0, NULL, &count));
  CHECK(count == 2);
  cotree_gauge_destroy(gauge);
}

int main(void) {
  two_levels();
  bad_input();
  return 0;
}
