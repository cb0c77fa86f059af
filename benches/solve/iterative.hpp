// Conjugate gradients, with hypre's AMS or with Jacobi's preconditioner.
#pragma once
#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "problems.hpp"

// Both end when the preconditioned residual has fallen by this much.
constexpr double TOLERANCE = 1e-8;

// A problem at lowest order as hypre holds it, on one rank.
class Ams {
 public:
  static constexpr int MOST_ITERATIONS = 1000;
  int iterations = 0;

  explicit Ams(const Problem &problem) : size(problem.size()) {
    stiffness = matrix(problem.stiffness, size);
    gradient = matrix(problem.gradient, problem.nodes[0].size());
    for (int axis = 0; axis < 3; axis++) nodes[axis] = vector(problem.nodes[axis]);
    load = vector(problem.load);
    unknown = vector(Vector(size));
  }
  Ams(const Ams &) = delete;
  ~Ams() {
    for (HYPRE_IJMatrix each : matrices) HYPRE_IJMatrixDestroy(each);
    for (HYPRE_IJVector each : vectors) HYPRE_IJVectorDestroy(each);
  }

  Vector solution() {
    HYPRE_Solver ams, pcg;
    HYPRE_AMSCreate(&ams);
    HYPRE_AMSSetDimension(ams, 3);
    HYPRE_AMSSetDiscreteGradient(ams, gradient);
    HYPRE_AMSSetCoordinateVectors(ams, nodes[0], nodes[1], nodes[2]);
    // There is no mass term.
    HYPRE_AMSSetBetaPoissonMatrix(ams, nullptr);
    // One cycle with a solve for each component, and the multigrid that MFEM chooses for it.
    HYPRE_AMSSetCycleType(ams, 13);
    HYPRE_AMSSetAlphaAMGOptions(ams, 10, 1, 8, 0.25, 6, 4);
    HYPRE_AMSSetAlphaAMGCoarseRelaxType(ams, 8);
    HYPRE_AMSSetMaxIter(ams, 1);
    HYPRE_AMSSetTol(ams, 0);
    HYPRE_AMSSetPrintLevel(ams, 0);
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &pcg);
    HYPRE_ParCSRPCGSetTol(pcg, TOLERANCE);
    HYPRE_ParCSRPCGSetMaxIter(pcg, MOST_ITERATIONS);
    HYPRE_ParCSRPCGSetPrecond(pcg, HYPRE_AMSSolve, HYPRE_AMSSetup, ams);
    HYPRE_ParCSRPCGSetup(pcg, stiffness, load, unknown);
    HYPRE_ParCSRPCGSolve(pcg, stiffness, load, unknown);
    HYPRE_ParCSRPCGGetNumIterations(pcg, &iterations);
    HYPRE_ParCSRPCGDestroy(pcg);
    HYPRE_AMSDestroy(ams);
    HYPRE_ClearAllErrors();
    Vector solution(size);
    HYPRE_IJVectorGetValues(vectors.back(), size, first_numbers(size).data(), solution.data());
    return solution;
  }

 private:
  int32_t size;
  std::vector<HYPRE_IJMatrix> matrices;
  std::vector<HYPRE_IJVector> vectors;
  HYPRE_ParCSRMatrix stiffness, gradient;
  HYPRE_ParVector nodes[3], load, unknown;

  static Indices first_numbers(size_t count) {
    Indices numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }

  HYPRE_ParCSRMatrix matrix(const Matrix &given, int32_t width) {
    HYPRE_IJMatrix &made = matrices.emplace_back();
    Indices lengths(given.size());
    for (int32_t row = 0; row < given.size(); row++) lengths[row] = given.offsets[row + 1] - given.offsets[row];
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, given.size() - 1, 0, width - 1, &made);
    HYPRE_IJMatrixSetObjectType(made, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(made);
    HYPRE_IJMatrixSetValues(made, given.size(), lengths.data(), first_numbers(given.size()).data(), given.columns.data(),
                            given.values.data());
    HYPRE_IJMatrixAssemble(made);
    void *object;
    HYPRE_IJMatrixGetObject(made, &object);
    return static_cast<HYPRE_ParCSRMatrix>(object);
  }

  HYPRE_ParVector vector(const Vector &given) {
    HYPRE_IJVector &made = vectors.emplace_back();
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, given.size() - 1, &made);
    HYPRE_IJVectorSetObjectType(made, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(made);
    HYPRE_IJVectorSetValues(made, given.size(), first_numbers(given.size()).data(), given.data());
    HYPRE_IJVectorAssemble(made);
    void *object;
    HYPRE_IJVectorGetObject(made, &object);
    return static_cast<HYPRE_ParVector>(object);
  }
};

inline int jacobi_iterations(const Matrix &matrix, Vector residual) {
  constexpr int LIMIT = 100000;
  const Vector diagonal = matrix.diagonal();
  Vector direction(residual.size()), scaled(residual.size());
  double size = 1, start = 0;
  for (int count = 0; count < LIMIT; count++) {
    for (size_t i = 0; i < scaled.size(); i++) scaled[i] = residual[i] / diagonal[i];
    const double before = size;
    size = dot(residual, scaled);
    if (count == 0) start = size;
    if (size < TOLERANCE * TOLERANCE * start) return count;
    for (size_t i = 0; i < scaled.size(); i++) direction[i] = scaled[i] + size / before * direction[i];
    const Vector product = matrix * direction;
    const double step = size / dot(direction, product);
    for (size_t i = 0; i < scaled.size(); i++) residual[i] -= step * product[i];
  }
  return LIMIT;
}
