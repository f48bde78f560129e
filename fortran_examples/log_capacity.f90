! The logarithmic capacity of the unit square, by Galerkin's method with a linear density on each
! segment of its boundary. If the integral of -density(y) log|x - y| / (2 pi) over y is 1 for
! every x on the boundary, the capacity is exp(-2 pi / charge).
! Usage: log_capacity [level]
program log_capacity
  use pyraquad
  use support
  implicit none

  real(dp), parameter :: known = gamma(0.25_dp)**2 / (4 * pi**1.5_dp)
  real(dp) :: values(5)
  integer :: level, last

  last = level_argument(1, "log_capacity [level]")
  print '(a)', "The logarithmic capacity of the unit square"
  do level = 1, last
    values(level) = exp(-2 * pi / charge_at_unit_potential(2 * 2**level))
    ! The rate approaches 5 from below.
    call report(8 * 2**level, values(:level), known, least_rate=merge(4.5_dp, 3.5_dp, level > 3))
  end do

contains

  ! n segments on each side. Charge grows like distance**(-1/3) toward a corner; grading with the
  ! fourth power restores fifth order.
  real(dp) function charge_at_unit_potential(n) result(charge)
    integer, intent(in) :: n
    real(dp) :: nodes(2, 0:4 * n - 1), load(8 * n), density(8 * n)
    real(dp), allocatable :: matrix(:, :)
    integer(c_int64_t) :: segments(2, 0:4 * n - 1)
    complex(dp) :: z
    integer :: k

    do k = 0, 4 * n - 1
      z = cmplx(graded(mod(k, n), n, 4) - 0.5_dp, -0.5_dp, dp) * (0, 1)**(k / n)
      nodes(:, k) = [z%re, z%im]
      segments(:, k) = [k, mod(k + 1, 4 * n)]
    end do
    load(1::2) = norm2(cshift(nodes, 1, 2) - nodes, 1) / 2
    load(2::2) = load(1::2)
    call single_layer(PYRAQUAD_INTERVAL, nodes, segments, 1_c_int32_t, 2, 1e-12_dp, matrix)
    density = load
    call solve_positive_definite(matrix, density)
    charge = dot_product(load, density)
  end function

end program
