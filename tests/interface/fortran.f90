! Every procedure of the module, against closed forms on the unit square, with floating-point traps
! on. Sums run over whole arrays, and so over the padding.
module fixtures
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use pyraquad
  implicit none

  integer(c_int32_t), parameter :: quad = PYRAQUAD_QUADRILATERAL
  integer(c_int64_t), parameter :: ids(4) = [10, 11, 12, 13]
  real(c_double), parameter :: square(2, 4) = reshape([0, 0, 1, 0, 0, 1, 1, 1], [2, 4])
  ! The integrals of 1/|x - y| (OEIS A254140) and of 1/|x|.
  real(c_double), parameter :: square_integral = 2.9732095982473787d0
  real(c_double), parameter :: corner_integral = 2 * asinh(1d0)
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace

contains

  subroutine ok(status)
    integer(c_int32_t), intent(in) :: status
    if (status /= PYRAQUAD_OK) error stop pyraquad_last_error()
  end subroutine

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  elemental logical function near(value, expected)
    real(c_double), intent(in) :: value, expected
    near = abs(value - expected) <= 1d-10 * max(1d0, abs(expected))
  end function

  ! z_1, times 1 + i * (the number at context) if it is complex.
  integer(c_int32_t) function kernel(context, count, stride, z, re, im) bind(C)
    type(c_ptr), value :: context
    integer(c_size_t), value :: count, stride
    real(c_double), intent(in) :: z(stride, *)
    real(c_double), intent(out) :: re(count)
    real(c_double), intent(out), optional :: im(count)
    real(c_double), pointer :: factor

    re = z(:count, 1)
    if (present(im)) then
      call c_f_pointer(context, factor)
      im = factor * re
    end if
    kernel = 0
  end function

end module

program fortran
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_c_binding, only: c_loc
  use fixtures
  implicit none
  type(pyraquad_options) :: options
  integer :: pass

  call expect(pyraquad_version() == PYRAQUAD_VERSION_NUMBER, "version")
  call expect(len(pyraquad_last_error()) == 0, "no message yet")
  call ok(pyraquad_workspace_new(workspace))
  do pass = 1, 2
    call ok(pyraquad_options_init(options))
    options%degree = 4
    if (pass == 1) options%contact_angular_degree(0:2) = 27
    if (pass == 2) options%tolerance = 1d-10
    options%basis_degree = 1
    call ok(pyraquad_scheme_new(options, scheme))
    call bad_input()
    call reference_cells()
    call physical()
    call stated_dimension()
    call matrices()
    call pyraquad_scheme_free(scheme)
  end do
  call pyraquad_workspace_free(workspace)

contains

  subroutine bad_input()
    type(pyraquad_points) :: points
    real(c_double) :: bad(2, 4)

    bad = square
    bad(2, 3) = ieee_value(1d0, ieee_quiet_nan)
    call expect(status_of(bad, points) == PYRAQUAD_ERROR_NOT_FINITE, "NaN")
    call expect(index(pyraquad_last_error(), "NaN") > 0, "message")
    call expect(status_of(0 * square, points) == PYRAQUAD_ERROR_DEGENERATE, "no area")
    call expect(status_of(1d300 * square, points) == PYRAQUAD_ERROR_TOO_LARGE, "overflow")
    call expect(points%count == 0 .and. .not. associated(points%w), "outputs of a failure")
  end subroutine

  integer(c_int32_t) function status_of(vertices, points)
    real(c_double), intent(in) :: vertices(2, 4)
    type(pyraquad_points), intent(out) :: points
    status_of = pyraquad_points_get(scheme, workspace, 2, quad, ids, vertices, quad, ids, &
      vertices, points)
  end function

  subroutine reference_cells()
    integer(c_int32_t), parameter :: edge = PYRAQUAD_INTERVAL
    type(pyraquad_rule) :: rule
    type(pyraquad_stream) :: stream
    type(pyraquad_pieces) :: pieces
    integer(c_int32_t) :: dim
    integer(c_int64_t) :: total
    integer(c_size_t) :: count, piece_count
    real(c_double) :: vertices(2, 4), x(8, 2)

    call ok(pyraquad_cell_info(pyraquad_simplex(5), vertex_count=count))
    call expect(count == 6, "simplex")
    call expect(pyraquad_cube(2) == quad, "cube")
    call ok(pyraquad_cell_vertices(quad, PYRAQUAD_VTK, vertices))
    call expect(all(near(vertices, square(:, [1, 2, 4, 3]))), "vertices")

    call ok(pyraquad_rule_get(scheme, quad, ids, edge, ids, rule))
    call expect(near(sum(rule%w * rule%x(:, 2) * rule%y(:, 1)**2), 1d0 / 6), "rule")
    call expect(all(hypot(rule%x(:, 1) - rule%y(:, 1), rule%x(:, 2)) > 0), "padding")
    call ok(pyraquad_rule_size(scheme, quad, ids, edge, ids, total))
    call expect(total == rule%count, "rule size")
    call ok(pyraquad_scheme_statistics(scheme, bytes=count))
    call expect(count > 32 * rule%count, "statistics")

    call ok(pyraquad_rule_stream(scheme, quad, ids, edge, ids, stream))
    call ok(pyraquad_stream_block(stream, workspace, 1_c_int64_t, 8_c_size_t, x=x, count=count))
    call expect(count == 8 .and. all(near(x, rule%x(9:16, :))), "block")
    call pyraquad_stream_free(stream)

    call ok(pyraquad_contact_get(scheme, quad, ids, edge, ids, dim, piece_count=piece_count))
    call ok(pyraquad_rule_pieces(scheme, quad, ids, edge, ids, pieces, count))
    call expect(dim == 1 .and. count == piece_count, "contact")
    call check_pieces(pieces, count)
  end subroutine

  subroutine physical()
    integer(c_size_t), parameter :: one = 1
    type(pyraquad_polytope) :: polytope
    type(pyraquad_points) :: points
    type(pyraquad_stream) :: stream
    type(pyraquad_pieces) :: pieces
    integer(c_size_t) :: count

    call ok(pyraquad_points_get(scheme, workspace, 2, quad, ids, 2 * square, quad, ids, &
      2 * square, points))
    call check_points(points, 8 * square_integral)
    call expect(all(near(points%x, 2 * points%ref_x) .and. near(points%y, 2 * points%ref_y)), "ref")
    call ok(pyraquad_points_stream(scheme, 2, quad, ids, square, quad, ids, square, stream))
    call check_stream(stream, square_integral)

    call ok(pyraquad_polytope_new_dim(2, 2, 0d0, 4_c_size_t, ids, square, polytope))
    call ok(pyraquad_polytope_points_get(scheme, workspace, polytope, polytope, points))
    call check_points(points, square_integral)
    call ok(pyraquad_polytope_points_stream(scheme, polytope, polytope, stream))
    call check_stream(stream, square_integral)
    call ok(pyraquad_polytope_pieces(scheme, polytope, polytope, pieces, count))
    call check_pieces(pieces, count)

    call ok(pyraquad_singular_points_get(scheme, workspace, polytope, one, square(:, 4), points))
    call check_points(points, corner_integral)
    call ok(pyraquad_singular_points_stream(scheme, polytope, one, square(:, 4), stream))
    call check_stream(stream, corner_integral)
    call ok(pyraquad_singular_pieces(scheme, polytope, one, square(:, 4), pieces, count))
    call check_pieces(pieces, count)
    call ok(pyraquad_singular_points_get(scheme, workspace, polytope, 0_c_size_t, points=points))
    call expect(near(sum(points%w * (1 + points%x(:, 1))), 1.5d0), "no singularity")
    call pyraquad_polytope_free(polytope)
  end subroutine

  ! A square with one corner lifted by 1e-8 needs its dimension stated.
  subroutine stated_dimension()
    real(c_double) :: lifted(3, 4)
    type(pyraquad_polytope) :: polytope
    type(pyraquad_points) :: points
    integer(c_int32_t) :: status

    lifted(1:2, :) = square
    lifted(3, :) = [0d0, 0d0, 0d0, 1d-8]
    status = pyraquad_polytope_new(3, 4_c_size_t, ids, lifted, polytope)
    call expect(status == PYRAQUAD_ERROR_DEGENERATE, "dimension in doubt")
    call ok(pyraquad_polytope_new_dim(3, 2, 1d-6, 4_c_size_t, vertices=lifted, polytope=polytope))
    call ok(pyraquad_singular_points_get(scheme, workspace, polytope, 1_c_size_t, lifted, points))
    call check_points(points, corner_integral)
    call pyraquad_polytope_free(polytope)
  end subroutine

  subroutine check_points(points, exact)
    type(pyraquad_points), intent(in) :: points
    real(c_double), intent(in) :: exact

    call expect(near(sum(points%w / norm2(points%diff, 2)), exact), "points")
    call expect(all(near(points%diff, points%x - points%y)), "diff")
  end subroutine

  subroutine check_stream(stream, exact)
    type(pyraquad_stream), intent(in) :: stream
    real(c_double), intent(in) :: exact
    integer(c_size_t), parameter :: block_size = 50
    real(c_double) :: diff(block_size, 2), w(block_size), integral
    integer(c_size_t) :: count
    integer(c_int64_t) :: left

    call ok(pyraquad_stream_size(stream, left))
    integral = 0
    do
      call ok(pyraquad_stream_next(stream, workspace, block_size, diff=diff, w=w, count=count))
      if (count == 0) exit
      integral = integral + sum(w(:count) / norm2(diff(:count, :), 2))
      left = left - count
    end do
    call expect(left == 0 .and. near(integral, exact), "stream")
    call pyraquad_stream_free(stream)
  end subroutine

  subroutine check_pieces(pieces, count)
    type(pyraquad_pieces), intent(in) :: pieces
    integer(c_size_t), intent(in) :: count
    type(pyraquad_piece) :: piece
    integer(c_size_t) :: i
    real(c_double) :: volume

    volume = 0
    do i = 0, count - 1
      call ok(pyraquad_pieces_get(pieces, i, piece))
      call expect(size(piece%apex) > piece%apex_dim .and. all(piece%apex < 4), "apex")
      volume = volume + piece%volume
    end do
    call expect(near(volume, 1d0), "pieces")
    call pyraquad_pieces_free(pieces)
  end subroutine

  ! The bilinear basis on x, and the functions 1 and y_1.
  subroutine matrices()
    type(pyraquad_basis) :: basis_x, basis_y
    type(pyraquad_reduced) :: reduced
    real(c_double), pointer :: nodes(:, :)
    real(c_double), target :: factor
    real(c_double) :: matrix(2, 4), transposed(4, 2), exact
    complex(c_double_complex) :: complex_matrix(2, 4)
    integer :: i, j

    call ok(pyraquad_native_lagrange_basis_get(scheme, quad, 2, basis_x))
    call ok(pyraquad_basis_info(basis_x, nodes=nodes))
    call expect(all(near(nodes(:, 9), 0.5d0)), "the centre is the last native node")
    call ok(pyraquad_lagrange_basis_get(scheme, quad, 1, basis_x))
    call ok(pyraquad_basis_info(basis_x, nodes=nodes))
    call expect(all(near(nodes, square)), "nodes")
    call ok(pyraquad_basis_get(scheme, quad, 2_c_size_t, 2_c_size_t, [0, 0, 1, 0], &
      [1d0, 0d0, 0d0, 1d0], basis_y))
    call ok(pyraquad_basis_info(basis_y, nodes=nodes))
    call expect(.not. associated(nodes), "no nodes")

    factor = 2
    call expect(pyraquad_matrix_get(scheme, workspace, 2, quad, ids, square, basis_x, quad, ids, &
      square, basis_y, kernel, c_null_ptr, transposed) == PYRAQUAD_ERROR_BAD_ARGUMENT, "shape")
    call ok(pyraquad_matrix_get(scheme, workspace, 2, quad, ids, square, basis_x, quad, ids, &
      square, basis_y, kernel, c_null_ptr, matrix))
    call ok(pyraquad_matrix_get(scheme, workspace, 2, quad, ids, square, basis_x, quad, ids, &
      square, basis_y, kernel, c_loc(factor), complex_matrix))
    call ok(pyraquad_reduced_get(scheme, workspace, 2, quad, ids, square, basis_x, quad, ids, &
      square, basis_y, reduced))
    call expect(all(norm2(reduced%z, 2) > 0), "padding")
    do i = 1, 4
      do j = 1, 2
        exact = (1 + square(1, i)) / (12 * j) - 0.25d0 / (1 + j)
        call expect(near(sum(reduced%w(:, j, i) * reduced%z(:, 1)), exact), "reduced")
        call expect(near(matrix(j, i), exact), "real matrix")
        call expect(near(abs(complex_matrix(j, i) - (1, 2) * exact), 0d0), "complex matrix")
      end do
    end do
  end subroutine

end program
