// The plane wave exp(i k z) scattered by the sound-soft unit sphere, on quadratic triangles with
// continuous linear functions. The flux, the total field's normal derivative, solves: the integral
// of flux(y) exp(i k r) / (4 pi r) over y is exp(i k z) at every x on the sphere, r = |x - y|.
#include "assembly.hpp"
#include "dense.hpp"
#include "output.hpp"
#include "program.hpp"

#include <cstdio>
#include <utility>

namespace {

using Complex = std::complex<double>;

// Each face gets three more nodes on the sphere, above the middles of its edges.
pyraquad::Mesh curved(const pyraquad::Scheme &scheme, const Mesh &mesh) {
  Mesh quadratic = mesh;
  for (auto &[ids, line] : quadratic.faces)
    for (int a = 0; a < 3; ++a) {
      ids.push_back(quadratic.vertices.size());
      quadratic.vertices.push_back(unit(mesh.vertices[ids[a]] + mesh.vertices[ids[(a + 1) % 3]]));
    }
  return elements_of(scheme, quadratic);
}

Eigen::MatrixXcd single_layer(const Mesh &mesh, const pyraquad::Mesh &faces, double k) {
  Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(mesh.vertices.size(), mesh.vertices.size());
  const pyraquad::Operator helmholtz(PYRAQUAD_HELMHOLTZ, PYRAQUAD_VALUE, k);
  for_each_row(mesh, Columns::up_to_diagonal, [&](auto &workspace, const pyraquad::Pairs &row) {
    const auto local = faces.matrices<Complex>(workspace, helmholtz, 1, faces, 1, row);
#pragma omp critical
    for (const auto [i, j] : row)
      for (int at = 0; at < 9; ++at) {
        const auto a = mesh.faces[i].ids[at / 3], b = mesh.faces[j].ids[at % 3];
        matrix(a, b) += local[j][at];
        if (i != j) matrix(b, a) += local[j][at];
      }
  });
  return matrix;
}

// The integral of exp(i wave . y) times each basis function. A face that is paired with a point off
// it gets a plain rule, of the default degree in a scheme without a tolerance.
Eigen::VectorXcd moments(const Mesh &mesh, const pyraquad::Mesh &faces, Vec3 wave) {
  const pyraquad::Scheme plain(mesh_options());
  const pyraquad::Mesh centre = elements_of(plain, {{{0, 0, 0}}, {{{0}}}});
  pyraquad::Workspace workspace;
  Eigen::VectorXcd sums = Eigen::VectorXcd::Zero(mesh.vertices.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face)
    for (const auto p : centre.points(workspace, 0, faces, face)) {
      const double basis[] = {1 - p.ref_y[0] - p.ref_y[1], p.ref_y[0], p.ref_y[1]};
      const Complex value = std::polar(p.w, dot(wave, vec3(p.y)));
      for (int a = 0; a < 3; ++a) sums[mesh.faces[face].ids[a]] += basis[a] * value;
    }
  return sums;
}

// The far field (i / k) sum (2n + 1) j_n(k) / h_n(k) P_n(cos angle), where j_n is the real part of
// the spherical Hankel function h_n, and P_n is Legendre's polynomial.
Complex series(double k, double angle) {
  const Complex i(0, 1);
  Complex sum = 0, h_before = std::exp(i * k) / k, h = -i * h_before;
  double p_before = 0, p = 1;
  for (int n = 0; std::abs(k * h) < 1e9; ++n) {
    sum += (2 * n + 1) * p * h.real() / h;
    h_before = std::exchange(h, (2 * n + 1) / k * h - h_before);
    p_before = std::exchange(p, ((2 * n + 1) * std::cos(angle) * p - n * p_before) / (n + 1));
  }
  return i / k * sum;
}

void solve(const Arguments &arguments) {
  const double k = arguments.positive("--wavenumber");
  Convergence convergence(arguments, arguments.integer("--level", 0, 5));
  // An edge is about 2^-level long.
  if (k > pi * (1 << convergence.first_level))
    throw std::runtime_error("fewer than two edges to a wavelength: raise --level");
  pyraquad::Options options = mesh_options();
  options.tolerance = arguments.positive("--tolerance");
  const pyraquad::Scheme scheme(options);

  for (int level = convergence.first_level; level <= convergence.last_level; ++level) {
    const Mesh mesh = sphere(level);
    const pyraquad::Mesh faces = curved(scheme, mesh);
    Eigen::MatrixXcd matrix = single_layer(mesh, faces, k);
    const Eigen::VectorXcd flux = solve_general(matrix, moments(mesh, faces, {0, 0, k}));

    double error = 0, size = 0;
    for (int degrees = 0; degrees <= 180; degrees += 10) {
      const double angle = degrees * pi / 180;
      const Vec3 wave = -k * Vec3{std::sin(angle), 0, std::cos(angle)};
      const Complex far_field = moments(mesh, faces, wave).cwiseProduct(flux).sum() / (-4 * pi);
      error += std::norm(far_field - series(k, angle));
      size += std::norm(series(k, angle));
    }
    std::printf("%5zu curved triangles   far field against the series:", mesh.faces.size());
    convergence.add(std::sqrt(error / size));

    if (level == convergence.last_level && arguments.has("--vtk")) {
      Field re{"flux_real", {}}, im{"flux_imaginary", {}};
      for (const Complex f : flux) re.values.push_back(f.real()), im.values.push_back(f.imag());
      write_vtk(arguments.text("--vtk"), mesh, Per::vertex, {re, im});
    }
  }
  convergence.check();
}

} // namespace

int main(int argc, char **argv) {
  return run(argc, argv, "Scattering of a plane wave by the sound-soft unit sphere.",
             Convergence::with({
                 {"--wavenumber", "2", "away from the sphere's resonances: 3.14, 4.49, 5.76, ..."},
                 {"--level", "2", "the mesh has 20 * 4^level triangles"},
                 {"--tolerance", "1e-5", "of every entry of the matrix"},
                 {"--vtk", "", "write the normal derivative of the field to this file"},
             }),
             solve);
}
