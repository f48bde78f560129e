// The dense solver on the matrix of two halves of a face and the whole, which is their sum.
#include "dense.hpp"
#include "expect.hpp"

namespace {

// The halves alone have the matrix (2 1; 1 2) and the load (1, 1), so the energy 2/3.
double energy(double error, double tolerance) {
  Eigen::MatrixXd a(3, 3);
  a << 2, 1, 3, 0, 2, 3, 0, 0, 6 * (1 + error);
  Eigen::VectorXd b(3);
  b << 1, 1, 2 + tolerance;
  return b.dot(solve_semidefinite(a, b, tolerance));
}

} // namespace

int main() {
  for (const double tolerance : {1e-4, 1e-6, 1e-10})
    for (const double error : {-1.0, -1e-3, 0.0, 1e-5, 1.0})
      expect_near("energy", energy(error * tolerance, tolerance), 2.0 / 3, 10 * tolerance);
  try {
    energy(-0.5, 1e-6);
    expect_equal("an indefinite matrix", "solved", "refused");
  } catch (const std::runtime_error &) {
  }
  return failures != 0;
}
