! The host of bindings/tests/test_system_hosts.py in Fortran.
program machine
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use cotree
  implicit none
  type(cotree_system) :: system, block
  type(cotree_gauge) :: gauge
  integer :: file, n, entries, g_rows, g_entries, missing, excess, row
  integer, allocatable :: is_free(:), offsets(:), columns(:), g_offsets(:), g_columns(:), kept(:)
  real(dp), allocatable :: g_values(:)
  complex(dp), allocatable :: values(:), rhs(:), fixed(:), solution(:), image(:)

  open (newunit=file, file='case', status='old')
  read (file, *) n, entries, g_rows, g_entries
  allocate (is_free(n), offsets(n + 1), columns(entries), solution(n), image(n))
  allocate (g_offsets(g_rows + 1), g_columns(g_entries), g_values(g_entries))
  read (file, *) is_free, offsets, columns, g_offsets, g_columns, g_values
  values = numbers(entries)
  rhs = numbers(n)
  fixed = numbers(n)

  call cotree_system_create(system, g_offsets, g_columns, g_values, is_free == 1)
  call cotree_system_set_matrix(system, COTREE_FORM_ROWS, n, offsets, columns, values)
  call cotree_system_solve(system, rhs, solution, fixed)

  ! With the whole tree taken for Dirichlet dofs, a second system solves with the cotree block.
  call cotree_system_gauge(system, gauge)
  call cotree_gauge_cotree_dofs(gauge, kept)
  call cotree_system_create(block, g_offsets, g_columns, g_values, [(any(kept == row), row=1, n)])
  call cotree_system_set_matrix(block, COTREE_FORM_ROWS, n, offsets, columns, values)
  call cotree_gauge_verify_solver(gauge, offsets, columns, values, solve, missing, excess)
  if (missing /= 0 .or. excess /= 0) error stop 'the gauge is not valid'

  call cotree_gauge_multiply(gauge, offsets, columns, values, solution, image)
  print '(2es26.17e3)', solution, image
  call cotree_gauge_destroy(gauge)
  call cotree_system_destroy(block)
  call cotree_system_destroy(system)

contains

  function numbers(count)
    integer, intent(in) :: count
    complex(dp) :: numbers(count)
    real(dp) :: parts(2, count)
    read (file, *) parts
    numbers = cmplx(parts(1, :), parts(2, :), dp)
  end function

  integer function solve(load, x)
    complex(dp), intent(in) :: load(:)
    complex(dp), intent(out) :: x(:)
    complex(dp) :: full(n), found(n)
    full = 0
    full(kept) = load
    call cotree_system_solve(block, full, found)
    x = found(kept)
    solve = 0
  end function
end program
