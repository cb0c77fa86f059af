! The system on three triangles round a node: dofs 1 to 3 are the wall, and 4 to 6 the spokes.
program test_system
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use cotree
  implicit none
  integer, parameter :: g_offsets(7) = [1, 3, 5, 7, 9, 11, 13], g_columns(12) = [1, 2, 2, 3, 3, 1, 1, 4, 2, 4, 3, 4]
  real(dp), parameter :: g_values(12) = [-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1]
  integer, parameter :: offsets(7) = [1, 2, 3, 4, 7, 11, 16], rows(15) = [1, 2, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 6]
  integer, parameter :: columns(15) = [1, 2, 3, 1, 3, 4, 1, 2, 4, 5, 2, 3, 4, 5, 6], each(6) = [1, 2, 3, 4, 5, 6]
  real(dp), parameter :: values(15) = [1, 1, 1, -1, 1, 2, 1, -1, -1, 2, 1, -1, -1, -1, 2]
  real(dp), parameter :: none(6) = 0, wall(6) = [3, 0, 0, 0, 0, 0], mass(6) = 2
  logical, parameter :: is_free(6) = each > 3
  complex(dp), parameter :: j = (0, 1)
  type(cotree_system) :: system
  type(cotree_gauge) :: gauge
  type(cotree_error) :: error
  real(dp) :: a(6), two(6, 2), estimate
  real(dp), allocatable :: eigenvalues(:), fields(:, :)
  complex(dp) :: phasors(6), block(3)
  integer, allocatable :: tree(:)
  integer :: answer = 0

  call cotree_system_create(system, g_offsets, g_columns, g_values, is_free, each < 0, threads=2)
  call cotree_system_set_matrix(system, COTREE_FORM_ROWS, 6, offsets, columns, values)
  call cotree_system_solve(system, none, a, wall, estimate)
  call check(has_fluxes(a, 1) .and. estimate < 1e-12_dp, 'one source')
  call cotree_system_solve(system, reshape([none, none], [6, 2]), two, reshape([wall, 2*wall], [6, 2]))
  call check(has_fluxes(two(:, 1), 1) .and. has_fluxes(two(:, 2), 2), 'two sources')
  call cotree_system_coulomb(system, COTREE_FORM_TRIPLETS, 6, each, each, mass, two)
  call check(has_fluxes(two(:, 2), 2) .and. abs(sum(two(4:, 2))) < 1e-13_dp, 'coulomb')
  call cotree_system_eigen(system, COTREE_FORM_TRIPLETS, 6, each, each, mass, 99, eigenvalues, fields)
  call check(all(shape(fields) == [6, 2]) .and. all(abs(eigenvalues - 1.5_dp) < 1e-12_dp), 'eigen')
  call cotree_system_solve(system, cshift(wall, 3), a, error=error)
  call failed(COTREE_ERROR_INCOMPATIBLE_SOURCE, 'source')
  call cotree_system_solve(system, none, a(:5), error=error)
  call failed(COTREE_ERROR_INVALID_COUNT, 'solution')
  call cotree_system_solve(system, none, a, wall(:5), error=error)
  call failed(COTREE_ERROR_INVALID_COUNT, 'fixed')
  call cotree_system_set_matrix(system, COTREE_FORM_ROWS, 6, rows, columns, values, error)
  call failed(COTREE_ERROR_INVALID_COUNT, 'rows')

  call cotree_system_gauge(system, gauge)
  call cotree_system_destroy(system)
  call cotree_gauge_tree_dofs(gauge, tree)
  call check(size(tree) == 1 .and. all(abs(a(tree)) <= 0), 'the tree')
  call cotree_system_create(system, gauge)
  call cotree_system_set_complex_solver(system, factorise, solve)
  call cotree_system_set_matrix(system, COTREE_FORM_TRIPLETS, 6, rows, columns, values, error)
  call failed(COTREE_ERROR_INVALID_ARGUMENT, 'the solver is complex')
  call cotree_system_set_matrix(system, COTREE_FORM_TRIPLETS, 6, rows, columns, (1 + j)*values)
  call cotree_system_solve(system, j*none, phasors, j*wall)
  call check(has_fluxes(aimag(phasors), 1) .and. has_fluxes(real(phasors), 0), 'the complex solver')
  answer = 7
  call cotree_system_set_matrix(system, COTREE_FORM_TRIPLETS, 6, rows, columns, j*values, error)
  call failed(COTREE_ERROR_SOLVER_FAILED, '')
  call cotree_system_destroy(system)
  call cotree_system_set_complex_solver(system, factorise, solve, error)
  call failed(COTREE_ERROR_NULL_POINTER, 'system')

  call cotree_system_create(system, g_offsets, g_columns, g_values, is_free(:5), error=error)
  call failed(COTREE_ERROR_INVALID_COUNT, 'is_free')
  call cotree_system_create(system, [1, 4, 7, 10, 13], [1, 3, 4, 1, 2, 5, 2, 3, 6, 4, 5, 6], g_values, is_free, error=error)
  call failed(COTREE_ERROR_INVALID_COUNT, 'transposed')
  call cotree_gauge_set_free_dofs(gauge, merge(COTREE_EDGE_ACTIVE, COTREE_EDGE_BOUNDARY, is_free), error)
  call failed(COTREE_ERROR_INVALID_ARGUMENT, 'flags')
  call cotree_gauge_destroy(gauge)

contains

  include 'check.inc'

  logical function has_fluxes(potential, flux)
    real(dp), intent(in) :: potential(6)
    integer, intent(in) :: flux
    has_fluxes = all(abs(potential(:3) - potential(4:) + cshift(potential(4:), 1) - flux) < 1e-13_dp)
  end function

  ! Keeps the lower triangle of a 2 x 2 block, for Cramer's rule.
  integer function factorise(n, block_rows, block_columns, block_values, properties)
    integer, intent(in) :: n, properties
    integer, intent(in), target :: block_rows(:), block_columns(:)
    complex(dp), intent(in), target :: block_values(:)
    call check(n == 2 .and. all(block_rows == [1, 2, 2]) .and. all(block_columns == [1, 1, 2]), 'the block')
    call check(iand(properties, COTREE_BLOCK_COMPLEX) /= 0, 'its properties')
    block = block_values
    factorise = answer
  end function

  integer function solve(vectors)
    complex(dp), intent(inout), contiguous, target :: vectors(:, :)
    vectors = matmul(reshape([block(3), -block(2), -block(2), block(1)], [2, 2]), vectors)/(block(1)*block(3) - block(2)**2)
    solve = 0
  end function
end program
