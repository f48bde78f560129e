! What the Fortran solvers share: failures, arguments, assembly, a dense solver and a check of
! convergence.
module support
  use, intrinsic :: iso_fortran_env, only: error_unit, int64
  use pyraquad
  implicit none
  private
  public :: dp, pi, check, fail, level_argument, graded, single_layer, solve_positive_definite
  public :: report

  integer, parameter :: dp = c_double
  real(dp), parameter :: pi = acos(-1.0_dp)

contains

  subroutine fail(message)
    character(*), intent(in) :: message

    write (error_unit, '("error: ", a)') message
    stop 1, quiet=.true.
  end subroutine

  subroutine check(status)
    integer(c_int32_t), intent(in) :: status

    if (status /= PYRAQUAD_OK) call fail(pyraquad_last_error())
  end subroutine

  ! The first argument, from 2 to 5, or 3 if there is none. At most `most` may be given.
  integer function level_argument(most, usage) result(level)
    integer, intent(in) :: most
    character(*), intent(in) :: usage
    character(1) :: word
    integer :: length

    level = 3
    if (command_argument_count() == 0) return
    call get_command_argument(1, word, length)
    level = 1 + index("2345", word)
    if (length /= 1 .or. level == 1 .or. command_argument_count() > most) &
      call fail("usage: " // usage // ", with a level from 2 to 5")
  end function

  ! Node i of 0 to n on [0, 1]. The nodes crowd toward both ends like distance**power.
  elemental real(dp) function graded(i, n, power)
    integer, intent(in) :: i, n, power

    graded = (2.0_dp * min(i, n - i) / n)**power / 2
    if (2 * i > n) graded = 1 - graded
  end function

  ! The upper triangle of Laplace's single layer, with a discontinuous Lagrange basis of m functions
  ! on each element. Element e has the nodes elements(:, e), counted from 0, in VTK's order.
  subroutine single_layer(cell, nodes, elements, degree, m, tolerance, matrix)
    integer(c_int32_t), intent(in) :: cell, degree
    integer, intent(in) :: m
    real(dp), intent(in) :: nodes(:, :), tolerance
    integer(c_int64_t), intent(in) :: elements(:, :)
    real(dp), allocatable, intent(out) :: matrix(:, :)
    type(pyraquad_options) :: options
    type(pyraquad_scheme) :: scheme
    type(pyraquad_workspace) :: workspace
    type(pyraquad_mesh) :: mesh
    type(pyraquad_operator) :: laplace
    integer(c_int64_t), target :: x(size(elements, 2)), y(size(elements, 2))
    real(dp) :: local(m, m, size(elements, 2))
    integer(int64) :: reported, now, second, n, i, j

    n = size(elements, 2)
    call check(pyraquad_options_init(options))
    options%tolerance = tolerance
    options%convention = PYRAQUAD_VTK
    call check(pyraquad_scheme_new(options, scheme))
    call check(pyraquad_workspace_new(workspace))
    call check(pyraquad_operator_new(PYRAQUAD_LAPLACE, outputs=PYRAQUAD_VALUE, op=laplace))
    call check(pyraquad_mesh_new(scheme, size(nodes, 1, c_int32_t), size(nodes, 2, c_size_t), &
      nodes, n, spread(cell, 1, n), [(i * size(elements, 1), i = 0, n)], elements, mesh))
    allocate (matrix(m * n, m * n))
    y = [(j, j = 0, n - 1)]
    call system_clock(reported, second)
    do i = 1, n
      x = i - 1
      call check(pyraquad_mesh_matrices_get(workspace, laplace, mesh, degree, mesh, degree, &
        pyraquad_pairs(i, x, y), local))
      do j = 1, i
        matrix(m * j - m + 1:m * j, m * i - m + 1:m * i) = local(:, :, j)
      end do
      call system_clock(now)
      if (now - reported < 2 * second) cycle
      write (error_unit, '("assembled ", i0, "%")') 100 * i**2 / n**2
      reported = now
    end do
    call pyraquad_mesh_free(mesh)
    call pyraquad_operator_free(laplace)
    call pyraquad_workspace_free(workspace)
    call pyraquad_scheme_free(scheme)
  end subroutine

  ! Cholesky. Reads only the upper triangle of a, and overwrites it; b becomes the solution.
  subroutine solve_positive_definite(a, b)
    real(dp), intent(inout), contiguous :: a(:, :), b(:)
    real(dp) :: pivot
    integer :: i, j

    do j = 1, size(b)
      do i = 1, j - 1
        a(i, j) = (a(i, j) - dot_product(a(:i - 1, i), a(:i - 1, j))) / a(i, i)
      end do
      pivot = a(j, j) - sum(a(:j - 1, j)**2)
      if (.not. pivot > 0) call fail("the matrix is not positive definite")
      a(j, j) = sqrt(pivot)
      b(j) = (b(j) - dot_product(a(:j - 1, j), b(:j - 1))) / a(j, j)
    end do
    do j = size(b), 1, -1
      b(j) = b(j) / a(j, j)
      b(:j - 1) = b(:j - 1) - b(j) * a(:j - 1, j)
    end do
  end subroutine

  ! Prints the last of the values, which come from ever twice finer meshes. Fails unless its error
  ! has fallen at least at the rate given.
  subroutine report(elements, values, known, least_rate)
    integer, intent(in) :: elements
    real(dp), intent(in) :: values(:), known, least_rate
    character(*), parameter :: line = &
      '(i5, " elements", f14.10, "   known", f13.10, "   error", es9.2, :, "   rate", f5.2)'
    real(dp) :: errors(size(values)), rate
    integer :: n

    n = size(values)
    errors = abs(values / known - 1)
    if (n == 1) then
      print line, elements, values(n), known, errors(n)
    else
      rate = log(errors(n - 1) / errors(n)) / log(2.0_dp)
      print line, elements, values(n), known, errors(n), rate
      if (.not. rate >= least_rate) call fail("the error falls too slowly")
    end if
  end subroutine

end module
