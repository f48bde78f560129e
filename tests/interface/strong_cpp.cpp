// Finite parts and decay through pyraquad.hpp, against closed forms on the unit square.
#include <pyraquad.hpp>

#include "mesh.h"

using namespace pyraquad;

int main() {
  pyraquad_options options = mesh_options(1e-5);
  options.finite_part = 1;
  const Scheme scheme(options);
  const Mesh bottom(scheme, 3, 9, nodes, SQUARE, cells, offsets, connectivity);
  Workspace workspace;
  const Pairs pairs = bottom.pairs(workspace, 0, SQUARE, bottom);
  const auto on_square = [&](const Operator &op, std::size_t components) {
    return total(bottom.matrices(workspace, op, 0, bottom, 0, pairs)[0], 4, components);
  };

  const Operator hypersingular(PYRAQUAD_LAPLACE, PYRAQUAD_NORMAL_XY + PYRAQUAD_HESSIAN);
  EXPECT(close_to(FOUR_PI * on_square(hypersingular, 10), 8 * (std::asinh(1.) - std::sqrt(2.)), 1e-5));

  Custom declared{{{1, PYRAQUAD_POWER}}};
  declared.decay = 1e4;
  const Operator screened(declared, [](const Site &site) {
    const double r = std::hypot(site.z[0], site.z[1], site.z[2]);
    return std::exp(-1e4 * r) / r;
  });
  EXPECT(close_to(on_square(screened, 1), FOUR_PI / 2e4 - 8e-8, 1e-5));
  return failures > 0;
}
