! The integral of 1/|x - y| over the unit square with itself, as a sum over pairs of triangles.
program minimal
  use pyraquad
  implicit none
  integer(c_int64_t), parameter :: ids(3, 2) = reshape([1, 2, 3, 4, 3, 2], [3, 2])
  real(c_double), parameter :: vertices(6, 2) = &
    reshape([0, 0, 1, 0, 0, 1, 1, 1, 0, 1, 1, 0], [6, 2])
  real(c_double), parameter :: exact = 2.9732095982473787_c_double
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_points) :: p
  real(c_double) :: total = 0
  integer :: i, j

  if (pyraquad_options_init(options) /= PYRAQUAD_OK) error stop pyraquad_last_error()
  options%tolerance = 1e-12_c_double
  if (pyraquad_scheme_new(options, scheme) /= PYRAQUAD_OK) error stop pyraquad_last_error()
  if (pyraquad_workspace_new(workspace) /= PYRAQUAD_OK) error stop pyraquad_last_error()
  do i = 1, 2
    do j = 1, 2 ! equal ids make the contact
      if (pyraquad_points_get(scheme, workspace, 2_c_int32_t, &
        PYRAQUAD_TRIANGLE, ids(:, i), vertices(:, i), &
        PYRAQUAD_TRIANGLE, ids(:, j), vertices(:, j), p) /= 0) error stop pyraquad_last_error()
      total = total + sum(p%w / norm2(p%diff, dim=2))
    end do
  end do
  print '(f17.15, /, f17.15, " exact")', total, exact
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)
  if (.not. abs(total / exact - 1) <= options%tolerance) error stop "the tolerance is missed"
end program
