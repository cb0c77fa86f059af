// cotree on a mesh that is distributed over MPI ranks. MIT OR Apache-2.0.
//
// The library does not link MPI. The host compiles this header with its own.
//
//     cotree_gauge_set_level(gauge, level, n_edges, edge_nodes, flags, dofs);   // for each level
//     cotree_gauge_set_shared(gauge, level, n_nodes, nodes, sharers);
//     cotree_gauge_compute_mpi(gauge, comm);                                    // all ranks
//     cotree_gauge_tree_dofs(gauge, n, tree, &n_tree);                          // of own edges
//
// docs/mpi.md has the rules.

#ifndef COTREE_MPI_H
#define COTREE_MPI_H

#include <mpi.h>

#include "cotree.h"

#ifdef __cplusplus
#define COTREE_MPI_NULL_ nullptr
#define COTREE_MPI_INT_(value) static_cast<int>(value)
extern "C" {
#else
#define COTREE_MPI_NULL_ 0
#define COTREE_MPI_INT_(value) ((int)(value))
#endif

// Reached only if the communicator's error handler returns.
static inline cotree_status cotree_mpi_status_(int code) {
  char cause[MPI_MAX_ERROR_STRING + 1] = "an MPI call failed";
  int length;
  if (code == MPI_SUCCESS) return COTREE_OK;
  MPI_Error_string(code, cause, &length);
  return cotree_exchange_failure(cause);
}

static inline cotree_status cotree_mpi_carry_(cotree_exchange *exchange, MPI_Comm comm) {
  for (;;) {
    int32_t action, peer;
    int64_t *words, count;
    cotree_status status = cotree_exchange_step(exchange, &action, &peer, &words, &count);
    if (status != COTREE_OK || action == COTREE_ACTION_DONE) return status;
    int length = COTREE_MPI_INT_(count);
    status = cotree_mpi_status_(
        action == COTREE_ACTION_SEND
            ? MPI_Send(words, length, MPI_INT64_T, peer, 0, comm)
            : MPI_Recv(words, length, MPI_INT64_T, peer, 0, comm, MPI_STATUS_IGNORE));
    if (status != COTREE_OK) return status;
  }
}

// Computes the gauge of the mesh whose parts the ranks of comm have registered. Collective.
//
// Bad input or a lack of memory on any rank gives every rank an error and changes no gauge. The
// messages travel on a duplicate of comm, so they never meet the host's.
//
// gauge  in  This rank's part, or NULL if setting it up failed: the rank must still call.
static inline cotree_status cotree_gauge_compute_mpi(cotree_gauge *gauge, MPI_Comm comm) {
  int started = 0, ended = 0, is_inter = 0, rank = 0, size = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (!started || ended) return cotree_exchange_failure("MPI is not running");
  if (comm == MPI_COMM_NULL) return cotree_exchange_failure("comm is MPI_COMM_NULL");
  cotree_status status = cotree_mpi_status_(MPI_Comm_test_inter(comm, &is_inter));
  if (status != COTREE_OK) return status;
  if (is_inter) return cotree_exchange_failure("comm is an intercommunicator");

  MPI_Comm own;
  status = cotree_mpi_status_(MPI_Comm_dup(comm, &own));
  if (status != COTREE_OK) return status;
  MPI_Comm_rank(own, &rank);
  MPI_Comm_size(own, &size);
  cotree_exchange *exchange = COTREE_MPI_NULL_;
  cotree_status created = cotree_exchange_create(gauge, rank, size, &exchange), worst = COTREE_OK;
  status = cotree_mpi_status_(MPI_Allreduce(&created, &worst, 1, MPI_INT32_T, MPI_MAX, own));
  if (status == COTREE_OK) {
    status = worst == COTREE_OK ? cotree_mpi_carry_(exchange, own)
                                : cotree_exchange_failure("a rank had no memory to start");
  }
  cotree_exchange_destroy(exchange);
  MPI_Comm_free(&own);
  return status;
}

// The same for Fortran, which passes its integer handle by value. To get the symbol:
//
//     mpicc -DCOTREE_MPI_FORTRAN -x c -c cotree_mpi.h -o cotree_mpi.o
#ifdef COTREE_MPI_FORTRAN
cotree_status cotree_gauge_compute_mpi_f(cotree_gauge *gauge, int32_t comm);
cotree_status cotree_gauge_compute_mpi_f(cotree_gauge *gauge, int32_t comm) {
  int started = 0, ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  return cotree_gauge_compute_mpi(gauge, started && !ended ? MPI_Comm_f2c(comm) : MPI_COMM_NULL);
}
#endif

#ifdef __cplusplus
}
#endif
#undef COTREE_MPI_NULL_
#undef COTREE_MPI_INT_
#endif
