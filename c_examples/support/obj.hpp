// Wavefront OBJ files of triangles and quadrilaterals.
#pragma once

#include "mesh.hpp"

// Vertices at exactly the same position become one, since exporters repeat them along creases and
// texture seams. Throws std::runtime_error with "path:line: cause".
Mesh read_obj(const std::string &path);

// The same for a file's contents; `path` is only for messages.
Mesh parse_obj(const std::string &bytes, const std::string &path);
