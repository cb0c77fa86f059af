! From a matrix to a checked solution. Three equal triangles lie round a node, and Dirichlet data
! on the wall drive a flux of 3 through them. Dofs 1 to 3 are the wall, and 4 to 6 the spokes.
program applied_field
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use cotree
  implicit none
  ! The discrete gradient in compressed rows, and the lower triangle of the curl-curl matrix in triplets.
  integer, parameter :: g_offsets(7) = [1, 3, 5, 7, 9, 11, 13], g_columns(12) = [1, 2, 2, 3, 3, 1, 1, 4, 2, 4, 3, 4]
  real(dp), parameter :: g_values(12) = [-1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1]
  integer, parameter :: rows(15) = [1, 2, 3, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 6]
  integer, parameter :: columns(15) = [1, 2, 3, 1, 3, 4, 1, 2, 4, 5, 2, 3, 4, 5, 6]
  real(dp), parameter :: values(15) = [1, 1, 1, -1, 1, 2, 1, -1, -1, 2, 1, -1, -1, -1, 2]
  real(dp), parameter :: rhs(6) = 0, fixed(6) = [3, 0, 0, 0, 0, 0]
  logical, parameter :: is_free(6) = [.false., .false., .false., .true., .true., .true.]
  type(cotree_system) :: system
  real(dp) :: a(6)

  call cotree_system_create(system, g_offsets, g_columns, g_values, is_free)
  call cotree_system_set_matrix(system, COTREE_FORM_TRIPLETS, 6, rows, columns, values)
  call cotree_system_solve(system, rhs, a, fixed)
  call cotree_system_destroy(system)

  print '(a, 3f13.10)', 'fluxes', a(:3) - a(4:) + cshift(a(4:), 1)
end program
