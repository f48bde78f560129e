! Elements without ids, through the module, with floating-point traps on. The pairs and their
! integrals of 1/|x - y| are among those of contacts.h.
module inverse_distance
  use pyraquad
  implicit none

contains

  ! Times 1 + 2i if it is complex.
  integer(c_int32_t) function kernel(context, count, stride, z, re, im) bind(C)
    type(c_ptr), value :: context
    integer(c_size_t), value :: count, stride
    real(c_double), intent(in) :: z(stride, *)
    real(c_double), intent(out) :: re(count)
    real(c_double), intent(out), optional :: im(count)

    re = 1 / norm2(z(:count, :3), 2)
    if (present(im)) im = 2 * re
    kernel = 0
  end function

end module

program contacts_fortran
  use inverse_distance
  implicit none
  integer(c_int32_t), parameter :: quad = PYRAQUAD_QUADRILATERAL
  real(c_double), parameter :: tolerance = 1d-7
  real(c_double), parameter :: square(3, 4) = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], [3, 4])
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace

  call ok(pyraquad_workspace_new(workspace))
  call ok(pyraquad_options_init(options))
  if (options%contacts /= PYRAQUAD_BY_IDS) error stop "the default"
  options%tolerance = tolerance
  call ok(pyraquad_scheme_new(options, scheme))
  call ids_are_needed()
  call pyraquad_scheme_free(scheme)

  options%contacts = PYRAQUAD_BY_GEOMETRY
  call ok(pyraquad_scheme_new(options, scheme))
  call integrate("hanging node", [4, 0, 0, 6, 0, 0, 4, 2, 0, 6, 2, 0], 0.35338782353268494d0)
  call integrate("one within the other", [2, 1, 0, 3, 1, 0, 2, 3, 0, 3, 3, 0], 0.4255521455769184d0)
  call integrate("T-junction", [2, 0, 0, 2, 4, 0, 2, 0, 4, 2, 4, 4], 1.6740128207524076d0)
  call pyraquad_scheme_free(scheme)
  call pyraquad_workspace_free(workspace)

contains

  subroutine ok(status)
    integer(c_int32_t), intent(in) :: status
    if (status /= PYRAQUAD_OK) error stop pyraquad_last_error()
  end subroutine

  subroutine expect_near(value, exact, what)
    real(c_double), intent(in) :: value, exact
    character(*), intent(in) :: what
    if (.not. abs(value - exact) <= tolerance * exact) error stop what
  end subroutine

  subroutine ids_are_needed()
    type(pyraquad_points) :: points

    if (pyraquad_points_get(scheme, workspace, 3, cell_x=quad, vertices_x=square, cell_y=quad, &
      vertices_y=square, points=points) /= PYRAQUAD_ERROR_NULL_POINTER) error stop "no ids"
    if (index(pyraquad_last_error(), "PYRAQUAD_BY_GEOMETRY") == 0) error stop "message"
  end subroutine

  ! The unit square against one whose coordinates are given in quarters.
  subroutine integrate(name, quarters, exact)
    character(*), intent(in) :: name
    integer, intent(in) :: quarters(3, 4)
    real(c_double), intent(in) :: exact
    integer(c_int64_t), parameter :: ids(4) = [1, 2, 3, 4]
    integer(c_size_t), parameter :: block_size = 100
    type(pyraquad_points) :: points
    type(pyraquad_stream) :: stream
    type(pyraquad_reduced) :: reduced
    type(pyraquad_basis) :: one
    real(c_double) :: y(3, 4), diff(block_size, 3), w(block_size), total, matrix(1, 1)
    complex(c_double_complex) :: complex_matrix(1, 1)
    integer(c_size_t) :: count

    y = quarters / 4d0
    call ok(pyraquad_points_get(scheme, workspace, 3, cell_x=quad, vertices_x=square, &
      cell_y=quad, vertices_y=y, points=points))
    call expect_near(sum(points%w / norm2(points%diff, 2)), exact, name // ", points")
    call ok(pyraquad_points_get(scheme, workspace, 3, quad, ids, square, quad, vertices_y=y, &
      points=points))
    call expect_near(sum(points%w / norm2(points%diff, 2)), exact, name // ", ids of x only")

    call ok(pyraquad_points_stream(scheme, 3, cell_x=quad, vertices_x=square, cell_y=quad, &
      vertices_y=y, stream=stream))
    total = 0
    do
      call ok(pyraquad_stream_next(stream, workspace, block_size, diff=diff, w=w, count=count))
      if (count == 0) exit
      total = total + sum(w(:count) / norm2(diff(:count, :), 2))
    end do
    call pyraquad_stream_free(stream)
    call expect_near(total, exact, name // ", stream")

    call ok(pyraquad_lagrange_basis_get(scheme, quad, 0, one))
    call ok(pyraquad_reduced_get(scheme, workspace, 3, cell_x=quad, vertices_x=square, &
      basis_x=one, cell_y=quad, vertices_y=y, basis_y=one, reduced=reduced))
    call expect_near(sum(reduced%w(:, 1, 1) / norm2(reduced%z, 2)), exact, name // ", reduced")

    call ok(pyraquad_matrix_get(scheme, workspace, 3, cell_x=quad, vertices_x=square, basis_x=one, &
      cell_y=quad, vertices_y=y, basis_y=one, kernel=kernel, context=c_null_ptr, matrix=matrix))
    call expect_near(matrix(1, 1), exact, name // ", real matrix")
    call ok(pyraquad_matrix_get(scheme, workspace, 3, cell_x=quad, vertices_x=square, basis_x=one, &
      cell_y=quad, vertices_y=y, basis_y=one, kernel=kernel, context=c_null_ptr, &
      matrix=complex_matrix))
    call expect_near(aimag(complex_matrix(1, 1)), 2 * exact, name // ", complex matrix")
  end subroutine

end program
