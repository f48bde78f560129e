! Finite parts and decay through the module, against closed forms on the unit square.
module screening
  use pyraquad
  implicit none

contains

  integer(c_int32_t) function screened(context, batch) bind(C)
    type(c_ptr), value :: context, batch
    type(pyraquad_batch) :: b

    b = pyraquad_batch_view(batch, 1_c_int32_t)
    b%re(:, 1) = exp(-1d4 * norm2(b%z, 2)) / norm2(b%z, 2)
    screened = 0
  end function

end module

program strong_fortran
  use screening
  implicit none
  real(c_double), parameter :: pi = acos(-1d0)
  real(c_double), parameter :: nodes(3, 4) = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], [3, 4])
  integer(c_int64_t), parameter :: offsets(2) = [0, 4], connectivity(4) = [0, 1, 2, 3]
  integer(c_int64_t), target :: first(1) = 0
  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  type(pyraquad_mesh) :: square
  type(pyraquad_operator) :: op
  type(pyraquad_custom) :: custom
  integer(c_int32_t) :: status

  status = pyraquad_options_init(options)
  options%tolerance = 1d-5
  options%finite_part = 1
  status = max(status, pyraquad_scheme_new(options, scheme))
  status = max(status, pyraquad_workspace_new(workspace))
  status = max(status, pyraquad_mesh_new(scheme, 3_c_int32_t, 4_c_size_t, nodes, 1_c_size_t, &
    [PYRAQUAD_QUADRILATERAL], offsets, connectivity, square))
  status = max(status, pyraquad_operator_new(PYRAQUAD_LAPLACE, outputs=PYRAQUAD_NORMAL_XY, op=op))
  call expect_on_square(2 / pi * (asinh(1d0) - sqrt(2d0)))

  custom%kernel => screened
  custom%components = [pyraquad_component(1d0, PYRAQUAD_POWER)]
  custom%decay = 1d4
  status = pyraquad_operator_new_custom(custom, op)
  call expect_on_square(2d-4 * pi - 8d-8)
  deallocate (custom%components)
  call pyraquad_mesh_free(square)
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)

contains

  subroutine expect_on_square(exact)
    real(c_double), intent(in) :: exact
    real(c_double) :: entry(1)

    if (status == PYRAQUAD_OK) status = pyraquad_mesh_matrices_get(workspace, op, square, 0_c_int32_t, &
      square, 0_c_int32_t, pyraquad_pairs(1_c_size_t, first, first), entry)
    if (status /= PYRAQUAD_OK) error stop pyraquad_last_error()
    if (.not. abs(entry(1) / exact - 1) < 1d-5) error stop "the integral is wrong"
    call pyraquad_operator_free(op)
  end subroutine

end program
