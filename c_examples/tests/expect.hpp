// Checks that report a failure and go on. A test's main returns whether there was any.
#pragma once

#include <cmath>
#include <iostream>
#include <string>

inline int failures = 0;

inline void expect_equal(const std::string &what, const std::string &got,
                         const std::string &right) {
  if (got == right) return;
  std::cerr << what << ": expected \"" << right << "\", got \"" << got << "\"\n";
  ++failures;
}

inline void expect_near(const std::string &what, double got, double right, double relative) {
  if (std::abs(got - right) <= relative * std::abs(right)) return;
  std::cerr.precision(15);
  std::cerr << what << ": expected " << right << " to " << relative << ", got " << got << '\n';
  ++failures;
}
