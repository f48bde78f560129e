! A plane wave on a sound-hard unit sphere, by Burton-Miller collocation with a constant pressure on each
! triangle. At k = pi the interior resonates, which this equation does not feel.
! Usage: burton_miller [level]
program burton_miller
  use pyraquad
  use support
  implicit none

  real(dp), parameter :: k = pi
  complex(dp), parameter :: i = (0, 1), coupling = i / k
  real(dp) :: errors(4)
  integer :: level, last

  last = min(4, level_argument(1, "burton_miller [level]"))
  print '(a)', "The error of the pressure on the surface, against the series"
  do level = 1, last
    errors(level) = scatter(2**level)
    print '(i5, " triangles   error", es9.2)', 8 * 4**level, errors(level)
  end do
  if (.not. errors(last) < errors(last - 1) / 2) call fail("the error falls too slowly")

contains

  ! Each face of an octahedron has n**2 triangles, with outward normals.
  real(dp) function scatter(n) result(error)
    integer, intent(in) :: n
    real(dp) :: nodes(3, 3, 8 * n**2), centres(3, 8 * n**2), normals(3, 8 * n**2)
    complex(dp), dimension(8 * n**2) :: exact, pressure
    complex(dp), allocatable :: matrix(:, :)
    integer :: e, octant, a, b, turned, v, signs(3), place(2)

    e = 0
    do octant = 0, 7
      signs = 1 - 2 * [(ibits(octant, v, 1), v = 0, 2)]
      do a = 0, n - 1
        do b = 0, 2 * (n - a - 1)
          e = e + 1
          turned = mod(b, 2)
          do v = 1, 3
            place = [a, b / 2] + turned + (1 - 2 * turned) * merge(1, 0, [v == 2, v == 3])
            associate (node => nodes(:, merge(v, 4 - v, product(signs) > 0), e))
              node = signs * sin(pi / (2 * n) * [place, n - sum(place)])
              node = node / norm2(node)
            end associate
          end do
          associate (s => nodes(:, 2, e) - nodes(:, 1, e), t => nodes(:, 3, e) - nodes(:, 1, e))
            normals(:, e) = cshift(s, 1) * cshift(t, 2) - cshift(s, 2) * cshift(t, 1)
          end associate
        end do
      end do
    end do
    ! With the sphere's volume, the polyhedron resonates where the sphere does.
    nodes = nodes * (8 * pi / sum(normals * nodes(:, 1, :)))**(1 / 3.0_dp)
    normals = normals / spread(norm2(normals, 1), 1, 3)
    centres = sum(nodes, 2) / 3
    call assemble(nodes, centres, normals, matrix)
    pressure = exp(i * k * centres(3, :)) * (1 + coupling * i * k * normals(3, :))
    call solve(matrix, pressure)
    exact = series(centres(3, :) / norm2(centres, 1))
    error = norm2(abs(pressure - exact)) / norm2(abs(exact))
  end function

  ! One half, less the double layer, less the coupling times the second normal derivative. A collocation
  ! point has no normal of its own, so the Hessian gives that.
  subroutine assemble(nodes, centres, normals, matrix)
    real(dp), intent(in) :: nodes(:, :, :), centres(:, :), normals(:, :)
    complex(dp), allocatable, intent(out) :: matrix(:, :)
    type(pyraquad_options) :: options
    type(pyraquad_scheme) :: scheme
    type(pyraquad_workspace) :: workspace
    type(pyraquad_mesh) :: points, surface
    type(pyraquad_operator) :: helmholtz
    integer(c_int64_t), target :: x(size(centres, 2)), y(size(centres, 2))
    real(dp) :: parts(2, 10, size(centres, 2))
    complex(dp) :: local(10)
    integer(c_int64_t) :: n, e, f

    n = size(centres, 2)
    call check(pyraquad_options_init(options))
    options%tolerance = 1e-4_dp
    options%finite_part = 1
    call check(pyraquad_scheme_new(options, scheme))
    call check(pyraquad_workspace_new(workspace))
    call check(pyraquad_operator_new(PYRAQUAD_HELMHOLTZ, [k, 0.0_dp], &
      PYRAQUAD_NORMAL_Y + PYRAQUAD_HESSIAN, helmholtz))
    call check(pyraquad_mesh_new(scheme, 3_c_int32_t, n, centres, n, spread(PYRAQUAD_POINT, 1, n), &
      [(e, e = 0, n)], [(e, e = 0, n - 1)], points))
    call check(pyraquad_mesh_new(scheme, 3_c_int32_t, 3 * n, nodes, n, spread(PYRAQUAD_TRIANGLE, 1, n), &
      [(3 * e, e = 0, n)], [(e, e = 0, 3 * n - 1)], surface))
    allocate (matrix(n, n))
    y = [(f, f = 0, n - 1)]
    do e = 1, n
      x = e - 1
      call check(pyraquad_mesh_matrices_get(workspace, helmholtz, points, 0_c_int32_t, surface, &
        0_c_int32_t, pyraquad_pairs(n, x, y), parts))
      do f = 1, n
        local = cmplx(parts(1, :, f), parts(2, :, f), dp)
        matrix(e, f) = coupling * sum(normals(:, e) * matmul(reshape(local(2:), [3, 3]), normals(:, f))) &
          - local(1)
      end do
      matrix(e, e) = matrix(e, e) + 0.5_dp  ! The free term is ours to add.
    end do
    call pyraquad_mesh_free(points)
    call pyraquad_mesh_free(surface)
    call pyraquad_operator_free(helmholtz)
    call pyraquad_workspace_free(workspace)
    call pyraquad_scheme_free(scheme)
  end subroutine

  ! The pressure on the sphere, from Legendre's polynomials and the spherical Hankel functions.
  elemental complex(dp) function series(cosine)
    real(dp), intent(in) :: cosine
    complex(dp) :: hankel(2)
    real(dp) :: legendre(2)
    integer :: n

    hankel = exp(i * k) / k * [(1.0_dp, 0.0_dp), -i]
    legendre = [0, 1]
    series = 0
    do n = 0, 30
      series = series + (2 * n + 1) * i**(n + 1) * legendre(2) / k / (k * hankel(1) - (n + 1) * hankel(2))
      hankel = [hankel(2), (2 * n + 1) / k * hankel(2) - hankel(1)]
      legendre = [legendre(2), ((2 * n + 1) * cosine * legendre(2) - n * legendre(1)) / (n + 1)]
    end do
  end function

  ! Gaussian elimination with row exchanges. b becomes the solution.
  subroutine solve(a, b)
    complex(dp), intent(inout), contiguous :: a(:, :), b(:)
    integer :: j, m, rows(2)

    do j = 1, size(b)
      rows = [j, j - 1 + maxloc(abs(a(j:, j)), 1)]
      if (rows(2) > j) a(rows, j:) = a(rows(2:1:-1), j:)
      if (rows(2) > j) b(rows) = b(rows(2:1:-1))
      a(j + 1:, j) = a(j + 1:, j) / a(j, j)
      b(j + 1:) = b(j + 1:) - b(j) * a(j + 1:, j)
      do m = j + 1, size(b)
        a(j + 1:, m) = a(j + 1:, m) - a(j, m) * a(j + 1:, j)
      end do
    end do
    do j = size(b), 1, -1
      b(j) = b(j) / a(j, j)
      b(:j - 1) = b(:j - 1) - b(j) * a(:j - 1, j)
    end do
  end subroutine

end program
