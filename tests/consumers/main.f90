! The integral of 1/|x - y| over the unit square with itself (OEIS A254140). At `stop`, gfortran
! prints a warning if a floating-point flag is set.
program main
  use pyraquad
  implicit none
  integer(c_int64_t), parameter :: ids(4) = [0, 1, 2, 3]
  real(c_double), parameter :: square(2, 4) = reshape([0, 0, 1, 0, 0, 1, 1, 1], [2, 4])
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_points) :: p

  if (pyraquad_options_init(options) /= PYRAQUAD_OK) error stop
  options%tolerance = 1d-6
  if (pyraquad_scheme_new(options, scheme) /= PYRAQUAD_OK) error stop
  if (pyraquad_workspace_new(workspace) /= PYRAQUAD_OK) error stop
  if (pyraquad_points_get(scheme, workspace, 2, PYRAQUAD_QUADRILATERAL, ids, square, &
    PYRAQUAD_QUADRILATERAL, ids, square, p) /= PYRAQUAD_OK) error stop
  if (.not. abs(sum(p%w / norm2(p%diff, 2)) / 2.9732095982473787d0 - 1) < 1d-6) error stop
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)
  stop
end program
