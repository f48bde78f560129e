! The capacitance of the unit cube, by Galerkin's method with a constant charge density on each
! rectangle: the integral of density(y) / (4 pi |x - y|) over y is 1 for every x on the surface.
! Usage: capacitance_fortran [level [FILE.vtk]]
program capacitance
  use pyraquad
  use support
  implicit none

  real(dp) :: values(5)
  integer :: level, last
  character(4096) :: path

  last = level_argument(2, "capacitance_fortran [level [FILE.vtk]]")
  call get_command_argument(2, path)
  if (path /= "" .and. path(max(1, len_trim(path) - 3):) /= ".vtk") &
    call fail("the file has VTK's legacy format, so its name must end in .vtk")
  print '(a)', "The capacitance of the unit cube / 4 pi"
  do level = 1, last
    values(level) = charge_at_unit_potential(2**level, level == last) / (4 * pi)
    call report(6 * 4**level, values(:level), known=0.6606782_dp, least_rate=2.5_dp)
  end do

contains

  ! n by n rectangles on each side. Charge grows like distance**(-1/3) toward an edge; cubic grading
  ! restores third order. Each rectangle has its own nodes: the library finds which coincide.
  real(dp) function charge_at_unit_potential(n, is_last) result(charge)
    integer, intent(in) :: n
    logical, intent(in) :: is_last
    integer, parameter :: around(2, 4) = reshape([0, 0, 1, 0, 1, 1, 0, 1], [2, 4])
    real(dp) :: nodes(3, 0:24 * n**2 - 1), areas(6 * n**2), density(6 * n**2)
    real(dp), allocatable :: matrix(:, :)
    integer(c_int64_t) :: rectangles(4, 0:6 * n**2 - 1)
    integer :: k, v, side, place(3)

    do k = 0, 6 * n**2 - 1
      side = k / n**2
      do v = 1, 4
        place = cshift([[mod(k, n), mod(k / n, n)] + around(:, v), n * mod(side, 2)], side / 2)
        rectangles(v, k) = 4 * k + v - 1
        nodes(:, rectangles(v, k)) = graded(place, n, 3)
      end do
    end do
    areas = norm2(nodes(:, 1::4) - nodes(:, ::4), 1) * norm2(nodes(:, 3::4) - nodes(:, ::4), 1)
    call single_layer(PYRAQUAD_QUADRILATERAL, nodes, rectangles, 0_c_int32_t, 1, 1e-6_dp, matrix)
    density = areas
    call solve_positive_definite(matrix, density)
    charge = dot_product(areas, density)
    if (is_last .and. path /= "") call write_vtk(nodes, density)
  end function

  ! A legacy VTK file, which ParaView opens.
  subroutine write_vtk(nodes, density)
    real(dp), intent(in) :: nodes(:, :), density(:)
    integer, parameter :: vtk_quad = 9
    character(4096) :: message
    integer :: file, status, n, k

    n = size(density)
    open (newunit=file, file=path, action="write", status="replace", iostat=status, iomsg=message)
    if (status /= 0) call fail(trim(message))
    write (file, '(a)') "# vtk DataFile Version 3.0", "pyraquad example", "ASCII", &
      "DATASET UNSTRUCTURED_GRID"
    write (file, '("POINTS ", i0, " double", /, (3es24.16))') 4 * n, nodes
    write (file, '("CELLS ", i0, 1x, i0, /, ("4", 4(1x, i0)))') n, 5 * n, (k, k = 0, 4 * n - 1)
    write (file, '("CELL_TYPES ", i0, /, (i0))') n, (vtk_quad, k = 1, n)
    write (file, '("CELL_DATA ", i0, /, a, /, a, /, (es24.16))') n, &
      "SCALARS charge_density double 1", "LOOKUP_TABLE default", density
    close (file)
    print '(2a)', "wrote ", trim(path)
  end subroutine

end program
