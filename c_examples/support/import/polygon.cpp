#include "polygon.hpp"

#include <algorithm>

namespace {

// A ratio of lengths or of areas that rounding can hardly cause, and that no good face has.
constexpr double slight = 1e-3;

// A polygon as seen along its normal, from where it runs counterclockwise.
class Outline {
public:
  Outline(const Mesh &mesh, const Ids &polygon) : ids(polygon), vertices_(mesh.vertices) {
    Vec3 sum{}, largest{};
    for (std::size_t k = 2; k < ids.size(); ++k) {
      const Vec3 part = cross(at(k - 1) - at(0), at(k) - at(0));
      sum = sum + part;
      if (norm(part) > norm(largest)) largest = part;
    }
    // Where the parts cancel, as in a bow tie, their sum gives no direction.
    if (norm(sum) < 0.1 * norm(largest)) sum = (dot(sum, largest) < 0 ? -1 : 1) * largest;
    normal_ = unit(sum);
  }

  Ids ids;

  // Corner k is the triangle of the vertices k, k + 1 and k + 2, with its tip in the middle.
  Ids corner(std::size_t k) const { return {id(k), id(k + 1), id(k + 2)}; }
  // Negative where the polygon is concave.
  double area(std::size_t k) const { return area(at(k), at(k + 1), at(k + 2)); }

  bool is_convex(std::size_t k) const {
    const Vec3 in = at(k + 1) - at(k), out = at(k + 2) - at(k + 1);
    return 2 * area(k) > slight * std::max(0.0, dot(in, out));
  }

  // Largest for an equilateral triangle.
  double shape(std::size_t k) const {
    const Vec3 a = at(k + 1) - at(k), b = at(k + 2) - at(k + 1);
    return area(k) / (dot(a, a) + dot(b, b) + dot(a + b, a + b));
  }

  // Whether no other vertex lies in the corner, or beyond its base by `margin` times its height.
  bool is_empty(std::size_t k, double margin) const {
    const Vec3 a = at(k), b = at(k + 1), c = at(k + 2);
    return std::none_of(ids.begin(), ids.end(), [&](std::int64_t other) {
      const Vec3 p = vertices_[other];
      return other != id(k) && other != id(k + 1) && other != id(k + 2) && area(a, b, p) >= 0 &&
             area(b, c, p) >= 0 && area(c, a, p) >= -margin * area(k);
    });
  }

  void cut_off(std::size_t k) {
    ids.erase(ids.begin() + std::ptrdiff_t((k + 1) % ids.size()));
    ids = without_repeats(ids);
  }

private:
  std::int64_t id(std::size_t k) const { return ids[k % ids.size()]; }
  Vec3 at(std::size_t k) const { return vertices_[id(k)]; }
  double area(Vec3 a, Vec3 b, Vec3 c) const { return dot(cross(b - a, c - a), normal_) / 2; }

  const std::vector<Vec3> &vertices_;
  Vec3 normal_;
};

// The best-shaped corner that lies inside the polygon. If it can, it keeps its base away from the
// other vertices, since a vertex that is on it but for rounding would leave a sliver.
std::optional<std::size_t> best_ear(const Outline &outline) {
  std::vector<std::pair<double, std::size_t>> corners;
  for (std::size_t k = 0; k < outline.ids.size(); ++k)
    if (outline.area(k) > 0) corners.push_back({-outline.shape(k), k});
  std::sort(corners.begin(), corners.end());
  for (const double margin : {slight, 0.0})
    for (const auto &corner : corners)
      if (outline.is_empty(corner.second, margin)) return corner.second;
  return std::nullopt;
}

} // namespace

Ids without_repeats(Ids ids) {
  for (std::size_t k = 0; k < ids.size() && ids.size() > 2;) {
    const std::size_t next = (k + 1) % ids.size();
    if (ids[k] == ids[next] || ids[k] == ids[(k + 2) % ids.size()]) {
      ids.erase(ids.begin() + std::ptrdiff_t(next == 0 && ids[k] == ids[0] ? k : next));
      k = 0;
    } else {
      ++k;
    }
  }
  return ids;
}

std::optional<std::vector<Ids>> split_polygon(const Mesh &mesh, const Ids &ids) {
  Outline outline(mesh, ids);
  bool whole = ids.size() == 4;
  for (std::size_t k = 0; whole && k < 4; ++k) whole = outline.is_convex(k);
  if (whole || ids.size() == 3) return std::vector<Ids>{ids};

  std::vector<Ids> triangles;
  double covered = 0, left = 0;
  while (const auto ear = best_ear(outline)) {
    triangles.push_back(outline.corner(*ear));
    covered += outline.area(*ear);
    outline.cut_off(*ear);
    if (outline.ids.size() < 3) return triangles;
  }
  // A simple polygon always has an ear. So what is left has no area, or is inside out.
  for (std::size_t k = 0; k < outline.ids.size(); ++k) left += std::abs(outline.area(k));
  if (left < slight * covered) return triangles;
  return std::nullopt;
}
