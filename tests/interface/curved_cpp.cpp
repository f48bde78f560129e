// Curved elements, normals and products through pyraquad.hpp, against closed forms.
#include <pyraquad.hpp>

#include "mesh.h"
#include "throws.hpp"

using namespace pyraquad;

namespace {

constexpr double tolerance = 1e-8, radius = 3, quarter = FOUR_PI / 8 * radius;

std::array<double, 2> on_circle(std::int64_t element, Column reference) {
  const double angle = FOUR_PI / 8 * (double(element) + reference[0]);
  return {radius * std::cos(angle), radius * std::sin(angle)};
}

// On a circle the mean of log |x - y| is the logarithm of the radius.
void circle_by_every_call(const Scheme &scheme) {
  const Mesh circle(scheme, 2, 4, arcs, on_circle);
  const double expected = 4 * quarter * quarter * std::log(radius);
  Workspace workspace;
  const Operator layers(PYRAQUAD_LAPLACE, PYRAQUAD_VALUE | PYRAQUAD_NORMAL_Y);
  const Pairs row = circle.pairs(workspace, 0, 1, circle, 2);
  const auto m = circle.matrices(workspace, layers, 0, circle, 0, row);
  EXPECT(close_to(-FOUR_PI / 2 * total(m[0], 4, 2), expected, tolerance));
  EXPECT(close_to(total(m[0] + 1, 4, 2), -quarter / 2, tolerance));

  double by_points = 0, by_products = 0, off_normal = 0;
  for (std::int64_t e = 0; e < 4; ++e) {
    for (const auto p : circle.points(workspace, 0, circle, e)) {
      const auto [x, y, diff, ref_x, ref_y, w] = p;
      by_points += w * std::log(std::hypot(diff[0], diff[1]));
      for (std::size_t c = 0; c < 2; ++c)
        off_normal = std::max({off_normal, std::abs(p.normal_x[c] - x[c] / radius),
                               std::abs(p.normal_y[c] - on_circle(e, ref_y)[c] / radius)});
    }
    for (const Product &product : circle.products(workspace, 0, circle, e))
      for (std::size_t b = 0; b < product.block_count; ++b)
        for (std::size_t i = 0; i < product.count_x; ++i)
          for (std::size_t j = 0; j < product.count_y; ++j) {
            const Product::Point p = product.at_x(b, i), q = product.at_y(b, j);
            const auto x = on_circle(0, p.reference), y = on_circle(e, q.reference);
            by_products += p.w * q.w * std::log(std::hypot(x[0] - y[0], x[1] - y[1]));
          }
  }
  EXPECT(close_to(by_points, expected, tolerance) && off_normal <= 1e-11);
  EXPECT(close_to(quarter * quarter * by_products, expected, tolerance));
}

// The reference triangle, with a parabola of height 0.15 below its first edge.
void quadratic_triangle(const Scheme &scheme) {
  double places[] = {0, 0, 1, 0, 0, 1, .5, -.15, .5, .5, 0, .5};
  const std::int64_t numbers[] = {0, 1, 2, 3, 4, 5};
  const auto with_nodes = [&](std::int64_t count) {
    return Mesh(scheme, 2, 6, places, 1, cells, std::array<std::int64_t, 2>{0, count}.data(), numbers);
  };
  const Mesh mesh = with_nodes(6);
  Workspace workspace;
  const Operator one(PYRAQUAD_RIESZ, PYRAQUAD_VALUE, 0);
  const auto m = mesh.matrices(workspace, one, 0, mesh, 0, Pairs(1, numbers, numbers));
  EXPECT(mesh.element(0).count == 6 && close_to(*m[0], 0.6 * 0.6, tolerance));
  THROWS(with_nodes(5), BAD_ARGUMENT, "element 0");
  places[7] = 0.6;
  THROWS(with_nodes(6), DEGENERATE, "inside out");
}

void bad_maps(const Scheme &scheme) {
  std::int64_t caught = -1;
  int calls_left = 20;
  try {
    Mesh(scheme, 2, 4, arcs, [&](std::int64_t element, Column reference) {
      if (calls_left-- <= 0) throw element + 937;
      return on_circle(element, reference);
    });
  } catch (std::int64_t number) {
    caught = number;
  }
  EXPECT(caught >= 937 && calls_left == -1);
  THROWS(Mesh(scheme, 3, 4, arcs, on_circle), BAD_ARGUMENT, "space_dim coordinates");
  const auto crease = [](std::int64_t, Column u) { return std::vector{u[0], std::abs(u[0] - 0.4)}; };
  THROWS(Mesh(scheme, 2, 1, arcs, crease), TOLERANCE_UNREACHABLE, "smooth");
}

}  // namespace

int main() {
  pyraquad_options options = mesh_options(tolerance);
  options.singularity = PYRAQUAD_LOG;
  const Scheme scheme(options);
  bad_maps(scheme);
  circle_by_every_call(scheme);
  quadratic_triangle(scheme);
  return failures > 0;
}
