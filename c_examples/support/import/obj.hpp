// Wavefront OBJ files, as mesh tools write them.
#pragma once

#include "findings.hpp"
#include "mesh.hpp"

// The repaired mesh in a file's contents. Throws std::runtime_error with "path:line: cause".
Mesh parse_obj(const std::string &bytes, const std::string &path, Findings &findings);

// The same for a file. Prints the findings in one line, if there are any.
Mesh read_obj(const std::string &path);
