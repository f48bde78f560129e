// Surfaces of triangles and quadrilaterals, and the shapes that the solvers have built in.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

constexpr double pi = 3.14159265358979323846;

struct Vec3 {
  double x, y, z;
};
inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 unit(Vec3 a) { return (1 / norm(a)) * a; }

using Ids = std::vector<std::int64_t>;

struct Face {
  Ids ids;              // in order around the face, as OBJ and VTK have it; a solver gets 3 or 4
  std::size_t line = 0; // where the face stands in its file; 0 if it has none
};

struct Mesh {
  std::vector<Vec3> vertices;
  std::vector<Face> faces;

  Vec3 corner(std::size_t face, std::size_t k) const { return vertices[faces[face].ids[k]]; }
  // The unit normal times the area, for a flat face.
  Vec3 area_vector(std::size_t face) const;
  // How far these vertices are from lying on one line.
  double width(const Ids &ids) const;
  // "the face on line 12", or "face 3" for a built-in mesh.
  std::string name(std::size_t face) const;
};

// Every face is split into four, `level` times.
Mesh refined(Mesh mesh, int level);
// Every quadrilateral is split along a diagonal.
Mesh triangulated(Mesh mesh);

// The unit cube's surface: 6 * 4^level rectangles, graded toward the edges.
Mesh cube(int level);
// The unit sphere: 20 * 4^level triangles.
Mesh sphere(int level);
// The unit disc in the plane z = 0: 6 * 4^level triangles, counterclockwise. Its rings of vertices
// lie at distances (k / 2^level)^grading from the circle.
Mesh disc(int level, double grading);
