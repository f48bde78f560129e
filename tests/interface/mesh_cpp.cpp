// The mesh calls through pyraquad.hpp, against closed forms.
#include <pyraquad.hpp>
#include <thread>

#include "mesh.h"
#include "throws.hpp"

using namespace pyraquad;

namespace {

static_assert(!std::is_copy_constructible_v<Mesh> && std::is_nothrow_move_constructible_v<Mesh>);
static_assert(!std::is_copy_constructible_v<Operator> && std::is_move_assignable_v<Operator>);

using Complex = std::complex<double>;
constexpr double tolerance = 1e-7;
const Component inverse{1, PYRAQUAD_POWER, true};

double length(Column z) { return std::hypot(z[0], z[1], z[2]); }

template <class Scalar = double>
Matrices<Scalar> square_matrices(const Mesh &bottom, const Operator &op, int degree = 0) {
  Workspace workspace;
  const Pairs pairs = bottom.pairs(workspace, 0, SQUARE, bottom);
  return bottom.matrices<Scalar>(workspace, op, degree, bottom, degree, pairs);
}

void built_in_kernels(const Mesh &bottom) {
  const Operator riesz(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 1);
  const auto linear = square_matrices(bottom, riesz, 1);
  EXPECT(linear.entries.size() == 36 && close_to(total(linear[0], 36, 1), square_integral, tolerance));

  // The series of exp(ikr) / r, where r and r^2 have the means 0.5214054332 and 1/3.
  const Complex k(0.01, 0.005), ik = Complex(0, 1) * k;
  const Operator helmholtz(PYRAQUAD_HELMHOLTZ, PYRAQUAD_VALUE, k);
  const auto m = square_matrices<Complex>(bottom, helmholtz);
  const Complex series = square_integral + ik + ik * ik / 2. * 0.5214054332 + ik * ik * ik / 18.;
  EXPECT(m.offsets.back() == 4 && m.entries.size() == 4);
  EXPECT(std::abs(FOUR_PI * (*m[0] + *m[1] + *m[2] + *m[3]) / series - 1.) <= tolerance);
  THROWS(square_matrices(bottom, helmholtz), BAD_ARGUMENT, "complex");
  THROWS(square_matrices<Complex>(bottom, riesz), BAD_ARGUMENT, "complex");
}

// The double layer of the density 1 is -1/2 on a closed surface, whose area is 6 here.
void gauss_identity(const Mesh &cube, const Operator &op) {
  Workspace workspace;
  const Pairs pairs = cube.pairs(workspace, 0, CUBE, cube, 1);
  const auto m = cube.matrices(workspace, op, 0, cube, 1, pairs);
  double sum = 0;
  for (std::size_t p = 0; p < pairs.count; ++p) sum += total(m[p], cube.element(pairs[p].y).count, 1);
  EXPECT(pairs.count == CUBE * CUBE && close_to(sum, -3, tolerance));
}

void own_kernels(const Mesh &bottom, const Mesh &cube) {
  Operator op(Custom{std::vector(9, inverse)}, [](const Site &site) {
    const double r = length(site.z);
    std::array<double, 9> g{};
    for (std::size_t k = 0; k < 9; ++k)
      g[k] = (k % 4 == 0) / r + site.z[k / 3] * site.z[k % 3] / (r * r * r);
    return g;
  });
  const Operator stokeslet = std::move(op);
  const auto m = square_matrices(bottom, stokeslet);
  double trace = 0;
  for (std::size_t p = 0; p < 4; ++p) trace += total(m[p], 3, 4);
  EXPECT(close_to(trace, 4 * square_integral, tolerance));

  const auto double_layer = [](const Site &s) {
    const double along = s.z[0] * s.normal_y[0] + s.z[1] * s.normal_y[1] + s.z[2] * s.normal_y[2];
    return along / (FOUR_PI * std::pow(length(s.z), 3));
  };
  gauss_identity(cube, Operator({{{2, PYRAQUAD_POWER, true, PYRAQUAD_NORMAL_Y}}, PYRAQUAD_NORMAL_Y},
                                double_layer));

  // The mean of x[0] is 1/3 on the first triangle, and 2/3 on the second.
  const Operator placed({{{0, PYRAQUAD_POWER}}, PYRAQUAD_POSITIONS | PYRAQUAD_ELEMENTS, 1},
                        [](const Site &s) { return Complex(s.x[0], double(s.element_y)); });
  const auto means = square_matrices<Complex>(bottom, placed);
  EXPECT(std::abs(4. * *means[1] - Complex(1. / 3, 1)) <= tolerance);
  EXPECT(std::abs(4. * *means[2] - Complex(2. / 3, 0)) <= tolerance);

  const auto steep = [](const Site &site) { return std::pow(length(site.z), -1.5); };
  THROWS(square_matrices(bottom, Operator({{inverse}}, steep)), WRONG_KERNEL, "more singular");
  THROWS(Operator({{inverse, inverse}}, steep), BAD_ARGUMENT, "each component");
}

// Threads that share an operator each get their own exception.
void exceptions(const Mesh &bottom) {
  const Operator op({{inverse}}, [](const Site &) -> double { throw std::this_thread::get_id(); });
  const auto count_own = [&](int *caught) {
    for (int run = 0; run < 20; ++run) try {
        square_matrices(bottom, op);
      } catch (std::thread::id id) {
        *caught += id == std::this_thread::get_id();
      }
  };
  int here = 0, there = 0;
  std::thread other(count_own, &there);
  count_own(&here);
  other.join();
  EXPECT(here == 20 && there == 20);
}

// r^-2.5 diverges on a triangle with itself, but not across an edge.
void statuses_of_pairs(const Mesh &cube) {
  const Operator op(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 2.5);
  const std::int64_t x[] = {0, 1, 1, CUBE}, y[] = {1, 1, 0, 0};
  Workspace workspace;
  std::vector<pyraquad_status> statuses;
  THROWS(cube.matrices(workspace, op, 0, cube, 0, Pairs(3, x, y)), DIVERGENT, "pair 1");
  const auto m = cube.matrices(workspace, op, 0, cube, 0, Pairs(3, x, y), &statuses);
  EXPECT(statuses == std::vector({PYRAQUAD_OK, PYRAQUAD_ERROR_DIVERGENT, PYRAQUAD_OK}));
  EXPECT(std::isnan(*m[1]) && close_to(*m[0], *m[2], 2 * tolerance));
  THROWS(cube.matrices(workspace, op, 0, cube, 0, Pairs(4, x, y), &statuses), BAD_ARGUMENT, "7");
  EXPECT(cube.matrices(workspace, op, 0, cube, 0, Pairs(0, x, y), &statuses).entries.empty());
  const Workspace moved = std::move(workspace);
  THROWS(cube.matrices(workspace, op, 0, cube, 0, Pairs(1, x, y), &statuses), NULL_POINTER, "");
}

// The second triangle is the first, turned about the square's centre, and both are isometric to the
// reference cell.
void points_and_blocks(const Mesh &bottom) {
  Workspace workspace;
  double by_points = 0, by_blocks = 0;
  for (const auto [x, y] : bottom.pairs(workspace, 0, SQUARE, bottom)) {
    for (const auto p : bottom.points(workspace, x, bottom, y)) by_points += p.w / length(p.diff);
    for (const Block &block : bottom.rule(workspace, x, bottom, y))
      for (const auto p : block.rule)
        by_blocks += p.w / (x == y ? std::hypot(p.x[0] - p.y[0], p.x[1] - p.y[1])
                                   : std::hypot(p.x[0] + p.y[0] - 1, p.x[1] + p.y[1] - 1));
  }
  EXPECT(close_to(by_points, square_integral, tolerance));
  EXPECT(close_to(by_blocks, square_integral, tolerance));
}

void kernel_check() {
  Options options;
  options.singularity = PYRAQUAD_POWER;
  options.alpha = 1;
  options.homogeneous = 1;
  const Scheme scheme(options);
  scheme.kernel_check(3, 1, [](Column z) { return 1 / length(z); });
  const auto helmholtz = [](Column z) { return std::polar(1 / length(z), length(z)); };
  THROWS(scheme.kernel_check(3, 1, helmholtz), WRONG_KERNEL, "homogeneous");
  const auto failing = [](Column) -> double { throw Error(PYRAQUAD_ERROR_OVERLAP, "its own"); };
  THROWS(scheme.kernel_check(3, 1, failing), OVERLAP, "its own");
}

}  // namespace

int main() {
  const Scheme scheme(mesh_options(tolerance));
  const Mesh bottom(scheme, 3, 9, nodes, SQUARE, cells, offsets, connectivity);
  const Mesh cube(scheme, 3, 9, nodes, CUBE, cells, offsets, connectivity);
  EXPECT(cube.element(2).cell == PYRAQUAD_QUADRILATERAL && cube.element(2).nodes[2] == 7);
  THROWS(Mesh(scheme, 3, 7, nodes, CUBE, cells, offsets, connectivity), BAD_ARGUMENT, "element 2");
  exceptions(bottom);
  built_in_kernels(bottom);
  gauss_identity(cube, Operator(PYRAQUAD_LAPLACE, PYRAQUAD_NORMAL_Y));
  own_kernels(bottom, cube);
  statuses_of_pairs(cube);
  points_and_blocks(bottom);
  kernel_check();
  return failures > 0;
}
