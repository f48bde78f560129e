// The plane wave exp(i k z) scattered by the sound-soft unit sphere, on quadratic triangles with
// continuous linear functions. The flux, the total field's normal derivative, solves: the integral
// of flux(y) exp(i k r) / (4 pi r) over y is exp(i k z) at every x on the sphere, r = |x - y|.
#include "assembly.hpp"
#include "dense.hpp"
#include "output.hpp"
#include "program.hpp"

#include <array>
#include <cstdio>
#include <utility>

namespace {

using Complex = std::complex<double>;

// The quadratic triangle through the corners of a face and three more points of the sphere.
class CurvedTriangle {
public:
  struct Point {
    Vec3 position;
    double jacobian;
    std::array<double, 3> basis;
  };

  CurvedTriangle(const Mesh &mesh, std::size_t face) : origin_(mesh.corner(face, 0)) {
    const Vec3 a = origin_, b = mesh.corner(face, 1), c = mesh.corner(face, 2);
    const auto bulge = [](Vec3 p, Vec3 q) { return 4 * (unit(p + q) - 0.5 * (p + q)); };
    uu_ = -1 * bulge(a, b), vv_ = -1 * bulge(a, c), uv_ = bulge(b, c) + uu_ + vv_;
    u_ = b - a - uu_, v_ = c - a - vv_;
  }

  Point at(pyraquad::Column reference) const {
    const double u = reference[0], v = reference[1];
    return {origin_ + u * (u_ + u * uu_ + v * uv_) + v * (v_ + v * vv_),
            norm(cross(u_ + 2 * u * uu_ + v * uv_, v_ + 2 * v * vv_ + u * uv_)),
            {1 - u - v, u, v}};
  }

private:
  Vec3 origin_, u_, v_, uu_, uv_, vv_; // the coefficients of these monomials
};

Eigen::MatrixXcd single_layer(const pyraquad::Scheme &scheme, const Mesh &mesh, double k) {
  const std::size_t n = mesh.vertices.size();
  Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Zero(n, n);
  const pyraquad::Mesh faces = elements_of(scheme, mesh);
  // The points are chosen for the straight triangles. Their reference coordinates go through the
  // curved maps, whose Jacobians take the place of the straight ones in the weights.
  for_each_row(mesh, Columns::up_to_diagonal, [&](auto &workspace, const pyraquad::Pairs &row) {
    for (const auto [i, j] : row) {
      const CurvedTriangle curved_x(mesh, i), curved_y(mesh, j);
      const double straight = 4 * norm(mesh.area_vector(i)) * norm(mesh.area_vector(j));
      Complex local[3][3] = {};
      for (const auto point : faces.points(workspace, i, faces, j)) {
        const auto x = curved_x.at(point.ref_x), y = curved_y.at(point.ref_y);
        const double w = point.w / straight * x.jacobian * y.jacobian;
        const double r = norm(x.position - y.position);
        const Complex value = std::polar(w / (4 * pi * r), k * r);
        for (int a = 0; a < 3; ++a)
          for (int b = 0; b < 3; ++b) local[a][b] += x.basis[a] * y.basis[b] * value;
      }
      const auto &rows = mesh.faces[i].ids, &columns = mesh.faces[j].ids;
#pragma omp critical
      for (int a = 0; a < 3; ++a)
        for (int b = 0; b < 3; ++b) {
          matrix(rows[a], columns[b]) += local[a][b];
          if (i != j) matrix(columns[b], rows[a]) += local[a][b];
        }
    }
  });
  return matrix;
}

// The integral of exp(i wave . x) times each basis function.
Eigen::VectorXcd moments(const pyraquad::Rule &rule, const Mesh &mesh, Vec3 wave) {
  Eigen::VectorXcd sums = Eigen::VectorXcd::Zero(mesh.vertices.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const CurvedTriangle curved(mesh, face);
    for (const auto point : rule) {
      const auto x = curved.at(point.x);
      const Complex value = std::polar(point.w * x.jacobian, dot(wave, x.position));
      for (int a = 0; a < 3; ++a) sums[mesh.faces[face].ids[a]] += x.basis[a] * value;
    }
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
  options.wavenumber = k;
  options.basis_degree = 2; // one more than the basis has, for the curved Jacobian
  const pyraquad::Scheme scheme(options), plain;
  // A triangle paired with a point that is not its own gets a plain rule.
  const std::int64_t ids[] = {0, 1, 2, 3};
  const pyraquad::Rule rule = plain.rule({PYRAQUAD_TRIANGLE, ids}, {PYRAQUAD_POINT, ids + 3});

  for (int level = convergence.first_level; level <= convergence.last_level; ++level) {
    const Mesh mesh = sphere(level);
    Eigen::MatrixXcd matrix = single_layer(scheme, mesh, k);
    const Eigen::VectorXcd flux = solve_general(matrix, moments(rule, mesh, {0, 0, k}));

    double error = 0, size = 0;
    for (int degrees = 0; degrees <= 180; degrees += 10) {
      const double angle = degrees * pi / 180;
      const Vec3 wave = -k * Vec3{std::sin(angle), 0, std::cos(angle)};
      const Complex far_field = moments(rule, mesh, wave).cwiseProduct(flux).sum() / (-4 * pi);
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
                 {"--tolerance", "1e-5", "of every pair of straight triangles"},
                 {"--vtk", "", "write the normal derivative of the field to this file"},
             }),
             solve);
}
