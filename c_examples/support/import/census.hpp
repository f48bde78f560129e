// Where a mesh is not conforming. The counts only inform the user: no integral depends on them.
#pragma once

#include "findings.hpp"
#include "mesh.hpp"

// Counts the vertices that lie on a face but not at its corners, and the faces that overlap or
// cross another, both to within the rounding of the coordinates.
void count_contacts(const Mesh &mesh, Findings &findings);
