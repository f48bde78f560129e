// The loop over pairs of faces that every surface solver runs.
#pragma once

#include "mesh.hpp"

#include <functional>
#include <pyraquad.hpp>

// Options for faces as a Mesh has them: corners in order around the face, which is VTK's order.
// Faces may meet in any way, so two that share no id can still be singular: only the library knows.
pyraquad::Options mesh_options();

// Two faces, by number and as the library takes them.
struct Pair {
  std::size_t i, j;
  pyraquad::Element x, y;
};

enum class Pairs { all, j_up_to_i };

// Calls `visit` on all of OpenMP's threads, each with its own workspace. One thread visits all the
// pairs with the same i, in order. Shows progress, and adds the names of the faces to an exception.
void for_each_pair(const Mesh &mesh, Pairs pairs,
                   const std::function<void(pyraquad::Workspace &, const Pair &)> &visit);

inline Vec3 vec3(pyraquad::Column column) { return {column[0], column[1], column[2]}; }
