/* Gauges a square of N x N cells with Dirichlet sides, of which each rank has a strip of rows.
 *
 *     mpicc -Iinclude examples_c/mpi.c -Ltarget/release -lcotree -o strips
 *     LD_LIBRARY_PATH=target/release mpirun -n 2 ./strips
 */
#include <cotree_mpi.h>
#include <stdio.h>

enum { N = 64, ROW = N + 1, MOST = 2 * ROW * ROW };

static int64_t edge_nodes[2 * MOST], dofs[MOST], n_edges;
static int8_t flags[MOST];

/* Labels and dofs are global. Node (x, y) is x + ROW y; its edges have twice that, plus 0 or 1. */
static void add_edge(int x, int y, int upwards) {
  int node = x + ROW * y, on_side = (upwards ? x : y) % N == 0;
  edge_nodes[2 * n_edges] = node;
  edge_nodes[2 * n_edges + 1] = node + (upwards ? ROW : 1);
  flags[n_edges] = on_side ? COTREE_EDGE_BOUNDARY : COTREE_EDGE_ACTIVE;
  dofs[n_edges++] = 2 * node + upwards;
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);

  /* Two ranks have the row of nodes between their strips, and both list its edges. */
  int strips = size < N ? size : N, first = N * rank / strips, last = N * (rank + 1) / strips;
  int64_t shared[2 * ROW], sharers[2 * ROW], n_shared = 0;
  for (int y = first; y <= last && rank < strips; y++) {
    for (int x = 0; x <= N; x++) {
      if (x < N) add_edge(x, y, 0);
      if (y < last) add_edge(x, y, 1);
      if ((y == first || y == last) && y % N != 0) {
        shared[n_shared] = x + ROW * y;
        sharers[n_shared++] = 2;
      }
    }
  }

  cotree_gauge *gauge = NULL;
  int failed = cotree_gauge_create(0, &gauge) ||
               cotree_gauge_set_level(gauge, 0, n_edges, edge_nodes, flags, dofs) || /* each level */
               cotree_gauge_set_shared(gauge, 0, n_shared, shared, sharers);
  /* A rank that has failed must still call, so that the others hear of it. */
  static int64_t tree[MOST];
  int64_t count = 0;
  failed = cotree_gauge_compute_mpi(failed ? NULL : gauge, MPI_COMM_WORLD) ||
           cotree_gauge_tree_dofs(gauge, MOST, tree, &count);
  if (failed) fprintf(stderr, "%s\n", cotree_last_error());

  /* The rank above counts the dofs of a shared row. There is one tree dof for each inner node. */
  int owned = 0, total = 0;
  for (int64_t i = 0; i < count; i++) owned += tree[i] / 2 / ROW < last;
  MPI_Reduce(&owned, &total, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0 && !failed) printf("%d tree dofs, %d inner nodes\n", total, (N - 1) * (N - 1));

  cotree_gauge_destroy(gauge);
  MPI_Finalize();
  return failed;
}
