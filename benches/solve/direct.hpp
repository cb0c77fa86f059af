// CHOLMOD and MUMPS, for symmetric matrices that are stored in full.
#pragma once
#include <dmumps_c.h>
#include <suitesparse/cholmod.h>

#include "matrix.hpp"

// Compressed rows that belong to someone else.
struct View {
  int64_t size;
  const int32_t *offsets, *columns;
  const double *values;

  static View of(const Matrix &matrix) { return {ENTRIES(matrix)}; }
};

// A direct solver. It eliminates the rows as they are numbered, or else in the order that METIS finds.
struct Direct {
  virtual ~Direct() = default;
  virtual void analyse(View matrix, bool keeps_order) = 0;
  virtual bool factorise(View matrix) = 0;
  virtual void solve(int64_t count, double *vectors) = 0;

  // Orders, factorises and solves. The solution is NaN after a breakdown.
  Vector solution(const Matrix &matrix, Vector load) {
    analyse(View::of(matrix), false);
    if (!factorise(View::of(matrix))) return Vector(load.size(), NAN);
    solve(1, load.data());
    return load;
  }
};

class Cholmod : public Direct {
 public:
  Cholmod() {
    cholmod_start(&common);
    common.nmethods = 1;
    common.supernodal = CHOLMOD_SUPERNODAL;
    common.print = 0;
  }
  Cholmod(const Cholmod &) = delete;
  ~Cholmod() override {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  double flops() const { return common.fl; }
  double entries() const { return static_cast<double>(factor->xsize); }

  Indices metis_order(View matrix) {
    cholmod_sparse view = sparse(matrix);
    Indices order(matrix.size);
    require(cholmod_metis(&view, nullptr, 0, true, order.data(), &common), "METIS");
    return order;
  }

  void analyse(View matrix, bool keeps_order) override {
    cholmod_sparse view = sparse(matrix);
    common.method[0].ordering = keeps_order ? CHOLMOD_NATURAL : CHOLMOD_METIS;
    cholmod_free_factor(&factor, &common);
    factor = cholmod_analyze(&view, &common);
  }

  bool factorise(View matrix) override {
    cholmod_sparse view = sparse(matrix);
    cholmod_factorize(&view, factor, &common);
    return common.status == CHOLMOD_OK;
  }

  void solve(int64_t count, double *vectors) override {
    cholmod_dense view{};
    view.nrow = view.d = factor->n;
    view.ncol = count;
    view.nzmax = count * factor->n;
    view.x = vectors;
    view.xtype = CHOLMOD_REAL;
    cholmod_dense *solved = cholmod_solve(CHOLMOD_A, factor, &view, &common);
    std::copy_n(static_cast<double *>(solved->x), view.nzmax, vectors);
    cholmod_free_dense(&solved, &common);
  }

 private:
  cholmod_common common;
  cholmod_factor *factor = nullptr;

  static cholmod_sparse sparse(View matrix) {
    cholmod_sparse view{};
    view.nrow = view.ncol = matrix.size;
    view.nzmax = matrix.offsets[matrix.size];
    view.p = const_cast<int32_t *>(matrix.offsets);
    view.i = const_cast<int32_t *>(matrix.columns);
    view.x = const_cast<double *>(matrix.values);
    view.stype = view.packed = view.sorted = 1;
    view.xtype = CHOLMOD_REAL;
    return view;
  }
};

class Mumps : public Direct {
 public:
  enum Kind { DEFINITE, INDEFINITE, SINGULAR };

  explicit Mumps(Kind kind) {
    constexpr int WORLD = -987654;
    mumps.comm_fortran = WORLD;
    mumps.par = 1;
    mumps.sym = kind == DEFINITE ? 1 : 2;
    run(-1);
    for (int stream = 1; stream <= 4; stream++) control(stream) = 0;
    // Debian's MUMPS has no METIS of its own, so it is always given an order.
    control(7) = 1;
    if (kind != SINGULAR) return;
    // The default threshold for a null pivot lies below the rounding of a curl-curl matrix.
    control(24) = 1;
    mumps.cntl[2] = 1e-11;
  }
  Mumps(const Mumps &) = delete;
  ~Mumps() override { run(-2); }

  int null_pivots() const { return mumps.infog[27]; }

  void analyse(View matrix, bool keeps_order) override {
    read(matrix);
    Indices order(matrix.size);
    std::iota(order.begin(), order.end(), 0);
    if (!keeps_order) order = Cholmod().metis_order(matrix);
    places.resize(matrix.size);
    for (int32_t place = 0; place < matrix.size; place++) places[order[place]] = place + 1;
    mumps.perm_in = places.data();
    require(run(1), "MUMPS' analysis");
  }

  bool factorise(View matrix) override {
    constexpr int WORKSPACE_TOO_SMALL = -9;
    read(matrix);
    while (!run(2) && mumps.infog[0] == WORKSPACE_TOO_SMALL) control(14) *= 4;
    return mumps.infog[0] >= 0;
  }

  void solve(int64_t count, double *vectors) override {
    mumps.nrhs = count;
    mumps.lrhs = mumps.n;
    mumps.rhs = vectors;
    require(run(3), "MUMPS' solve");
  }

 private:
  DMUMPS_STRUC_C mumps{};
  Indices rows, columns, places;
  Vector values;

  int &control(int number) { return mumps.icntl[number - 1]; }

  bool run(int job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return mumps.infog[0] >= 0;
  }

  // MUMPS takes the triplets of one triangle, counted from 1.
  void read(View matrix) {
    rows.clear();
    columns.clear();
    values.clear();
    for (int32_t row = 0; row < matrix.size; row++)
      for (int32_t at = matrix.offsets[row]; at < matrix.offsets[row + 1] && matrix.columns[at] <= row; at++) {
        rows.push_back(row + 1);
        columns.push_back(matrix.columns[at] + 1);
        values.push_back(matrix.values[at]);
      }
    mumps.n = matrix.size;
    mumps.nnz = values.size();
    mumps.irn = rows.data();
    mumps.jcn = columns.data();
    mumps.a = values.data();
  }
};
