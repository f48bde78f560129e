// (-Laplace)^s u = 1 on the unit disc and u = 0 outside it, with continuous linear functions.
// By the Fourier transform the energy product of u and v, both extended by zero, is
//   Gamma(s) / (4^(1-s) pi Gamma(1-s)) * integral of grad u(x) . grad v(y) |x - y|^(-2s),
// so a pair of triangles needs one integral, and the disc's exterior needs none.
#include "assembly.hpp"
#include "dense.hpp"
#include "output.hpp"
#include "program.hpp"

#include <cstdio>

namespace {

// Of the linear function that is 1 at one corner of a face and 0 at the others.
Vec3 gradient(const Mesh &mesh, std::size_t face, std::size_t corner) {
  const Vec3 area = mesh.area_vector(face);
  const Vec3 opposite = mesh.corner(face, (corner + 2) % 3) - mesh.corner(face, (corner + 1) % 3);
  return 0.5 / dot(area, area) * cross(area, opposite);
}

Eigen::MatrixXd stiffness(const pyraquad::Scheme &scheme, const Mesh &mesh, double s) {
  const double constant = std::tgamma(s) / (std::pow(4, 1 - s) * pi * std::tgamma(1 - s));
  const std::size_t n = mesh.vertices.size();
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  const pyraquad::Operator riesz(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 2 * s);
  for_each_row(mesh, Columns::up_to_diagonal, [&](auto &workspace, const pyraquad::Pairs &row) {
    const auto local = faces.matrices(workspace, riesz, 0, faces, 0, row);
#pragma omp critical
    for (const auto [i, j] : row)
      for (int a = 0; a < 3; ++a)
        for (int b = 0; b < 3; ++b) {
          const double entry = *local[j] * dot(gradient(mesh, i, a), gradient(mesh, j, b));
          matrix(mesh.faces[i].ids[a], mesh.faces[j].ids[b]) += constant * entry;
          if (i != j) matrix(mesh.faces[j].ids[b], mesh.faces[i].ids[a]) += constant * entry;
        }
  });
  return matrix;
}

void solve(const Arguments &arguments) {
  const double s = arguments.positive("--s");
  if (s >= 1) throw std::runtime_error("--s must be below 1");
  // The solution is height * (1 - |x|^2)^s. Its energy equals its integral.
  const double height = std::pow(4, -s) / std::pow(std::tgamma(1 + s), 2);
  const double energy = height * pi / (1 + s);
  Convergence convergence(arguments, arguments.integer("--level", 0, 6));
  pyraquad::Options options = mesh_options();
  options.tolerance = arguments.positive("--tolerance");
  const pyraquad::Scheme scheme(options);

  for (int level = convergence.first_level; level <= convergence.last_level; ++level) {
    const Mesh mesh = disc(level, arguments.integer("--grading", 1, 2));
    Eigen::MatrixXd matrix = stiffness(scheme, mesh, s);
    Eigen::VectorXd load = Eigen::VectorXd::Zero(matrix.rows());
    for (std::size_t face = 0; face < mesh.faces.size(); ++face)
      for (const std::int64_t id : mesh.faces[face].ids)
        load[id] += norm(mesh.area_vector(face)) / 3;
    for (Eigen::Index v = 0; v < matrix.rows(); ++v)
      if (norm(mesh.vertices[v]) > 1 - 1e-12) { // on the circle the equation is u = 0
        matrix.row(v).setZero(), matrix.col(v).setZero();
        matrix(v, v) = 1, load[v] = 0;
      }
    const Eigen::VectorXd u = solve_semidefinite(matrix, load, options.tolerance);

    // By Galerkin orthogonality the error's energy is what the discrete solution's energy lacks.
    std::printf("%5zu triangles   u(0) = %.6f   exact %.6f   in the energy norm:",
                mesh.faces.size(), u[0], height);
    convergence.add(std::sqrt(1 - load.dot(u) / energy));
    if (level == convergence.last_level && arguments.has("--vtk"))
      write_vtk(arguments.text("--vtk"), mesh, Per::vertex, {{"u", {u.begin(), u.end()}}});
  }
  convergence.check();
}

} // namespace

int main(int argc, char **argv) {
  return run(argc, argv, "The fractional Laplacian (-Laplace)^s u = 1 on the unit disc.",
             Convergence::with({
                 {"--s", "0.75", "between 0 and 1"},
                 {"--level", "3", "the mesh has 6 * 4^level triangles"},
                 {"--grading", "2", "1 for a uniform mesh, 2 for one graded toward the circle"},
                 {"--tolerance", "1e-6", "of every pair of triangles"},
                 {"--vtk", "", "write the solution to this file"},
             }),
             solve);
}
