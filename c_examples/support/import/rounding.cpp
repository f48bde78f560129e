#include "rounding.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

// The fewest significant digits that give this number back: "125" for -0.0125.
std::string digits_of(double x) {
  char text[32];
  for (int decimals = 0; decimals < 17; ++decimals) {
    std::snprintf(text, sizeof text, "%.*e", decimals, std::abs(x));
    if (std::strtod(text, nullptr) == std::abs(x)) break;
  }
  std::string digits(text, std::strchr(text, 'e'));
  return digits.erase(1, 1);
}

double in_single_precision(double x) {
  int exponent;
  const float fraction = float(std::frexp(x, &exponent));
  return std::ldexp(double(fraction), exponent);
}

double largest_coordinate(Vec3 v) {
  return std::max({std::abs(v.x), std::abs(v.y), std::abs(v.z)});
}

double resolution_of(Vec3 v) {
  double step = 0;
  for (const double x : {v.x, v.y, v.z}) {
    // A short number, such as 0.25 or 3e-6, is meant as it stands.
    const std::string digits = digits_of(x);
    const int count = int(digits.size());
    if (count < 6) continue;
    const double last_digit = std::pow(10, std::floor(std::log10(std::abs(x))) + 1 - count);
    // So is 1.000000001, whereas 1.000001 is what exporters make of a 1 in single precision.
    const bool nearly_short = std::min(digits.find("00000"), digits.find("99999")) != digits.npos;
    if (count <= 7 || !nearly_short) step = std::max(step, last_digit);
    // Arithmetic in single precision leaves errors in proportion to the largest coordinate.
    if (std::abs(x - in_single_precision(x)) <= last_digit / 2)
      step = std::max(step, 0x1p-22 * largest_coordinate(v));
  }
  return 2 * step; // a step in each coordinate makes sqrt(3)
}

} // namespace

Rounding::Rounding(const Mesh &mesh) : width_(mesh.vertices.size()) {
  for (const Vec3 v : mesh.vertices) resolution_.push_back(resolution_of(v));
  for (const Face &face : mesh.faces) {
    const double width = mesh.width(face.ids);
    for (const std::int64_t id : face.ids) {
      noise_ = std::max(noise_, 2e-14 * largest_coordinate(mesh.vertices[id]));
      width_[id] = std::max(width_[id], width);
    }
  }
}

double Rounding::among(const Ids &ids) const {
  double resolution = 0, width = HUGE_VAL;
  for (const std::int64_t id : ids) {
    resolution = std::max(resolution, resolution_[id]);
    width = std::min(width, width_[id]);
  }
  // Whatever the digits say, a length that is not small against the faces around it is a feature.
  return std::max(noise_, std::min(resolution, 1e-3 * width));
}
