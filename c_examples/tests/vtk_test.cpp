// The VTK writer, against both formats word for word.
#include "output.hpp"

#include <fstream>
#include <iostream>
#include <iterator>

namespace {

const Mesh house{{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 1.5, -2}},
                 {{{0, 1, 2, 3}}, {{3, 2, 4}}}};
const std::string points = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n0.5 1.5 -2\n";

bool writes(const char *path, Per per, const std::vector<double> &values,
            const std::string &expected) {
  write_vtk(path, house, per, {{"f", values}});
  std::ifstream file(path);
  const std::string written(std::istreambuf_iterator<char>(file), {});
  if (written != expected) std::cerr << "expected:\n" << expected << "written:\n" << written;
  return written == expected;
}

std::string legacy(const std::string &data, const std::string &values) {
  return "# vtk DataFile Version 3.0\npyraquad example\nASCII\nDATASET UNSTRUCTURED_GRID\n"
         "POINTS 5 double\n" +
         points + "CELLS 2 9\n4 0 1 2 3\n3 3 2 4\nCELL_TYPES 2\n9\n5\n" + data +
         "\nSCALARS f double 1\nLOOKUP_TABLE default\n" + values;
}

std::string xml(const std::string &data, const std::string &values) {
  const auto array = [](const std::string &attributes, const std::string &numbers) {
    return "<DataArray " + attributes + " format=\"ascii\">\n" + numbers + "</DataArray>\n";
  };
  return "<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n<UnstructuredGrid>\n"
         "<Piece NumberOfPoints=\"5\" NumberOfCells=\"2\">\n<Points>\n" +
         array(R"(type="Float64" Name="points" NumberOfComponents="3")", points) +
         "</Points>\n<Cells>\n" +
         array(R"(type="Int64" Name="connectivity")", "0\n1\n2\n3\n3\n2\n4\n") +
         array(R"(type="Int64" Name="offsets")", "4\n7\n") +
         array(R"(type="UInt8" Name="types")", "9\n5\n") + "</Cells>\n<" + data + ">\n" +
         array(R"(type="Float64" Name="f")", values) + "</" + data +
         ">\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

bool refuses(const char *path) {
  try {
    write_vtk(path, house, Per::face, {});
  } catch (const std::runtime_error &) {
    return !std::ifstream(path);
  }
  return false;
}

} // namespace

int main() {
  const std::string two = "0.25\n-3\n", five = "1\n2\n3\n4\n5\n";
  return !(writes("house.vtk", Per::face, {0.25, -3}, legacy("CELL_DATA 2", two)) &&
           writes("house.vtk", Per::vertex, {1, 2, 3, 4, 5}, legacy("POINT_DATA 5", five)) &&
           writes("house.vtu", Per::face, {0.25, -3}, xml("CellData", two)) &&
           writes("house.vtu", Per::vertex, {1, 2, 3, 4, 5}, xml("PointData", five)) &&
           refuses("house.vtp") && refuses("house"));
}
