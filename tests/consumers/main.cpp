// As main.c. An exception must also find its way, since the library unwinds with the same run time.
#include <cmath>
#include <pyraquad.hpp>

int main() {
  const std::int64_t ids[3] = {0, 1, 2};
  const pyraquad::Element triangle{PYRAQUAD_TRIANGLE, ids};
  const pyraquad::Scheme scheme;
  double sum = 0;
  for (const auto point : scheme.rule(triangle, triangle)) sum += point.w;
  try {
    scheme.rule(triangle, {PYRAQUAD_NO_CELL, ids});
  } catch (const pyraquad::Error &) {
    return !(std::abs(sum - 0.25) < 1e-12);
  }
  return 1;
}
