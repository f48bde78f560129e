! The mesh calls through the module, against closed forms, with floating-point traps on. The meshes
! are those of mesh.h.
module mesh_kernels
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use pyraquad
  implicit none

contains

  integer(c_int32_t) function stokeslet(context, batch) bind(C)
    type(c_ptr), value :: context, batch
    type(pyraquad_batch) :: b
    integer :: i, j

    b = pyraquad_batch_view(batch, 9)
    associate (r => norm2(b%z, 2))
      do concurrent (i = 1:3, j = 1:3)
        b%re(:, 3 * i + j - 3) = merge(1, 0, i == j) / r + b%z(:, i) * b%z(:, j) / r**3
      end do
    end associate
    stokeslet = 0
  end function

  ! A polynomial in every input, times the number at context.
  integer(c_int32_t) function every_input(context, batch) bind(C)
    type(c_ptr), value :: context, batch
    type(pyraquad_batch) :: b
    real(c_double), pointer :: factor

    call c_f_pointer(context, factor)
    b = pyraquad_batch_view(batch, 1)
    b%re(:, 1) = factor * (b%x(:, 1) + 10 * b%y(:, 3) + 100 * b%normal_x(:, 3))
    b%im(:, 1) = factor * (real(b%element_x + 10 * b%element_y, c_double) + 100 * b%normal_y(:, 3))
    every_input = merge(0, 1, b%space_dim == 3 .and. size(b%z, 1, c_size_t) == b%count)
  end function

  integer(c_int32_t) function inverse_distance(context, count, stride, z, re, im) bind(C)
    type(c_ptr), value :: context
    integer(c_size_t), value :: count, stride
    real(c_double), intent(in) :: z(stride, *)
    real(c_double), intent(out) :: re(count)
    real(c_double), intent(out), optional :: im(count)

    re = 1 / norm2(z(:count, :3), 2)
    if (present(im)) im = 0
    inverse_distance = 0
  end function

end module

program mesh_fortran
  use, intrinsic :: iso_c_binding, only: c_loc
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use mesh_kernels
  implicit none
  real(c_double), parameter :: tolerance = 1d-7, square_integral = 2.9732095982473787d0
  real(c_double), parameter :: nodes(3, 0:7) = reshape( &
    [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1], [3, 8])
  integer(c_int32_t), parameter :: cells(7) = &
    [spread(PYRAQUAD_TRIANGLE, 1, 2), spread(PYRAQUAD_QUADRILATERAL, 1, 5)]
  integer(c_int64_t), parameter :: offsets(8) = [0, 3, 6, 10, 14, 18, 22, 26]
  integer(c_int64_t), parameter :: connectivity(26) = &
    [0, 2, 1, 3, 1, 2, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5]
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_mesh) :: bottom, cube
  type(pyraquad_operator) :: op
  type(pyraquad_pairs) :: pairs

  call ok(pyraquad_options_init(options))
  options%tolerance = tolerance
  options%convention = PYRAQUAD_VTK
  call ok(pyraquad_scheme_new(options, scheme))
  call ok(pyraquad_workspace_new(workspace))
  call ok(pyraquad_mesh_new(scheme, 3, 8_c_size_t, nodes, 2_c_size_t, cells, offsets, connectivity, &
    bottom))
  call ok(pyraquad_mesh_new(scheme, 3, 8_c_size_t, nodes, 7_c_size_t, cells, offsets, connectivity, &
    cube))
  call elements()
  call gauss_identity()
  call statuses_of_pairs()
  ! These pairs stay lent through all that follows.
  call ok(pyraquad_mesh_pairs_get(workspace, bottom, 0_c_size_t, 2_c_size_t, bottom, 0d0, pairs))
  call built_in_kernels()
  call own_kernels()
  call points_and_blocks()
  call expect(all(pairs%x == [0, 0, 1, 1]) .and. all(pairs%y == [0, 1, 0, 1]), "the lent pairs")
  call pyraquad_mesh_free(bottom)
  call pyraquad_mesh_free(cube)
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)
  call kernel_check(1d0, PYRAQUAD_OK)
  call kernel_check(0.5d0, PYRAQUAD_ERROR_WRONG_KERNEL)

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

  subroutine expect_near(value, exact, what)
    real(c_double), intent(in) :: value, exact
    character(*), intent(in) :: what

    call expect(abs(value - exact) <= tolerance * abs(exact), what)
  end subroutine

  subroutine elements()
    integer(c_int64_t), pointer :: list(:)
    integer(c_int32_t) :: cell, status

    call ok(pyraquad_mesh_element_get(cube, 2_c_int64_t, cell, nodes=list))
    call expect(cell == PYRAQUAD_QUADRILATERAL .and. all(list == [4, 5, 7, 6]), "an element")
    status = pyraquad_mesh_element_get(cube, 7_c_int64_t, nodes=list)
    call expect(status == PYRAQUAD_ERROR_BAD_ARGUMENT .and. .not. associated(list), "no element")
    call ok(pyraquad_mesh_pairs_get(workspace, cube, 7_c_size_t, 0_c_size_t, cube, 0d0, pairs))
    call expect(pairs%count == 0 .and. size(pairs%x) == 0, "no pairs")
  end subroutine

  ! The double layer of the density 1 is -1/2 on a closed surface. This is the row of the top.
  subroutine gauss_identity()
    real(c_double), allocatable :: matrices(:)
    integer(c_int64_t) :: starts(8)
    integer(c_size_t) :: length

    call ok(pyraquad_operator_new(PYRAQUAD_LAPLACE, outputs=PYRAQUAD_NORMAL_Y, op=op))
    call ok(pyraquad_mesh_pairs_get(workspace, cube, 2_c_size_t, 1_c_size_t, cube, 1d0, pairs))
    call ok(pyraquad_mesh_matrices_size(op, cube, 0, cube, 1, pairs, length, starts))
    call expect(length == 26 .and. all(starts == offsets), "the offsets")
    allocate (matrices(length))
    call ok(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 1, pairs, matrices))
    call expect_near(sum(matrices), -0.5d0, "Gauss's identity")
    call pyraquad_operator_free(op)
  end subroutine

  ! r**(-2.5) diverges on a triangle with itself, but not across an edge.
  subroutine statuses_of_pairs()
    integer(c_int64_t), target :: x(3), y(3)
    integer(c_int32_t) :: status, statuses(3)
    real(c_double) :: m(3)

    x = [0, 1, 1]
    y = [1, 1, 0]
    call ok(pyraquad_operator_new(PYRAQUAD_RIESZ, [2.5d0], PYRAQUAD_VALUE, op))
    status = pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 0, pyraquad_pairs(3, x, y), m, &
      statuses)
    call expect(status == PYRAQUAD_ERROR_DIVERGENT .and. all(statuses == [0, status, 0]), "statuses")
    call expect(index(pyraquad_last_error(), "pair 1") > 0 .and. ieee_is_nan(m(2)), "a failed pair")
    call expect_near(m(1), m(3), "the other pairs")
    status = pyraquad_mesh_matrices_size(op, cube, 0, cube, 0, pyraquad_pairs(4, x, y))
    call expect(status == PYRAQUAD_ERROR_NULL_POINTER, "lists shorter than count")
    call ok(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 0, pyraquad_pairs(), m(:0)))
    call pyraquad_operator_free(op)
  end subroutine

  subroutine built_in_kernels()
    real(c_double), parameter :: k = 0.01d0, four_pi = 4 * acos(-1d0)
    real(c_double) :: m(6, 3, 1, 4)
    complex(c_double_complex) :: waves(4), series

    call ok(pyraquad_operator_new(PYRAQUAD_RIESZ, [1d0], PYRAQUAD_VALUE, op))
    call ok(pyraquad_mesh_matrices_get(workspace, op, bottom, 1, bottom, 2, pairs, m))
    call expect_near(sum(m), square_integral, "1/r")
    call pyraquad_operator_free(op)

    ! The series of exp(ikr) / r, where r and r**2 have the means 0.5214054332 and 1/3.
    series = cmplx(square_integral - k**2 / 2 * 0.5214054332d0, k - k**3 / 18, c_double)
    call ok(pyraquad_operator_new(PYRAQUAD_HELMHOLTZ, [k, 0d0], PYRAQUAD_VALUE, op))
    call ok(pyraquad_mesh_matrices_get(workspace, op, bottom, 0, bottom, 0, pairs, waves))
    call expect(abs(four_pi * sum(waves) / series - 1) <= tolerance, "Helmholtz")
    call pyraquad_operator_free(op)
  end subroutine

  subroutine own_kernels()
    type(pyraquad_custom) :: custom
    real(c_double) :: m(9, 4)
    real(c_double), target :: factor
    integer(c_int64_t), target :: x(1), y(1)
    complex(c_double_complex) :: entry

    call expect(pyraquad_operator_new_custom(custom, op) == PYRAQUAD_ERROR_NULL_POINTER, "no kernel")
    custom%kernel => stokeslet
    allocate (custom%components(9), source=pyraquad_component(1d0, PYRAQUAD_POWER, homogeneous=1))
    call ok(pyraquad_operator_new_custom(custom, op))
    call ok(pyraquad_mesh_matrices_get(workspace, op, bottom, 0, bottom, 0, pairs, m))
    call expect_near(sum(m(::4, :)), 4 * square_integral, "the Stokeslet's trace")
    call pyraquad_operator_free(op)

    ! The second triangle of the bottom, whose area is 1/2, with the top.
    factor = 2
    x = 1
    y = 2
    custom%kernel => every_input
    custom%context = c_loc(factor)
    custom%components = [pyraquad_component(0d0, PYRAQUAD_POWER)]
    custom%scalar = PYRAQUAD_COMPLEX
    custom%inputs = PYRAQUAD_POSITIONS + PYRAQUAD_NORMAL_X + PYRAQUAD_NORMAL_Y + PYRAQUAD_ELEMENTS
    custom%position_degree = 1
    call ok(pyraquad_operator_new_custom(custom, op))
    call ok(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 0, pyraquad_pairs(1, x, y), entry))
    call expect_near(entry%re, 2d0 / 3 + 10 - 100, "x, y and the normal at x")
    call expect_near(entry%im, 1d0 + 20 + 100, "the elements and the normal at y")
    call pyraquad_operator_free(op)
  end subroutine

  ! The second triangle is the first, turned about the square's centre, and both are isometric to
  ! the reference cell.
  subroutine points_and_blocks()
    type(pyraquad_points) :: points
    type(pyraquad_blocks) :: list
    real(c_double) :: by_points, by_blocks
    integer(c_size_t) :: p, b

    by_points = 0
    by_blocks = 0
    do p = 1, pairs%count
      call ok(pyraquad_mesh_points_get(workspace, bottom, pairs%x(p), bottom, pairs%y(p), points))
      by_points = by_points + sum(points%w / norm2(points%diff, 2))
      call ok(pyraquad_mesh_rule_get(workspace, bottom, pairs%x(p), bottom, pairs%y(p), list))
      call expect(all(list%blocks%id >= 0), "blocks from the cache")
      do b = 1, list%count
        associate (rule => list%blocks(b)%rule)
          by_blocks = by_blocks + &
            sum(rule%w / norm2(rule%x - merge(rule%y, 1 - rule%y, pairs%x(p) == pairs%y(p)), 2))
        end associate
      end do
    end do
    call expect_near(by_points, square_integral, "points")
    call expect_near(by_blocks, square_integral, "blocks")
  end subroutine

  subroutine kernel_check(alpha, expected)
    real(c_double), intent(in) :: alpha
    integer(c_int32_t), intent(in) :: expected

    options%singularity = PYRAQUAD_POWER
    options%alpha = alpha
    call ok(pyraquad_scheme_new(options, scheme))
    call expect(pyraquad_kernel_check(scheme, 3, 1d0, inverse_distance, c_null_ptr, PYRAQUAD_REAL) &
      == expected, "the check of a kernel")
    call pyraquad_scheme_free(scheme)
  end subroutine

end program
