#include "census.hpp"

#include "rounding.hpp"

#include <algorithm>
#include <set>

namespace {

using Polygon = std::vector<Vec3>;

// A face with its mean plane, which its corners miss by `warp`, and a ball that holds it.
struct Panel {
  std::size_t face;
  Polygon corners;
  Vec3 centre{}, normal;
  double radius = 0, warp;

  Panel(const Mesh &mesh, std::size_t number) : face(number), normal(unit(mesh.area_vector(face))) {
    for (const std::int64_t id : mesh.faces[face].ids) corners.push_back(mesh.vertices[id]);
    for (const Vec3 p : corners) centre = centre + 1.0 / double(corners.size()) * p;
    // With room for what rounding has moved away.
    for (const Vec3 p : corners) radius = std::max(radius, 1.01 * norm(p - centre));
    warp = std::abs(height(corners[0]));
  }

  double height(Vec3 p) const { return dot(p - centre, normal); }

  // The part of a convex polygon, or of one point, that lies over the face and `margin` inside it.
  Polygon part_over(Polygon polygon, double margin) const {
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Vec3 inward = unit(cross(normal, corners[(k + 1) % corners.size()] - corners[k]));
      Polygon part;
      for (std::size_t i = 0; i < polygon.size(); ++i) {
        const Vec3 p = polygon[i], q = polygon[(i + 1) % polygon.size()];
        const double s = dot(p - corners[k], inward) - margin;
        const double t = dot(q - corners[k], inward) - margin;
        if (s >= 0) part.push_back(p);
        if ((s >= 0) != (t >= 0)) part.push_back(p + s / (s - t) * (q - p));
      }
      polygon = part;
    }
    return polygon;
  }

  bool has_hanging(Vec3 p, double reach) const {
    bool on_edge = false;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      const Vec3 z = p - corners[k], edge = corners[(k + 1) % corners.size()] - corners[k];
      if (norm(z) <= reach) return false;
      on_edge |= norm(z - std::clamp(dot(z, edge) / dot(edge, edge), 0.0, 1.0) * edge) <= reach;
    }
    return on_edge || (std::abs(height(p)) <= reach && !part_over({p}, 0).empty());
  }

  bool is_entered_by(const Panel &other, double reach) const {
    const double slack = reach + warp + other.warp;
    const Polygon part = part_over(other.corners, slack);
    if (part.empty()) return false;
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Vec3 p : part) low = std::min(low, height(p)), high = std::max(high, height(p));
    const bool crosses = low < -slack && high > slack;
    const bool parallel = std::abs(dot(normal, other.normal)) > 0.999;
    return crosses || (parallel && low >= -slack && high <= slack);
  }
};

} // namespace

void count_contacts(const Mesh &mesh, Findings &findings) {
  const Rounding rounding(mesh);
  std::vector<Panel> panels;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) panels.emplace_back(mesh, face);

  std::set<std::int64_t> hanging;
  std::set<std::size_t> overlapping;
  // All pairs are tried: that is little beside the dense matrix.
  for (const Panel &a : panels)
    for (const Panel &b : panels) {
      const Vec3 z = a.centre - b.centre;
      if (&a == &b || dot(z, z) > (a.radius + b.radius) * (a.radius + b.radius)) continue;
      const Ids &ids_b = mesh.faces[b.face].ids;
      Ids ids = mesh.faces[a.face].ids;
      ids.insert(ids.end(), ids_b.begin(), ids_b.end());
      const double reach = rounding.among(ids);
      for (const std::int64_t id : ids_b)
        if (a.has_hanging(mesh.vertices[id], reach)) hanging.insert(id);
      if (a.is_entered_by(b, reach)) overlapping.insert({a.face, b.face});
    }
  findings.hanging_nodes = hanging.size();
  findings.overlapping_faces = overlapping.size();
}
