// cotree for C++17: owning handles, vectors and exceptions. MIT OR Apache-2.0.
//
// Start with cotree::System, in cotree_system.hpp:
//
//     std::vector<double> a = cotree::System(k, gradient, is_free).solve(rhs, fixed);
//
// cotree_gauge_set_level(gauge, ...) is cotree::Gauge::set_level(...), and so on: cotree.h
// documents each call. Counts come from the arrays, whose lengths are checked. An index array is
// any contiguous container of int32_t or int64_t. A gauge takes values of double or of Complex.

#ifndef COTREE_HPP
#define COTREE_HPP

#include "cotree_gauge.hpp"
#include "cotree_geometry.hpp"
#include "cotree_matrix.hpp"
#include "cotree_mesh.hpp"
#include "cotree_problem.hpp"
#include "cotree_system.hpp"

#undef COTREE_TWIN
#endif  // COTREE_HPP
