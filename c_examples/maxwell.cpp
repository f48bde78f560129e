// The plane wave E = (exp(i k z), 0, 0) scattered by the perfectly conducting unit sphere, with RWG
// functions f on flat triangles. With G = exp(i k r) / (4 pi r), and H in the units of E, the
// current J solves the electric field equation, and also the magnetic one:
//   -i k ((f . J - div f div J / k^2) G, integrated over x and y) = integral of f . E
//   integral of f . J / 2 - (f . n x (grad G x J), over x and y)  = integral of f . n x H
#include "assembly.hpp"
#include "dense.hpp"
#include "program.hpp"

#include <array>
#include <cstdio>
#include <map>
#include <utility>

namespace {

using Complex = std::complex<double>;
constexpr Complex I(0, 1);

// The part of an RWG function on one face: scale * (x - corner), with the corner opposite its edge.
// It is linear, so it is the sum of its values at the corners times their Lagrange functions.
struct Half {
  Eigen::Index edge;
  double divergence;
  Vec3 at[3];
};
using Halves = std::vector<std::array<Half, 3>>;

Halves rwg_functions(const Mesh &mesh) {
  Halves halves(mesh.faces.size());
  std::map<std::pair<std::int64_t, std::int64_t>, Eigen::Index> edges;
  for (std::size_t face = 0; face < halves.size(); ++face)
    for (int a = 0; a < 3; ++a) {
      const auto from = mesh.faces[face].ids[(a + 1) % 3], to = mesh.faces[face].ids[(a + 2) % 3];
      // The two faces run along their edge in opposite directions.
      const double scale = (from < to ? 0.5 : -0.5) / norm(mesh.area_vector(face));
      Half &f = halves[face][a];
      f.edge = edges.emplace(std::minmax(from, to), edges.size()).first->second;
      f.divergence = 2 * scale;
      for (int i = 0; i < 3; ++i) f.at[i] = scale * (mesh.corner(face, i) - mesh.corner(face, a));
    }
  return halves;
}

// The matrices of the electric and the magnetic equation.
std::array<Eigen::MatrixXcd, 2> operators(const Mesh &mesh, const pyraquad::Mesh &faces,
                                          const Halves &halves, double k) {
  const Eigen::Index size = 3 * halves.size() / 2;
  std::array<Eigen::MatrixXcd, 2> matrices;
  for (auto &matrix : matrices) matrix.setZero(size, size);
  const pyraquad::Operator value(PYRAQUAD_HELMHOLTZ, PYRAQUAD_VALUE, k);
  const pyraquad::Operator both(PYRAQUAD_HELMHOLTZ, PYRAQUAD_VALUE | PYRAQUAD_GRADIENT, k);
  for_each_row(mesh, Columns::all, [&](auto &workspace, const pyraquad::Pairs &row) {
    // The gradient diverges on a flat face with itself, where the magnetic kernel is zero.
    const std::int64_t x = row.x[0];
    Ids others(row.y, row.y + row.count);
    others.erase(others.begin() + x);
    const pyraquad::Pairs diagonal(1, &x, &x), rest(others.size(), row.x, others.data());
    const auto own = faces.matrices<Complex>(workspace, value, 1, faces, 1, diagonal);
    const auto local = faces.matrices<Complex>(workspace, both, 1, faces, 1, rest);
    const Vec3 n = unit(mesh.area_vector(x));
    const double area = norm(mesh.area_vector(x));
#pragma omp critical
    for (const auto [_, y] : row)
      for (const Half &f : halves[x])
        for (const Half &g : halves[y])
          for (int i = 0; i < 3; ++i)
            for (int j = 0; j < 3; ++j) {
              // G is m[0], and its gradient m[9], m[18] and m[27].
              const Complex *m = (y == x ? own[0] : local[y - (y > x)]) + 3 * i + j;
              const double product = dot(f.at[i], g.at[j]);
              const Vec3 t = cross(g.at[j], cross(f.at[i], n));
              matrices[0](f.edge, g.edge) +=
                  (f.divergence * g.divergence / k - k * product) * I * m[0];
              matrices[1](f.edge, g.edge) += y == x ? product * area * (1 + (i == j)) / 24
                                                    : -(t.x * m[9] + t.y * m[18] + t.z * m[27]);
            }
  });
  return matrices;
}

// The integral of exp(i wave . x) f . field(n) for each f, by the rule of the edges' middles.
template <class Field>
Eigen::VectorXcd moments(const Mesh &mesh, const Halves &halves, Vec3 wave, Field field) {
  Eigen::VectorXcd sums = Eigen::VectorXcd::Zero(3 * halves.size() / 2);
  for (std::size_t face = 0; face < halves.size(); ++face)
    for (const auto &[i, j] : {std::pair(0, 1), {1, 2}, {2, 0}}) {
      const Vec3 area = mesh.area_vector(face),
                 x = 0.5 * (mesh.corner(face, i) + mesh.corner(face, j));
      for (const Half &f : halves[face])
        sums[f.edge] +=
            std::polar(norm(area) / 6, dot(wave, x)) * dot(f.at[i] + f.at[j], field(unit(area)));
    }
  return sums;
}

// Mie's series for the far field in the plane y = 0. xi is k times the spherical Hankel function,
// and p and tau are P_n^1 / sin and the derivative of P_n^1 by the angle.
Complex series(double k, double angle) {
  const double c = std::cos(angle);
  Complex sum = 0, xi_before = -I * std::exp(I * k), xi = xi_before * (1 / k - I);
  double p_before = 0, p = 1;
  for (double n = 1; std::abs(xi) < 1e9; ++n) {
    const Complex slope = xi_before - n / k * xi;
    const double tau = n * c * p - (n + 1) * p_before;
    sum += (2 * n + 1) / (n * (n + 1)) * (tau * slope.real() / slope + p * xi.real() / xi);
    xi_before = std::exchange(xi, (2 * n + 1) / k * xi - xi_before);
    p_before = std::exchange(p, ((2 * n + 1) * c * p - (n + 1) * p_before) / n);
  }
  return I / k * sum;
}

void solve(const Arguments &arguments) {
  const double k = arguments.positive("--wavenumber");
  const int finest = arguments.integer("--level", 0, 4);
  Convergence convergence[] = {{arguments, finest}, {arguments, finest}};
  // An edge is about 2^-level long.
  if (k > pi * (1 << convergence[0].first_level))
    throw std::runtime_error("fewer than two edges to a wavelength: raise --level");
  pyraquad::Options options = mesh_options();
  options.tolerance = arguments.positive("--tolerance");
  const pyraquad::Scheme scheme(options);

  for (int level = convergence[0].first_level; level <= finest; ++level) {
    const Mesh mesh = sphere(level);
    const Halves halves = rwg_functions(mesh);
    auto matrices = operators(mesh, elements_of(scheme, mesh), halves, k);
    for (const bool magnetic : {false, true}) {
      const auto incident = [&](Vec3 n) { return magnetic ? cross(n, {0, 1, 0}) : Vec3{1, 0, 0}; };
      const Eigen::VectorXcd current =
          solve_general(matrices[magnetic], moments(mesh, halves, {0, 0, k}, incident));
      double error = 0, size = 0;
      for (int degrees = 0; degrees <= 180; degrees += 10) {
        const double angle = degrees * pi / 180, s = std::sin(angle), c = std::cos(angle);
        const auto tested =
            moments(mesh, halves, -k * Vec3{s, 0, c}, [&](Vec3) { return Vec3{c, 0, -s}; });
        error +=
            std::norm(I * k / (4 * pi) * tested.cwiseProduct(current).sum() - series(k, angle));
        size += std::norm(series(k, angle));
      }
      std::printf("%5zu triangles   %s equation, far field against the series:", halves.size(),
                  magnetic ? "magnetic" : "electric");
      convergence[magnetic].add(std::sqrt(error / size));
    }
  }
  for (const Convergence &equation : convergence) equation.check();
}

} // namespace

int main(int argc, char **argv) {
  return run(argc, argv, "Scattering of a plane wave by the perfectly conducting unit sphere.",
             Convergence::with({
                 {"--wavenumber", "2", "away from the sphere's resonances: 2.74, 3.87, 4.49, ..."},
                 {"--level", "2", "the mesh has 20 * 4^level triangles"},
                 {"--tolerance", "1e-5", "of every entry of the Lagrange matrices"},
             }),
             solve);
}
