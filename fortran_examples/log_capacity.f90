! The logarithmic capacity of the unit square, by Galerkin's method with a linear density on each
! segment of its boundary. If the integral of -density(y) log|x - y| over y is 1 for every x on the
! boundary, the capacity is exp(-1 / charge).
! Usage: log_capacity [level]
module log_kernel
  use pyraquad
  implicit none
contains
  integer(c_int32_t) function minus_log(context, count, stride, z, re, im) bind(C)
    type(c_ptr), value :: context
    integer(c_size_t), value :: count, stride
    real(c_double), intent(in) :: z(stride, *)
    real(c_double), intent(out) :: re(count)
    real(c_double), intent(out), optional :: im(count)

    re = -log(z(:count, 1)**2 + z(:count, 2)**2) / 2
    if (present(im)) im = 0
    minus_log = 0
  end function
end module

program log_capacity
  use log_kernel
  use pyraquad
  use support
  implicit none

  type :: segment
    integer(c_int64_t) :: ids(2)
    real(dp) :: ends(2, 2)
  end type

  real(dp), parameter :: known = gamma(0.25_dp)**2 / (4 * pi**1.5_dp)
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_basis) :: linear
  real(dp) :: values(5)
  integer :: level, last

  last = level_argument(1, "log_capacity [level]")
  call check(pyraquad_options_init(options))
  options%singularity = PYRAQUAD_LOG
  options%tolerance = 1e-12_dp
  options%basis_degree = 1
  call check(pyraquad_scheme_new(options, scheme))
  call check(pyraquad_workspace_new(workspace))
  call check(pyraquad_lagrange_basis_get(scheme, PYRAQUAD_INTERVAL, 1, linear))
  print '(a)', "The logarithmic capacity of the unit square"
  do level = 1, last
    values(level) = exp(-1 / charge_at_unit_potential(square(2 * 2**level)))
    ! The rate approaches 5 from below.
    call report(8 * 2**level, values(:level), known, least_rate=merge(4.5_dp, 3.5_dp, level > 3))
  end do
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)

contains

  ! n segments on each side. Charge grows like distance**(-1/3) toward a corner; grading with the
  ! fourth power restores fifth order.
  function square(n) result(mesh)
    integer, intent(in) :: n
    type(segment) :: mesh(0:4 * n - 1)
    complex(dp) :: z
    integer :: k, v, id

    do k = 0, 4 * n - 1
      do v = 1, 2
        id = mod(k + v - 1, 4 * n)
        z = cmplx(graded(mod(id, n), n, 4) - 0.5_dp, -0.5_dp, dp) * (0, 1)**(id / n)
        mesh(k)%ids(v) = id
        mesh(k)%ends(:, v) = [z%re, z%im]
      end do
    end do
  end function

  real(dp) function charge_at_unit_potential(mesh) result(charge)
    type(segment), intent(in) :: mesh(:)
    real(dp), allocatable :: single_layer(:, :), load(:), density(:)
    real(dp) :: local(2, 2)
    integer :: i, j

    allocate (single_layer(2 * size(mesh), 2 * size(mesh)), load(2 * size(mesh)))
    do i = 1, size(mesh)
      do j = 1, i
        call check(pyraquad_matrix_get(scheme, workspace, 2, &
          PYRAQUAD_INTERVAL, mesh(i)%ids, mesh(i)%ends, linear, &
          PYRAQUAD_INTERVAL, mesh(j)%ids, mesh(j)%ends, linear, minus_log, c_null_ptr, local))
        single_layer(2 * j - 1:2 * j, 2 * i - 1:2 * i) = local
      end do
      load(2 * i - 1:2 * i) = norm2(mesh(i)%ends(:, 2) - mesh(i)%ends(:, 1)) / 2
    end do
    density = load
    call solve_positive_definite(single_layer, density)
    charge = dot_product(load, density)
  end function

end program
