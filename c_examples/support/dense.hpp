// Eigen's dense solvers. They are slow to compile, so they are instantiated once, in dense.cpp.
#pragma once

#include <Eigen/Core>

// Cholesky, for entries with the relative error `tolerance`. Reads only the upper triangle of `a`,
// and overwrites all of it. `a` may be singular to that tolerance if `b` is in its range, as when
// faces overlap: the solution is then one of many with the same energy.
Eigen::VectorXd solve_semidefinite(Eigen::MatrixXd &a, const Eigen::VectorXd &b, double tolerance);

// LU with partial pivoting. Overwrites `a`.
Eigen::VectorXcd solve_general(Eigen::MatrixXcd &a, const Eigen::VectorXcd &b);
