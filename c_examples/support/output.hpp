// Results on a mesh, as files to look at.
#pragma once

#include "mesh.hpp"

struct Field {
  std::string name; // without spaces
  std::vector<double> values;
};

enum class Per { face, vertex };

enum class VtkFormat { legacy, xml };

// By the ending of the name, .vtk or .vtu, as ParaView judges it. Any other is an error.
VtkFormat vtk_format(const std::string &path);

void write_vtk(const std::string &path, const Mesh &mesh, Per per,
               const std::vector<Field> &fields);

// A view of a convex surface for each field of errors per face, on one logarithmic colour scale.
void write_error_svg(const std::string &path, const Mesh &mesh, const std::vector<Field> &errors);
