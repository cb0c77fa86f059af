// The geometry in C++. Include cotree.hpp. MIT OR Apache-2.0.

#ifndef COTREE_GEOMETRY_HPP
#define COTREE_GEOMETRY_HPP

#include "cotree_base.hpp"

namespace cotree {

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
  void add_antiperiodic_interface(int32_t patch_1, int32_t side_1, int32_t patch_2, int32_t side_2,
                                  bool swapped = false, bool reversed_1 = false, bool reversed_2 = false) {
    check(cotree_geometry_add_antiperiodic_interface(get(), patch_1, side_1, patch_2, side_2, swapped,
                                                     reversed_1, reversed_2));
  }
  int64_t join_coincident_sides() {
    return detail::result<int64_t>(cotree_geometry_join_coincident_sides, get());
  }
  void set_periodic(int32_t patch, int32_t direction) {
    check(cotree_geometry_set_periodic(get(), patch, direction));
  }
  void set_antiperiodic(int32_t patch, int32_t direction) {
    check(cotree_geometry_set_antiperiodic(get(), patch, direction));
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

}  // namespace cotree

#endif  // COTREE_GEOMETRY_HPP
