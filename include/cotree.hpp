// cotree for C++17: owning handles, vectors and exceptions. MIT OR Apache-2.0.
//
// cotree_gauge_set_level(gauge, ...) is cotree::Gauge::set_level(...), and so on: cotree.h
// documents each call. Counts come from the arrays, whose lengths are checked. An index array is
// any contiguous container of int32_t or int64_t.

#ifndef COTREE_HPP
#define COTREE_HPP

#include <cotree.h>

#include <cstddef>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace cotree {

// What a failed call throws.
class Error : public std::runtime_error {
 public:
  Error(cotree_status status, const std::string &message)
      : std::runtime_error(message), status_(status) {}
  // One of the COTREE_ERROR_* values.
  cotree_status status() const noexcept { return status_; }

 private:
  cotree_status status_;
};

// Throws if a call of the C interface failed.
inline void check(cotree_status status) {
  if (status != COTREE_OK) throw Error(status, cotree_last_error());
}

inline std::string version() { return cotree_version(); }

namespace detail {
template <class Array>
using Item = std::decay_t<decltype(*std::data(std::declval<const Array &>()))>;
}

// An array that belongs to the caller: a contiguous container, or a pointer and a length.
template <class T>
class View {
 public:
  View() = default;
  View(const T *first, std::size_t length) : data_(first), size_(length) {}
  template <class Array, class = std::enable_if_t<std::is_same_v<detail::Item<Array>, T>>>
  View(const Array &array) : View(std::data(array), std::size(array)) {}
  const T *data() const noexcept { return data_; }
  std::size_t size() const noexcept { return size_; }

 private:
  const T *data_ = nullptr;
  std::size_t size_ = 0;
};

// A matrix in compressed rows that belongs to the caller.
template <class I>
struct CsrView {
  View<I> row_offsets, columns;
  View<double> values;
};

// A matrix in compressed rows.
template <class I = int64_t>
struct Csr {
  std::vector<I> row_offsets, columns;
  std::vector<double> values;
};

struct Verdict {
  int64_t missing = 0, excess = 0;
  bool valid() const noexcept { return missing == 0 && excess == 0; }
};

namespace detail {

// The call or its _i32 twin.
template <class I, class Wide, class Narrow>
constexpr auto pick([[maybe_unused]] Wide wide, [[maybe_unused]] Narrow narrow) {
  static_assert(std::is_same_v<I, int64_t> || std::is_same_v<I, int32_t>,
                "indices are int32_t or int64_t");
  if constexpr (std::is_same_v<I, int64_t>) return wide;
  else return narrow;
}
#define COTREE_TWIN(I, call) detail::pick<I>(call, call##_i32)

template <class Array>
int64_t length(const Array &array) {
  return static_cast<int64_t>(std::size(array));
}

template <class Array>
void need(const char *name, const Array &array, int64_t wanted) {
  if (length(array) != wanted)
    throw Error(COTREE_ERROR_INVALID_COUNT, std::string(name) + " needs " + std::to_string(wanted) +
                                                " entries, got " + std::to_string(length(array)));
}

// How many entries some offsets describe. Offsets that are out of order are the library's to refuse.
template <class Array>
int64_t span(const char *name, const Array &offsets) {
  if (std::size(offsets) == 0) need(name, offsets, 1);
  int64_t first = std::data(offsets)[0], last = std::data(offsets)[std::size(offsets) - 1];
  return first < 0 || last < first ? 0 : last - first;
}

// Calls with (n, row_offsets, columns, values) after the handle.
template <class Call, class Handle, class Rows, class... Rest>
void with_matrix(Call call, Handle *handle, const Rows &matrix, Rest... rest) {
  int64_t entries = span("row_offsets", matrix.row_offsets);
  need("columns", matrix.columns, entries);
  need("values", matrix.values, entries);
  check(call(handle, length(matrix.row_offsets) - 1, matrix.row_offsets.data(),
             matrix.columns.data(), matrix.values.data(), rest...));
}
template <class Rows>
using IndexOf = Item<decltype(Rows::columns)>;

// The value that a call writes to its last argument.
template <class T, class Call, class... Arguments>
T result(Call call, Arguments... arguments) {
  T value{};
  check(call(arguments..., &value));
  return value;
}

template <class T>
std::vector<T> room(int64_t count) {
  return std::vector<T>(static_cast<std::size_t>(count < 0 ? 0 : count));
}

// The number of items in an array that has `width` entries for each.
template <class Array>
int64_t items(const char *name, const Array &array, int64_t width) {
  int64_t count = width > 0 ? (length(array) + width - 1) / width : 0;
  if (width > 0) need(name, array, count * width);
  return count;
}

// The list that a call returns through (capacity, buffer, count), with `width` entries a row.
template <class T, class Call, class... Arguments>
std::vector<T> rows(int64_t width, Call call, Arguments... arguments) {
  int64_t count = result<int64_t>(call, arguments..., 0, nullptr);
  std::vector<T> values = room<T>(width * count);
  check(call(arguments..., count, values.data(), &count));
  return values;
}

template <class T, class Call, class... Arguments>
std::vector<T> list(Call call, Arguments... arguments) {
  return rows<T>(1, call, arguments...);
}

template <class T, void (*destroy)(T *)>
class Handle {
 public:
  // Takes over a handle of the C interface.
  explicit Handle(T *handle) noexcept : handle_(handle) {}
  // The handle, for the C interface.
  T *get() noexcept { return handle_.get(); }
  const T *get() const noexcept { return handle_.get(); }

 private:
  struct Destroy {
    void operator()(T *handle) const noexcept { destroy(handle); }
  };
  std::unique_ptr<T, Destroy> handle_;
};

}  // namespace detail

// The level graphs of one discrete space and, once computed, their tree. A matrix is a Csr or a
// CsrView.
class Gauge : public detail::Handle<cotree_gauge, cotree_gauge_destroy> {
 public:
  using Handle::Handle;
  explicit Gauge(int32_t index_base = 0)
      : Handle(detail::result<cotree_gauge *>(cotree_gauge_create, index_base)) {}

  // Without dofs, the active edges are numbered in order.
  template <class Indices, class I = detail::Item<Indices>>
  void set_level(int32_t level, const Indices &edge_nodes, View<int8_t> flags,
                 std::optional<View<detail::Item<Indices>>> dofs = std::nullopt) {
    int64_t n = detail::length(flags);
    detail::need("edge_nodes", edge_nodes, 2 * n);
    if (dofs) detail::need("dofs", *dofs, n);
    check(COTREE_TWIN(I, cotree_gauge_set_level)(get(), level, n, std::data(edge_nodes),
                                                 flags.data(), dofs ? dofs->data() : nullptr));
  }

  template <class Indices, class I = detail::Item<Indices>>
  void set_faces(int32_t level, const Indices &face_offsets, View<detail::Item<Indices>> face_edges,
                 View<int8_t> face_signs) {
    int64_t entries = detail::span("face_offsets", face_offsets);
    detail::need("face_edges", face_edges, entries);
    detail::need("face_signs", face_signs, entries);
    check(COTREE_TWIN(I, cotree_gauge_set_faces)(get(), level, detail::length(face_offsets) - 1,
                                                 std::data(face_offsets), face_edges.data(),
                                                 face_signs.data()));
  }

  template <class Indices, class I = detail::Item<Indices>>
  void set_cells(int32_t level, int32_t dimension, const Indices &cell_nodes, View<int8_t> flags,
                 View<int8_t> walls, View<detail::Item<Indices>> dofs) {
    int64_t n = detail::length(flags);
    if (dimension == 2 || dimension == 3) {
      detail::need("cell_nodes", cell_nodes, n << dimension);
      detail::need("walls", walls, 2 * dimension * n);
      detail::need("dofs", dofs, dimension * n << (dimension - 1));
    }
    check(COTREE_TWIN(I, cotree_gauge_set_cells)(get(), level, dimension, n, std::data(cell_nodes),
                                                 flags.data(), walls.data(), dofs.data()));
  }

  template <class Indices, class I = detail::Item<Indices>>
  void set_shared(int32_t level, const Indices &nodes,
                  std::optional<View<detail::Item<Indices>>> sharers = std::nullopt) {
    if (sharers) detail::need("sharers", *sharers, detail::length(nodes));
    check(COTREE_TWIN(I, cotree_gauge_set_shared)(get(), level, detail::length(nodes),
                                                  std::data(nodes), sharers ? sharers->data() : nullptr));
  }

  void truncate_levels(int32_t n_levels) { check(cotree_gauge_truncate_levels(get(), n_levels)); }
  void set_order(cotree_order order) { check(cotree_gauge_set_order(get(), order)); }
  void set_threads(int32_t threads) { check(cotree_gauge_set_threads(get(), threads)); }
  void compute() { check(cotree_gauge_compute(get())); }

  template <class I = int64_t>
  std::vector<I> tree_dofs() const {
    return detail::list<I>(COTREE_TWIN(I, cotree_gauge_tree_dofs), get());
  }
  template <class I = int64_t>
  std::vector<I> cotree_dofs() const {
    return detail::list<I>(COTREE_TWIN(I, cotree_gauge_cotree_dofs), get());
  }
  std::vector<int8_t> level_tree(int32_t level) const {
    return detail::list<int8_t>(cotree_gauge_level_tree, get(), level);
  }
  int32_t level_count() const { return detail::result<int32_t>(cotree_gauge_level_count, get()); }
  int64_t level_size(int32_t level, cotree_size what) const {
    return detail::result<int64_t>(cotree_gauge_level_size, get(), level, what);
  }

  template <class Rows, class I = detail::IndexOf<Rows>>
  Verdict verify(const Rows &matrix) const {
    Verdict verdict;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_verify), get(), matrix, &verdict.missing,
                        &verdict.excess);
    return verdict;
  }

  // Returns how many dofs were added to the tree.
  template <class Rows, class I = detail::IndexOf<Rows>>
  int64_t complete(const Rows &matrix) {
    int64_t added = 0;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_complete), get(), matrix, &added);
    return added;
  }

  template <class Rows, class I = detail::IndexOf<Rows>>
  Csr<I> cotree_block(const Rows &matrix) const {
    auto rows = detail::result<int64_t>(cotree_gauge_cotree_dofs, get(), 0, nullptr);
    int64_t count = detail::length(matrix.values);
    Csr<I> block{std::vector<I>(static_cast<std::size_t>(rows) + 1),
                 std::vector<I>(matrix.values.size()), std::vector<double>(matrix.values.size())};
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_cotree_block), get(), matrix, count,
                        block.row_offsets.data(), block.columns.data(), block.values.data(), &count);
    block.columns.resize(static_cast<std::size_t>(count));
    block.values.resize(static_cast<std::size_t>(count));
    return block;
  }

  std::vector<double> restrict(View<double> full) const {
    return detail::list<double>(cotree_gauge_restrict, get(), detail::length(full), full.data());
  }

  // `full` is a contiguous container of double.
  template <class Vector>
  void expand(View<double> reduced, Vector &full) const {
    check(cotree_gauge_expand(get(), detail::length(reduced), reduced.data(), detail::length(full),
                              std::data(full)));
  }

  // Returns the residual.
  template <class Rows, class I = detail::IndexOf<Rows>>
  double check_source(const Rows &matrix, View<double> rhs, View<double> solution,
                      double tolerance = 1e-6) const {
    detail::need("rhs", rhs, detail::length(matrix.row_offsets) - 1);
    detail::need("solution", solution, detail::length(rhs));
    double residual = 0;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_check_source), get(), matrix, rhs.data(),
                        solution.data(), tolerance, &residual);
    return residual;
  }

  // Without labels, the nodes are numbered from the index base on.
  template <class Indices = std::vector<int64_t>, class I = detail::Item<Indices>>
  void plot_level(int32_t level, int32_t dimension, View<double> points, const std::string &path,
                  const Indices &labels = {}) const {
    int64_t n = detail::items("points", points, dimension);
    bool labelled = std::size(labels) > 0;
    if (labelled) detail::need("labels", labels, n);
    check(COTREE_TWIN(I, cotree_gauge_plot_level)(get(), level, dimension, n,
                                                  labelled ? std::data(labels) : nullptr,
                                                  points.data(), path.c_str()));
  }
};

// Spline patches, their interfaces, boundaries and subdomains.
class Geometry : public detail::Handle<cotree_geometry, cotree_geometry_destroy> {
 public:
  using Handle::Handle;
  explicit Geometry(int32_t index_base = 0)
      : Handle(detail::result<cotree_geometry *>(cotree_geometry_create, index_base)) {}
  static Geometry read(const std::string &path, int32_t index_base = 0) {
    return Geometry(detail::result<cotree_geometry *>(cotree_geometry_read, index_base, path.c_str()));
  }

  // A degree and a knot vector for each direction.
  void add_patch(const std::vector<int32_t> &degrees, const std::vector<std::vector<double>> &knots,
                 const std::vector<double> &points = {}, const std::vector<double> &weights = {}) {
    std::vector<int32_t> counts;
    std::vector<double> all;
    for (const auto &vector : knots) {
      counts.push_back(static_cast<int32_t>(vector.size()));
      all.insert(all.end(), vector.begin(), vector.end());
    }
    int64_t n = detail::items("points", points, detail::length(knots));
    detail::need("degrees", degrees, detail::length(knots));
    if (!weights.empty()) detail::need("weights", weights, n);
    check(cotree_geometry_add_patch(get(), static_cast<int32_t>(knots.size()), degrees.data(),
                                    counts.data(), all.data(), n, points.data(),
                                    weights.empty() ? nullptr : weights.data()));
  }

  void add_interface(int32_t patch_1, int32_t side_1, int32_t patch_2, int32_t side_2,
                     bool swapped = false, bool reversed_1 = false, bool reversed_2 = false) {
    check(cotree_geometry_add_interface(get(), patch_1, side_1, patch_2, side_2, swapped, reversed_1,
                                        reversed_2));
  }
  int64_t join_coincident_sides() {
    return detail::result<int64_t>(cotree_geometry_join_coincident_sides, get());
  }
  void set_periodic(int32_t patch, int32_t direction) {
    check(cotree_geometry_set_periodic(get(), patch, direction));
  }
  void add_boundary(const std::vector<int32_t> &patches, const std::vector<int32_t> &sides) {
    detail::need("sides", sides, detail::length(patches));
    check(cotree_geometry_add_boundary(get(), detail::length(patches), patches.data(), sides.data()));
  }
  void add_subdomain(const std::vector<int32_t> &patches) {
    check(cotree_geometry_add_subdomain(get(), detail::length(patches), patches.data()));
  }
  int32_t dimension() const { return detail::result<int32_t>(cotree_geometry_dimension, get()); }
  std::string warnings() const { return detail::list<char>(cotree_geometry_warnings, get()).data(); }
};

struct Shape {
  int64_t n_rows = 0, n_columns = 0, n_entries = 0;
};

// What Mesh::assemble makes.
class Matrix : public detail::Handle<cotree_matrix, cotree_matrix_destroy> {
 public:
  using Handle::Handle;
  Shape shape() const {
    Shape sizes;
    check(cotree_matrix_shape(get(), &sizes.n_rows, &sizes.n_columns, &sizes.n_entries));
    return sizes;
  }
  template <class I = int64_t>
  Csr<I> arrays() const {
    Shape n = shape();
    Csr<I> csr{detail::room<I>(n.n_rows + 1), detail::room<I>(n.n_entries),
               detail::room<double>(n.n_entries)};
    check(COTREE_TWIN(I, cotree_matrix_arrays)(get(), n.n_entries, csr.row_offsets.data(),
                                               csr.columns.data(), csr.values.data(), nullptr));
    return csr;
  }
  void write(const std::string &path) const { check(cotree_matrix_write(get(), path.c_str())); }
};

class Mesh;

// The materials and the source on a mesh's subdomains.
class Problem : public detail::Handle<cotree_problem, cotree_problem_destroy> {
 public:
  using Handle::Handle;
  explicit Problem(const Mesh &mesh);
  void set_material(int32_t subdomain, cotree_material material, double value) {
    check(cotree_problem_set_material(get(), subdomain, material, value));
  }
  void set_frequency(double frequency) { check(cotree_problem_set_frequency(get(), frequency)); }
  void set_option(cotree_option option, int32_t value) {
    check(cotree_problem_set_option(get(), option, value));
  }
  // An empty string stands for zero.
  void set_current(int32_t subdomain, const std::string &real, const std::string &imaginary = "") {
    check(cotree_problem_set_current(get(), subdomain, real.empty() ? nullptr : real.c_str(),
                                     imaginary.empty() ? nullptr : imaginary.c_str()));
  }
  // The callback must not throw.
  void set_current_callback(cotree_current_callback callback, void *context = nullptr) {
    check(cotree_problem_set_current_callback(get(), callback, context));
  }
};

// The outputs of the calls of these names.
template <class I = int64_t>
struct Faults {
  std::vector<I> table;
  std::vector<double> points;
};
template <class I = int64_t>
struct LevelGraph {
  std::vector<I> edge_nodes;
  std::vector<int8_t> flags;
  std::vector<I> dofs;
};
template <class I = int64_t>
struct LevelFaces {
  std::vector<I> face_offsets, face_edges;
  std::vector<int8_t> face_signs;
};
template <class I = int64_t>
struct FoundDofs {
  std::vector<I> dofs;
  std::vector<int8_t> signs;
};
struct Modes {
  std::vector<double> eigenvalues, fields;
};
struct Validation {
  bool valid = false;
  int64_t zero_modes_before = 0, zero_modes_after = 0;
  double difference = 0;
};
struct Solution {
  std::vector<double> potential, potential_imaginary;
  double energy = 0, losses = 0, residual = 0, divergence = 0;
};

// A hierarchical spline mesh and its curl-conforming space. Tables are flat, row after row. Where
// a problem is optional, leaving it out means unit materials.
class Mesh : public detail::Handle<cotree_mesh, cotree_mesh_destroy> {
 public:
  using Handle::Handle;
  // Without degrees, each patch keeps its own.
  explicit Mesh(const Geometry &geometry, const std::vector<int32_t> &degrees = {},
                const std::vector<int32_t> &subdivisions = {})
      : Handle(detail::result<cotree_mesh *>(cotree_mesh_create, geometry.get(),
                                             by_direction("degrees", degrees, geometry),
                                             by_direction("subdivisions", subdivisions, geometry))) {}
  static std::pair<Mesh, Problem> read_case(const std::string &path, int32_t index_base = 0) {
    cotree_mesh *mesh = nullptr;
    auto problem = detail::result<cotree_problem *>(cotree_mesh_read_case, index_base, path.c_str(), &mesh);
    return {Mesh(mesh), Problem(problem)};
  }

  void set_natural(int32_t boundary, bool natural = true) {
    check(cotree_mesh_set_natural(get(), boundary, natural));
  }
  void set_conducting(int32_t subdomain, bool conducting = true) {
    check(cotree_mesh_set_conducting(get(), subdomain, conducting));
  }
  void set_basis(cotree_basis basis) { check(cotree_mesh_set_basis(get(), basis)); }
  void set_threads(int32_t threads) { check(cotree_mesh_set_threads(get(), threads)); }
  int64_t total(cotree_total what) const {
    return detail::result<int64_t>(cotree_mesh_total, get(), what);
  }

  template <class Indices = std::vector<int64_t>, class I = detail::Item<Indices>>
  void refine_elements(int32_t level, int32_t patch, const Indices &indices) {
    int64_t n = detail::items("indices", indices, dim());
    check(COTREE_TWIN(I, cotree_mesh_refine_elements)(get(), level, patch, n, std::data(indices)));
  }
  template <class Indices = std::vector<int64_t>, class I = detail::Item<Indices>>
  void refine_supports(int32_t level, int32_t patch, int32_t direction, const Indices &indices) {
    int64_t n = detail::items("indices", indices, dim());
    check(COTREE_TWIN(I, cotree_mesh_refine_supports)(get(), level, patch, direction, n,
                                                      std::data(indices)));
  }
  void refine_box(int32_t level, const std::vector<double> &corner,
                  const std::vector<double> &opposite) {
    detail::need("corner", corner, dim());
    detail::need("opposite", opposite, dim());
    check(cotree_mesh_refine_box(get(), level, corner.data(), opposite.data()));
  }
  void refine_ball(int32_t level, const std::vector<double> &centre, double radius) {
    detail::need("centre", centre, dim());
    check(cotree_mesh_refine_ball(get(), level, centre.data(), radius));
  }
  // Returns how many elements were halved.
  int64_t repair() { return detail::result<int64_t>(cotree_mesh_repair, get()); }

  template <class I = int64_t>
  std::vector<I> elements() const {
    return detail::rows<I>(5, COTREE_TWIN(I, cotree_mesh_elements), get());
  }
  template <class I = int64_t>
  Faults<I> faults() const {
    int64_t n = total(COTREE_TOTAL_FAULTS);
    Faults<I> found{detail::room<I>(5 * n), detail::room<double>(3 * n)};
    check(COTREE_TWIN(I, cotree_mesh_faults)(get(), n, found.table.data(), found.points.data(), &n));
    return found;
  }
  template <class I = int64_t>
  LevelGraph<I> level_graph(int32_t level) const {
    auto call = COTREE_TWIN(I, cotree_mesh_level_graph);
    auto n = detail::result<int64_t>(call, get(), level, 0, nullptr, nullptr, nullptr);
    LevelGraph<I> graph{detail::room<I>(2 * n), detail::room<int8_t>(n), detail::room<I>(n)};
    check(call(get(), level, n, graph.edge_nodes.data(), graph.flags.data(), graph.dofs.data(), &n));
    return graph;
  }
  template <class I = int64_t>
  LevelFaces<I> level_faces(int32_t level) const {
    auto call = COTREE_TWIN(I, cotree_mesh_level_faces);
    auto n = detail::result<int64_t>(call, get(), level, 0, nullptr, nullptr, nullptr);
    LevelFaces<I> faces{detail::room<I>(n + 1), detail::room<I>(4 * n), detail::room<int8_t>(4 * n)};
    check(call(get(), level, n, faces.face_offsets.data(), faces.face_edges.data(),
               faces.face_signs.data(), &n));
    return faces;
  }
  template <class I = int64_t>
  std::vector<I> dof_table() const {
    return detail::rows<I>(8, COTREE_TWIN(I, cotree_mesh_dof_table), get());
  }
  template <class Indices = std::vector<int64_t>, class I = detail::Item<Indices>>
  FoundDofs<I> find_dofs(int32_t level, int32_t patch, int32_t direction,
                         const Indices &indices) const {
    int64_t n = detail::items("indices", indices, dim());
    FoundDofs<I> found{detail::room<I>(n), detail::room<int8_t>(n)};
    check(COTREE_TWIN(I, cotree_mesh_find_dofs)(get(), level, patch, direction, n, std::data(indices),
                                                found.dofs.data(), found.signs.data()));
    return found;
  }

  Gauge gauge(cotree_order order = COTREE_ORDER_BREADTH_FIRST) const {
    return Gauge(detail::result<cotree_gauge *>(cotree_mesh_gauge, get(), order));
  }
  Gauge unchecked_gauge(cotree_order order = COTREE_ORDER_BREADTH_FIRST) const {
    return Gauge(detail::result<cotree_gauge *>(cotree_mesh_unchecked_gauge, get(), order));
  }
  Matrix assemble(cotree_operator what, const std::vector<double> &coefficients = {}) const {
    return Matrix(detail::result<cotree_matrix *>(cotree_mesh_assemble, get(), what,
                                                  detail::length(coefficients), coefficients.data()));
  }

  Modes eigen(int64_t n_modes, const Problem &problem = Problem(nullptr)) const {
    int64_t n = total(COTREE_TOTAL_DOFS), wanted = n_modes > n ? n + 1 : n_modes;
    Modes modes{detail::room<double>(wanted), detail::room<double>(wanted > 0 ? wanted * n : 0)};
    auto count = detail::result<int64_t>(cotree_mesh_eigen, get(), problem.get(), wanted,
                                         modes.eigenvalues.data(), modes.fields.data());
    modes.eigenvalues.resize(static_cast<std::size_t>(count));
    modes.fields.resize(static_cast<std::size_t>(count * n));
    return modes;
  }
  template <class Indices = std::vector<int64_t>, class I = detail::Item<Indices>>
  Validation validate(const Indices &tree, const Problem &problem = Problem(nullptr)) const {
    Validation found;
    int32_t valid = 0;
    check(COTREE_TWIN(I, cotree_mesh_validate)(get(), problem.get(), detail::length(tree),
                                               std::data(tree), &valid, &found.zero_modes_before,
                                               &found.zero_modes_after, &found.difference));
    found.valid = valid != 0;
    return found;
  }
  Solution solve(const Problem &problem) const {
    int64_t n = total(COTREE_TOTAL_DOFS);
    Solution found{detail::room<double>(n), detail::room<double>(n)};
    check(cotree_mesh_solve(get(), problem.get(), n, found.potential.data(),
                            found.potential_imaginary.data(), &found.energy, &found.losses,
                            &found.residual, &found.divergence));
    return found;
  }
  // Returns the estimate.
  double adapt(int64_t n_modes, double tolerance, int64_t max_dofs, int32_t max_steps,
               const Problem &problem = Problem(nullptr)) {
    return detail::result<double>(cotree_mesh_adapt, get(), problem.get(), n_modes, tolerance,
                                  max_dofs, max_steps);
  }
  std::vector<double> sample(View<double> coefficients, int32_t n_points) const {
    return detail::rows<double>(10, cotree_mesh_sample, get(), detail::length(coefficients),
                                coefficients.data(), n_points);
  }

  void plot(const std::string &path) const { check(cotree_mesh_plot(get(), path.c_str())); }
  void plot_tree(const Gauge &tree, const std::string &path) const {
    check(cotree_mesh_plot_tree(get(), tree.get(), path.c_str()));
  }
  void plot_spectrum(const Gauge &tree, const std::string &path,
                     const Problem &problem = Problem(nullptr)) const {
    check(cotree_mesh_plot_spectrum(get(), problem.get(), tree.get(), path.c_str()));
  }
  void plot_field(View<double> coefficients, const std::string &path) const {
    check(cotree_mesh_plot_field(get(), detail::length(coefficients), coefficients.data(),
                                 path.c_str()));
  }

 private:
  int64_t dim() const { return total(COTREE_TOTAL_DIMENSION); }
  static const int32_t *by_direction(const char *name, const std::vector<int32_t> &values,
                                     const Geometry &geometry) {
    if (values.empty()) return nullptr;
    detail::need(name, values, geometry.dimension());
    return values.data();
  }
};

inline Problem::Problem(const Mesh &mesh)
    : Handle(detail::result<cotree_problem *>(cotree_problem_create, mesh.get())) {}

}  // namespace cotree

#undef COTREE_TWIN
#endif  // COTREE_HPP
