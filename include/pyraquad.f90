! pyraquad for Fortran 2018: the whole of pyraquad.h, whose comments apply here too.
!
! Names and argument orders are those of C. An array or an output that may be null there is optional
! here, as the ids of two elements are with PYRAQUAD_BY_GEOMETRY.
! Rules and points come as array pointers into the library's memory, with C's indices reversed:
! x(q, c) is coordinate c of point q. They are padded from count to stride with harmless points of
! weight zero, so whole-array expressions are right. Do not write to them.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
module pyraquad
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_double, c_double_complex, &
    c_f_pointer, c_funloc, c_funptr, c_int32_t, c_int64_t, c_loc, c_null_char, c_null_funptr, &
    c_null_ptr, c_ptr, c_size_t, c_sizeof
  implicit none
  private
  public :: c_double, c_double_complex, c_int32_t, c_int64_t, c_null_ptr, c_ptr, c_size_t
  public :: pyraquad_last_error, pyraquad_version, pyraquad_simplex, pyraquad_cube, &
    pyraquad_cell_info, pyraquad_cell_vertices, pyraquad_options_init, &
    pyraquad_scheme_new, pyraquad_scheme_free, pyraquad_scheme_statistics, &
    pyraquad_rule_get, pyraquad_rule_size, pyraquad_contact_get, pyraquad_workspace_new, &
    pyraquad_workspace_free, pyraquad_points_get, pyraquad_polytope_points_get, &
    pyraquad_singular_points_get, pyraquad_polytope_new_dim, pyraquad_polytope_new, &
    pyraquad_polytope_free, &
    pyraquad_rule_stream, pyraquad_points_stream, pyraquad_polytope_points_stream, &
    pyraquad_singular_points_stream, pyraquad_stream_size, pyraquad_stream_block, &
    pyraquad_stream_next, pyraquad_stream_free, pyraquad_rule_pieces, &
    pyraquad_polytope_pieces, pyraquad_singular_pieces, pyraquad_pieces_get, &
    pyraquad_pieces_free, pyraquad_basis_get, pyraquad_lagrange_basis_get, &
    pyraquad_native_lagrange_basis_get, &
    pyraquad_basis_info, pyraquad_reduced_get, pyraquad_matrix_get, pyraquad_kernel, &
    pyraquad_kernel_check, pyraquad_operator_new, pyraquad_operator_new_custom, &
    pyraquad_operator_free, pyraquad_batch_kernel, pyraquad_batch_view, pyraquad_mesh_new, &
    pyraquad_mesh_free, pyraquad_mesh_element_get, pyraquad_mesh_pairs_get, &
    pyraquad_mesh_matrices_size, pyraquad_mesh_matrices_get, pyraquad_mesh_points_get, &
    pyraquad_mesh_rule_get, pyraquad_mesh_products_get, pyraquad_map, pyraquad_mesh_new_mapped

  integer(c_int32_t), parameter, public :: PYRAQUAD_VERSION_MAJOR = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_VERSION_MINOR = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_VERSION_PATCH = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_VERSION_NUMBER = &
    PYRAQUAD_VERSION_MAJOR * 1000000 + PYRAQUAD_VERSION_MINOR * 1000 + PYRAQUAD_VERSION_PATCH

  integer(c_int32_t), parameter, public :: PYRAQUAD_WHOLE_POWERS = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_POWER = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_LOG = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_BASIX = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_VTK = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_GMSH = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_FEWEST = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_COLLAPSED = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_PYRAMIDAL = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_BY_IDS = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_BY_GEOMETRY = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_REAL = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_COMPLEX = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_LAPLACE = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_HELMHOLTZ = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_RIESZ = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_VALUE = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_NORMAL_X = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_NORMAL_Y = 4
  integer(c_int32_t), parameter, public :: PYRAQUAD_GRADIENT = 8
  integer(c_int32_t), parameter, public :: PYRAQUAD_NORMAL_XY = 16
  integer(c_int32_t), parameter, public :: PYRAQUAD_HESSIAN = 32
  integer(c_int32_t), parameter, public :: PYRAQUAD_POSITIONS = 256
  integer(c_int32_t), parameter, public :: PYRAQUAD_ELEMENTS = 512

  integer(c_int32_t), parameter, public :: PYRAQUAD_OK = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_NULL_POINTER = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_UNKNOWN_CELL = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_BAD_OPTION = 3
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_BAD_ARGUMENT = 4
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_REPEATED_ID = 5
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_NOT_A_FACE = 6
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_MOVED_VERTEX = 7
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_NOT_FINITE = 8
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_DEGENERATE = 9
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_DIVERGENT = 10
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_TOO_LARGE = 11
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_MEMORY_LIMIT = 12
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_OUT_OF_MEMORY = 13
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_NOT_CONVEX = 14
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_BAD_SINGULAR_SET = 15
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_UNMERGED_VERTEX = 16
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_HANGING_NODE = 17
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_OVERLAP = 18
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_DUPLICATE = 19
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_TOLERANCE_UNREACHABLE = 20
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_KERNEL_FAILED = 21
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_INTERNAL = 22
  integer(c_int32_t), parameter, public :: PYRAQUAD_ERROR_WRONG_KERNEL = 23

  integer(c_int32_t), parameter, public :: PYRAQUAD_NO_CELL = -1
  integer(c_int32_t), parameter, public :: PYRAQUAD_POINT = 0
  integer(c_int32_t), parameter, public :: PYRAQUAD_INTERVAL = 1
  integer(c_int32_t), parameter, public :: PYRAQUAD_TRIANGLE = 2
  integer(c_int32_t), parameter, public :: PYRAQUAD_QUADRILATERAL = 3
  integer(c_int32_t), parameter, public :: PYRAQUAD_TETRAHEDRON = 4
  integer(c_int32_t), parameter, public :: PYRAQUAD_HEXAHEDRON = 5
  integer(c_int32_t), parameter, public :: PYRAQUAD_PRISM = 6
  integer(c_int32_t), parameter, public :: PYRAQUAD_PYRAMID = 7

  ! Each handle has its own type, so that the compiler catches a mix-up. By value, a struct of one
  ! pointer is passed as that pointer on x86, AArch64, 64-bit POWER and RISC-V.
  type, bind(C), public :: pyraquad_scheme
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_workspace
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_polytope
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_stream
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_pieces
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_basis
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_mesh
    type(c_ptr) :: handle = c_null_ptr
  end type
  type, bind(C), public :: pyraquad_operator
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(C), public :: pyraquad_options
    integer(c_size_t) :: size
    integer(c_int32_t) :: singularity
    real(c_double) :: alpha
    integer(c_int32_t) :: degree, radial_degree, apex_degree, angular_degree
    real(c_double) :: tolerance
    integer(c_int32_t) :: basis_degree
    real(c_double) :: wavenumber
    integer(c_int64_t) :: memory_limit
    integer(c_int32_t) :: convention, simplex_family, decomposition, homogeneous, regular_degree
    ! Indexed by the dimension of the common face.
    integer(c_int32_t) :: contact_radial_degree(0:6), contact_apex_degree(0:6)
    integer(c_int32_t) :: contact_angular_degree(0:6)
    integer(c_int32_t) :: contacts, finite_part
    real(c_double) :: decay
  end type

  type, public :: pyraquad_rule
    integer(c_size_t) :: count = 0, stride = 0
    integer(c_int32_t) :: dim_x = 0, dim_y = 0
    ! (stride, dim_x), (stride, dim_y) and (stride)
    real(c_double), pointer, contiguous :: x(:, :) => null(), y(:, :) => null(), w(:) => null()
  end type

  type, public :: pyraquad_points
    integer(c_size_t) :: count = 0, stride = 0
    integer(c_int32_t) :: space_dim = 0, dim_x = 0, dim_y = 0
    ! (stride, space_dim)
    real(c_double), pointer, contiguous :: x(:, :) => null(), y(:, :) => null()
    real(c_double), pointer, contiguous :: diff(:, :) => null()
    ! (stride)
    real(c_double), pointer, contiguous :: w(:) => null()
    ! (stride, dim_x) and (stride, dim_y)
    real(c_double), pointer, contiguous :: ref_x(:, :) => null(), ref_y(:, :) => null()
    ! (stride, space_dim), or not associated
    real(c_double), pointer, contiguous :: normal_x(:, :) => null(), normal_y(:, :) => null()
  end type

  type, public :: pyraquad_piece
    ! Positions in the caller's vertex lists, from 0 as in C.
    integer(c_size_t), pointer, contiguous :: apex(:) => null()
    integer(c_size_t), pointer, contiguous :: face_x(:) => null(), face_y(:) => null()
    integer(c_int32_t) :: apex_dim = 0, base_dim = 0
    integer(c_size_t) :: path_count = 0
    real(c_double) :: jacobian = 0, volume = 0
  end type

  type, public :: pyraquad_reduced
    integer(c_size_t) :: count = 0, stride = 0, rows = 0, columns = 0
    integer(c_int32_t) :: space_dim = 0
    ! z(stride, space_dim), and w(q, j, i) for function i of basis_x and j of basis_y
    real(c_double), pointer, contiguous :: z(:, :) => null(), w(:, :, :) => null()
  end type

  ! For lists of your own, pyraquad_pairs(count, x, y) with arrays that are targets. Elements count
  ! from 0 as in C.
  type, public :: pyraquad_pairs
    integer(c_size_t) :: count = 0
    integer(c_int64_t), pointer, contiguous :: x(:) => null(), y(:) => null()
  end type

  type, public :: pyraquad_block
    type(pyraquad_rule) :: rule
    integer(c_int64_t) :: id = -1
  end type

  type, public :: pyraquad_blocks
    integer(c_size_t) :: count = 0
    type(pyraquad_block), allocatable :: blocks(:)
  end type

  ! Block b, from 1, has the points (b - 1) * count_x + 1 to b * count_x of x, and likewise of y.
  type, public :: pyraquad_product
    integer(c_size_t) :: block_count = 0, count_x = 0, count_y = 0, stride_x = 0, stride_y = 0
    integer(c_int32_t) :: dim_x = 0, dim_y = 0
    ! (stride_x, dim_x) and (stride_y, dim_y)
    real(c_double), pointer, contiguous :: x(:, :) => null(), y(:, :) => null()
    ! (stride_x) and (stride_y)
    real(c_double), pointer, contiguous :: w_x(:) => null(), w_y(:) => null()
    integer(c_int64_t) :: id = -1
  end type

  type, public :: pyraquad_products
    integer(c_size_t) :: count = 0
    type(pyraquad_product), allocatable :: products(:)
  end type

  ! Its arrays end at count. What the kernel has not asked for is not associated.
  type, public :: pyraquad_batch
    integer(c_size_t) :: count = 0
    integer(c_int32_t) :: space_dim = 0
    ! (count, space_dim)
    real(c_double), pointer :: z(:, :) => null(), x(:, :) => null(), y(:, :) => null()
    real(c_double), pointer :: normal_x(:, :) => null(), normal_y(:, :) => null()
    ! (count)
    integer(c_int64_t), pointer, contiguous :: element_x(:) => null(), element_y(:) => null()
    ! (count, component), for the kernel to write
    real(c_double), pointer :: re(:, :) => null(), im(:, :) => null()
  end type

  type, bind(C), public :: pyraquad_component
    real(c_double) :: alpha = 0
    integer(c_int32_t) :: singularity = 0, homogeneous = 0, normal_factor = 0, reserved = 0
  end type

  type, public :: pyraquad_custom
    procedure(pyraquad_batch_kernel), pointer, nopass :: kernel => null()
    type(c_ptr) :: context = c_null_ptr
    type(pyraquad_component), allocatable :: components(:)
    real(c_double) :: wavenumber = 0
    integer(c_int32_t) :: scalar = 0, inputs = 0, position_degree = 0
    real(c_double) :: decay = 0
  end type

  ! The C structs behind those types.
  type, bind(C) :: c_rule
    integer(c_size_t) :: count, stride
    integer(c_int32_t) :: dim_x, dim_y
    type(c_ptr) :: x, y, w
  end type
  type, bind(C) :: c_points
    integer(c_size_t) :: count, stride
    type(c_ptr) :: x, y, diff, w, ref_x, ref_y
    integer(c_int32_t) :: space_dim, dim_x, dim_y
    type(c_ptr) :: normal_x, normal_y
  end type
  type, bind(C) :: c_piece
    integer(c_size_t) :: apex_count, face_x_count, face_y_count
    type(c_ptr) :: apex, face_x, face_y
    integer(c_int32_t) :: apex_dim, base_dim
    integer(c_size_t) :: path_count
    real(c_double) :: jacobian, volume
  end type
  type, bind(C) :: c_reduced
    integer(c_size_t) :: count, stride, rows, columns
    type(c_ptr) :: z, w
    integer(c_int32_t) :: space_dim
  end type
  type, bind(C) :: c_pairs
    integer(c_size_t) :: count
    type(c_ptr) :: x, y
  end type
  type, bind(C) :: c_block
    type(c_ptr) :: rule
    integer(c_int64_t) :: id
  end type
  type, bind(C) :: c_blocks
    integer(c_size_t) :: count
    type(c_ptr) :: blocks
  end type
  type, bind(C) :: c_product
    integer(c_size_t) :: block_count, count_x, count_y, stride_x, stride_y
    integer(c_int32_t) :: dim_x, dim_y
    type(c_ptr) :: x, y, w_x, w_y
    integer(c_int64_t) :: id
  end type
  type, bind(C) :: c_products
    integer(c_size_t) :: count
    type(c_ptr) :: products
  end type
  type, bind(C) :: c_batch
    integer(c_size_t) :: count, stride
    type(c_ptr) :: z, x, y, normal_x, normal_y, element_x, element_y, re, im
    integer(c_int32_t) :: space_dim
  end type
  type, bind(C) :: c_custom
    integer(c_size_t) :: size
    type(c_funptr) :: kernel
    type(c_ptr) :: context
    integer(c_size_t) :: component_count
    type(c_ptr) :: components
    real(c_double) :: wavenumber
    integer(c_int32_t) :: scalar, inputs, position_degree, reserved
    real(c_double) :: decay
  end type

  abstract interface
    ! k(z(q, :)) for q up to count; im is absent for a real matrix. Returns 0, or the call fails.
    integer(c_int32_t) function pyraquad_kernel(context, count, stride, z, re, im) bind(C)
      import
      type(c_ptr), value :: context
      integer(c_size_t), value :: count, stride
      real(c_double), intent(in) :: z(stride, *)
      real(c_double), intent(out) :: re(count)
      real(c_double), intent(out), optional :: im(count)
    end function

    ! Fills the arrays of pyraquad_batch_view(batch, component_count). Returns 0, or the call fails.
    integer(c_int32_t) function pyraquad_batch_kernel(context, batch) bind(C)
      import
      type(c_ptr), value :: context, batch
    end function

    ! x(q, :) is the image of reference(q, :) on an element, which counts from 0. Returns 0, or the
    ! call fails.
    integer(c_int32_t) function pyraquad_map(context, element, count, reference, x) bind(C)
      import
      type(c_ptr), value :: context
      integer(c_int64_t), value :: element
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: reference(count, *)
      real(c_double), intent(out) :: x(count, *)
    end function
  end interface

  ! matrix(j, i), real or complex, for function i of basis_x and j of basis_y. Its type and shape
  ! stand for C's arguments scalar, rows and columns. A generic name is resolved by rank too, so the
  ! vertices are assumed-rank here.
  interface pyraquad_matrix_get
    module procedure real_matrix_get, complex_matrix_get
  end interface

  ! matrices may have any rank, and is complex or holds two numbers an entry if the operator is
  ! complex. Where all pairs have the same cells it can be matrices(j, i, component, pair).
  interface pyraquad_mesh_matrices_get
    module procedure real_matrices_get, complex_matrices_get
  end interface

  interface
    type(c_ptr) function c_last_error() bind(C, name="pyraquad_last_error")
      import
    end function

    integer(c_int32_t) function pyraquad_version() bind(C)
      import
    end function

    integer(c_int32_t) function pyraquad_simplex(dim) bind(C)
      import
      integer(c_int32_t), value :: dim
    end function

    integer(c_int32_t) function pyraquad_cube(dim) bind(C)
      import
      integer(c_int32_t), value :: dim
    end function

    integer(c_int32_t) function pyraquad_cell_info(cell, dim, vertex_count) bind(C)
      import
      integer(c_int32_t), value :: cell
      integer(c_int32_t), intent(out), optional :: dim
      integer(c_size_t), intent(out), optional :: vertex_count
    end function

    integer(c_int32_t) function pyraquad_cell_vertices(cell, convention, vertices) bind(C)
      import
      integer(c_int32_t), value :: cell, convention
      real(c_double), intent(out) :: vertices(*)
    end function

    integer(c_int32_t) function c_options_init(options, size) &
        bind(C, name="pyraquad_options_init")
      import
      type(pyraquad_options), intent(out) :: options
      integer(c_size_t), value :: size
    end function

    integer(c_int32_t) function pyraquad_scheme_new(options, scheme) bind(C)
      import
      type(pyraquad_options), intent(in) :: options
      type(pyraquad_scheme), intent(out) :: scheme
    end function

    subroutine pyraquad_scheme_free(scheme) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
    end subroutine

    integer(c_int32_t) function pyraquad_scheme_statistics(scheme, types, rules, bytes) &
        bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_size_t), intent(out), optional :: types, rules, bytes
    end function

    integer(c_int32_t) function c_rule_get(scheme, cell_x, ids_x, cell_y, ids_y, rule) &
        bind(C, name="pyraquad_rule_get")
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell_x, cell_y
      integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
      type(c_ptr), intent(out) :: rule
    end function

    integer(c_int32_t) function pyraquad_rule_size(scheme, cell_x, ids_x, cell_y, ids_y, &
        count) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell_x, cell_y
      integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
      integer(c_int64_t), intent(out) :: count
    end function

    integer(c_int32_t) function pyraquad_contact_get(scheme, cell_x, ids_x, cell_y, ids_y, &
        dim, vertex_count, piece_count, type_id) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell_x, cell_y
      integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
      integer(c_int32_t), intent(out), optional :: dim
      integer(c_size_t), intent(out), optional :: vertex_count, piece_count
      integer(c_int64_t), intent(out), optional :: type_id
    end function

    integer(c_int32_t) function pyraquad_workspace_new(workspace) bind(C)
      import
      type(pyraquad_workspace), intent(out) :: workspace
    end function

    subroutine pyraquad_workspace_free(workspace) bind(C)
      import
      type(pyraquad_workspace), value :: workspace
    end subroutine

    integer(c_int32_t) function c_points_get(scheme, workspace, space_dim, cell_x, ids_x, &
        vertices_x, cell_y, ids_y, vertices_y, points) bind(C, name="pyraquad_points_get")
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_workspace), value :: workspace
      integer(c_int32_t), value :: space_dim, cell_x, cell_y
      integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
      real(c_double), intent(in) :: vertices_x(*), vertices_y(*)
      type(c_ptr), intent(out) :: points
    end function

    integer(c_int32_t) function c_polytope_points_get(scheme, workspace, x, y, points) &
        bind(C, name="pyraquad_polytope_points_get")
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_polytope), value :: x, y
      type(c_ptr), intent(out) :: points
    end function

    integer(c_int32_t) function c_singular_points_get(scheme, workspace, polytope, &
        singular_count, singular, points) bind(C, name="pyraquad_singular_points_get")
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_polytope), value :: polytope
      integer(c_size_t), value :: singular_count
      real(c_double), intent(in), optional :: singular(*)
      type(c_ptr), intent(out) :: points
    end function

    integer(c_int32_t) function pyraquad_polytope_new_dim(space_dim, dim, flatness, vertex_count, &
        ids, vertices, polytope) bind(C)
      import
      integer(c_int32_t), value :: space_dim, dim
      real(c_double), value :: flatness
      integer(c_size_t), value :: vertex_count
      integer(c_int64_t), intent(in), optional :: ids(*)
      real(c_double), intent(in) :: vertices(*)
      type(pyraquad_polytope), intent(out) :: polytope
    end function

    integer(c_int32_t) function pyraquad_polytope_new(space_dim, vertex_count, ids, vertices, &
        polytope) bind(C)
      import
      integer(c_int32_t), value :: space_dim
      integer(c_size_t), value :: vertex_count
      integer(c_int64_t), intent(in) :: ids(*)
      real(c_double), intent(in) :: vertices(*)
      type(pyraquad_polytope), intent(out) :: polytope
    end function

    subroutine pyraquad_polytope_free(polytope) bind(C)
      import
      type(pyraquad_polytope), value :: polytope
    end subroutine

    integer(c_int32_t) function pyraquad_rule_stream(scheme, cell_x, ids_x, cell_y, ids_y, &
        stream) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell_x, cell_y
      integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
      type(pyraquad_stream), intent(out) :: stream
    end function

    integer(c_int32_t) function pyraquad_points_stream(scheme, space_dim, cell_x, ids_x, &
        vertices_x, cell_y, ids_y, vertices_y, stream) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: space_dim, cell_x, cell_y
      integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
      real(c_double), intent(in) :: vertices_x(*), vertices_y(*)
      type(pyraquad_stream), intent(out) :: stream
    end function

    integer(c_int32_t) function pyraquad_polytope_points_stream(scheme, x, y, stream) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_polytope), value :: x, y
      type(pyraquad_stream), intent(out) :: stream
    end function

    integer(c_int32_t) function pyraquad_singular_points_stream(scheme, polytope, &
        singular_count, singular, stream) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_polytope), value :: polytope
      integer(c_size_t), value :: singular_count
      real(c_double), intent(in), optional :: singular(*)
      type(pyraquad_stream), intent(out) :: stream
    end function

    integer(c_int32_t) function pyraquad_stream_size(stream, count, space_dim, dim_x, dim_y) &
        bind(C)
      import
      type(pyraquad_stream), value :: stream
      integer(c_int64_t), intent(out), optional :: count
      integer(c_int32_t), intent(out), optional :: space_dim, dim_x, dim_y
    end function

    integer(c_int32_t) function pyraquad_stream_block(stream, workspace, index, block_size, &
        x, y, diff, w, ref_x, ref_y, count) bind(C)
      import
      type(pyraquad_stream), value :: stream
      type(pyraquad_workspace), value :: workspace
      integer(c_int64_t), value :: index
      integer(c_size_t), value :: block_size
      real(c_double), intent(inout), optional :: x(*), y(*), diff(*), w(*), ref_x(*), ref_y(*)
      integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function pyraquad_stream_next(stream, workspace, block_size, x, y, &
        diff, w, ref_x, ref_y, count) bind(C)
      import
      type(pyraquad_stream), value :: stream
      type(pyraquad_workspace), value :: workspace
      integer(c_size_t), value :: block_size
      real(c_double), intent(inout), optional :: x(*), y(*), diff(*), w(*), ref_x(*), ref_y(*)
      integer(c_size_t), intent(out) :: count
    end function

    subroutine pyraquad_stream_free(stream) bind(C)
      import
      type(pyraquad_stream), value :: stream
    end subroutine

    integer(c_int32_t) function pyraquad_rule_pieces(scheme, cell_x, ids_x, cell_y, ids_y, &
        pieces, count) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell_x, cell_y
      integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
      type(pyraquad_pieces), intent(out) :: pieces
      integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function pyraquad_polytope_pieces(scheme, x, y, pieces, count) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_polytope), value :: x, y
      type(pyraquad_pieces), intent(out) :: pieces
      integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function pyraquad_singular_pieces(scheme, polytope, singular_count, &
        singular, pieces, count) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_polytope), value :: polytope
      integer(c_size_t), value :: singular_count
      real(c_double), intent(in), optional :: singular(*)
      type(pyraquad_pieces), intent(out) :: pieces
      integer(c_size_t), intent(out) :: count
    end function

    integer(c_int32_t) function c_pieces_get(pieces, index, piece) &
        bind(C, name="pyraquad_pieces_get")
      import
      type(pyraquad_pieces), value :: pieces
      integer(c_size_t), value :: index
      type(c_ptr), intent(out) :: piece
    end function

    subroutine pyraquad_pieces_free(pieces) bind(C)
      import
      type(pyraquad_pieces), value :: pieces
    end subroutine

    integer(c_int32_t) function pyraquad_basis_get(scheme, cell, size, term_count, exponents, &
        coefficients, basis) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell
      integer(c_size_t), value :: size, term_count
      integer(c_int32_t), intent(in) :: exponents(*)
      real(c_double), intent(in) :: coefficients(*)
      type(pyraquad_basis), intent(out) :: basis
    end function

    integer(c_int32_t) function pyraquad_lagrange_basis_get(scheme, cell, degree, basis) &
        bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell, degree
      type(pyraquad_basis), intent(out) :: basis
    end function

    integer(c_int32_t) function pyraquad_native_lagrange_basis_get(scheme, cell, degree, basis) &
        bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: cell, degree
      type(pyraquad_basis), intent(out) :: basis
    end function

    integer(c_int32_t) function c_basis_info(basis, cell, size, nodes) &
        bind(C, name="pyraquad_basis_info")
      import
      type(pyraquad_basis), value :: basis
      integer(c_int32_t), intent(out) :: cell
      integer(c_size_t), intent(out) :: size
      type(c_ptr), intent(out) :: nodes
    end function

    integer(c_int32_t) function c_reduced_get(scheme, workspace, space_dim, cell_x, ids_x, &
        vertices_x, basis_x, cell_y, ids_y, vertices_y, basis_y, reduced) &
        bind(C, name="pyraquad_reduced_get")
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_workspace), value :: workspace
      integer(c_int32_t), value :: space_dim, cell_x, cell_y
      integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
      real(c_double), intent(in) :: vertices_x(*), vertices_y(*)
      type(pyraquad_basis), value :: basis_x, basis_y
      type(c_ptr), intent(out) :: reduced
    end function

    integer(c_int32_t) function c_matrix_get(scheme, workspace, space_dim, cell_x, ids_x, &
        vertices_x, basis_x, cell_y, ids_y, vertices_y, basis_y, kernel, context, scalar, rows, &
        columns, matrix) bind(C, name="pyraquad_matrix_get")
      import
      type(pyraquad_scheme), value :: scheme
      type(pyraquad_workspace), value :: workspace
      integer(c_int32_t), value :: space_dim, cell_x, cell_y, scalar
      integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
      type(c_ptr), value :: vertices_x, vertices_y
      type(pyraquad_basis), value :: basis_x, basis_y
      type(c_funptr), value :: kernel
      type(c_ptr), value :: context, matrix
      integer(c_size_t), value :: rows, columns
    end function

    integer(c_int32_t) function c_kernel_check(scheme, space_dim, size, kernel, context, scalar) &
        bind(C, name="pyraquad_kernel_check")
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: space_dim, scalar
      real(c_double), value :: size
      type(c_funptr), value :: kernel
      type(c_ptr), value :: context
    end function

    integer(c_int32_t) function pyraquad_operator_new(family, parameters, outputs, op) bind(C)
      import
      integer(c_int32_t), value :: family, outputs
      real(c_double), intent(in), optional :: parameters(*)
      type(pyraquad_operator), intent(out) :: op
    end function

    integer(c_int32_t) function c_operator_new_custom(custom, op) &
        bind(C, name="pyraquad_operator_new_custom")
      import
      type(c_custom), intent(in) :: custom
      type(pyraquad_operator), intent(out) :: op
    end function

    subroutine pyraquad_operator_free(op) bind(C)
      import
      type(pyraquad_operator), value :: op
    end subroutine

    integer(c_int32_t) function pyraquad_mesh_new(scheme, space_dim, node_count, nodes, &
        element_count, cells, offsets, connectivity, mesh) bind(C)
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: space_dim
      integer(c_size_t), value :: node_count, element_count
      real(c_double), intent(in) :: nodes(*)
      integer(c_int32_t), intent(in) :: cells(*)
      integer(c_int64_t), intent(in) :: offsets(*), connectivity(*)
      type(pyraquad_mesh), intent(out) :: mesh
    end function

    integer(c_int32_t) function c_mesh_new_mapped(scheme, space_dim, element_count, cells, map, &
        context, mesh) bind(C, name="pyraquad_mesh_new_mapped")
      import
      type(pyraquad_scheme), value :: scheme
      integer(c_int32_t), value :: space_dim
      integer(c_size_t), value :: element_count
      integer(c_int32_t), intent(in) :: cells(*)
      type(c_funptr), value :: map
      type(c_ptr), value :: context
      type(pyraquad_mesh), intent(out) :: mesh
    end function

    subroutine pyraquad_mesh_free(mesh) bind(C)
      import
      type(pyraquad_mesh), value :: mesh
    end subroutine

    integer(c_int32_t) function c_mesh_element_get(mesh, element, cell, node_count, nodes) &
        bind(C, name="pyraquad_mesh_element_get")
      import
      type(pyraquad_mesh), value :: mesh
      integer(c_int64_t), value :: element
      integer(c_int32_t), intent(out), optional :: cell
      integer(c_size_t), intent(out) :: node_count
      type(c_ptr), intent(out) :: nodes
    end function

    integer(c_int32_t) function c_mesh_pairs_get(workspace, mesh_x, first, count, mesh_y, reach, &
        pairs) bind(C, name="pyraquad_mesh_pairs_get")
      import
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_size_t), value :: first, count
      real(c_double), value :: reach
      type(c_ptr), intent(out) :: pairs
    end function

    integer(c_int32_t) function c_mesh_matrices_size(op, mesh_x, degree_x, mesh_y, degree_y, &
        pairs, size, offsets) bind(C, name="pyraquad_mesh_matrices_size")
      import
      type(pyraquad_operator), value :: op
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_int32_t), value :: degree_x, degree_y
      type(c_pairs), intent(in) :: pairs
      integer(c_size_t), intent(out), optional :: size
      integer(c_int64_t), intent(out), optional :: offsets(*)
    end function

    integer(c_int32_t) function c_mesh_matrices_get(workspace, op, mesh_x, degree_x, mesh_y, &
        degree_y, pairs, matrices, statuses) bind(C, name="pyraquad_mesh_matrices_get")
      import
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_operator), value :: op
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_int32_t), value :: degree_x, degree_y
      type(c_pairs), intent(in) :: pairs
      type(c_ptr), value :: matrices
      integer(c_int32_t), intent(out), optional :: statuses(*)
    end function

    integer(c_int32_t) function c_mesh_points_get(workspace, mesh_x, x, mesh_y, y, points) &
        bind(C, name="pyraquad_mesh_points_get")
      import
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_int64_t), value :: x, y
      type(c_ptr), intent(out) :: points
    end function

    integer(c_int32_t) function c_mesh_rule_get(workspace, mesh_x, x, mesh_y, y, blocks) &
        bind(C, name="pyraquad_mesh_rule_get")
      import
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_int64_t), value :: x, y
      type(c_ptr), intent(out) :: blocks
    end function

    integer(c_int32_t) function c_mesh_products_get(workspace, mesh_x, x, mesh_y, y, products) &
        bind(C, name="pyraquad_mesh_products_get")
      import
      type(pyraquad_workspace), value :: workspace
      type(pyraquad_mesh), value :: mesh_x, mesh_y
      integer(c_int64_t), value :: x, y
      type(c_ptr), intent(out) :: products
    end function
  end interface

contains

  function pyraquad_last_error() result(message)
    character(:), allocatable :: message
    character(kind=c_char), pointer :: text(:)
    integer :: length

    call c_f_pointer(c_last_error(), text, [huge(length)])
    length = 0
    do while (text(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(length) :: message)
    message = transfer(text(:length), message)
  end function

  integer(c_int32_t) function pyraquad_options_init(options) result(status)
    type(pyraquad_options), intent(out) :: options

    status = c_options_init(options, c_sizeof(options))
  end function

  integer(c_int32_t) function pyraquad_rule_get(scheme, cell_x, ids_x, cell_y, ids_y, rule) &
      result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    integer(c_int32_t), intent(in) :: cell_x, cell_y
    integer(c_int64_t), intent(in) :: ids_x(*), ids_y(*)
    type(pyraquad_rule), intent(out) :: rule
    type(c_ptr) :: address

    status = c_rule_get(scheme, cell_x, ids_x, cell_y, ids_y, address)
    call view_rule(address, rule)
  end function

  integer(c_int32_t) function pyraquad_points_get(scheme, workspace, space_dim, &
      cell_x, ids_x, vertices_x, cell_y, ids_y, vertices_y, points) result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    integer(c_int32_t), intent(in) :: space_dim, cell_x, cell_y
    integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
    real(c_double), intent(in) :: vertices_x(*), vertices_y(*)
    type(pyraquad_points), intent(out) :: points
    type(c_ptr) :: address

    status = c_points_get(scheme, workspace, space_dim, cell_x, ids_x, vertices_x, &
      cell_y, ids_y, vertices_y, address)
    call view_points(address, points)
  end function

  integer(c_int32_t) function pyraquad_polytope_points_get(scheme, workspace, x, y, points) &
      result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_polytope), intent(in) :: x, y
    type(pyraquad_points), intent(out) :: points
    type(c_ptr) :: address

    status = c_polytope_points_get(scheme, workspace, x, y, address)
    call view_points(address, points)
  end function

  integer(c_int32_t) function pyraquad_singular_points_get(scheme, workspace, polytope, &
      singular_count, singular, points) result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_polytope), intent(in) :: polytope
    integer(c_size_t), intent(in) :: singular_count
    real(c_double), intent(in), optional :: singular(*)
    type(pyraquad_points), intent(out) :: points
    type(c_ptr) :: address

    status = c_singular_points_get(scheme, workspace, polytope, singular_count, singular, address)
    call view_points(address, points)
  end function

  integer(c_int32_t) function pyraquad_pieces_get(pieces, index, piece) result(status)
    type(pyraquad_pieces), intent(in) :: pieces
    integer(c_size_t), intent(in) :: index
    type(pyraquad_piece), intent(out) :: piece
    type(c_ptr) :: address
    type(c_piece), pointer :: c

    status = c_pieces_get(pieces, index, address)
    if (status /= PYRAQUAD_OK) return
    call c_f_pointer(address, c)
    call c_f_pointer(c%apex, piece%apex, [c%apex_count])
    call c_f_pointer(c%face_x, piece%face_x, [c%face_x_count])
    call c_f_pointer(c%face_y, piece%face_y, [c%face_y_count])
    piece%apex_dim = c%apex_dim
    piece%base_dim = c%base_dim
    piece%path_count = c%path_count
    piece%jacobian = c%jacobian
    piece%volume = c%volume
  end function

  ! nodes(dim, size) is not associated unless it is a Lagrange basis.
  integer(c_int32_t) function pyraquad_basis_info(basis, cell, size, nodes) result(status)
    type(pyraquad_basis), intent(in) :: basis
    integer(c_int32_t), intent(out), optional :: cell
    integer(c_size_t), intent(out), optional :: size
    real(c_double), pointer, intent(out), optional :: nodes(:, :)
    integer(c_int32_t) :: its_cell, dim
    integer(c_size_t) :: its_size
    type(c_ptr) :: address

    status = c_basis_info(basis, its_cell, its_size, address)
    if (present(cell)) cell = its_cell
    if (present(size)) size = its_size
    if (.not. present(nodes)) return
    nullify (nodes)
    if (.not. c_associated(address)) return
    status = pyraquad_cell_info(its_cell, dim)
    call c_f_pointer(address, nodes, [int(dim, c_size_t), its_size])
  end function

  integer(c_int32_t) function pyraquad_reduced_get(scheme, workspace, space_dim, &
      cell_x, ids_x, vertices_x, basis_x, cell_y, ids_y, vertices_y, basis_y, reduced) &
      result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_basis), intent(in) :: basis_x, basis_y
    integer(c_int32_t), intent(in) :: space_dim, cell_x, cell_y
    integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
    real(c_double), intent(in) :: vertices_x(*), vertices_y(*)
    type(pyraquad_reduced), intent(out) :: reduced
    type(c_ptr) :: address
    type(c_reduced), pointer :: c

    status = c_reduced_get(scheme, workspace, space_dim, cell_x, ids_x, vertices_x, basis_x, &
      cell_y, ids_y, vertices_y, basis_y, address)
    if (status /= PYRAQUAD_OK) return
    call c_f_pointer(address, c)
    reduced%count = c%count
    reduced%stride = c%stride
    reduced%rows = c%rows
    reduced%columns = c%columns
    reduced%space_dim = c%space_dim
    reduced%z => by_rows(c%z, c%stride, c%space_dim)
    call c_f_pointer(c%w, reduced%w, [c%stride, c%columns, c%rows])
  end function

  integer(c_int32_t) function real_matrix_get(scheme, workspace, space_dim, &
      cell_x, ids_x, vertices_x, basis_x, cell_y, ids_y, vertices_y, basis_y, &
      kernel, context, matrix) result(status)
    real(c_double), intent(out), contiguous, target :: matrix(:, :)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    integer(c_int32_t), intent(in) :: space_dim, cell_x, cell_y
    integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
    real(c_double), intent(in), contiguous, target :: vertices_x(..), vertices_y(..)
    type(pyraquad_basis), intent(in) :: basis_x, basis_y
    procedure(pyraquad_kernel) :: kernel
    type(c_ptr), intent(in) :: context

    status = c_matrix_get(scheme, workspace, space_dim, cell_x, ids_x, c_loc(vertices_x), basis_x, &
      cell_y, ids_y, c_loc(vertices_y), basis_y, c_funloc(kernel), context, PYRAQUAD_REAL, &
      size(matrix, 2, c_size_t), size(matrix, 1, c_size_t), c_loc(matrix))
  end function

  integer(c_int32_t) function complex_matrix_get(scheme, workspace, space_dim, &
      cell_x, ids_x, vertices_x, basis_x, cell_y, ids_y, vertices_y, basis_y, &
      kernel, context, matrix) result(status)
    complex(c_double_complex), intent(out), contiguous, target :: matrix(:, :)
    type(pyraquad_scheme), intent(in) :: scheme
    type(pyraquad_workspace), intent(in) :: workspace
    integer(c_int32_t), intent(in) :: space_dim, cell_x, cell_y
    integer(c_int64_t), intent(in), optional :: ids_x(*), ids_y(*)
    real(c_double), intent(in), contiguous, target :: vertices_x(..), vertices_y(..)
    type(pyraquad_basis), intent(in) :: basis_x, basis_y
    procedure(pyraquad_kernel) :: kernel
    type(c_ptr), intent(in) :: context

    status = c_matrix_get(scheme, workspace, space_dim, cell_x, ids_x, c_loc(vertices_x), basis_x, &
      cell_y, ids_y, c_loc(vertices_y), basis_y, c_funloc(kernel), context, PYRAQUAD_COMPLEX, &
      size(matrix, 2, c_size_t), size(matrix, 1, c_size_t), c_loc(matrix))
  end function

  integer(c_int32_t) function pyraquad_kernel_check(scheme, space_dim, size, kernel, context, &
      scalar) result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    integer(c_int32_t), intent(in) :: space_dim, scalar
    real(c_double), intent(in) :: size
    procedure(pyraquad_kernel) :: kernel
    type(c_ptr), intent(in) :: context

    status = c_kernel_check(scheme, space_dim, size, c_funloc(kernel), context, scalar)
  end function

  integer(c_int32_t) function pyraquad_operator_new_custom(custom, op) result(status)
    type(pyraquad_custom), intent(in), target :: custom
    type(pyraquad_operator), intent(out) :: op
    type(c_custom) :: c

    c = c_custom(c_sizeof(c), c_null_funptr, custom%context, 0, c_null_ptr, custom%wavenumber, &
      custom%scalar, custom%inputs, custom%position_degree, 0, custom%decay)
    if (associated(custom%kernel)) c%kernel = c_funloc(custom%kernel)
    if (allocated(custom%components)) c%component_count = size(custom%components, kind=c_size_t)
    if (c%component_count > 0) c%components = c_loc(custom%components)
    status = c_operator_new_custom(c, op)
  end function

  ! The arrays of the batch that a kernel with so many components is given.
  function pyraquad_batch_view(batch, component_count) result(view)
    type(c_ptr), intent(in) :: batch
    integer(c_int32_t), intent(in) :: component_count
    type(pyraquad_batch) :: view
    type(c_batch), pointer :: c

    call c_f_pointer(batch, c)
    view%count = c%count
    view%space_dim = c%space_dim
    call point(view%z, c%z, c%space_dim)
    call point(view%x, c%x, c%space_dim)
    call point(view%y, c%y, c%space_dim)
    call point(view%normal_x, c%normal_x, c%space_dim)
    call point(view%normal_y, c%normal_y, c%space_dim)
    call point(view%re, c%re, component_count)
    call point(view%im, c%im, component_count)
    if (c_associated(c%element_x)) call c_f_pointer(c%element_x, view%element_x, [c%count])
    if (c_associated(c%element_y)) call c_f_pointer(c%element_y, view%element_y, [c%count])
  contains
    subroutine point(array, address, rows)
      real(c_double), pointer, intent(inout) :: array(:, :)
      type(c_ptr), intent(in) :: address
      integer(c_int32_t), intent(in) :: rows
      real(c_double), pointer, contiguous :: whole(:, :)

      if (.not. c_associated(address)) return
      whole => by_rows(address, c%stride, rows)
      array => whole(:c%count, :)
    end subroutine
  end function

  integer(c_int32_t) function pyraquad_mesh_new_mapped(scheme, space_dim, element_count, cells, &
      map, context, mesh) result(status)
    type(pyraquad_scheme), intent(in) :: scheme
    integer(c_int32_t), intent(in) :: space_dim, cells(*)
    integer(c_size_t), intent(in) :: element_count
    procedure(pyraquad_map) :: map
    type(c_ptr), intent(in) :: context
    type(pyraquad_mesh), intent(out) :: mesh

    status = c_mesh_new_mapped(scheme, space_dim, element_count, cells, c_funloc(map), context, mesh)
  end function

  integer(c_int32_t) function pyraquad_mesh_element_get(mesh, element, cell, node_count, nodes) &
      result(status)
    type(pyraquad_mesh), intent(in) :: mesh
    integer(c_int64_t), intent(in) :: element
    integer(c_int32_t), intent(out), optional :: cell
    integer(c_size_t), intent(out), optional :: node_count
    integer(c_int64_t), pointer, intent(out), optional :: nodes(:)
    integer(c_size_t) :: count
    type(c_ptr) :: address

    status = c_mesh_element_get(mesh, element, cell, count, address)
    if (present(node_count)) node_count = count
    if (.not. present(nodes)) return
    nullify (nodes)
    if (c_associated(address)) call c_f_pointer(address, nodes, [count])
  end function

  integer(c_int32_t) function pyraquad_mesh_pairs_get(workspace, mesh_x, first, count, mesh_y, &
      reach, pairs) result(status)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_size_t), intent(in) :: first, count
    real(c_double), intent(in) :: reach
    type(pyraquad_pairs), intent(out) :: pairs
    type(c_ptr) :: address
    type(c_pairs), pointer :: c

    status = c_mesh_pairs_get(workspace, mesh_x, first, count, mesh_y, reach, address)
    if (status /= PYRAQUAD_OK) return
    call c_f_pointer(address, c)
    pairs%count = c%count
    call c_f_pointer(c%x, pairs%x, [c%count])
    call c_f_pointer(c%y, pairs%y, [c%count])
  end function

  ! size and offsets count real numbers, and offsets starts with 0, as in C.
  integer(c_int32_t) function pyraquad_mesh_matrices_size(op, mesh_x, degree_x, mesh_y, degree_y, &
      pairs, size, offsets) result(status)
    type(pyraquad_operator), intent(in) :: op
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int32_t), intent(in) :: degree_x, degree_y
    type(pyraquad_pairs), intent(in) :: pairs
    integer(c_size_t), intent(out), optional :: size
    integer(c_int64_t), intent(out), optional :: offsets(*)

    status = c_mesh_matrices_size(op, mesh_x, degree_x, mesh_y, degree_y, in_c(pairs), &
      size, offsets)
  end function

  integer(c_int32_t) function real_matrices_get(workspace, op, mesh_x, degree_x, mesh_y, &
      degree_y, pairs, matrices, statuses) result(status)
    real(c_double), intent(out), contiguous, target :: matrices(..)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_operator), intent(in) :: op
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int32_t), intent(in) :: degree_x, degree_y
    type(pyraquad_pairs), intent(in) :: pairs
    integer(c_int32_t), intent(out), optional :: statuses(*)

    status = c_mesh_matrices_get(workspace, op, mesh_x, degree_x, mesh_y, degree_y, in_c(pairs), &
      c_loc(matrices), statuses)
  end function

  integer(c_int32_t) function complex_matrices_get(workspace, op, mesh_x, degree_x, mesh_y, &
      degree_y, pairs, matrices, statuses) result(status)
    complex(c_double_complex), intent(out), contiguous, target :: matrices(..)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_operator), intent(in) :: op
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int32_t), intent(in) :: degree_x, degree_y
    type(pyraquad_pairs), intent(in) :: pairs
    integer(c_int32_t), intent(out), optional :: statuses(*)

    status = c_mesh_matrices_get(workspace, op, mesh_x, degree_x, mesh_y, degree_y, in_c(pairs), &
      c_loc(matrices), statuses)
  end function

  integer(c_int32_t) function pyraquad_mesh_points_get(workspace, mesh_x, x, mesh_y, y, points) &
      result(status)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int64_t), intent(in) :: x, y
    type(pyraquad_points), intent(out) :: points
    type(c_ptr) :: address

    status = c_mesh_points_get(workspace, mesh_x, x, mesh_y, y, address)
    call view_points(address, points)
  end function

  integer(c_int32_t) function pyraquad_mesh_rule_get(workspace, mesh_x, x, mesh_y, y, blocks) &
      result(status)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int64_t), intent(in) :: x, y
    type(pyraquad_blocks), intent(out) :: blocks
    type(c_ptr) :: address
    type(c_blocks), pointer :: c
    type(c_block), pointer :: list(:)
    integer(c_size_t) :: b

    status = c_mesh_rule_get(workspace, mesh_x, x, mesh_y, y, address)
    if (status /= PYRAQUAD_OK) return
    call c_f_pointer(address, c)
    call c_f_pointer(c%blocks, list, [c%count])
    blocks%count = c%count
    allocate (blocks%blocks(c%count))
    do b = 1, c%count
      call view_rule(list(b)%rule, blocks%blocks(b)%rule)
      blocks%blocks(b)%id = list(b)%id
    end do
  end function

  integer(c_int32_t) function pyraquad_mesh_products_get(workspace, mesh_x, x, mesh_y, y, products) &
      result(status)
    type(pyraquad_workspace), intent(in) :: workspace
    type(pyraquad_mesh), intent(in) :: mesh_x, mesh_y
    integer(c_int64_t), intent(in) :: x, y
    type(pyraquad_products), intent(out) :: products
    type(c_ptr) :: address
    type(c_products), pointer :: c
    type(c_ptr), pointer :: list(:)
    integer(c_size_t) :: k

    status = c_mesh_products_get(workspace, mesh_x, x, mesh_y, y, address)
    if (status /= PYRAQUAD_OK) return
    call c_f_pointer(address, c)
    call c_f_pointer(c%products, list, [c%count])
    products%count = c%count
    allocate (products%products(c%count))
    do k = 1, c%count
      call view_product(list(k), products%products(k))
    end do
  end function

  ! An array that is missing, or shorter than count, is passed as null, which the library refuses.
  type(c_pairs) function in_c(pairs)
    type(pyraquad_pairs), intent(in) :: pairs

    in_c = c_pairs(pairs%count, address(pairs%x), address(pairs%y))
  contains
    type(c_ptr) function address(list)
      integer(c_int64_t), pointer, contiguous, intent(in) :: list(:)

      address = c_null_ptr
      if (.not. associated(list)) return
      if (size(list, kind=c_size_t) >= max(pairs%count, 1_c_size_t)) address = c_loc(list)
    end function
  end function

  subroutine view_rule(address, rule)
    type(c_ptr), intent(in) :: address
    type(pyraquad_rule), intent(inout) :: rule
    type(c_rule), pointer :: c

    if (.not. c_associated(address)) return
    call c_f_pointer(address, c)
    rule%count = c%count
    rule%stride = c%stride
    rule%dim_x = c%dim_x
    rule%dim_y = c%dim_y
    rule%x => by_rows(c%x, c%stride, c%dim_x)
    rule%y => by_rows(c%y, c%stride, c%dim_y)
    call c_f_pointer(c%w, rule%w, [c%stride])
  end subroutine

  subroutine view_product(address, view)
    type(c_ptr), intent(in) :: address
    type(pyraquad_product), intent(out) :: view
    type(c_product), pointer :: c

    call c_f_pointer(address, c)
    view%block_count = c%block_count
    view%count_x = c%count_x
    view%count_y = c%count_y
    view%stride_x = c%stride_x
    view%stride_y = c%stride_y
    view%dim_x = c%dim_x
    view%dim_y = c%dim_y
    view%x => by_rows(c%x, c%stride_x, c%dim_x)
    view%y => by_rows(c%y, c%stride_y, c%dim_y)
    call c_f_pointer(c%w_x, view%w_x, [c%stride_x])
    call c_f_pointer(c%w_y, view%w_y, [c%stride_y])
    view%id = c%id
  end subroutine

  subroutine view_points(address, points)
    type(c_ptr), intent(in) :: address
    type(pyraquad_points), intent(inout) :: points
    type(c_points), pointer :: c

    if (.not. c_associated(address)) return
    call c_f_pointer(address, c)
    points%count = c%count
    points%stride = c%stride
    points%space_dim = c%space_dim
    points%dim_x = c%dim_x
    points%dim_y = c%dim_y
    points%x => by_rows(c%x, c%stride, c%space_dim)
    points%y => by_rows(c%y, c%stride, c%space_dim)
    points%diff => by_rows(c%diff, c%stride, c%space_dim)
    call c_f_pointer(c%w, points%w, [c%stride])
    points%ref_x => by_rows(c%ref_x, c%stride, c%dim_x)
    points%ref_y => by_rows(c%ref_y, c%stride, c%dim_y)
    if (c_associated(c%normal_x)) points%normal_x => by_rows(c%normal_x, c%stride, c%space_dim)
    if (c_associated(c%normal_y)) points%normal_y => by_rows(c%normal_y, c%stride, c%space_dim)
  end subroutine

  function by_rows(address, stride, rows) result(array)
    type(c_ptr), intent(in) :: address
    integer(c_size_t), intent(in) :: stride
    integer(c_int32_t), intent(in) :: rows
    real(c_double), pointer, contiguous :: array(:, :)

    call c_f_pointer(address, array, [stride, int(rows, c_size_t)])
  end function

end module
