// The capacitance of a conductor, by Galerkin's method with a constant charge density on each face:
// the integral of density(y) / (4 pi |x - y|) over y is 1 for every x on the surface.
#include "assembly.hpp"
#include "dense.hpp"
#include "obj.hpp"
#include "output.hpp"
#include "program.hpp"

#include <cstdio>

namespace {

struct Charge {
  double total;
  Eigen::VectorXd density;
};

Charge charge_at_unit_potential(const pyraquad::Scheme &scheme, const Mesh &mesh,
                                double tolerance) {
  const std::size_t n = mesh.faces.size();
  Eigen::MatrixXd single_layer(n, n);
  Eigen::VectorXd areas(n);
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  const pyraquad::Operator laplace(PYRAQUAD_LAPLACE, PYRAQUAD_VALUE);
  const pyraquad::Operator one(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 0);
  for_each_row(mesh, Columns::up_to_diagonal, [&](auto &workspace, const pyraquad::Pairs &row) {
    const auto local = faces.matrices(workspace, laplace, 0, faces, 0, row);
    std::copy(local.entries.begin(), local.entries.end(), &single_layer(0, *row.x));
    // On a face with itself, r^0 integrates to the square of the area, also if it is warped.
    const pyraquad::Pairs self(1, row.x, row.x);
    areas[*row.x] = std::sqrt(*faces.matrices(workspace, one, 0, faces, 0, self)[0]);
  });
  const Eigen::VectorXd density = solve_semidefinite(single_layer, areas, tolerance);
  return {areas.dot(density), density};
}

void solve(const Arguments &arguments) {
  const std::string &shape = arguments.text("shape");
  const bool built_in = shape == "cube" || shape == "sphere";
  const Mesh from_file = built_in ? Mesh{} : read_obj(shape);
  std::optional<double> known;
  if (built_in) known = shape == "cube" ? 0.6606782 : 1;
  if (arguments.has("--known")) known = arguments.number("--known");
  const int level = arguments.has("--level") ? arguments.integer("--level", 0, 6) : 3 * built_in;
  Convergence convergence(arguments, level);

  pyraquad::Options options = mesh_options();
  options.tolerance = arguments.positive("--tolerance");
  const pyraquad::Scheme scheme(options);

  for (int k = convergence.first_level; k <= level; ++k) {
    const Mesh mesh = !built_in ? refined(from_file, k) : shape == "cube" ? cube(k) : sphere(k);
    const auto [total, density] = charge_at_unit_potential(scheme, mesh, options.tolerance);
    const double capacitance = total / (4 * pi);
    std::printf("%5zu faces   capacitance / 4 pi = %.7g", mesh.faces.size(), capacitance);
    if (known) {
      std::printf("   known %.7g", *known);
      convergence.add(std::abs(capacitance / *known - 1));
    } else {
      std::printf("\n");
    }
    if (k == level && arguments.has("--vtk"))
      write_vtk(arguments.text("--vtk"), mesh, Per::face,
                {{"charge_density", {density.begin(), density.end()}}});
  }
  convergence.check();
}

} // namespace

int main(int argc, char **argv) {
  return run(argc, argv, "The capacitance of a conductor, in units of the permittivity.",
             Convergence::with({
                 {"shape", "", "cube, sphere, or an OBJ file"},
                 {"--level", "", "split every face in four this often (3, or 0 for a file)"},
                 {"--tolerance", "1e-6", "of every entry of the matrix"},
                 {"--known", "", "the capacitance / 4 pi to compare with"},
                 {"--vtk", "", "write the charge density to this file"},
             }),
             solve);
}
