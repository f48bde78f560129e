#include "mesh.hpp"

#include <algorithm>
#include <map>
#include <utility>

Vec3 Mesh::area_vector(std::size_t face) const {
  const Vec3 last = corner(face, faces[face].ids.size() - 1);
  return 0.5 * cross(corner(face, 2) - corner(face, 0), last - corner(face, 1));
}

double Mesh::width(const Ids &ids) const {
  const auto farthest_from = [&](Vec3 p) {
    Vec3 best = p;
    for (const std::int64_t id : ids)
      if (norm(vertices[id] - p) > norm(best - p)) best = vertices[id];
    return best;
  };
  const Vec3 a = farthest_from(vertices[ids[0]]), axis = farthest_from(a) - a;
  double area = 0;
  for (const std::int64_t id : ids) area = std::max(area, norm(cross(axis, vertices[id] - a)));
  return area > 0 ? area / norm(axis) : 0;
}

std::string Mesh::name(std::size_t face) const {
  const std::size_t line = faces[face].line;
  return line ? "the face on line " + std::to_string(line) : "face " + std::to_string(face);
}

Mesh refined(Mesh mesh, int level) {
  for (; level > 0; --level) {
    std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t> midpoints;
    const auto midpoint = [&](std::int64_t a, std::int64_t b) {
      const auto [entry, is_new] = midpoints.emplace(std::minmax(a, b), mesh.vertices.size());
      if (is_new) mesh.vertices.push_back(0.5 * (mesh.vertices[a] + mesh.vertices[b]));
      return entry->second;
    };
    for (const auto &[ids, line] : std::exchange(mesh.faces, {})) {
      const std::size_t n = ids.size();
      std::vector<std::int64_t> middle;
      for (std::size_t k = 0; k < n; ++k) middle.push_back(midpoint(ids[k], ids[(k + 1) % n]));
      if (n == 3) mesh.faces.push_back({middle, line});
      for (std::size_t k = 0; k < n; ++k) {
        std::vector<std::int64_t> child{ids[k], middle[k], middle[(k + n - 1) % n]};
        if (n == 4) child.insert(child.begin() + 2, midpoint(middle[0], middle[2]));
        mesh.faces.push_back({child, line});
      }
    }
  }
  return mesh;
}

Mesh triangulated(Mesh mesh) {
  for (const auto &[ids, line] : std::exchange(mesh.faces, {}))
    for (std::size_t k = 2; k < ids.size(); ++k)
      mesh.faces.push_back({{ids[0], ids[k - 1], ids[k]}, line});
  return mesh;
}

Mesh cube(int level) {
  Mesh mesh{
      {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
      {{{0, 2, 3, 1}},
       {{4, 5, 7, 6}},
       {{0, 1, 5, 4}},
       {{2, 6, 7, 3}},
       {{0, 4, 6, 2}},
       {{1, 3, 7, 5}}}};
  mesh = refined(mesh, level);
  // Charge grows like distance^(-1/3) toward an edge. Cubic grading restores third order.
  const auto graded = [](double t) {
    return t < 0.5 ? 4 * std::pow(t, 3) : 1 - 4 * std::pow(1 - t, 3);
  };
  for (Vec3 &v : mesh.vertices) v = {graded(v.x), graded(v.y), graded(v.z)};
  return mesh;
}

Mesh sphere(int level) {
  // An icosahedron: two poles, and between them a zigzag of ten vertices.
  Mesh mesh;
  for (std::int64_t k = 0; k < 10; ++k) {
    const double angle = pi / 5 * double(k);
    const std::int64_t next = (k + 1) % 10, after = (k + 2) % 10;
    const bool north = k % 2 == 0;
    mesh.vertices.push_back(unit({std::cos(angle), std::sin(angle), north ? 0.5 : -0.5}));
    mesh.faces.push_back(north ? Face{{k, after, 10}} : Face{{k, 11, after}});
    mesh.faces.push_back(north ? Face{{k, next, after}} : Face{{k, after, next}});
  }
  mesh.vertices.push_back({0, 0, 1});
  mesh.vertices.push_back({0, 0, -1});
  for (; level > 0; --level) {
    mesh = refined(mesh, 1);
    for (Vec3 &v : mesh.vertices) v = unit(v);
  }
  return mesh;
}

Mesh disc(int level, double grading) {
  Mesh mesh{{{0, 0, 0}}, {}};
  for (std::int64_t k = 0; k < 6; ++k) {
    const double angle = pi / 3 * double(k);
    mesh.vertices.push_back({std::cos(angle), std::sin(angle), 0});
    mesh.faces.push_back({{0, k + 1, (k + 1) % 6 + 1}});
  }
  mesh = refined(mesh, level);
  // The vertices lie on nested hexagons; each of these is pushed out to its circle.
  for (std::size_t k = 1; k < mesh.vertices.size(); ++k) {
    Vec3 &v = mesh.vertices[k];
    const double height = std::abs(v.y) / std::sqrt(3.0);
    const double depth = std::max(0.0, 1 - std::max(2 * height, std::abs(v.x) + height));
    v = (1 - std::pow(depth, grading)) * unit(v);
  }
  return mesh;
}
