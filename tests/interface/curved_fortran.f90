! Curved elements, normals and products through the module, against closed forms, with floating-point
! traps on.
module curved_maps
  use, intrinsic :: iso_c_binding, only: c_associated, c_f_pointer
  use pyraquad
  implicit none
  real(c_double), parameter :: pi = acos(-1d0)

contains

  ! A quarter of the circle whose radius is at context. Without one it fails.
  integer(c_int32_t) function quarter_circle(context, element, count, reference, x) bind(C)
    type(c_ptr), value :: context
    integer(c_int64_t), value :: element
    integer(c_size_t), value :: count
    real(c_double), intent(in) :: reference(count, *)
    real(c_double), intent(out) :: x(count, *)
    real(c_double), pointer :: radius

    quarter_circle = merge(0, 937, c_associated(context))
    if (quarter_circle /= 0) return
    call c_f_pointer(context, radius)
    x(:, 1) = radius * cos(pi / 2 * (real(element, c_double) + reference(:, 1)))
    x(:, 2) = radius * sin(pi / 2 * (real(element, c_double) + reference(:, 1)))
  end function

end module

program curved_fortran
  use, intrinsic :: iso_c_binding, only: c_loc
  use curved_maps
  implicit none
  real(c_double), parameter :: tolerance = 1d-8
  integer(c_int32_t), parameter :: arcs(4) = PYRAQUAD_INTERVAL
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_mesh) :: mesh
  type(pyraquad_points) :: p

  call ok(pyraquad_options_init(options))
  options%tolerance = tolerance
  options%singularity = PYRAQUAD_LOG
  options%convention = PYRAQUAD_VTK
  call ok(pyraquad_scheme_new(options, scheme))
  call ok(pyraquad_workspace_new(workspace))
  call circle()
  call quadratic_triangle()
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)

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

  ! On a circle the mean of log |x - y| is the logarithm of the radius.
  subroutine circle()
    real(c_double), target :: radius
    real(c_double) :: by_points, by_products, quarter
    integer(c_int64_t) :: e
    integer(c_int32_t) :: status

    status = pyraquad_mesh_new_mapped(scheme, 2, 4_c_size_t, arcs, quarter_circle, c_null_ptr, mesh)
    call expect(status == PYRAQUAD_ERROR_KERNEL_FAILED, "a map that fails")
    call expect(index(pyraquad_last_error(), "937") > 0, "its status")
    radius = 3
    quarter = pi / 2 * radius
    call ok(pyraquad_mesh_new_mapped(scheme, 2, 4_c_size_t, arcs, quarter_circle, c_loc(radius), mesh))
    by_points = 0
    by_products = 0
    do e = 0, 3
      call ok(pyraquad_mesh_points_get(workspace, mesh, 0_c_int64_t, mesh, e, p))
      by_points = by_points + sum(p%w * log(norm2(p%diff, 2))) / quarter**2
      call expect(all(abs(p%normal_x - p%x / radius) <= 1d-11), "the normals at x")
      call expect(all(abs(p%normal_y - p%y / radius) <= 1d-11), "the normals at y")
      by_products = by_products + log_of_chords(e, radius)
    end do
    call expect(abs(by_points / (4 * log(radius)) - 1) <= tolerance, "points")
    call expect(abs(by_products / (4 * log(radius)) - 1) <= tolerance, "products")
    call pyraquad_mesh_free(mesh)
  end subroutine

  ! Over the reference cells of the first quarter and another.
  real(c_double) function log_of_chords(e, radius) result(total)
    integer(c_int64_t), intent(in) :: e
    real(c_double), intent(in) :: radius
    type(pyraquad_products) :: list
    integer(c_size_t) :: k, b, i

    call ok(pyraquad_mesh_products_get(workspace, mesh, 0_c_int64_t, mesh, e, list))
    total = 0
    do k = 1, list%count
      associate (r => list%products(k))
        call expect(r%id >= 0 .or. k == list%count, "products from the cache")
        do b = 1, r%block_count
          associate (y => r%y((b - 1) * r%count_y + 1:b * r%count_y, 1) + real(e, c_double), &
              w_y => r%w_y((b - 1) * r%count_y + 1:b * r%count_y))
            do i = (b - 1) * r%count_x + 1, b * r%count_x
              total = total + r%w_x(i) * sum(w_y * log(2 * radius * abs(sin(pi / 4 * (r%x(i, 1) - y)))))
            end do
          end associate
        end do
      end associate
    end do
  end function

  ! The reference triangle, with a parabola below its first edge.
  integer(c_int32_t) function bulging(count, depth)
    integer, intent(in) :: count
    real(c_double), intent(in) :: depth

    bulging = pyraquad_mesh_new(scheme, 2, 6_c_size_t, &
      [0d0, 0d0, 1d0, 0d0, 0d0, 1d0, 0.5d0, -depth, 0.5d0, 0.5d0, 0d0, 0.5d0], 1_c_size_t, &
      [PYRAQUAD_TRIANGLE], int([0, count], c_int64_t), int([0, 1, 2, 3, 4, 5], c_int64_t), mesh)
  end function

  subroutine quadratic_triangle()
    call expect(bulging(5, 0.15d0) == PYRAQUAD_ERROR_BAD_ARGUMENT, "five nodes")
    call expect(bulging(6, -0.6d0) == PYRAQUAD_ERROR_DEGENERATE, "inside out")
    call ok(bulging(6, 0.15d0))
    call ok(pyraquad_mesh_points_get(workspace, mesh, 0_c_int64_t, mesh, 0_c_int64_t, p))
    call expect(abs(sum(p%w) / 0.6d0**2 - 1) <= tolerance, "the area")
    call expect(.not. (associated(p%normal_x) .or. associated(p%normal_y)), "no normals")
    call pyraquad_mesh_free(mesh)
  end subroutine

end program
