// The loop over the rows of a dense matrix that every surface solver runs.
#pragma once

#include "mesh.hpp"

#include <functional>
#include <pyraquad.hpp>

// Options for faces as a Mesh has them: corners in order around the face, which is VTK's order.
pyraquad::Options mesh_options();

// The faces as the library takes them: with one node a point, and with six a quadratic triangle.
// An exception names the face.
pyraquad::Mesh elements_of(const pyraquad::Scheme &scheme, const Mesh &mesh);

enum class Columns { all, up_to_diagonal };
using RowVisitor = std::function<void(pyraquad::Workspace &, const pyraquad::Pairs &)>;

// Calls `visit` with the pairs (i, 0), (i, 1), ... for each face i, on all of OpenMP's threads,
// each with its own workspace. Shows progress, and adds the names of the faces to an exception.
void for_each_row(const Mesh &mesh, Columns columns, const RowVisitor &visit);

inline Vec3 vec3(pyraquad::Column column) { return {column[0], column[1], column[2]}; }
