// Eigen's dense solvers. They are slow to compile, so they are instantiated once, in dense.cpp.
#pragma once

#include <Eigen/Core>

// Cholesky. Reads only the upper triangle of `a`, and overwrites it.
Eigen::VectorXd solve_positive_definite(Eigen::MatrixXd &a, const Eigen::VectorXd &b);

// LU with partial pivoting. Overwrites `a`.
Eigen::VectorXcd solve_general(Eigen::MatrixXcd &a, const Eigen::VectorXcd &b);
