// cotree::System on three triangles round a node: dofs 0 to 2 are the wall, and 3 to 5 the spokes.
#include <cmath>

#include "check.hpp"

using cotree::Complex;
using Reals = std::vector<double>;
using Bytes = std::vector<int8_t>;

const std::vector<bool> IS_FREE = {false, false, false, true, true, true};
const Reals NO_SOURCE(6), WALL = {3, 0, 0, 0, 0, 0};

template <class T>
bool has_fluxes(const std::vector<T> &a, T flux, std::size_t first = 0) {
  for (std::size_t cell = 0; cell < 3; cell++)
    if (std::abs(a.at(first + cell) - a.at(first + 3 + cell) + a.at(first + 3 + (cell + 1) % 3) - flux) > 1e-13)
      return false;
  return true;
}

// Cramer's rule on the lower triangle of a 2 x 2 block.
template <class I, class T>
auto cramer(const cotree::Block<I, T> &block) {
  CHECK(block.n == 2 && block.values.size() == 3 && (block.properties & COTREE_BLOCK_LOWER));
  CHECK(block.rows.size() == 3 && block.columns.size() == 3 && block.columns.data()[2] == 1);
  return [k = block.values.data()](const std::vector<T> &b) {
    T determinant = k[0] * k[2] - k[1] * k[1];
    return std::vector<T>{(k[2] * b[0] - k[1] * b[1]) / determinant, (k[0] * b[1] - k[1] * b[0]) / determinant};
  };
}

template <class Call>
int thrown_by(Call call) {
  try {
    call();
  } catch (int number) {
    return number;
  }
  return 0;
}

template <class I>
void test() {
  const cotree::Csr<I> gradient = {{0, 2, 4, 6, 8, 10, 12}, {0, 1, 1, 2, 2, 0, 0, 3, 1, 3, 2, 3},
                                   {-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1}};
  const cotree::Csr<I> k = {{0, 1, 2, 3, 6, 10, 15}, {0, 1, 2, 0, 2, 3, 0, 1, 3, 4, 1, 2, 3, 4, 5},
                            {1, 1, 1, -1, 1, 2, 1, -1, -1, 2, 1, -1, -1, -1, 2}};
  const cotree::Csr<I> mass = {{0, 1, 2, 3, 4, 5, 6}, {0, 1, 2, 3, 4, 5}, Reals(6, 2.0)};

  cotree::System system(k, gradient, IS_FREE);
  CHECK(!system.error());
  const Reals a = system.solve(NO_SOURCE, WALL);
  CHECK(has_fluxes(a, 1.0) && system.error().value() < 1e-12);
  CHECK(a.at(static_cast<std::size_t>(system.gauge().tree_dofs().at(0))) == 0);
  const Reals two = system.solve(Reals(12), Reals{3, 0, 0, 0, 0, 0, 0, 6, 0, 0, 0, 0});
  CHECK(has_fluxes(two, 1.0) && has_fluxes(two, 2.0, 6));
  const Reals gauged = system.coulomb(mass, a);
  CHECK(has_fluxes(gauged, 1.0) && std::abs(gauged[3] + gauged[4] + gauged[5]) < 1e-13);
  const cotree::Modes modes = system.eigen(mass, 99);
  CHECK(modes.eigenvalues.size() == 2 && modes.fields.size() == 12 && std::abs(modes.eigenvalues[1] - 1.5) < 1e-12);
  FAILS(system.solve(Reals{0, 0, 0, 1, 0, 0}), INCOMPATIBLE_SOURCE, "source");
  CHECK(!system.error());
  FAILS(system.solve(Reals(5)), INVALID_COUNT, "rhs");
  FAILS(system.solve(NO_SOURCE, Reals(5)), INVALID_COUNT, "fixed");

  const std::vector<I> rows = {0, 1, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 5};
  std::vector<Complex> values, wall(6);
  for (double value : k.values) values.emplace_back(value, 2 * value);
  wall[0] = {0, 3};
  const cotree::SparseView<I, Complex> triplets{COTREE_FORM_TRIPLETS, 6, rows, k.columns, values};
  cotree::System moved = cotree::System(triplets, system.gauge(), cramer<I, Complex>);
  moved.update(triplets);
  system = std::move(moved);
  CHECK(has_fluxes(system.solve(std::vector<Complex>(6), wall), Complex(0, 1)));
  FAILS(system.update(k), INVALID_ARGUMENT, "other type");
  FAILS(system.update(cotree::SparseView<I, Complex>{COTREE_FORM_ROWS, 6, rows, k.columns, values}), INVALID_COUNT, "rows");
  CHECK(has_fluxes(cotree::System(k, gradient, IS_FREE, {}, cramer<I, double>, 2).solve(NO_SOURCE, WALL), 1.0));

  using Solve = Reals (*)(const Reals &);
  const auto broken = [](const auto &) -> Solve { throw 7; };
  const auto failing = [](const auto &) -> Solve { return [](const Reals &) -> Reals { throw 8; }; };
  CHECK(thrown_by([&] { cotree::System(k, gradient, IS_FREE, {}, broken); }) == 7);
  CHECK(thrown_by([&] { cotree::System(k, gradient, IS_FREE, {}, failing); }) == 8);

  const Bytes flags = {1, 1, 1, 2, 2, 2};
  const cotree::Csr<I> transposed = {{0, 3, 6, 9, 12}, {0, 2, 3, 0, 1, 4, 1, 2, 5, 3, 4, 5},
                                     {-1, 1, -1, 1, -1, -1, 1, -1, -1, 1, 1, 1}};
  FAILS(cotree::System(k, gradient, flags), INVALID_ARGUMENT, "flags");
  FAILS(cotree::System(k, gradient, Bytes(5)), INVALID_COUNT, "is_free");
  FAILS(cotree::System(k, gradient, IS_FREE, Bytes(2)), INVALID_COUNT, "conducting");
  FAILS(cotree::System(k, transposed, IS_FREE), INVALID_COUNT, "transposed");
  FAILS(cotree::Gauge().set_gradient(transposed, flags), INVALID_COUNT, "transposed");
  FAILS(cotree::Gauge().set_free_dofs(flags), INVALID_ARGUMENT, "flags");
}

int main() {
  test<int32_t>();
  test<int64_t>();
}
