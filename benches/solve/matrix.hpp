// Sparse matrices and clocks for the benchmark's host.
#pragma once
#include <cotree.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <numeric>
#include <vector>

using Vector = std::vector<double>;
using Indices = std::vector<int32_t>;

inline void require(bool holds, const char *what) {
  if (holds) return;
  std::fprintf(stderr, "failed: %s\n", what);
  std::exit(1);
}

inline void check(cotree_status status) { require(status == COTREE_OK, cotree_last_error()); }

// The processor time of some work.
template <class Work>
double seconds(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

template <class Work>
double wall_seconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

inline double dot(const Vector &a, const Vector &b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

inline double sum(const Vector &a) { return std::accumulate(a.begin(), a.end(), 0.0); }

struct Entry {
  int32_t row, column;
  double value;
};
using Entries = std::vector<Entry>;

// Compressed rows with ascending columns.
struct Matrix {
  Indices offsets, columns;
  Vector values;

  // Duplicates are summed.
  static Matrix from(int32_t rows, Entries entries) {
    const auto place = [](const Entry &entry) { return std::pair(entry.row, entry.column); };
    std::sort(entries.begin(), entries.end(), [&](const Entry &a, const Entry &b) { return place(a) < place(b); });
    Matrix matrix{Indices(rows + 1), {}, {}};
    for (size_t at = 0; at < entries.size(); at++) {
      if (at == 0 || place(entries[at - 1]) != place(entries[at])) {
        matrix.offsets[entries[at].row + 1]++;
        matrix.columns.push_back(entries[at].column);
        matrix.values.push_back(0);
      }
      matrix.values.back() += entries[at].value;
    }
    std::partial_sum(matrix.offsets.begin(), matrix.offsets.end(), matrix.offsets.begin());
    return matrix;
  }

  int32_t size() const { return static_cast<int32_t>(offsets.size()) - 1; }

  // Calls visit(row, column, value) for each entry.
  template <class Visit>
  void each(Visit visit) const {
    for (int32_t row = 0; row < size(); row++)
      for (int32_t at = offsets[row]; at < offsets[row + 1]; at++) visit(row, columns[at], values[at]);
  }

  Vector operator*(const Vector &input) const {
    Vector output(size());
    each([&](int32_t row, int32_t column, double value) { output[row] += value * input[column]; });
    return output;
  }

  Matrix operator*(const Matrix &other) const {
    Entries terms;
    each([&](int32_t row, int32_t inner, double value) {
      for (int32_t at = other.offsets[inner]; at < other.offsets[inner + 1]; at++)
        terms.push_back({row, other.columns[at], value * other.values[at]});
    });
    return from(size(), std::move(terms));
  }

  Matrix plus(double weight, const Matrix &other) const {
    Entries terms;
    each([&](int32_t row, int32_t column, double value) { terms.push_back({row, column, value}); });
    other.each([&](int32_t row, int32_t column, double value) { terms.push_back({row, column, weight * value}); });
    return from(size(), std::move(terms));
  }

  Vector diagonal() const {
    Vector entries(size());
    each([&](int32_t row, int32_t column, double value) { entries[row] += row == column ? value : 0; });
    return entries;
  }
};

// The arguments that stand for a matrix in cotree.h.
#define ENTRIES(matrix) (matrix).size(), (matrix).offsets.data(), (matrix).columns.data(), (matrix).values.data()
