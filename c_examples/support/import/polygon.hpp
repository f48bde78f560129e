// From any polygon to the faces that the library takes.
#pragma once

#include "mesh.hpp"

#include <optional>

// The outline without its edges of no length, and without those that it walks out and back.
Ids without_repeats(Ids ids);

// A triangle or a strictly convex quadrilateral stays whole. Any other polygon, which may be
// concave or not quite flat, becomes triangles of the same orientation that use all its vertices.
// Nothing if the outline crosses itself.
std::optional<std::vector<Ids>> split_polygon(const Mesh &mesh, const Ids &ids);
