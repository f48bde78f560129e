// Meshes for the tests, and their OBJ text.
#pragma once

#include "mesh.hpp"

#include <sstream>

inline std::string obj_text(const Mesh &mesh, int digits = 17) {
  std::ostringstream text;
  text.precision(digits);
  for (const Vec3 v : mesh.vertices) text << "v " << v.x << ' ' << v.y << ' ' << v.z << '\n';
  for (const Face &face : mesh.faces) {
    text << 'f';
    for (const std::int64_t id : face.ids) text << ' ' << id + 1;
    text << '\n';
  }
  return text.str();
}

// Adds a face with vertices of its own.
inline void add_face(Mesh &mesh, const std::vector<Vec3> &corners) {
  mesh.faces.emplace_back();
  for (const Vec3 corner : corners) {
    mesh.faces.back().ids.push_back(std::int64_t(mesh.vertices.size()));
    mesh.vertices.push_back(corner);
  }
}

inline Mesh soup(const std::vector<std::vector<Vec3>> &faces) {
  Mesh mesh;
  for (const auto &corners : faces) add_face(mesh, corners);
  return mesh;
}

// By one radian about a skew axis, so that no coordinate stays a round number.
inline Mesh turned(Mesh mesh) {
  const Vec3 axis = unit({1, 2, 3});
  const double c = std::cos(1.0), s = std::sin(1.0);
  for (Vec3 &v : mesh.vertices) v = c * v + s * cross(axis, v) + (1 - c) * dot(axis, v) * axis;
  return mesh;
}

// The unit cube with outward normals. Side k has divisions[k] squared cells, which on every other
// side are split into triangles.
inline Mesh patchwork_cube(const std::vector<int> &divisions) {
  const Mesh sides = cube(0);
  Mesh mesh;
  for (std::size_t k = 0; k < 6; ++k) {
    const int n = divisions[k];
    const Vec3 origin = sides.corner(k, 0);
    const Vec3 u = sides.corner(k, 1) - origin, v = sides.corner(k, 3) - origin;
    const auto at = [&](int i, int j) { return origin + double(i) / n * u + double(j) / n * v; };
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        if (k % 2 == 0) {
          add_face(mesh, {at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)});
        } else {
          add_face(mesh, {at(i, j), at(i + 1, j), at(i + 1, j + 1)});
          add_face(mesh, {at(i, j), at(i + 1, j + 1), at(i, j + 1)});
        }
  }
  return mesh;
}
