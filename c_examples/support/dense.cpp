#include "dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>
#include <stdexcept>

Eigen::VectorXd solve_semidefinite(Eigen::MatrixXd &a, const Eigen::VectorXd &b, double tolerance) {
  // The factors replace the upper triangle, so the lower one can keep the matrix for another try.
  const Eigen::Index n = a.rows();
  const Eigen::ArrayXd diagonal = a.diagonal();
  for (Eigen::Index j = 0; j < n; ++j) a.row(j).head(j) = a.col(j).head(j).transpose();

  // A pivot that is lost in the entries' errors would amplify them. Raising the diagonal by a
  // fraction `shift` prevents that, and changes the energy by about that fraction or less.
  const double noise = std::clamp(tolerance, 1e-12, 1e-6);
  for (double shift = 0; shift <= 1000 * std::max(tolerance, noise) && shift < 0.1;
       shift = std::max(2 * noise, 10 * shift)) {
    a.diagonal() = (1 + shift) * diagonal;
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper> factors(a);
    if (factors.info() == Eigen::Success &&
        (a.diagonal().array().square() > std::max(noise, shift / 2) * diagonal).all())
      return factors.solve(b);
    for (Eigen::Index j = 0; j < n; ++j) a.col(j).head(j) = a.row(j).head(j).transpose();
  }
  throw std::runtime_error("the matrix is not positive definite: try a smaller --tolerance");
}

Eigen::VectorXcd solve_general(Eigen::MatrixXcd &a, const Eigen::VectorXcd &b) {
  return Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXcd>>(a).solve(b);
}
