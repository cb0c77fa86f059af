! cotree for Fortran 2008. MIT OR Apache-2.0.
! Written by `make bindings` from include/cotree.h and fortran/cotree.f90.in.
!
! The calls have the names of cotree.h, which documents them. Everything counts from 1. Index
! arrays are 32-bit or 64-bit integers, and single numbers default integers. Counts come from the
! arrays, whose shapes are checked, and lists come back allocatable.
!
! A call that fails sets its last argument, `error`. Without one it prints the cause and stops.
module cotree
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  type, public :: cotree_error
    integer :: status = 0 ! COTREE_OK or a COTREE_ERROR_* value
    character(:), allocatable :: message
  end type

  ! A handle is freed by its destroy call; a copy names the same object.
  type, public :: cotree_gauge
    type(c_ptr) :: handle = c_null_ptr
  end type

  integer, parameter, public :: COTREE_OK = 0
  integer, parameter, public :: COTREE_ERROR_NULL_POINTER = 1
  integer, parameter, public :: COTREE_ERROR_INVALID_COUNT = 2
  integer, parameter, public :: COTREE_ERROR_INVALID_ARGUMENT = 3
  integer, parameter, public :: COTREE_ERROR_INVALID_FLAG = 4
  integer, parameter, public :: COTREE_ERROR_DUPLICATE_DOF = 5
  integer, parameter, public :: COTREE_ERROR_MISSING_LEVEL = 6
  integer, parameter, public :: COTREE_ERROR_DEACTIVATED_ON_LAST_LEVEL = 7
  integer, parameter, public :: COTREE_ERROR_NOT_COMPUTED = 8
  integer, parameter, public :: COTREE_ERROR_BUFFER_TOO_SMALL = 9
  integer, parameter, public :: COTREE_ERROR_OUT_OF_MEMORY = 10
  integer, parameter, public :: COTREE_ERROR_OVERFLOW = 11
  integer, parameter, public :: COTREE_ERROR_INVALID_FACE = 12
  integer, parameter, public :: COTREE_ERROR_INVALID_MATRIX = 13
  integer, parameter, public :: COTREE_ERROR_INCONCLUSIVE = 14
  integer, parameter, public :: COTREE_ERROR_EXCESS = 15
  integer, parameter, public :: COTREE_ERROR_INEXACT_MESH = 16
  integer, parameter, public :: COTREE_ERROR_INVALID_GEOMETRY = 17
  integer, parameter, public :: COTREE_ERROR_INVALID_FILE = 18
  integer, parameter, public :: COTREE_ERROR_IO = 19
  integer, parameter, public :: COTREE_ERROR_LIMIT_EXCEEDED = 20
  integer, parameter, public :: COTREE_ERROR_INCOMPATIBLE_SOURCE = 21
  integer, parameter, public :: COTREE_ERROR_SOLVER_FAILED = 22
  integer, parameter, public :: COTREE_ERROR_UNSUPPORTED = 23
  integer, parameter, public :: COTREE_ERROR_RANK_MISMATCH = 24
  integer, parameter, public :: COTREE_ERROR_INTERNAL = 25
  integer(c_int8_t), parameter, public :: COTREE_EDGE_BOUNDARY = 1
  integer(c_int8_t), parameter, public :: COTREE_EDGE_ACTIVE = 2
  integer(c_int8_t), parameter, public :: COTREE_EDGE_DEACTIVATED = 3
  integer(c_int8_t), parameter, public :: COTREE_EDGE_CONDUCTING = 4
  integer, parameter, public :: COTREE_ORDER_BREADTH_FIRST = 0
  integer, parameter, public :: COTREE_ORDER_INPUT = 1
  integer, parameter, public :: COTREE_SIZE_EDGES = 0
  integer, parameter, public :: COTREE_SIZE_BOUNDARY = 1
  integer, parameter, public :: COTREE_SIZE_ACTIVE = 2
  integer, parameter, public :: COTREE_SIZE_DEACTIVATED = 3
  integer, parameter, public :: COTREE_SIZE_TREE = 4
  integer, parameter, public :: COTREE_SIZE_COTREE = 5
  integer, parameter, public :: COTREE_SIZE_BELTS = 6
  integer, parameter, public :: COTREE_SIZE_COMPLETED = 7
  integer(c_int8_t), parameter, public :: COTREE_WALL_NONE = 0
  integer(c_int8_t), parameter, public :: COTREE_WALL_DIRICHLET = 1
  integer(c_int8_t), parameter, public :: COTREE_WALL_NATURAL = 2

  public :: cotree_version
  public :: cotree_gauge_create
  public :: cotree_gauge_destroy
  public :: cotree_gauge_set_level
  public :: cotree_gauge_set_faces
  public :: cotree_gauge_set_cells
  public :: cotree_gauge_truncate_levels
  public :: cotree_gauge_set_order
  public :: cotree_gauge_set_threads
  public :: cotree_gauge_compute
  public :: cotree_gauge_tree_dofs
  public :: cotree_gauge_cotree_dofs
  public :: cotree_gauge_level_tree
  public :: cotree_gauge_level_count
  public :: cotree_gauge_level_size
  public :: cotree_gauge_verify
  public :: cotree_gauge_complete
  public :: cotree_gauge_cotree_block
  public :: cotree_gauge_restrict
  public :: cotree_gauge_expand
  public :: cotree_gauge_check_source

  interface cotree_gauge_set_level
    module procedure cotree_gauge_set_level_32, cotree_gauge_set_level_64
  end interface
  interface cotree_gauge_set_faces
    module procedure cotree_gauge_set_faces_32, cotree_gauge_set_faces_64
  end interface
  interface cotree_gauge_set_cells
    module procedure cotree_gauge_set_cells_32, cotree_gauge_set_cells_64
  end interface
  interface cotree_gauge_tree_dofs
    module procedure cotree_gauge_tree_dofs_32, cotree_gauge_tree_dofs_64
  end interface
  interface cotree_gauge_cotree_dofs
    module procedure cotree_gauge_cotree_dofs_32, cotree_gauge_cotree_dofs_64
  end interface
  interface cotree_gauge_verify
    module procedure cotree_gauge_verify_32, cotree_gauge_verify_64
  end interface
  interface cotree_gauge_complete
    module procedure cotree_gauge_complete_32, cotree_gauge_complete_64
  end interface
  interface cotree_gauge_cotree_block
    module procedure cotree_gauge_cotree_block_32, cotree_gauge_cotree_block_64
  end interface
  interface cotree_gauge_check_source
    module procedure cotree_gauge_check_source_32, cotree_gauge_check_source_64
  end interface

  interface
    function c_version() &
        bind(c, name="cotree_version")
      import
      type(c_ptr) :: c_version
    end function
    function c_last_error() &
        bind(c, name="cotree_last_error")
      import
      type(c_ptr) :: c_last_error
    end function
    function c_gauge_create(index_base, gauge) &
        bind(c, name="cotree_gauge_create")
      import
      integer(kind=c_int32_t), value :: index_base
      type(c_ptr) :: gauge
      integer(c_int32_t) :: c_gauge_create
    end function
    subroutine c_gauge_destroy(gauge) &
        bind(c, name="cotree_gauge_destroy")
      import
      type(c_ptr), value :: gauge
    end subroutine
    function c_gauge_set_order(gauge, order) &
        bind(c, name="cotree_gauge_set_order")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: order
      integer(c_int32_t) :: c_gauge_set_order
    end function
    function c_gauge_set_threads(gauge, threads) &
        bind(c, name="cotree_gauge_set_threads")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: threads
      integer(c_int32_t) :: c_gauge_set_threads
    end function
    function c_gauge_compute(gauge) &
        bind(c, name="cotree_gauge_compute")
      import
      type(c_ptr), value :: gauge
      integer(c_int32_t) :: c_gauge_compute
    end function
    function c_gauge_set_cells(gauge, level, dim, n_cells, cell_nodes, flags, walls, dofs) &
        bind(c, name="cotree_gauge_set_cells")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int32_t), value :: dim
      integer(kind=c_int64_t), value :: n_cells
      integer(kind=c_int64_t), intent(in) :: cell_nodes(*)
      integer(kind=c_int8_t), intent(in) :: flags(*)
      integer(kind=c_int8_t), intent(in) :: walls(*)
      integer(kind=c_int64_t), intent(in) :: dofs(*)
      integer(c_int32_t) :: c_gauge_set_cells
    end function
    function c_gauge_set_cells_i32(gauge, level, dim, n_cells, cell_nodes, flags, walls, dofs) &
        bind(c, name="cotree_gauge_set_cells_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int32_t), value :: dim
      integer(kind=c_int64_t), value :: n_cells
      integer(kind=c_int32_t), intent(in) :: cell_nodes(*)
      integer(kind=c_int8_t), intent(in) :: flags(*)
      integer(kind=c_int8_t), intent(in) :: walls(*)
      integer(kind=c_int32_t), intent(in) :: dofs(*)
      integer(c_int32_t) :: c_gauge_set_cells_i32
    end function
    function c_gauge_set_level(gauge, level, n_edges, edge_nodes, flags, dofs) &
        bind(c, name="cotree_gauge_set_level")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int64_t), value :: n_edges
      integer(kind=c_int64_t), intent(in) :: edge_nodes(*)
      integer(kind=c_int8_t), intent(in) :: flags(*)
      type(c_ptr), value :: dofs
      integer(c_int32_t) :: c_gauge_set_level
    end function
    function c_gauge_set_level_i32(gauge, level, n_edges, edge_nodes, flags, dofs) &
        bind(c, name="cotree_gauge_set_level_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int64_t), value :: n_edges
      integer(kind=c_int32_t), intent(in) :: edge_nodes(*)
      integer(kind=c_int8_t), intent(in) :: flags(*)
      type(c_ptr), value :: dofs
      integer(c_int32_t) :: c_gauge_set_level_i32
    end function
    function c_gauge_set_faces(gauge, level, n_faces, face_offsets, face_edges, face_signs) &
        bind(c, name="cotree_gauge_set_faces")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int64_t), value :: n_faces
      integer(kind=c_int64_t), intent(in) :: face_offsets(*)
      integer(kind=c_int64_t), intent(in) :: face_edges(*)
      integer(kind=c_int8_t), intent(in) :: face_signs(*)
      integer(c_int32_t) :: c_gauge_set_faces
    end function
    function c_gauge_set_faces_i32(gauge, level, n_faces, face_offsets, face_edges, &
        face_signs) &
        bind(c, name="cotree_gauge_set_faces_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int64_t), value :: n_faces
      integer(kind=c_int32_t), intent(in) :: face_offsets(*)
      integer(kind=c_int32_t), intent(in) :: face_edges(*)
      integer(kind=c_int8_t), intent(in) :: face_signs(*)
      integer(c_int32_t) :: c_gauge_set_faces_i32
    end function
    function c_gauge_truncate_levels(gauge, n_levels) &
        bind(c, name="cotree_gauge_truncate_levels")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: n_levels
      integer(c_int32_t) :: c_gauge_truncate_levels
    end function
    function c_gauge_tree_dofs(gauge, capacity, dofs, count) &
        bind(c, name="cotree_gauge_tree_dofs")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int64_t), intent(inout) :: dofs(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_tree_dofs
    end function
    function c_gauge_tree_dofs_i32(gauge, capacity, dofs, count) &
        bind(c, name="cotree_gauge_tree_dofs_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int32_t), intent(inout) :: dofs(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_tree_dofs_i32
    end function
    function c_gauge_cotree_dofs(gauge, capacity, dofs, count) &
        bind(c, name="cotree_gauge_cotree_dofs")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int64_t), intent(inout) :: dofs(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_cotree_dofs
    end function
    function c_gauge_cotree_dofs_i32(gauge, capacity, dofs, count) &
        bind(c, name="cotree_gauge_cotree_dofs_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int32_t), intent(inout) :: dofs(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_cotree_dofs_i32
    end function
    function c_gauge_level_tree(gauge, level, capacity, in_tree, count) &
        bind(c, name="cotree_gauge_level_tree")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int8_t), intent(inout) :: in_tree(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_level_tree
    end function
    function c_gauge_level_count(gauge, n_levels) &
        bind(c, name="cotree_gauge_level_count")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), intent(inout) :: n_levels(*)
      integer(c_int32_t) :: c_gauge_level_count
    end function
    function c_gauge_level_size(gauge, level, what, count) &
        bind(c, name="cotree_gauge_level_size")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int32_t), value :: level
      integer(kind=c_int32_t), value :: what
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_level_size
    end function
    function c_gauge_cotree_block(gauge, n, row_offsets, columns, values, capacity, &
        block_offsets, block_columns, block_values, count) &
        bind(c, name="cotree_gauge_cotree_block")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int64_t), intent(in) :: row_offsets(*)
      integer(kind=c_int64_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int64_t), intent(inout) :: block_offsets(*)
      integer(kind=c_int64_t), intent(inout) :: block_columns(*)
      real(kind=c_double), intent(inout) :: block_values(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_cotree_block
    end function
    function c_gauge_cotree_block_i32(gauge, n, row_offsets, columns, values, capacity, &
        block_offsets, block_columns, block_values, count) &
        bind(c, name="cotree_gauge_cotree_block_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int32_t), intent(in) :: row_offsets(*)
      integer(kind=c_int32_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), value :: capacity
      integer(kind=c_int32_t), intent(inout) :: block_offsets(*)
      integer(kind=c_int32_t), intent(inout) :: block_columns(*)
      real(kind=c_double), intent(inout) :: block_values(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_cotree_block_i32
    end function
    function c_gauge_restrict(gauge, n, full, capacity, reduced, count) &
        bind(c, name="cotree_gauge_restrict")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      real(kind=c_double), intent(in) :: full(*)
      integer(kind=c_int64_t), value :: capacity
      real(kind=c_double), intent(inout) :: reduced(*)
      integer(kind=c_int64_t), intent(inout) :: count(*)
      integer(c_int32_t) :: c_gauge_restrict
    end function
    function c_gauge_expand(gauge, n_cotree, reduced, n, full) &
        bind(c, name="cotree_gauge_expand")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n_cotree
      real(kind=c_double), intent(in) :: reduced(*)
      integer(kind=c_int64_t), value :: n
      real(kind=c_double), intent(inout) :: full(*)
      integer(c_int32_t) :: c_gauge_expand
    end function
    function c_gauge_verify(gauge, n, row_offsets, columns, values, missing, excess) &
        bind(c, name="cotree_gauge_verify")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int64_t), intent(in) :: row_offsets(*)
      integer(kind=c_int64_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), intent(inout) :: missing(*)
      integer(kind=c_int64_t), intent(inout) :: excess(*)
      integer(c_int32_t) :: c_gauge_verify
    end function
    function c_gauge_verify_i32(gauge, n, row_offsets, columns, values, missing, excess) &
        bind(c, name="cotree_gauge_verify_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int32_t), intent(in) :: row_offsets(*)
      integer(kind=c_int32_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), intent(inout) :: missing(*)
      integer(kind=c_int64_t), intent(inout) :: excess(*)
      integer(c_int32_t) :: c_gauge_verify_i32
    end function
    function c_gauge_complete(gauge, n, row_offsets, columns, values, added) &
        bind(c, name="cotree_gauge_complete")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int64_t), intent(in) :: row_offsets(*)
      integer(kind=c_int64_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), intent(inout) :: added(*)
      integer(c_int32_t) :: c_gauge_complete
    end function
    function c_gauge_complete_i32(gauge, n, row_offsets, columns, values, added) &
        bind(c, name="cotree_gauge_complete_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int32_t), intent(in) :: row_offsets(*)
      integer(kind=c_int32_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      integer(kind=c_int64_t), intent(inout) :: added(*)
      integer(c_int32_t) :: c_gauge_complete_i32
    end function
    function c_gauge_check_source(gauge, n, row_offsets, columns, values, rhs, solution, &
        tolerance, residual) &
        bind(c, name="cotree_gauge_check_source")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int64_t), intent(in) :: row_offsets(*)
      integer(kind=c_int64_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      real(kind=c_double), intent(in) :: rhs(*)
      real(kind=c_double), intent(in) :: solution(*)
      real(kind=c_double), value :: tolerance
      real(kind=c_double), intent(inout) :: residual(*)
      integer(c_int32_t) :: c_gauge_check_source
    end function
    function c_gauge_check_source_i32(gauge, n, row_offsets, columns, values, rhs, solution, &
        tolerance, residual) &
        bind(c, name="cotree_gauge_check_source_i32")
      import
      type(c_ptr), value :: gauge
      integer(kind=c_int64_t), value :: n
      integer(kind=c_int32_t), intent(in) :: row_offsets(*)
      integer(kind=c_int32_t), intent(in) :: columns(*)
      real(kind=c_double), intent(in) :: values(*)
      real(kind=c_double), intent(in) :: rhs(*)
      real(kind=c_double), intent(in) :: solution(*)
      real(kind=c_double), value :: tolerance
      real(kind=c_double), intent(inout) :: residual(*)
      integer(c_int32_t) :: c_gauge_check_source_i32
    end function
  end interface

  character(*), parameter :: FACE_ARRAYS(3) = [character(12) :: 'face_offsets', 'face_edges', 'face_signs']
  character(*), parameter :: MATRIX_ARRAYS(3) = [character(12) :: 'row_offsets', 'columns', 'values']

contains

  function string(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    call c_f_pointer(pointer, letters, [huge(0_c_int32_t)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    allocate (character(length) :: text)
    text = transfer(letters(:length), text)
  end function

  ! Default integers may have 64 bits. One that does not fit stays out of every call's range.
  elemental integer(c_int32_t) function i32(number)
    integer, intent(in) :: number
    i32 = int(max(min(number, int(huge(i32))), -int(huge(i32))), c_int32_t)
  end function

  subroutine fail(status, message, error)
    integer, intent(in) :: status
    character(*), intent(in) :: message
    type(cotree_error), intent(inout), optional :: error
    if (.not. present(error)) then
      write (error_unit, '(2a)') 'cotree: ', message
      error stop 1
    end if
    error%status = status
    error%message = message
  end subroutine

  subroutine check(status, error)
    integer(c_int32_t), intent(in) :: status
    type(cotree_error), intent(inout), optional :: error
    if (status /= COTREE_OK) then
      call fail(int(status), string(c_last_error()), error)
    else if (present(error)) then
      error%message = ''
    end if
  end subroutine

  ! Whether an array lacks the size that it needs, which is then reported.
  logical function misfit(name, given, wanted, error)
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: given, wanted
    type(cotree_error), intent(inout), optional :: error
    character(80) :: sizes
    misfit = given /= wanted
    if (.not. misfit) return
    write (sizes, '(a, i0, a, i0)') ' needs ', wanted, ' entries, got ', given
    call fail(COTREE_ERROR_INVALID_COUNT, name//trim(sizes), error)
  end function

  logical function misshapen(name, given, rows, columns, error)
    character(*), intent(in) :: name
    integer(c_int64_t), intent(in) :: given(2), columns
    integer, intent(in) :: rows
    type(cotree_error), intent(inout), optional :: error
    misshapen = misfit('each column of '//name, given(1), int(rows, c_int64_t), error)
    if (.not. misshapen) misshapen = misfit('each row of '//name, given(2), columns, error)
  end function

  ! The same for two arrays whose size some offsets give. Only the last offset is passed, if there
  ! is one; offsets that are out of order are the library's to refuse.
  logical function ragged(names, last, first_size, second_size, error)
    character(*), intent(in) :: names(3)
    integer(c_int64_t), intent(in) :: last(:), first_size, second_size
    type(cotree_error), intent(inout), optional :: error
    ragged = misfit(trim(names(1)), size(last, kind=c_int64_t), 1_c_int64_t, error)
    if (.not. ragged) ragged = misfit(trim(names(2)), first_size, max(last(1), 1_c_int64_t) - 1, error)
    if (.not. ragged) ragged = misfit(trim(names(3)), second_size, first_size, error)
  end function

  ! Whether a call that was asked for a list without room for it failed to count it.
  logical function uncounted(status, error)
    integer(c_int32_t), intent(in) :: status
    type(cotree_error), intent(inout), optional :: error
    uncounted = status /= COTREE_OK .and. status /= COTREE_ERROR_BUFFER_TOO_SMALL
    if (uncounted) call check(status, error)
  end function

  function cotree_version() result(version)
    character(:), allocatable :: version
    version = string(c_version())
  end function

  ! ---- The gauge ----

  subroutine cotree_gauge_create(gauge, error)
    type(cotree_gauge), intent(out) :: gauge
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_create(1_c_int32_t, gauge%handle), error)
  end subroutine

  subroutine cotree_gauge_destroy(gauge)
    type(cotree_gauge), intent(inout) :: gauge
    call c_gauge_destroy(gauge%handle)
    gauge%handle = c_null_ptr
  end subroutine

  subroutine cotree_gauge_set_level_64(gauge, level, edge_nodes, flags, dofs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level
    integer(c_int64_t), intent(in) :: edge_nodes(:, :) ! (2, edges)
    integer(c_int8_t), intent(in) :: flags(:)
    integer(c_int64_t), intent(in), optional :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t), allocatable, target :: contiguous_dofs(:)
    integer(c_int64_t) :: n
    type(c_ptr) :: numbers
    n = size(flags, kind=c_int64_t)
    if (misshapen('edge_nodes', shape(edge_nodes, c_int64_t), 2, n, error)) return
    numbers = c_null_ptr
    if (present(dofs)) then
      if (misfit('dofs', size(dofs, kind=c_int64_t), n, error)) return
      contiguous_dofs = dofs
      if (n > 0) numbers = c_loc(contiguous_dofs)
    end if
    call check(c_gauge_set_level(gauge%handle, i32(level), n, edge_nodes, flags, numbers), error)
  end subroutine

  subroutine cotree_gauge_set_level_32(gauge, level, edge_nodes, flags, dofs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level
    integer(c_int32_t), intent(in) :: edge_nodes(:, :) ! (2, edges)
    integer(c_int8_t), intent(in) :: flags(:)
    integer(c_int32_t), intent(in), optional :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int32_t), allocatable, target :: contiguous_dofs(:)
    integer(c_int64_t) :: n
    type(c_ptr) :: numbers
    n = size(flags, kind=c_int64_t)
    if (misshapen('edge_nodes', shape(edge_nodes, c_int64_t), 2, n, error)) return
    numbers = c_null_ptr
    if (present(dofs)) then
      if (misfit('dofs', size(dofs, kind=c_int64_t), n, error)) return
      contiguous_dofs = dofs
      if (n > 0) numbers = c_loc(contiguous_dofs)
    end if
    call check(c_gauge_set_level_i32(gauge%handle, i32(level), n, edge_nodes, flags, numbers), error)
  end subroutine

  subroutine cotree_gauge_set_faces_64(gauge, level, face_offsets, face_edges, face_signs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level
    integer(c_int64_t), intent(in) :: face_offsets(:), face_edges(:)
    integer(c_int8_t), intent(in) :: face_signs(:)
    type(cotree_error), intent(out), optional :: error
    if (ragged(FACE_ARRAYS, int(face_offsets(max(size(face_offsets), 1):), c_int64_t), &
               size(face_edges, kind=c_int64_t), size(face_signs, kind=c_int64_t), error)) return
    call check(c_gauge_set_faces(gauge%handle, i32(level), size(face_offsets, kind=c_int64_t) - 1, &
                                   face_offsets, face_edges, face_signs), error)
  end subroutine

  subroutine cotree_gauge_set_faces_32(gauge, level, face_offsets, face_edges, face_signs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level
    integer(c_int32_t), intent(in) :: face_offsets(:), face_edges(:)
    integer(c_int8_t), intent(in) :: face_signs(:)
    type(cotree_error), intent(out), optional :: error
    if (ragged(FACE_ARRAYS, int(face_offsets(max(size(face_offsets), 1):), c_int64_t), &
               size(face_edges, kind=c_int64_t), size(face_signs, kind=c_int64_t), error)) return
    call check(c_gauge_set_faces_i32(gauge%handle, i32(level), size(face_offsets, kind=c_int64_t) - 1, &
                                   face_offsets, face_edges, face_signs), error)
  end subroutine

  subroutine cotree_gauge_set_cells_64(gauge, level, dim, cell_nodes, flags, walls, dofs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level, dim
    integer(c_int64_t), intent(in) :: cell_nodes(:, :), dofs(:, :) ! a column for each cell
    integer(c_int8_t), intent(in) :: flags(:), walls(:, :)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n
    n = size(flags, kind=c_int64_t)
    if (dim == 2 .or. dim == 3) then
      if (misshapen('cell_nodes', shape(cell_nodes, c_int64_t), 2**dim, n, error)) return
      if (misshapen('walls', shape(walls, c_int64_t), 2*dim, n, error)) return
      if (misshapen('dofs', shape(dofs, c_int64_t), dim*2**(dim - 1), n, error)) return
    end if
    call check(c_gauge_set_cells(gauge%handle, i32(level), i32(dim), n, &
                                   cell_nodes, flags, walls, dofs), error)
  end subroutine

  subroutine cotree_gauge_set_cells_32(gauge, level, dim, cell_nodes, flags, walls, dofs, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: level, dim
    integer(c_int32_t), intent(in) :: cell_nodes(:, :), dofs(:, :) ! a column for each cell
    integer(c_int8_t), intent(in) :: flags(:), walls(:, :)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n
    n = size(flags, kind=c_int64_t)
    if (dim == 2 .or. dim == 3) then
      if (misshapen('cell_nodes', shape(cell_nodes, c_int64_t), 2**dim, n, error)) return
      if (misshapen('walls', shape(walls, c_int64_t), 2*dim, n, error)) return
      if (misshapen('dofs', shape(dofs, c_int64_t), dim*2**(dim - 1), n, error)) return
    end if
    call check(c_gauge_set_cells_i32(gauge%handle, i32(level), i32(dim), n, &
                                   cell_nodes, flags, walls, dofs), error)
  end subroutine

  subroutine cotree_gauge_truncate_levels(gauge, n_levels, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: n_levels
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_truncate_levels(gauge%handle, i32(n_levels)), error)
  end subroutine

  subroutine cotree_gauge_set_order(gauge, order, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: order
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_set_order(gauge%handle, i32(order)), error)
  end subroutine

  subroutine cotree_gauge_set_threads(gauge, threads, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer, intent(in) :: threads
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_set_threads(gauge%handle, i32(threads)), error)
  end subroutine

  subroutine cotree_gauge_compute(gauge, error)
    type(cotree_gauge), intent(inout) :: gauge
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_compute(gauge%handle), error)
  end subroutine

  subroutine cotree_gauge_tree_dofs_64(gauge, dofs, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int64_t), allocatable, intent(out) :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (dofs(0))
    if (uncounted(c_gauge_tree_dofs(gauge%handle, 0_c_int64_t, dofs, n), error)) return
    deallocate (dofs)
    allocate (dofs(n(1)))
    call check(c_gauge_tree_dofs(gauge%handle, size(dofs, kind=c_int64_t), dofs, n), error)
  end subroutine

  subroutine cotree_gauge_tree_dofs_32(gauge, dofs, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int32_t), allocatable, intent(out) :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (dofs(0))
    if (uncounted(c_gauge_tree_dofs_i32(gauge%handle, 0_c_int64_t, dofs, n), error)) return
    deallocate (dofs)
    allocate (dofs(n(1)))
    call check(c_gauge_tree_dofs_i32(gauge%handle, size(dofs, kind=c_int64_t), dofs, n), error)
  end subroutine

  subroutine cotree_gauge_cotree_dofs_64(gauge, dofs, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int64_t), allocatable, intent(out) :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (dofs(0))
    if (uncounted(c_gauge_cotree_dofs(gauge%handle, 0_c_int64_t, dofs, n), error)) return
    deallocate (dofs)
    allocate (dofs(n(1)))
    call check(c_gauge_cotree_dofs(gauge%handle, size(dofs, kind=c_int64_t), dofs, n), error)
  end subroutine

  subroutine cotree_gauge_cotree_dofs_32(gauge, dofs, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int32_t), allocatable, intent(out) :: dofs(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (dofs(0))
    if (uncounted(c_gauge_cotree_dofs_i32(gauge%handle, 0_c_int64_t, dofs, n), error)) return
    deallocate (dofs)
    allocate (dofs(n(1)))
    call check(c_gauge_cotree_dofs_i32(gauge%handle, size(dofs, kind=c_int64_t), dofs, n), error)
  end subroutine

  subroutine cotree_gauge_level_tree(gauge, level, in_tree, error)
    type(cotree_gauge), intent(in) :: gauge
    integer, intent(in) :: level
    integer(c_int8_t), allocatable, intent(out) :: in_tree(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (in_tree(0))
    if (uncounted(c_gauge_level_tree(gauge%handle, i32(level), 0_c_int64_t, in_tree, n), error)) return
    deallocate (in_tree)
    allocate (in_tree(n(1)))
    call check(c_gauge_level_tree(gauge%handle, i32(level), size(in_tree, kind=c_int64_t), in_tree, n), error)
  end subroutine

  subroutine cotree_gauge_level_count(gauge, n_levels, error)
    type(cotree_gauge), intent(in) :: gauge
    integer, intent(out) :: n_levels
    type(cotree_error), intent(out), optional :: error
    integer(c_int32_t) :: n(1)
    n = 0
    call check(c_gauge_level_count(gauge%handle, n), error)
    n_levels = n(1)
  end subroutine

  subroutine cotree_gauge_level_size(gauge, level, what, count, error)
    type(cotree_gauge), intent(in) :: gauge
    integer, intent(in) :: level, what
    integer, intent(out) :: count
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    n = 0
    call check(c_gauge_level_size(gauge%handle, i32(level), i32(what), n), error)
    count = int(n(1))
  end subroutine

  subroutine cotree_gauge_verify_64(gauge, row_offsets, columns, values, missing, excess, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int64_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(out) :: missing, excess ! -1 without a verdict
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: left(1), beyond(1)
    left = -1
    beyond = -1
    if (.not. ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) then
      call check(c_gauge_verify(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                  left, beyond), error)
    end if
    missing = int(left(1))
    excess = int(beyond(1))
  end subroutine

  subroutine cotree_gauge_verify_32(gauge, row_offsets, columns, values, missing, excess, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int32_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(out) :: missing, excess ! -1 without a verdict
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: left(1), beyond(1)
    left = -1
    beyond = -1
    if (.not. ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) then
      call check(c_gauge_verify_i32(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                  left, beyond), error)
    end if
    missing = int(left(1))
    excess = int(beyond(1))
  end subroutine

  subroutine cotree_gauge_complete_64(gauge, row_offsets, columns, values, added, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer(c_int64_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: added
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    n = 0
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    call check(c_gauge_complete(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, n), error)
    if (present(added)) added = int(n(1))
  end subroutine

  subroutine cotree_gauge_complete_32(gauge, row_offsets, columns, values, added, error)
    type(cotree_gauge), intent(inout) :: gauge
    integer(c_int32_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer, intent(out), optional :: added
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    n = 0
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    call check(c_gauge_complete_i32(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, n), error)
    if (present(added)) added = int(n(1))
  end subroutine

  subroutine cotree_gauge_cotree_block_64(gauge, row_offsets, columns, values, &
                                         block_offsets, block_columns, block_values, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int64_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer(c_int64_t), allocatable, intent(out) :: block_offsets(:), block_columns(:)
    real(c_double), allocatable, intent(out) :: block_values(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1), none(1)
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    if (uncounted(c_gauge_cotree_dofs(gauge%handle, 0_c_int64_t, none, n), error)) return
    allocate (block_offsets(n(1) + 1), block_columns(size(values, kind=c_int64_t)))
    allocate (block_values(size(values, kind=c_int64_t)))
    n = 0
    call check(c_gauge_cotree_block(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                      size(values, kind=c_int64_t), block_offsets, block_columns, block_values, n), error)
    block_columns = block_columns(:n(1))
    block_values = block_values(:n(1))
  end subroutine

  subroutine cotree_gauge_cotree_block_32(gauge, row_offsets, columns, values, &
                                         block_offsets, block_columns, block_values, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int32_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:)
    integer(c_int32_t), allocatable, intent(out) :: block_offsets(:), block_columns(:)
    real(c_double), allocatable, intent(out) :: block_values(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1), none(1)
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    if (uncounted(c_gauge_cotree_dofs(gauge%handle, 0_c_int64_t, none, n), error)) return
    allocate (block_offsets(n(1) + 1), block_columns(size(values, kind=c_int64_t)))
    allocate (block_values(size(values, kind=c_int64_t)))
    n = 0
    call check(c_gauge_cotree_block_i32(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                      size(values, kind=c_int64_t), block_offsets, block_columns, block_values, n), error)
    block_columns = block_columns(:n(1))
    block_values = block_values(:n(1))
  end subroutine

  subroutine cotree_gauge_restrict(gauge, full, reduced, error)
    type(cotree_gauge), intent(in) :: gauge
    real(c_double), intent(in) :: full(:)
    real(c_double), allocatable, intent(out) :: reduced(:)
    type(cotree_error), intent(out), optional :: error
    integer(c_int64_t) :: n(1)
    allocate (reduced(0))
    if (uncounted(c_gauge_restrict(gauge%handle, size(full, kind=c_int64_t), full, 0_c_int64_t, reduced, n), error)) return
    deallocate (reduced)
    allocate (reduced(n(1)))
    call check(c_gauge_restrict(gauge%handle, size(full, kind=c_int64_t), full, size(reduced, kind=c_int64_t), reduced, n), error)
  end subroutine

  subroutine cotree_gauge_expand(gauge, reduced, full, error)
    type(cotree_gauge), intent(in) :: gauge
    real(c_double), intent(in) :: reduced(:)
    real(c_double), intent(inout) :: full(:)
    type(cotree_error), intent(out), optional :: error
    call check(c_gauge_expand(gauge%handle, size(reduced, kind=c_int64_t), reduced, size(full, kind=c_int64_t), full), error)
  end subroutine

  subroutine cotree_gauge_check_source_64(gauge, row_offsets, columns, values, rhs, solution, &
                                         tolerance, residual, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int64_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:), rhs(:), solution(:), tolerance
    real(c_double), intent(out), optional :: residual
    type(cotree_error), intent(out), optional :: error
    real(c_double) :: found(1)
    found = huge(found)
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    if (misfit('rhs', size(rhs, kind=c_int64_t), size(row_offsets, kind=c_int64_t) - 1, error)) return
    if (misfit('solution', size(solution, kind=c_int64_t), size(rhs, kind=c_int64_t), error)) return
    call check(c_gauge_check_source(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                      rhs, solution, tolerance, found), error)
    if (present(residual)) residual = found(1)
  end subroutine

  subroutine cotree_gauge_check_source_32(gauge, row_offsets, columns, values, rhs, solution, &
                                         tolerance, residual, error)
    type(cotree_gauge), intent(in) :: gauge
    integer(c_int32_t), intent(in) :: row_offsets(:), columns(:)
    real(c_double), intent(in) :: values(:), rhs(:), solution(:), tolerance
    real(c_double), intent(out), optional :: residual
    type(cotree_error), intent(out), optional :: error
    real(c_double) :: found(1)
    found = huge(found)
    if (ragged(MATRIX_ARRAYS, int(row_offsets(max(size(row_offsets), 1):), c_int64_t), &
        size(columns, kind=c_int64_t), size(values, kind=c_int64_t), error)) return
    if (misfit('rhs', size(rhs, kind=c_int64_t), size(row_offsets, kind=c_int64_t) - 1, error)) return
    if (misfit('solution', size(solution, kind=c_int64_t), size(rhs, kind=c_int64_t), error)) return
    call check(c_gauge_check_source_i32(gauge%handle, size(row_offsets, kind=c_int64_t) - 1, row_offsets, columns, values, &
                                      rhs, solution, tolerance, found), error)
    if (present(residual)) residual = found(1)
  end subroutine

end module
