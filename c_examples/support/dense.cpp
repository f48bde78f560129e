#include "dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <stdexcept>

Eigen::VectorXd solve_positive_definite(Eigen::MatrixXd &a, const Eigen::VectorXd &b) {
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper> factors(a);
  if (factors.info() != Eigen::Success)
    throw std::runtime_error("the matrix is not positive definite: try a smaller --tolerance");
  return factors.solve(b);
}

Eigen::VectorXcd solve_general(Eigen::MatrixXcd &a, const Eigen::VectorXcd &b) {
  return Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXcd>>(a).solve(b);
}
