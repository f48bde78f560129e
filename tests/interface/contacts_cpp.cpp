// Elements without ids, through pyraquad.hpp.
#include <pyraquad.hpp>

#include "contacts.h"
#include "support.h"

using namespace pyraquad;

namespace {

static_assert(std::is_aggregate_v<Element>);

constexpr double tolerance = 1e-6;

void integrate(const known_pair &pair, Workspace &workspace) {
  Options options;
  options.contacts = PYRAQUAD_BY_GEOMETRY;
  options.singularity = PYRAQUAD_POWER;
  options.alpha = pair.alpha;
  options.homogeneous = 1;
  options.tolerance = tolerance;
  const Scheme scheme(options);
  const int dim = pair.space_dim;
  const Element x{pair.cell_x, nullptr, pair.x}, y{pair.cell_y, nullptr, pair.y};
  const auto kernel = [&](Column z) {
    double r2 = 0;
    for (int c = 0; c < dim; ++c) r2 += z[c] * z[c];
    return std::pow(r2, -pair.alpha / 2);
  };
  const auto check_value = [&](const char *way, double value) {
    if (close_to(value, pair.value, tolerance)) return;
    fprintf(stderr, "%s, %s: %.15g for %.15g\n", pair.name, way, value, pair.value);
    ++failures;
  };

  double points = 0, streamed = 0, reduced = 0, entry = 0;
  for (const auto p : scheme.points(workspace, dim, x, y)) points += p.w * kernel(p.diff);
  check_value("points", points);

  Stream stream = scheme.stream(dim, x, y);
  std::vector<double> buffer;
  for (std::uint64_t first = 0; first < stream.count(); first += 500)
    for (const auto p : stream.next(workspace, 500, buffer)) streamed += p.w * kernel(p.diff);
  check_value("stream", streamed);

  const Basis one_x = scheme.lagrange_basis(x.cell, 0), one_y = scheme.lagrange_basis(y.cell, 0);
  for (const auto p : scheme.reduced(workspace, dim, x, one_x, y, one_y))
    reduced += p.w[0] * kernel(p.z);
  check_value("reduced", reduced);

  scheme.matrix(workspace, dim, x, one_x, y, one_y, kernel, &entry);
  check_value("matrix", entry);
}

void the_default_needs_ids(Workspace &workspace) {
  const Element element{PYRAQUAD_QUADRILATERAL, nullptr, square};
  try {
    Scheme().points(workspace, 2, element, element);
    EXPECT(!"an exception");
  } catch (const Error &error) {
    EXPECT(error.status() == PYRAQUAD_ERROR_NULL_POINTER);
    EXPECT(strstr(error.what(), "PYRAQUAD_BY_GEOMETRY") != nullptr);
  }
}

}  // namespace

int main() {
  Workspace workspace;
  the_default_needs_ids(workspace);
  for (const known_pair &pair : known_pairs) {
    // Volumes would be slow under valgrind. contacts.c has them.
    if (pair.cell_x == PYRAQUAD_HEXAHEDRON) continue;
    try {
      integrate(pair, workspace);
    } catch (const Error &error) {
      fprintf(stderr, "%s: %s\n", pair.name, error.what());
      ++failures;
    }
  }
  return failures > 0;
}
