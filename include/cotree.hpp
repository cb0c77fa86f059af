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
template <class Call, class Handle, class Matrix, class... Rest>
void with_matrix(Call call, Handle *handle, const Matrix &matrix, Rest... rest) {
  int64_t entries = span("row_offsets", matrix.row_offsets);
  need("columns", matrix.columns, entries);
  need("values", matrix.values, entries);
  check(call(handle, length(matrix.row_offsets) - 1, matrix.row_offsets.data(),
             matrix.columns.data(), matrix.values.data(), rest...));
}
template <class Matrix>
using IndexOf = Item<decltype(Matrix::columns)>;

// The value that a call writes to its last argument.
template <class T, class Call, class... Arguments>
T result(Call call, Arguments... arguments) {
  T value{};
  check(call(arguments..., &value));
  return value;
}

// The list that a call returns through (capacity, buffer, count).
template <class T, class Call, class... Arguments>
std::vector<T> list(Call call, Arguments... arguments) {
  int64_t count = result<int64_t>(call, arguments..., 0, nullptr);
  std::vector<T> values(static_cast<std::size_t>(count));
  check(call(arguments..., count, values.data(), &count));
  return values;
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
  void set_cells(int32_t level, int32_t dim, const Indices &cell_nodes, View<int8_t> flags,
                 View<int8_t> walls, View<detail::Item<Indices>> dofs) {
    int64_t n = detail::length(flags);
    if (dim == 2 || dim == 3) {
      detail::need("cell_nodes", cell_nodes, n << dim);
      detail::need("walls", walls, 2 * dim * n);
      detail::need("dofs", dofs, dim * n << (dim - 1));
    }
    check(COTREE_TWIN(I, cotree_gauge_set_cells)(get(), level, dim, n, std::data(cell_nodes),
                                                 flags.data(), walls.data(), dofs.data()));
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

  template <class Matrix, class I = detail::IndexOf<Matrix>>
  Verdict verify(const Matrix &matrix) const {
    Verdict verdict;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_verify), get(), matrix, &verdict.missing,
                        &verdict.excess);
    return verdict;
  }

  // Returns how many dofs were added to the tree.
  template <class Matrix, class I = detail::IndexOf<Matrix>>
  int64_t complete(const Matrix &matrix) {
    int64_t added = 0;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_complete), get(), matrix, &added);
    return added;
  }

  template <class Matrix, class I = detail::IndexOf<Matrix>>
  Csr<I> cotree_block(const Matrix &matrix) const {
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
  template <class Matrix, class I = detail::IndexOf<Matrix>>
  double check_source(const Matrix &matrix, View<double> rhs, View<double> solution,
                      double tolerance = 1e-6) const {
    detail::need("rhs", rhs, detail::length(matrix.row_offsets) - 1);
    detail::need("solution", solution, detail::length(rhs));
    double residual = 0;
    detail::with_matrix(COTREE_TWIN(I, cotree_gauge_check_source), get(), matrix, rhs.data(),
                        solution.data(), tolerance, &residual);
    return residual;
  }
};

}  // namespace cotree

#undef COTREE_TWIN
#endif  // COTREE_HPP
