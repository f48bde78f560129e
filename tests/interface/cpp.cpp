// Every part of pyraquad.hpp, against closed forms on the unit square.
#include <pyraquad.hpp>
#include <utility>

#include "support.h"

using namespace pyraquad;

namespace {

static_assert(!std::is_copy_constructible_v<Scheme> && std::is_nothrow_move_assignable_v<Scheme>);
static_assert(std::is_nothrow_move_constructible_v<Stream>);

const Element element{PYRAQUAD_QUADRILATERAL, square_ids, square};
// The integral of 1/|x| over the square.
const double corner_integral = 2 * std::asinh(1.0);

double sum(const Points &points) {
  double total = 0;
  for (const auto p : points) total += p.w / std::hypot(p.diff[0], p.diff[1]);
  return total;
}

// Reads a stream both ways.
double sum(Stream stream, Workspace &workspace) {
  std::vector<double> buffer;
  double total = 0;
  std::uint64_t count = 0;
  for (std::uint64_t index = 0; count < stream.count(); ++index) {
    const Points block = stream.next(workspace, 50, buffer);
    const double part = sum(block);
    total += part;
    count += block.count;
    EXPECT(sum(stream.block(workspace, index, 50, buffer)) == part);
  }
  EXPECT(stream.next(workspace, 50, buffer).count == 0);
  return total;
}

double volume(const std::vector<Piece> &pieces) {
  double total = 0;
  for (const Piece &piece : pieces) total += piece.volume;
  return total;
}

void reference_cells(const Scheme &scheme, Workspace &workspace) {
  const Element edge{PYRAQUAD_INTERVAL, square_ids};
  const Rule rule = scheme.rule(element, edge);
  const auto moment = [](const auto &points) {
    double total = 0;
    for (const auto p : points) total += p.w * p.x[1] * p.y[0] * p.y[0];
    return total;
  };
  std::vector<double> buffer;
  EXPECT(close_to(moment(rule), 1.0 / 6, 1e-12));
  EXPECT(close_to(moment(scheme.rule_stream(element, edge).next(workspace, rule.count, buffer)),
                  1.0 / 6, 1e-12));
  EXPECT(scheme.rule_size(element, edge) == rule.count);
  const Contact contact = scheme.contact(element, edge);
  const std::vector<Piece> pieces = scheme.rule_pieces(element, edge);
  EXPECT(contact.dim == 1 && contact.vertex_count == 2 && contact.piece_count == pieces.size());
  EXPECT(close_to(volume(pieces), 1, 1e-14));
  EXPECT(scheme.statistics().bytes > 4 * sizeof(double) * rule.count);
}

void physical(const Scheme &scheme, Workspace &workspace) {
  const Polytope polytope(2, 2, 0.0, 4, square_ids, square);
  EXPECT(close_to(sum(scheme.points(workspace, 2, element, element)), square_integral, 1e-10));
  EXPECT(close_to(sum(scheme.points(workspace, polytope, polytope)), square_integral, 1e-10));
  EXPECT(close_to(sum(scheme.points(workspace, polytope, 1, square)), corner_integral, 1e-10));
  EXPECT(close_to(sum(scheme.stream(2, element, element), workspace), square_integral, 1e-10));
  EXPECT(close_to(sum(scheme.stream(polytope, polytope), workspace), square_integral, 1e-10));
  EXPECT(close_to(sum(scheme.stream(polytope, 1, square), workspace), corner_integral, 1e-10));
  EXPECT(close_to(volume(scheme.pieces(polytope, polytope)), 1, 1e-14));
  const std::vector<Piece> pieces = scheme.pieces(polytope, 1, square + 6);
  EXPECT(pieces.size() == 2 && pieces[0].apex == std::vector<std::size_t>{3});
}

// A square with one corner lifted by 1e-8 is a polygon or a tetrahedron, as the caller says.
void stated_dimension(const Scheme &scheme, Workspace &workspace) {
  const double lifted[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 1e-8};
  const Polytope panel(3, 2, 0.0, 4, nullptr, lifted), solid(3, 3, 0.0, 4, nullptr, lifted);
  EXPECT(close_to(sum(scheme.points(workspace, panel, 1, lifted)), corner_integral, 1e-10));
  EXPECT(close_to(volume(scheme.pieces(solid, 0, nullptr)), 1e-8 / 6, 1e-7));
  const Polytope inferred(2, 4, square_ids, square);
  EXPECT(close_to(sum(scheme.points(workspace, inferred, 1, square)), corner_integral, 1e-10));
}

// The kernel z_0, the bilinear basis on x, and the functions 1 and y_0.
void matrices(const Scheme &scheme, Workspace &workspace) {
  const std::int32_t exponents[] = {0, 0, 1, 0};
  const double coefficients[] = {1, 0, 0, 1};
  const Basis basis_x = scheme.lagrange_basis(element.cell, 1);
  const Basis basis_y = scheme.basis(element.cell, 2, 2, exponents, coefficients);
  EXPECT(basis_x.size() == 4 && basis_x.cell() == element.cell && basis_x.nodes()[2] == 1);
  EXPECT(basis_y.nodes() == nullptr);
  // In Basix's order, the last node of nine is the centre.
  EXPECT(scheme.native_lagrange_basis(element.cell, 2).nodes()[17] == 0.5);

  double reduced[8] = {}, real[8];
  std::complex<double> complex[8];
  const std::complex<double> factor(1, 2);
  for (const auto p : scheme.reduced(workspace, 2, element, basis_x, element, basis_y))
    for (std::size_t k = 0; k < 8; ++k) reduced[k] += p.w[k] * p.z[0];
  const auto matrix = [&](auto kernel, auto *entries) {
    scheme.matrix(workspace, 2, element, basis_x, element, basis_y, kernel, entries);
  };
  matrix([](Column z) { return z[0]; }, real);
  matrix([&](Column z) { return factor * z[0]; }, complex);
  for (std::size_t i = 0; i < 4; ++i)
    for (std::size_t j = 0; j < 2; ++j) {
      const double exact = (1 + i % 2) / 12.0 / (1 + j) - 0.25 / (2 + j);
      EXPECT(std::abs(reduced[2 * i + j] - exact) < 1e-10);
      EXPECT(std::abs(real[2 * i + j] - exact) < 1e-10);
      EXPECT(std::abs(complex[2 * i + j] - factor * exact) < 1e-10);
    }

  int caught = 0;
  try {
    matrix([](Column) -> double { throw 37; }, real);
  } catch (int thrown) {
    caught = thrown;
  }
  EXPECT(caught == 37);
}

template <class Call>
void throws(pyraquad_status status, const char *text, Call call) {
  try {
    call();
    EXPECT(!"an exception");
  } catch (const Error &error) {
    EXPECT(error.status() == status && strstr(error.what(), text));
  }
}

}  // namespace

int main() {
  Options options;
  options.tolerance = 1e-10;
  options.basis_degree = 1;
  Scheme first(options);
  const Scheme scheme = std::move(first);
  Workspace workspace;
  throws(PYRAQUAD_ERROR_NULL_POINTER, "scheme", [&] { first.statistics(); });
  throws(PYRAQUAD_ERROR_UNKNOWN_CELL, "937", [&] { scheme.rule({937, square_ids}, element); });
  reference_cells(scheme, workspace);
  physical(scheme, workspace);
  stated_dimension(scheme, workspace);
  matrices(scheme, workspace);
  return failures > 0;
}
