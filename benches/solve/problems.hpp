// The systems that the benchmark solves.
#pragma once
#include <array>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>

#include "matrix.hpp"

struct Problem {
  // The Dirichlet rows and columns are those of the identity and of zero.
  Matrix stiffness, mass;
  Matrix gradient;
  std::vector<int8_t> is_free;
  // The x, y and z of the nodes, at lowest order.
  std::array<Vector, 3> nodes;
  // The field's energy, if it can be had without the rounding that K leaves on gradients.
  std::function<double(const Vector &)> exact_energy;
  // A spline mesh, whose levels take the gradient's place.
  cotree_mesh *mesh = nullptr;
  Vector exact, load;

  int32_t size() const { return stiffness.size(); }

  cotree_gauge *describe() const {
    cotree_gauge *gauge;
    if (mesh) {
      check(cotree_mesh_valid_gauge(mesh, COTREE_ORDER_BREADTH_FIRST, &gauge));
      return gauge;
    }
    std::vector<int8_t> flags;
    for (int8_t free : is_free) flags.push_back(free ? COTREE_EDGE_ACTIVE : COTREE_EDGE_BOUNDARY);
    check(cotree_gauge_create(0, &gauge));
    check(cotree_gauge_set_gradient_i32(gauge, ENTRIES(gradient), flags.data()));
    check(cotree_gauge_set_free_dofs(gauge, size(), is_free.data()));
    return gauge;
  }

  // The solution is a smooth potential where the nodes are known, and else 1 on each free dof.
  void make_load() {
    exact.assign(is_free.begin(), is_free.end());
    for (int32_t edge = 0; edge < size() && !nodes[0].empty(); edge++) {
      const int32_t at = gradient.offsets[edge];
      std::array<double, 3> step, wave;
      for (int axis = 0; axis < 3; axis++) {
        const double from = nodes[axis][gradient.columns[at]], to = nodes[axis][gradient.columns[at + 1]];
        step[axis] = gradient.values[at + 1] * (to - from);
        wave[axis] = std::sin(M_PI * (from + to) / 2);
      }
      exact[edge] *= step[0] * wave[1] * wave[2] + 2 * step[1] * wave[2] * wave[0] + 3 * step[2] * wave[0] * wave[1];
    }
    load = stiffness * exact;
  }

  // The relative error of B, weighted with the reluctivity.
  double error_in_b(Vector solution) const {
    const auto energy = [&](const Vector &field) { return exact_energy ? exact_energy(field) : dot(field, stiffness * field); };
    solution.resize(size());
    for (int32_t row = 0; row < size(); row++) solution[row] -= exact[row];
    return std::sqrt(std::abs(energy(solution)) / energy(exact));
  }
};

// A system of NGSolve or MFEM. It is kept in the folder $CACHE, since making it takes longer than solving it.
inline Problem from_host(const std::string &host, int order, int size) {
  const auto setting = [](const char *name, const char *usual) { return std::string(std::getenv(name) ? std::getenv(name) : usual); };
  const std::string folder = setting("CACHE", "target/bench");
  const std::string path = folder + "/" + host + "_" + std::to_string(order) + "_" + std::to_string(size);
  const std::string script = "benches/solve/systems.py";
  if (!std::filesystem::exists(path)) {
    std::filesystem::create_directories(folder);
    const std::string arguments = host + " " + std::to_string(order) + " " + std::to_string(size) + " '" + path + "'";
    require(std::system((setting("PYTHON", "python3") + " " + script + " " + arguments).c_str()) == 0, script.c_str());
  }
  std::ifstream file(path, std::ios::binary);
  const auto read = [&](auto &array) {
    int64_t length = 0;
    file.read(reinterpret_cast<char *>(&length), sizeof length);
    array.resize(length);
    file.read(reinterpret_cast<char *>(array.data()), length * sizeof array[0]);
    require(file.good(), ("reading " + path).c_str());
  };
  Problem problem;
  for (Matrix *matrix : {&problem.stiffness, &problem.mass, &problem.gradient}) {
    read(matrix->offsets);
    read(matrix->columns);
    read(matrix->values);
  }
  read(problem.is_free);
  for (Vector &coordinates : problem.nodes) read(coordinates);
  return problem;
}

// Three levels of truncated splines in a cube. At degree 1 they are hexahedra with hanging nodes.
inline Problem from_splines(int32_t degree, int32_t parts) {
  Problem problem;
  cotree_geometry *cube;
  check(cotree_geometry_read(0, "cube", &cube));
  check(cotree_mesh_create(cube, Indices(3, degree).data(), Indices(3, parts).data(), &problem.mesh));
  check(cotree_mesh_set_basis(problem.mesh, COTREE_BASIS_THB));
  for (int level = 0; level < 2; level++) {
    const double reach = 0.25 / (1 << level);
    check(cotree_mesh_refine_box(problem.mesh, level, Vector(3, 0.5 - reach).data(), Vector(3, 0.5 + reach).data()));
  }
  const auto assembled = [&](int32_t what) {
    cotree_matrix *handle;
    int64_t rows, columns, count;
    check(cotree_mesh_assemble(problem.mesh, what, 0, nullptr, &handle));
    check(cotree_matrix_shape(handle, &rows, &columns, &count));
    Matrix matrix{Indices(rows + 1), Indices(count), Vector(count)};
    check(cotree_matrix_arrays_i32(handle, count, matrix.offsets.data(), matrix.columns.data(), matrix.values.data(), &count));
    cotree_matrix_destroy(handle);
    return matrix;
  };
  problem.stiffness = assembled(COTREE_OPERATOR_CURL_CURL);
  problem.mass = assembled(COTREE_OPERATOR_MASS);
  problem.is_free.assign(problem.size(), 1);
  return problem;
}

// A unit cube of n × n × n hexahedra, for an odd n, with a block of iron in its middle. The middle layer of cells is
// an air gap if that has a width.
class Hexahedra {
 public:
  Hexahedra(int n, double gap) : n(n), gap(gap) {}

  Problem problem() const {
    Problem problem;
    Entries gradient, curl, circulation, face_mass, mass, walls;
    const int32_t edge_count = 3 * n * (n + 1) * (n + 1), face_count = 3 * (n + 1) * (n + 1) * (n + 1);
    problem.is_free.resize(edge_count);
    for (int32_t at = 0; at < (n + 1) * (n + 1) * (n + 1); at++) {
      const Place place{at % (n + 1), at / (n + 1) % (n + 1), at / (n + 1) / (n + 1)};
      for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3, c = (a + 2) % 3;
        problem.nodes[a].push_back(coordinate(a, place[a]));
        if (place[a] < n) {
          gradient.push_back({edge(place, a), at, -1});
          gradient.push_back({edge(place, a), node(next(place, a)), 1});
          problem.is_free[edge(place, a)] = is_free(place, a);
          if (!is_free(place, a)) walls.push_back({edge(place, a), edge(place, a), 1});
        }
        const auto add_side = [&](Place from, int along, double sign) {
          if (!is_free(from, along)) return;
          curl.push_back({face(place, a), edge(from, along), sign});
          circulation.push_back({edge(from, along), face(place, a), sign});
        };
        if (place[b] == n || place[c] == n) continue;
        add_side(place, b, 1);
        add_side(next(place, b), c, 1);
        add_side(next(place, c), b, -1);
        add_side(place, c, -1);
        if (place[a] < n) add_cell(place, a, face_mass, mass);
      }
    }
    const Matrix fluxes = Matrix::from(face_count, curl), weights = Matrix::from(face_count, face_mass);
    problem.stiffness = (Matrix::from(edge_count, circulation) * (weights * fluxes)).plus(1, Matrix::from(edge_count, walls));
    problem.mass = Matrix::from(edge_count, mass);
    problem.gradient = Matrix::from(edge_count, gradient);
    problem.exact_energy = [=](const Vector &field) { return dot(fluxes * field, weights * (fluxes * field)); };
    return problem;
  }

 private:
  using Place = std::array<int, 3>;
  int n;
  double gap;

  static Place next(Place place, int axis, int steps = 1) {
    place[axis] += steps;
    return place;
  }
  int32_t node(Place place) const { return place[0] + (n + 1) * (place[1] + (n + 1) * place[2]); }
  int32_t face(Place place, int normal) const { return 3 * node(place) + normal; }
  int32_t edge(Place place, int along) const {
    return along * n * (n + 1) * (n + 1) + place[0] + (n + (along != 0)) * (place[1] + (n + (along != 1)) * place[2]);
  }
  bool is_free(Place place, int along) const { return place[(along + 1) % 3] % n != 0 && place[(along + 2) % 3] % n != 0; }

  double coordinate(int axis, int index) const {
    if (axis < 2 || gap == 0) return static_cast<double>(index) / n;
    const int past_gap = index > n / 2;
    return (index - past_gap) * (1 - gap) / (n - 1) + past_gap * gap;
  }

  // A cell's integrals of the face and edge functions that point along axis a.
  void add_cell(Place cell, int a, Entries &face_mass, Entries &mass) const {
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    const auto width = [&](int axis) { return coordinate(axis, cell[axis] + 1) - coordinate(axis, cell[axis]); };
    const auto hats = [](int i, int j) { return i == j ? 1.0 / 3 : 1.0 / 6; };
    const bool in_block = std::all_of(cell.begin(), cell.end(), [&](int index) { return std::abs(index - n / 2) <= n / 4; });
    const bool is_iron = in_block && (gap == 0 || cell[2] != n / 2);
    const double reluctivity = 1e7 / (4 * M_PI) / (is_iron ? 1000 : 1), shape = width(a) / (width(b) * width(c));
    for (int i = 0; i < 2; i++)
      for (int j = 0; j < 2; j++)
        face_mass.push_back({face(next(cell, a, i), a), face(next(cell, a, j), a), reluctivity * shape * hats(i, j)});
    for (int i = 0; i < 4; i++)
      for (int j = 0; j < 4; j++) {
        const Place first = next(next(cell, b, i % 2), c, i / 2), second = next(next(cell, b, j % 2), c, j / 2);
        if (is_free(first, a) && is_free(second, a))
          mass.push_back({edge(first, a), edge(second, a), hats(i % 2, j % 2) * hats(i / 2, j / 2) / shape});
      }
  }
};
