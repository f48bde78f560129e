// Exporters repeat vertices along creases, seams and poles, often with different rounding.
#pragma once

#include "mesh.hpp"

// Gives such vertices one id, the lowest, and returns how many ids fell out of use. The others keep
// their numbers, so that the library's messages can be traced to the file.
std::size_t merge_vertices(Mesh &mesh);
