// What a fixed degree loses at a sharp edge. On a closed surface with outward normals n, the
// Laplace double layer (x - y) . n(y) / (4 pi |x - y|^3) integrates over y to -1/2 for almost every
// x, so any other row sum of its matrix is the quadrature's error.
#include "assembly.hpp"
#include "obj.hpp"
#include "output.hpp"
#include "program.hpp"

#include <algorithm>
#include <cstdio>
#include <numeric>

namespace {

// For each face, the distance from -1/2 of its row sum divided by its area.
Field row_errors(const std::string &name, const pyraquad::Options &options, const Mesh &mesh) {
  const pyraquad::Scheme scheme(options);
  std::vector<double> rows(mesh.faces.size()), counts(mesh.faces.size());
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  // Points, because they can be counted, and because a mesh's matrices need a tolerance.
  for_each_row(mesh, Columns::all, [&](auto &workspace, const pyraquad::Pairs &row) {
    for (const auto [i, j] : row) {
      const Vec3 normal = unit(mesh.area_vector(j));
      const pyraquad::Points points = faces.points(workspace, i, faces, j);
      double sum = 0;
      for (const auto point : points) {
        const Vec3 z = vec3(point.diff);
        sum += point.w * dot(z, normal) / (dot(z, z) * norm(z));
      }
      rows[i] += sum / (4 * pi * norm(mesh.area_vector(i)));
      counts[i] += double(points.count);
    }
  });
  for (double &row : rows) row = std::abs(row + 0.5);
  std::printf("%-16s %6.1f million points   largest error %.1e\n", name.c_str(),
              std::accumulate(counts.begin(), counts.end(), 0.0) / 1e6,
              *std::max_element(rows.begin(), rows.end()));
  return {name, rows};
}

void solve(const Arguments &arguments) {
  const Mesh mesh = triangulated(read_obj(arguments.text("mesh")));
  pyraquad::Options fixed = mesh_options(), chosen = mesh_options();
  fixed.degree = arguments.integer("--degree", 0, 60);
  chosen.tolerance = arguments.positive("--tolerance");
  const double max_error = arguments.positive("--max-error");

  const std::vector<Field> errors{
      row_errors("degree_" + arguments.text("--degree"), fixed, mesh),
      row_errors("tolerance_" + arguments.text("--tolerance"), chosen, mesh)};
  if (arguments.has("--vtk")) write_vtk(arguments.text("--vtk"), mesh, Per::face, errors);
  if (arguments.has("--svg")) write_error_svg(arguments.text("--svg"), mesh, errors);
  for (std::size_t i = 0; i < mesh.faces.size(); ++i)
    if (!(errors[1].values[i] <= max_error))
      throw std::runtime_error("the row of " + mesh.name(i) + " misses -1/2 by more than " +
                               "--max-error. Is the surface closed, with outward normals?");
}

} // namespace

int main(int argc, char **argv) {
  return run(argc, argv, "Row sums of the double layer, with a fixed degree and with a tolerance.",
             {
                 {"mesh", "", "an OBJ file of a closed surface, such as tests/data/wedge.obj"},
                 {"--degree", "15", "of the first run"},
                 {"--tolerance", "1e-8", "of the second run"},
                 {"--max-error", "1e-8", "fail if a row of the second run is off by more"},
                 {"--vtk", "", "write the errors to this file"},
                 {"--svg", "", "draw the errors in this file, for a convex surface"},
             },
             solve);
}
