// What was unusual about a mesh file.
#pragma once

#include <string>

// A line of the file that cannot be used.
struct Fault {
  std::size_t line;
  std::string cause;
};

struct Findings {
  // What the reader changed.
  std::size_t unknown_statements = 0, merged_vertices = 0, collapsed_faces = 0, split_polygons = 0,
              empty_faces = 0, duplicate_faces = 0;
  // What it left to the library.
  std::size_t hanging_nodes = 0, overlapping_faces = 0;
  std::string first_unknown; // "'surf' on line 12"

  // "2 merged vertices, 1 hanging node". Empty if there is nothing to say.
  std::string summary() const;
};
