// The VTK writer, against the legacy format word for word.
#include "output.hpp"

#include <fstream>
#include <iostream>
#include <iterator>

namespace {

bool writes(Per per, const std::vector<double> &values, const std::string &expected_data) {
  const Mesh house{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 1.5, -2}},
                   {{{0, 1, 2, 3}}, {{3, 2, 4}}}};
  const std::string expected = "# vtk DataFile Version 3.0\npyraquad example\nASCII\n"
                               "DATASET UNSTRUCTURED_GRID\n"
                               "POINTS 5 double\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n0.5 1.5 -2\n"
                               "CELLS 2 9\n4 0 1 2 3\n3 3 2 4\nCELL_TYPES 2\n9\n5\n" +
                               expected_data;
  write_vtk("house.vtk", house, per, {{"f", values}});
  std::ifstream file("house.vtk");
  const std::string written(std::istreambuf_iterator<char>(file), {});
  if (written != expected) std::cerr << "expected:\n" << expected << "written:\n" << written;
  return written == expected;
}

} // namespace

int main() {
  const std::string scalars = "SCALARS f double 1\nLOOKUP_TABLE default\n";
  return !(writes(Per::face, {0.25, -3}, "CELL_DATA 2\n" + scalars + "0.25\n-3\n") &&
           writes(Per::vertex, {1, 2, 3, 4, 5}, "POINT_DATA 5\n" + scalars + "1\n2\n3\n4\n5\n"));
}
