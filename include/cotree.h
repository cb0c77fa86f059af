// cotree: tree-cotree gauging of curl-curl problems on adaptive meshes. MIT OR Apache-2.0.
// The method: M. Merkel and R. Vazquez, arXiv:2512.01580.
//
// Which unknowns must go, so that a curl-curl matrix becomes non-singular?
//
//     cotree_gauge *gauge;
//     cotree_gauge_create(0, &gauge);
//     cotree_gauge_set_level(gauge, level, n_edges, edge_nodes, flags, dofs);   // for each level
//     cotree_gauge_compute(gauge);
//     cotree_gauge_complete(gauge, n, row_offsets, columns, values, NULL);      // proves it valid
//     cotree_gauge_tree_dofs(gauge, n, tree, &n_tree);                          // remove these
//     cotree_gauge_destroy(gauge);
//
// A spline host may let cotree_mesh make the graphs from its knots and refined elements.
//
// Conventions
//
// Status   A call returns COTREE_OK or an error, whose cause cotree_last_error names. A failed call
//          leaves its handle and its outputs as they were, unless it says otherwise.
// Base     A handle's index_base, 0 or 1, applies to everything that indexes: levels, edges, dofs,
//          offsets, columns, patches, sides, directions and tensor indices.
// Arrays   [n] is an array's length; an empty one may be NULL. Input is copied and no pointer is
//          kept. An output must not overlap another argument.
// Lists    A call that returns a list takes (capacity, buffer, count). A NULL buffer asks for the
//          count alone. A short buffer gives COTREE_ERROR_BUFFER_TOO_SMALL and still sets the count.
// Matrices (n, row_offsets, columns, values) is a symmetric matrix in compressed rows or columns, in
//          the host's numbering: full or one triangle, columns in any order, duplicates summed. Rows
//          that are no registered dof, such as Dirichlet rows, are ignored.
// _i32     A twin with this suffix takes int32_t index arrays and is otherwise the same: counts stay
//          int64_t. An index that does not fit gives COTREE_ERROR_OVERFLOW.
// Threads  Separate handles may be used from separate threads, and one handle from many threads as
//          long as all calls take it as const. No call starts a thread unasked.
// Never    No call prints, aborts or unwinds. Running out of memory is a status.
// Builds   The gauge-only build (cargo's --no-default-features) has the cotree_gauge_* calls less
//          verify, complete, check_source and the plots, and none of the other handles.

#ifndef COTREE_H
#define COTREE_H

// Written by cbindgen: change src/ffi and run `make header`.

#include <stdint.h>

// The version of this header.
#define COTREE_VERSION_MAJOR 0

#define COTREE_VERSION_MINOR 1

#define COTREE_VERSION_PATCH 0

// What went wrong. Each kind's number is its status in C; later releases may add kinds.
typedef enum {
  // A required pointer is null.
  COTREE_ERROR_NULL_POINTER = 1,
  // A count is negative, absurdly large, or does not fit the array it describes.
  COTREE_ERROR_INVALID_COUNT = 2,
  // A value is outside its range, and no more specific kind applies.
  COTREE_ERROR_INVALID_ARGUMENT = 3,
  // An edge's flag is not one of the edge classes.
  COTREE_ERROR_INVALID_FLAG = 4,
  // One dof sits on two different edges.
  COTREE_ERROR_DUPLICATE_DOF = 5,
  // A level below the finest one was never set.
  COTREE_ERROR_MISSING_LEVEL = 6,
  // The finest level has deactivated edges, so a finer one is missing.
  COTREE_ERROR_DEACTIVATED_ON_LAST_LEVEL = 7,
  // A result was asked for before it was computed.
  COTREE_ERROR_NOT_COMPUTED = 8,
  // An output buffer is too short.
  COTREE_ERROR_BUFFER_TOO_SMALL = 9,
  // An allocation failed.
  COTREE_ERROR_OUT_OF_MEMORY = 10,
  // A result does not fit the integer type asked for.
  COTREE_ERROR_OVERFLOW = 11,
  // A face does not close, or names an edge that does not exist.
  COTREE_ERROR_INVALID_FACE = 12,
  // A matrix is malformed, or not symmetric positive semi-definite.
  COTREE_ERROR_INVALID_MATRIX = 13,
  // Rounding leaves the verdict open.
  COTREE_ERROR_INCONCLUSIVE = 14,
  // The tree removes unknowns beyond the matrix's kernel.
  COTREE_ERROR_EXCESS = 15,
  // The mesh is not exact, so its forests may leave zero modes.
  COTREE_ERROR_INEXACT_MESH = 16,
  // Knots, control points or interfaces do not describe a domain that can be meshed.
  COTREE_ERROR_INVALID_GEOMETRY = 17,
  // A file's content is malformed.
  COTREE_ERROR_INVALID_FILE = 18,
  // A file could not be read or written.
  COTREE_ERROR_IO = 19,
  // The input is past a documented limit.
  COTREE_ERROR_LIMIT_EXCEEDED = 20,
  // The source is not discretely divergence-free.
  COTREE_ERROR_INCOMPATIBLE_SOURCE = 21,
  // A factorisation broke down or an iteration did not converge.
  COTREE_ERROR_SOLVER_FAILED = 22,
  // The call is not available for this handle.
  COTREE_ERROR_UNSUPPORTED = 23,
  // The ranks of a distributed gauge disagree, or could not exchange their data.
  COTREE_ERROR_RANK_MISMATCH = 24,
  // A defect in this library.
  COTREE_ERROR_INTERNAL = 25,
} cotree_error;

// The class of an edge.
typedef enum {
  // No function of this level: on a Dirichlet side, or on or outside the rim of the region
  // that the level covers. Hanging edges are of this class.
  COTREE_EDGE_BOUNDARY = 1,
  // Its function is an unknown of the host.
  COTREE_EDGE_ACTIVE = 2,
  // Its function's whole support is refined, so finer levels have replaced it.
  COTREE_EDGE_DEACTIVATED = 3,
  // Or-ed onto one of the three where the function overlaps a conductor. It is never gauged.
  COTREE_EDGE_CONDUCTING = 4,
} cotree_edge;

// The order in which a forest takes the active edges.
typedef enum {
  // Layer by layer from the boundary. The default: its cotree block is better conditioned.
  COTREE_ORDER_BREADTH_FIRST = 0,
  // Kruskal's algorithm with ties in array order. Faster to compute.
  COTREE_ORDER_INPUT = 1,
} cotree_order;

// What cotree_gauge_level_size counts.
typedef enum {
  // Edges as listed.
  COTREE_SIZE_EDGES = 0,
  // Boundary edges.
  COTREE_SIZE_BOUNDARY = 1,
  // Dofs: the tree's and the cotree's.
  COTREE_SIZE_ACTIVE = 2,
  // Deactivated edges.
  COTREE_SIZE_DEACTIVATED = 3,
  // Gauged dofs, belts and completed ones among them.
  COTREE_SIZE_TREE = 4,
  // Dofs that stay unknowns.
  COTREE_SIZE_COTREE = 5,
  // Dofs that faces added to the tree.
  COTREE_SIZE_BELTS = 6,
  // Dofs that cotree_gauge_complete added to the tree.
  COTREE_SIZE_COMPLETED = 7,
} cotree_size;

// The level graphs of one discrete space and, once computed, their tree.
typedef struct cotree_gauge cotree_gauge;

// What every fallible call returns: COTREE_OK or one of the COTREE_ERROR_* values.
typedef int32_t cotree_status;

// The call succeeded.
#define COTREE_OK 0

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is linked, as "major.minor.patch".
const char *cotree_version(void);

// This thread's last failure, in words (UTF-8); "" before the first. Never NULL. The next call
// that fails on this thread overwrites it.
const char *cotree_last_error(void);

// Makes a gauge without levels.
//
// index_base  in   0 or 1: the number of the first level, edge, dof, offset and column.
// gauge       out  The handle, for cotree_gauge_destroy.
cotree_status cotree_gauge_create(int32_t index_base, cotree_gauge **gauge);

// Frees a gauge. NULL is ignored.
void cotree_gauge_destroy(cotree_gauge *gauge);

// Chooses one of the COTREE_ORDER_* values. A change drops the result.
cotree_status cotree_gauge_set_order(cotree_gauge *gauge, int32_t order);

// Lets cotree_gauge_compute work on up to `threads` levels at once (1 to 1024). The default, 1,
// starts no thread. The result does not depend on it.
cotree_status cotree_gauge_set_threads(cotree_gauge *gauge, int32_t threads);

// Computes the tree of each level that changed since the last call. The same input always gives
// the same tree.
//
// Fails if a level is missing, the finest has deactivated edges, or two levels share a dof.
// Success does not prove the gauge valid: holes, periodic directions and, from degree 2 on,
// some refinements leave zero modes that flags cannot show. cotree_gauge_verify proves it.
cotree_status cotree_gauge_compute(cotree_gauge *gauge);

// Registers the graph of one level: its nodes are the scalar functions, its edges the
// curl-conforming ones. At lowest order these are the nodes and edges of the level's mesh.
//
// Levels come in any order. Setting one again replaces it, and drops its faces and the result.
//
// level       in  The coarsest is index_base.
// n_edges     in  0 to 2^31 - 1.
// edge_nodes  in  [2 n_edges] Two node labels an edge: any non-negative numbers, dense or sparse,
//                 which mean nothing across levels. Self-loops and parallel edges are legal.
// flags       in  [n_edges] A COTREE_EDGE_* class each.
// dofs        in  [n_edges] The host's number of each edge, read for active edges only; gaps are
//                 fine. An edge listed twice with one dof (once per patch) counts once. NULL
//                 numbers the active edges in order, level by level.
cotree_status cotree_gauge_set_level(cotree_gauge *gauge,
                                     int32_t level,
                                     int64_t n_edges,
                                     const int64_t *edge_nodes,
                                     const int8_t *flags,
                                     const int64_t *dofs);

cotree_status cotree_gauge_set_level_i32(cotree_gauge *gauge,
                                         int32_t level,
                                         int64_t n_edges,
                                         const int32_t *edge_nodes,
                                         const int8_t *flags,
                                         const int32_t *dofs);

// Gives a registered level its faces, so that compute also finds its belts: the dofs to gauge
// round holes with natural walls and along periodic directions. Drops the result.
//
// Give every face that has an active or deactivated edge, refined faces too: a missing face is
// a hole. A face that does not close is refused. With n_faces = 0 the level has no faces again.
//
// face_offsets  in  [n_faces + 1] Where each face starts in the next two arrays; the last ends it.
// face_edges    in  The edges round each face, in any order, by their place in set_level's arrays.
// face_signs    in  1 where the face runs from the edge's first node to its second, else -1.
cotree_status cotree_gauge_set_faces(cotree_gauge *gauge,
                                     int32_t level,
                                     int64_t n_faces,
                                     const int64_t *face_offsets,
                                     const int64_t *face_edges,
                                     const int8_t *face_signs);

cotree_status cotree_gauge_set_faces_i32(cotree_gauge *gauge,
                                         int32_t level,
                                         int64_t n_faces,
                                         const int32_t *face_offsets,
                                         const int32_t *face_edges,
                                         const int8_t *face_signs);

// Keeps the n_levels coarsest levels and drops the others, for a host that coarsens.
cotree_status cotree_gauge_truncate_levels(cotree_gauge *gauge, int32_t n_levels);

// The tree: the dofs to remove from the system and set to zero, ascending. A list; see above.
cotree_status cotree_gauge_tree_dofs(const cotree_gauge *gauge,
                                     int64_t capacity,
                                     int64_t *dofs,
                                     int64_t *count);

cotree_status cotree_gauge_tree_dofs_i32(const cotree_gauge *gauge,
                                         int64_t capacity,
                                         int32_t *dofs,
                                         int64_t *count);

// The cotree: the dofs that stay unknowns, ascending. A list.
cotree_status cotree_gauge_cotree_dofs(const cotree_gauge *gauge,
                                       int64_t capacity,
                                       int64_t *dofs,
                                       int64_t *count);

cotree_status cotree_gauge_cotree_dofs_i32(const cotree_gauge *gauge,
                                           int64_t capacity,
                                           int32_t *dofs,
                                           int64_t *count);

// For each edge of a level, in the order registered: 1 if it is in the level's forest (of any
// class), a belt or completed, else 0. A list.
cotree_status cotree_gauge_level_tree(const cotree_gauge *gauge,
                                      int32_t level,
                                      int64_t capacity,
                                      int8_t *in_tree,
                                      int64_t *count);

// The number of levels, up to the finest one that is set.
cotree_status cotree_gauge_level_count(const cotree_gauge *gauge, int32_t *n_levels);

// One size of a level of a computed gauge.
//
// what   in   A COTREE_SIZE_* value.
// count  out  That size.
cotree_status cotree_gauge_level_size(const cotree_gauge *gauge,
                                      int32_t level,
                                      int32_t what,
                                      int64_t *count);

// The cotree's rows and columns of a matrix, numbered in ascending order of dof. The block is
// stored as the matrix is: full or the same triangle, with each row in the same order.
//
// n, row_offsets, columns, values  in   The matrix; see above. Here it need not be symmetric.
// capacity       in   The room in block_columns and block_values. The matrix's size suffices.
// block_offsets  out  [cotree dofs + 1] With all three arrays NULL, only count is set.
// count          out  The entries of the block.
cotree_status cotree_gauge_cotree_block(const cotree_gauge *gauge,
                                        int64_t n,
                                        const int64_t *row_offsets,
                                        const int64_t *columns,
                                        const double *values,
                                        int64_t capacity,
                                        int64_t *block_offsets,
                                        int64_t *block_columns,
                                        double *block_values,
                                        int64_t *count);

cotree_status cotree_gauge_cotree_block_i32(const cotree_gauge *gauge,
                                            int64_t n,
                                            const int32_t *row_offsets,
                                            const int32_t *columns,
                                            const double *values,
                                            int64_t capacity,
                                            int32_t *block_offsets,
                                            int32_t *block_columns,
                                            double *block_values,
                                            int64_t *count);

// The cotree's entries of a vector, such as the right-hand side, in ascending order of dof.
//
// full     in   [n] In the host's numbering.
// reduced  out  A list.
cotree_status cotree_gauge_restrict(const cotree_gauge *gauge,
                                    int64_t n,
                                    const double *full,
                                    int64_t capacity,
                                    double *reduced,
                                    int64_t *count);

// Writes a solution on the cotree into a vector in the host's numbering, with zeros on the tree.
//
// reduced  in      [n_cotree] One value for each cotree dof.
// full     in/out  [n] Entries that are no registered dof, such as Dirichlet values, are kept.
cotree_status cotree_gauge_expand(const cotree_gauge *gauge,
                                  int64_t n_cotree,
                                  const double *reduced,
                                  int64_t n,
                                  double *full);

// Checks a computed gauge against the positive semi-definite matrix that it is for: curl-curl,
// plus the conductors' mass matrix if there are any. It costs about one sparse factorisation.
//
// COTREE_OK means that there is a verdict, good or bad: the gauge is valid if both counts are 0.
// Where rounding leaves it open, the status is COTREE_ERROR_INCONCLUSIVE; try unit materials.
//
// missing  out  Zero modes left on the cotree. cotree_gauge_complete removes them.
// excess   out  Unknowns removed beyond the kernel; a lower bound that is 0 only if there are none.
//               Its causes: wrong dofs, a missing hanging-node constraint, an unflagged conductor.
cotree_status cotree_gauge_verify(const cotree_gauge *gauge,
                                  int64_t n,
                                  const int64_t *row_offsets,
                                  const int64_t *columns,
                                  const double *values,
                                  int64_t *missing,
                                  int64_t *excess);

cotree_status cotree_gauge_verify_i32(const cotree_gauge *gauge,
                                      int64_t n,
                                      const int32_t *row_offsets,
                                      const int32_t *columns,
                                      const double *values,
                                      int64_t *missing,
                                      int64_t *excess);

// Verifies, and adds the fewest dofs to the tree that make the gauge valid. They stay until a
// level or the order changes. On COTREE_OK the gauge is valid for this matrix; a tree that
// removes too much gives COTREE_ERROR_EXCESS.
//
// added  out  How many dofs were added. May be NULL.
cotree_status cotree_gauge_complete(cotree_gauge *gauge,
                                    int64_t n,
                                    const int64_t *row_offsets,
                                    const int64_t *columns,
                                    const double *values,
                                    int64_t *added);

cotree_status cotree_gauge_complete_i32(cotree_gauge *gauge,
                                        int64_t n,
                                        const int32_t *row_offsets,
                                        const int32_t *columns,
                                        const double *values,
                                        int64_t *added);

// Checks that a solution on the cotree also solves the equations that the gauge removed. It does
// not if the source is not discretely divergence-free (a wire that ends in the air), and then the
// field depends on the tree: the status is COTREE_ERROR_INCOMPATIBLE_SOURCE. If even the cotree's
// equations are not solved, it is COTREE_ERROR_SOLVER_FAILED.
//
// rhs, solution  in   [n] In the host's numbering; the solution as cotree_gauge_expand gives it.
// tolerance      in   On the residual; 1e-6 suits a direct solver.
// residual       out  |rhs - K solution| / |rhs| over the registered dofs, set with those two
//                     errors too. May be NULL.
cotree_status cotree_gauge_check_source(const cotree_gauge *gauge,
                                        int64_t n,
                                        const int64_t *row_offsets,
                                        const int64_t *columns,
                                        const double *values,
                                        const double *rhs,
                                        const double *solution,
                                        double tolerance,
                                        double *residual);

cotree_status cotree_gauge_check_source_i32(const cotree_gauge *gauge,
                                            int64_t n,
                                            const int32_t *row_offsets,
                                            const int32_t *columns,
                                            const double *values,
                                            const double *rhs,
                                            const double *solution,
                                            double tolerance,
                                            double *residual);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* COTREE_H */
