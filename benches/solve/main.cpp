// From K and G to a checked solution through cotree_system, beside what a host would do instead.
// An argument picks the rows whose names contain it. Times are processor times unless they say otherwise.
#include <malloc.h>

#include <cstring>

#include "direct.hpp"
#include "iterative.hpp"

namespace {

// A problem in a cotree_system, with the host's solver or else the bundled one.
class Gauged {
 public:
  double time = 0, wall_time = 0, error = 0;
  // Of that time, what the host's solver took: to analyse and factorise, and for its last solve.
  double factorising = 0, solving = 0;

  Gauged(const Problem &problem, Direct *solver, int threads = 1) : problem(problem), solver(solver) {
    Vector solution(problem.size());
    const auto work = [&] {
      cotree_gauge *gauge = problem.describe();
      check(cotree_gauge_set_threads(gauge, threads));
      check(cotree_system_create(gauge, &system));
      cotree_gauge_destroy(gauge);
      if (solver) check(cotree_system_set_solver_i32(system, factorise, solve, this));
      set_matrix(problem.stiffness.values);
      check(cotree_system_solve(system, 0, problem.size(), 1, problem.load.data(), nullptr, solution.data(), nullptr));
    };
    wall_time = wall_seconds([&] { time = seconds(work); });
    error = problem.error_in_b(solution);
    require(error < 1e-6, "the gauged field is wrong");
  }
  Gauged(const Gauged &) = delete;
  ~Gauged() { cotree_system_destroy(system); }

  // All but what the host would spend on the block without us. The check's solves count as ours.
  double own_time() const { return time - factorising - solving; }

  // What new values add to the host's factorisation, as a share of it.
  double cost_of_update() {
    Vector values = problem.stiffness.values;
    for (double &value : values) value *= 1.1;
    factorising = 0;
    const double updating = seconds([&] { set_matrix(values); });
    return updating / factorising - 1;
  }

 private:
  const Problem &problem;
  Direct *solver;
  cotree_system *system = nullptr;

  void set_matrix(const Vector &values) {
    const Matrix &pattern = problem.stiffness;
    check(cotree_system_set_matrix_i32(system, COTREE_FORM_ROWS, 0, pattern.size(), values.size(), pattern.offsets.data(),
                                       pattern.columns.data(), values.data()));
  }

  static int32_t factorise(void *context, int32_t, int32_t properties, int64_t size, int64_t, const int32_t *offsets,
                           const int32_t *columns, const double *values) {
    Gauged &self = *static_cast<Gauged *>(context);
    const View block{size, offsets, columns, values};
    bool is_done = false;
    self.factorising += seconds([&] {
      if (!(properties & COTREE_BLOCK_SAME_PATTERN)) self.solver->analyse(block, true);
      is_done = self.solver->factorise(block);
    });
    return !is_done;
  }

  static int32_t solve(void *context, int64_t, int64_t count, double *vectors) {
    Gauged &self = *static_cast<Gauged *>(context);
    self.solving = seconds([&] { self.solver->solve(count, vectors); });
    return 0;
  }
};

// Times another way to a solution, and prints it beside `ours`.
template <class Solve>
double peer(const char *name, const Problem &problem, double ours, Solve solve) {
  Vector solution;
  const double time = seconds([&] { solution = solve(); });
  std::printf("  %-32s %7.2f s, error in B %.0e, %.2f times ours\n", name, time, problem.error_in_b(solution), time / ours);
  return time;
}

void print(const char *name, const Gauged &ours) {
  std::printf("  %-32s %7.2f s, error in B %.0e\n", name, ours.time, ours.error);
}

double mass_weight(const Problem &problem) { return sum(problem.stiffness.diagonal()) / sum(problem.mass.diagonal()); }

// Returns our time with CHOLMOD, and that of K + εM with a mass term of 1e-8 of the diagonal.
std::pair<double, double> beside_regularised(const Problem &problem) {
  Cholmod ours_solver, peer_solver;
  Gauged ours(problem, &ours_solver);
  print("ours with CHOLMOD", ours);
  std::printf("    our own time is %.2f s, %.1f%% of CHOLMOD's %.2f s for %.3g flops\n", ours.own_time(),
              100 * ours.own_time() / ours.factorising, ours.factorising, ours_solver.flops());
  std::printf("    an update adds %.1f%% to the factorisation\n", 100 * ours.cost_of_update());
  const Matrix regularised = problem.stiffness.plus(1e-8 * mass_weight(problem), problem.mass);
  const double time = peer("regularised CHOLMOD", problem, ours.time, [&] { return peer_solver.solution(regularised, problem.load); });
  std::printf("    %.2f times our flops, and %.2f times our factor's memory\n", peer_solver.flops() / ours_solver.flops(),
              peer_solver.entries() / ours_solver.entries());
  return {ours.time, time};
}

void beside_ams(const Problem &problem, double ours) {
  if (problem.nodes[0].empty()) return;
  Ams ams(problem);
  peer("hypre's AMS", problem, ours, [&] { return ams.solution(); });
  std::printf("    %d iterations, of at most %d\n", ams.iterations, Ams::MOST_ITERATIONS);
}

void whole_solve(const Problem &problem) {
  const auto [ours, regularised] = beside_regularised(problem);
  const Gauged bundled(problem, nullptr);
  print("ours with the bundled solver", bundled);
  std::printf("    regularised CHOLMOD takes %.2f times that\n", regularised / bundled.time);
  beside_ams(problem, ours);
}

// This needs two idle cores.
void two_threads(const Problem &problem) {
  const auto times = [&](int threads) {
    const Gauged ours(problem, nullptr, threads);
    std::printf("  bundled solver, threads: %d; wall time %.2f s, processor time %.2f s\n", threads, ours.wall_time, ours.time);
    return ours.wall_time;
  };
  const double one = times(1);
  std::printf("    two are %.2f times faster\n", one / times(2));
}

// K with a multiplier for each inner node, which holds Gᵀ M a = 0.
Matrix with_multipliers(const Problem &problem) {
  Indices rows(problem.nodes[0].size(), 1);
  problem.gradient.each([&](int32_t edge, int32_t node, double) { rows[node] &= problem.is_free[edge]; });
  int32_t size = problem.size();
  for (int32_t &row : rows) row = row ? size++ : 0;
  Entries entries;
  problem.stiffness.each([&](int32_t row, int32_t column, double value) { entries.push_back({row, column, value}); });
  const double weight = mass_weight(problem);
  (problem.mass * problem.gradient).each([&](int32_t edge, int32_t node, double value) {
    if (rows[node] == 0) return;
    entries.push_back({edge, rows[node], weight * value});
    entries.push_back({rows[node], edge, weight * value});
  });
  return Matrix::from(size, entries);
}

// The ratios are to ours with CHOLMOD.
void peers(const Problem &problem) {
  const double ours = beside_regularised(problem).first;
  Mumps definite(Mumps::DEFINITE), singular(Mumps::SINGULAR), indefinite(Mumps::INDEFINITE);
  print("ours with MUMPS", Gauged(problem, &definite));
  peer("MUMPS with null pivots", problem, ours, [&] { return singular.solution(problem.stiffness, problem.load); });
  const Matrix saddle = with_multipliers(problem);
  std::printf("    it finds %d of %d\n", singular.null_pivots(), saddle.size() - problem.size());
  Vector load = problem.load;
  load.resize(saddle.size());
  peer("MUMPS with a Lagrange multiplier", problem, ours, [&] { return indefinite.solution(saddle, load); });
  beside_ams(problem, ours);
}

// The kilobytes by which the peak of the process's memory rises during some work.
template <class Work>
long peak_memory(Work work) {
  const auto status = [](const std::string &key) {
    std::ifstream file("/proc/self/status");
    std::string word;
    while (file >> word && word != key) continue;
    long kilobytes = 0;
    file >> kilobytes;
    return kilobytes;
  };
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
  const long before = status("VmRSS:");
  work();
  return status("VmHWM:") - before;
}

// The gauge without dissection, beside CHOLMOD's own order and factorisation of its block. Conjugate gradients show
// where a gauge loses.
void gauge_alone(const Problem &problem, bool iterates) {
  cotree_gauge *gauge = nullptr;
  double gauging = 0;
  const long memory = peak_memory([&] { gauging = seconds([&] { check(cotree_gauge_compute(gauge = problem.describe())); }); });
  int64_t size, count = problem.stiffness.values.size();
  Vector load(problem.size());
  check(cotree_gauge_restrict(gauge, load.size(), problem.load.data(), load.size(), load.data(), &size));
  load.resize(size);
  Matrix block{Indices(size + 1), Indices(count), Vector(count)};
  check(cotree_gauge_cotree_block_i32(gauge, ENTRIES(problem.stiffness), count, block.offsets.data(), block.columns.data(),
                                      block.values.data(), &count));
  cotree_gauge_destroy(gauge);
  const double host = seconds([&] { Cholmod().solution(block, load); });
  std::printf("  the gauge takes %.3f s and %.0f MB, %.1f%% of CHOLMOD's %.2f s\n", gauging, memory / 1024.0, 100 * gauging / host, host);
  if (!iterates) return;
  std::printf("  conjugate gradients take %d iterations singular, and %d gauged\n",
              jacobi_iterations(problem.stiffness, problem.load), jacobi_iterations(block, load));
}

}  // namespace

int main(int argc, char **argv) {
  MPI_Init(nullptr, nullptr);
  HYPRE_Init();
  const auto gauge = [](const Problem &problem) { gauge_alone(problem, false); };
  const auto iterate = [](const Problem &problem) { gauge_alone(problem, true); };
  struct Row {
    const char *name;
    std::function<Problem()> make;
    std::vector<void (*)(const Problem &)> jobs;
  };
  const Row rows[] = {
      {"solve: tetrahedra round iron", [] { return from_host("ngsolve", 0, 36); }, {whole_solve}},
      {"solve: hexahedra round iron", [] { return Hexahedra(41, 0).problem(); }, {whole_solve}},
      {"solve: NGSolve's tetrahedra of order 2", [] { return from_host("ngsolve", 2, 14); }, {whole_solve}},
      {"solve: MFEM's tetrahedra of order 2", [] { return from_host("TETRAHEDRON", 2, 19); }, {whole_solve}},
      {"solve: three levels of hexahedra", [] { return from_splines(1, 24); }, {whole_solve}},
      {"solve: three levels of quadratic splines", [] { return from_splines(2, 16); }, {whole_solve}},
      {"threads: tetrahedra round iron", [] { return from_host("ngsolve", 0, 36); }, {two_threads}},
      {"peers: tetrahedra round iron", [] { return from_host("ngsolve", 0, 24); }, {peers, iterate}},
      {"peers: hexahedra round iron", [] { return Hexahedra(27, 0).problem(); }, {peers, iterate}},
      {"peers: hexahedra with a gap of 1e-5", [] { return Hexahedra(27, 1e-5).problem(); }, {peers}},
      {"gradient: MFEM's tetrahedra of order 2", [] { return from_host("TETRAHEDRON", 2, 9); }, {gauge}},
      {"gradient: MFEM's tetrahedra of order 3", [] { return from_host("TETRAHEDRON", 3, 6); }, {gauge}},
      {"gradient: MFEM's tetrahedra of order 6, small", [] { return from_host("TETRAHEDRON", 6, 2); }, {gauge}},
      {"gradient: MFEM's tetrahedra of order 6, large", [] { return from_host("TETRAHEDRON", 6, 3); }, {gauge}},
      {"gradient: MFEM's hexahedra of order 2", [] { return from_host("HEXAHEDRON", 2, 10); }, {gauge}},
      {"quick: hexahedra with a gap of 1e-5", [] { return Hexahedra(11, 1e-5).problem(); }, {peers}},
      {"quick: three levels of hexahedra", [] { return from_splines(1, 8); }, {whole_solve, two_threads, iterate}},
  };
  for (const Row &row : rows) {
    if (argc > 1 && !std::strstr(row.name, argv[1])) continue;
    Problem problem = row.make();
    problem.make_load();
    std::printf("%s, %d dofs\n", row.name, std::accumulate(problem.is_free.begin(), problem.is_free.end(), 0));
    for (auto job : row.jobs) job(problem);
    std::fflush(stdout);
  }
  HYPRE_Finalize();
  MPI_Finalize();
}
