// The host of bindings/tests/test_system_hosts.py in C++.
#include <fstream>
#include <iomanip>

#include "check.hpp"

using cotree::Complex;
using Vector = std::vector<Complex>;

template <class T>
std::vector<T> next(std::istream &file, int count) {
  std::vector<T> items(count);
  for (T &item : items) file >> item;
  return items;
}

Vector numbers(std::istream &file, int count) {
  const auto parts = next<double>(file, 2 * count);
  Vector items;
  for (int at = 0; at < count; at++) items.emplace_back(parts[2 * at], parts[2 * at + 1]);
  return items;
}

int main() {
  std::ifstream file("case");
  const auto sizes = next<int>(file, 4);
  const int n = sizes[0];
  const auto is_free = next<int>(file, n);
  cotree::Csr<int, Complex> k{next<int>(file, n + 1), next<int>(file, sizes[1]), {}};
  const cotree::Csr<int> gradient{next<int>(file, sizes[2] + 1), next<int>(file, sizes[3]),
                                  next<double>(file, sizes[3])};
  k.values = numbers(file, sizes[1]);
  const Vector rhs = numbers(file, n);
  const Vector fixed = numbers(file, n);

  cotree::System system(k, gradient, is_free);
  const Vector solution = system.solve(rhs, fixed);

  // With the whole tree taken for Dirichlet dofs, a second system solves with the cotree block.
  const cotree::Gauge gauge = system.gauge();
  std::vector<bool> is_kept(n);
  for (int64_t dof : gauge.cotree_dofs()) is_kept[dof - 1] = true;
  cotree::System block(k, gradient, is_kept);
  const auto solve = [&](const Vector &load) {
    Vector full(n);
    gauge.expand(load, full);
    return gauge.restrict(block.solve(full));
  };
  CHECK(gauge.verify_solver(k, solve).valid());

  std::cout << std::setprecision(17);
  for (const Vector &vector : {solution, gauge.multiply(k, solution)})
    for (Complex entry : vector) std::cout << entry.real() << ' ' << entry.imag() << '\n';
}
