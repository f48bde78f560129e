// From the polygons of a file to a mesh that a Galerkin method can use.
#pragma once

#include "findings.hpp"
#include "mesh.hpp"

// Leaves triangles and convex quadrilaterals that have an area and stand only once, and counts the
// changes. Throws a Fault for a polygon that crosses itself.
Mesh repaired(Mesh polygons, Findings &findings);
