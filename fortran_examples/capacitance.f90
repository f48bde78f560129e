! The capacitance of the unit cube, by Galerkin's method with a constant charge density on each
! rectangle: the integral of density(y) / (4 pi |x - y|) over y is 1 for every x on the surface.
! Usage: capacitance_fortran [level [VTK file]]
program capacitance
  use, intrinsic :: iso_fortran_env, only: error_unit, int64
  use pyraquad
  use support
  implicit none

  type :: rectangle
    integer(c_int64_t) :: ids(4)
    real(dp) :: corners(3, 4), area
  end type

  type(pyraquad_options) :: options
  type(pyraquad_scheme) :: scheme
  type(pyraquad_workspace) :: workspace
  real(dp) :: values(5)
  integer :: level, last

  last = level_argument(2, "capacitance_fortran [level [VTK file]]")
  call check(pyraquad_options_init(options))
  options%singularity = PYRAQUAD_POWER
  options%alpha = 1
  options%tolerance = 1e-6_dp
  options%convention = PYRAQUAD_VTK ! corners in order around the rectangle
  call check(pyraquad_scheme_new(options, scheme))
  call check(pyraquad_workspace_new(workspace))
  print '(a)', "The capacitance of the unit cube / 4 pi"
  do level = 1, last
    values(level) = charge_at_unit_potential(cube(2**level), level == last) / (4 * pi)
    call report(6 * 4**level, values(:level), known=0.6606782_dp, least_rate=2.5_dp)
  end do
  call pyraquad_workspace_free(workspace)
  call pyraquad_scheme_free(scheme)

contains

  ! n by n rectangles on each side. Charge grows like distance**(-1/3) toward an edge; cubic grading
  ! restores third order. A vertex's id is its place in the lattice of (n + 1)**3 nodes.
  function cube(n) result(mesh)
    integer, intent(in) :: n
    type(rectangle) :: mesh(0:6 * n**2 - 1)
    integer, parameter :: around(2, 4) = reshape([0, 0, 1, 0, 1, 1, 0, 1], [2, 4])
    integer :: k, v, side, node(3)

    do k = 0, 6 * n**2 - 1
      side = k / n**2
      do v = 1, 4
        node = cshift([[mod(k, n), mod(k / n, n)] + around(:, v), n * mod(side, 2)], side / 2)
        mesh(k)%ids(v) = node(1) + (n + 1) * (node(2) + (n + 1) * node(3))
        mesh(k)%corners(:, v) = graded(node, n, 3)
      end do
      associate (c => mesh(k)%corners)
        mesh(k)%area = norm2(c(:, 2) - c(:, 1)) * norm2(c(:, 4) - c(:, 1))
      end associate
    end do
  end function

  real(dp) function charge_at_unit_potential(mesh, is_last) result(charge)
    type(rectangle), intent(in) :: mesh(:)
    logical, intent(in) :: is_last
    real(dp), allocatable :: single_layer(:, :), density(:)
    type(pyraquad_points) :: p
    integer(int64) :: reported, now, second
    integer :: i, j

    allocate (single_layer(size(mesh), size(mesh)))
    call system_clock(reported, second)
    do i = 1, size(mesh)
      do j = 1, i
        call check(pyraquad_points_get(scheme, workspace, 3, &
          PYRAQUAD_QUADRILATERAL, mesh(i)%ids, mesh(i)%corners, &
          PYRAQUAD_QUADRILATERAL, mesh(j)%ids, mesh(j)%corners, p))
        single_layer(j, i) = &
          sum(p%w / sqrt(p%diff(:, 1)**2 + p%diff(:, 2)**2 + p%diff(:, 3)**2)) / (4 * pi)
      end do
      call system_clock(now)
      if (now - reported < 2 * second) cycle
      write (error_unit, '("assembled ", i0, "%")') int(100 * (real(i) / size(mesh))**2)
      reported = now
    end do
    density = mesh%area
    call solve_positive_definite(single_layer, density)
    charge = dot_product(mesh%area, density)
    if (is_last .and. command_argument_count() == 2) call write_vtk(mesh, density)
  end function

  ! A legacy VTK file, which ParaView opens. Its name is the second argument.
  subroutine write_vtk(mesh, density)
    type(rectangle), intent(in) :: mesh(:)
    real(dp), intent(in) :: density(:)
    integer, parameter :: vtk_quad = 9
    character(4096) :: path, message
    integer :: file, status, n, k

    n = size(mesh)
    call get_command_argument(2, path)
    open (newunit=file, file=path, action="write", status="replace", iostat=status, iomsg=message)
    if (status /= 0) call fail(trim(message))
    write (file, '(a)') "# vtk DataFile Version 3.0", "pyraquad example", "ASCII", &
      "DATASET UNSTRUCTURED_GRID"
    write (file, '("POINTS ", i0, " double", /, (3es24.16))') 4 * n, (mesh(k)%corners, k = 1, n)
    write (file, '("CELLS ", i0, 1x, i0, /, ("4", 4(1x, i0)))') n, 5 * n, (k, k = 0, 4 * n - 1)
    write (file, '("CELL_TYPES ", i0, /, (i0))') n, (vtk_quad, k = 1, n)
    write (file, '("CELL_DATA ", i0, /, a, /, a, /, (es24.16))') n, &
      "SCALARS charge_density double 1", "LOOKUP_TABLE default", density
    close (file)
    print '(2a)', "wrote ", trim(path)
  end subroutine

end program
