#include "output.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <iomanip>
#include <iostream>
#include <stdexcept>

namespace {

void finish(std::ofstream &file, const std::string &path) {
  file.close();
  if (!file) throw std::runtime_error("cannot write " + path + ": " + std::strerror(errno));
  std::cout << "wrote " << path << std::endl;
}

constexpr int decades = 14; // the colour scale runs from 1e-14 to 1

// Lightness falls steadily as the error grows, so the picture also reads in grey.
std::string colour(double error) {
  const Vec3 stops[] = {
      {247, 250, 252}, {190, 220, 235}, {240, 170, 80}, {200, 50, 40}, {60, 0, 40}};
  const double t = 4 * (1 + std::log10(std::clamp(error, 1e-14, 0.999)) / decades);
  const int k = int(t);
  const Vec3 c = stops[k] + (t - k) * (stops[k + 1] - stops[k]);
  return "rgb(" + std::to_string(int(c.x)) + "," + std::to_string(int(c.y)) + "," +
         std::to_string(int(c.z)) + ")";
}

int vtk_type(const Face &face) {
  constexpr int triangle = 5, quad = 9;
  return face.ids.size() == 3 ? triangle : quad;
}

void write_legacy(std::ostream &file, const Mesh &mesh, Per per, const std::vector<Field> &fields) {
  file << "# vtk DataFile Version 3.0\npyraquad example\nASCII\n"
       << "DATASET UNSTRUCTURED_GRID\nPOINTS " << mesh.vertices.size() << " double\n";
  for (const Vec3 &v : mesh.vertices) file << v.x << ' ' << v.y << ' ' << v.z << '\n';

  std::size_t numbers = 0;
  for (const Face &face : mesh.faces) numbers += 1 + face.ids.size();
  file << "CELLS " << mesh.faces.size() << ' ' << numbers << '\n';
  for (const Face &face : mesh.faces) {
    file << face.ids.size();
    for (const std::int64_t id : face.ids) file << ' ' << id;
    file << '\n';
  }
  file << "CELL_TYPES " << mesh.faces.size() << '\n';
  for (const Face &face : mesh.faces) file << vtk_type(face) << '\n';

  if (per == Per::face) file << "CELL_DATA " << mesh.faces.size() << '\n';
  if (per == Per::vertex) file << "POINT_DATA " << mesh.vertices.size() << '\n';
  for (const Field &field : fields) {
    file << "SCALARS " << field.name << " double 1\nLOOKUP_TABLE default\n";
    for (const double value : field.values) file << value << '\n';
  }
}

void write_xml(std::ostream &file, const Mesh &mesh, Per per, const std::vector<Field> &fields) {
  const auto array = [&](const char *type, const std::string &name, const char *more = "") {
    file << "<DataArray type=\"" << type << "\" Name=\"" << name << '"' << more
         << " format=\"ascii\">\n";
  };
  file << "<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n<UnstructuredGrid>\n"
       << "<Piece NumberOfPoints=\"" << mesh.vertices.size() << "\" NumberOfCells=\""
       << mesh.faces.size() << "\">\n<Points>\n";
  array("Float64", "points", " NumberOfComponents=\"3\"");
  for (const Vec3 &v : mesh.vertices) file << v.x << ' ' << v.y << ' ' << v.z << '\n';
  file << "</DataArray>\n</Points>\n<Cells>\n";

  array("Int64", "connectivity");
  for (const Face &face : mesh.faces)
    for (const std::int64_t id : face.ids) file << id << '\n';
  file << "</DataArray>\n";
  array("Int64", "offsets");
  std::size_t end = 0;
  for (const Face &face : mesh.faces) file << (end += face.ids.size()) << '\n';
  file << "</DataArray>\n";
  array("UInt8", "types");
  for (const Face &face : mesh.faces) file << vtk_type(face) << '\n';
  file << "</DataArray>\n</Cells>\n";

  const char *data = per == Per::face ? "CellData" : "PointData";
  file << '<' << data << ">\n";
  for (const Field &field : fields) {
    array("Float64", field.name);
    for (const double value : field.values) file << value << '\n';
    file << "</DataArray>\n";
  }
  file << "</" << data << ">\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

} // namespace

VtkFormat vtk_format(const std::string &path) {
  const std::string ending = path.substr(std::min(path.rfind('.'), path.size()));
  if (ending == ".vtk") return VtkFormat::legacy;
  if (ending == ".vtu") return VtkFormat::xml;
  throw std::runtime_error("the name of a VTK file must end in .vtk or .vtu, unlike '" + path + "'");
}

void write_vtk(const std::string &path, const Mesh &mesh, Per per,
               const std::vector<Field> &fields) {
  const auto write = vtk_format(path) == VtkFormat::xml ? write_xml : write_legacy;
  std::ofstream file(path);
  write(file << std::setprecision(17), mesh, per, fields);
  finish(file, path);
}

void write_error_svg(const std::string &path, const Mesh &mesh, const std::vector<Field> &errors) {
  const Vec3 eye = unit({-0.45, -1, 0.75}), right = unit(cross({0, 0, 1}, eye));
  const Vec3 down = cross(right, eye);
  double left = HUGE_VAL, top = HUGE_VAL, width = 0, height = 0;
  for (const Vec3 &v : mesh.vertices) {
    left = std::min(left, dot(v, right));
    top = std::min(top, dot(v, down));
  }
  for (const Vec3 &v : mesh.vertices) {
    width = std::max(width, dot(v, right) - left);
    height = std::max(height, dot(v, down) - top);
  }
  const double panel = 440, scale = (panel - 40) / width, legend = 80 + scale * height;
  const double total = panel * double(errors.size());

  std::ofstream file(path);
  file << std::fixed << std::setprecision(1) << "<svg xmlns='http://www.w3.org/2000/svg' width='"
       << total << "' height='" << legend + 66 << "' font-family='sans-serif' font-size='14' "
       << "text-anchor='middle'>\n<rect width='100%' height='100%' fill='white'/>\n";
  const auto text = [&](double x, double y) -> std::ostream & {
    return file << "<text x='" << x << "' y='" << y << "'>";
  };
  for (std::size_t k = 0; k < errors.size(); ++k) {
    auto [title, values] = errors[k];
    std::replace(title.begin(), title.end(), '_', ' ');
    const double offset = panel * double(k);
    text(offset + panel / 2, 24) << title << "</text>\n";
    text(offset + panel / 2, 44) << "largest " << std::scientific
                                 << *std::max_element(values.begin(), values.end()) << std::fixed
                                 << "</text>\n";
    for (std::size_t f = 0; f < mesh.faces.size(); ++f) {
      if (dot(mesh.area_vector(f), eye) <= 0) continue;
      file << "<polygon stroke='#555' stroke-width='0.4' fill='" << colour(values[f])
           << "' points='";
      for (const std::int64_t id : mesh.faces[f].ids)
        file << offset + 20 + scale * (dot(mesh.vertices[id], right) - left) << ','
             << 60 + scale * (dot(mesh.vertices[id], down) - top) << ' ';
      file << "'/>\n";
    }
  }
  for (int k = 0; k <= decades; ++k) {
    const double x = total / 2 + 28 * (k - decades / 2);
    file << "<rect x='" << x - 14 << "' y='" << legend << "' width='28' height='14' fill='"
         << colour(std::pow(10.0, k - decades)) << "'/>\n";
    if (k % 2 == 0)
      text(x, legend + 32) << (k < decades ? "1e" + std::to_string(k - decades) : "1")
                           << "</text>\n";
  }
  text(total / 2, legend + 54) << "error on each face</text>\n</svg>\n";
  finish(file, path);
}
