! A Fortran host with MUMPS: Newton's method for iron that saturates, in SI units.
!
! The half x < 1/2 of a cube is iron and the rest is air. The walls drive a flux along z, with the
! same H in both halves, so B is constant in each and the edge elements must give it exactly.
program saturation
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use cotree
  use mumps_solver
  use tetrahedra
  implicit none
  integer, parameter :: BOXES = 8, MOST_STEPS = 30
  real(dp), parameter :: NU_AIR = 1/(16e-7_dp*atan(1.0_dp)), B_IRON = 1.8_dp
  ! Newton's method has converged once a step changes the potential by this share.
  real(dp), parameter :: SMALL_STEP = 1e-11_dp
  type(cotree_system) :: system
  type(mesh) :: m
  integer, allocatable :: rows(:), columns(:)
  real(dp), allocatable :: values(:), residual(:), walls(:), a(:), change(:)
  logical, allocatable :: is_free(:)
  real(dp) :: b_air, estimate
  integer :: n, edge, step

  m = cube(BOXES)
  n = size(m%edge_nodes, 2)
  b_air = iron_reluctivity(B_IRON**2)*B_IRON/NU_AIR
  is_free = [(.not. is_on_a_wall(edge), edge=1, n)]
  walls = [(exact_potential(edge), edge=1, n)]
  allocate (a(n), change(n), source=0.0_dp)
  call start_mumps()

  ! An edge's row of the gradient has -1 at its first node and 1 at its second.
  call cotree_system_create(system, [(edge, edge=1, 2*n + 1, 2)], [m%edge_nodes], [(-1.0_dp, 1.0_dp, edge=1, n)], is_free)
  call cotree_system_set_solver(system, factorise, solve)
  print '(a)', 'step  change of A  estimated error'
  do step = 1, MOST_STEPS
    call assemble()
    call cotree_system_set_matrix(system, COTREE_FORM_TRIPLETS, n, rows, columns, values)
    call cotree_system_solve(system, residual, change, fixed=walls - a, estimate=estimate)
    a = a + change
    print '(i4, es13.2, es17.1)', step, norm2(change)/norm2(a), estimate
    if (norm2(change) < SMALL_STEP*norm2(a)) exit
  end do
  call cotree_system_destroy(system)

  call stop_mumps()
  print '(i0, a, i0, a, i0, a, es8.1)', n, ' dofs, ', step, ' steps, ', analyses, ' analysis, error of B in T: ', error_of_b()

contains

  ! As a function of B^2. The relative permeability falls from 2000 to 200 at 1.8 T.
  real(dp) function iron_reluctivity(square)
    real(dp), intent(in) :: square
    iron_reluctivity = NU_AIR/2000*(1 + 9*(square/B_IRON**2)**2)
  end function

  real(dp) function iron_slope(square)
    real(dp), intent(in) :: square
    iron_slope = NU_AIR/2000*18*square/B_IRON**4
  end function

  logical function is_on_a_wall(dof)
    integer, intent(in) :: dof
    is_on_a_wall = any(abs(sum(m%points(:, m%edge_nodes(:, dof)), 2) - 1) > 1 - 0.5_dp/BOXES)
  end function

  ! The integral along an edge of A = (0, flux to the left of x, 0).
  real(dp) function exact_potential(dof)
    integer, intent(in) :: dof
    real(dp) :: ends(3, 2), x
    ends = m%points(:, m%edge_nodes(:, dof))
    x = sum(ends(1, :))/2
    exact_potential = (B_IRON*min(x, 0.5_dp) + b_air*max(x - 0.5_dp, 0.0_dp))*(ends(2, 2) - ends(2, 1))
  end function

  function flux_density(cell) result(b)
    integer, intent(in) :: cell
    real(dp) :: b(3), local(6)
    local = a(m%cell_edges(:, cell))
    b = matmul(m%curls(:, :, cell), local)
  end function

  ! The residual, and one triangle of each cell's Jacobian: so an entry lies in either triangle of the
  ! whole matrix, and many come twice.
  subroutine assemble()
    real(dp) :: b(3), along(6), nu, slope
    integer :: cell, i, j, at
    if (.not. allocated(values)) then
      at = 21*size(m%cell_edges, 2)
      allocate (rows(at), columns(at), values(at), residual(n))
    end if
    residual = 0
    at = 0
    do cell = 1, size(m%cell_edges, 2)
      b = flux_density(cell)
      nu = merge(iron_reluctivity(sum(b**2)), NU_AIR, m%centres(1, cell) < 0.5_dp)
      slope = merge(iron_slope(sum(b**2)), 0.0_dp, m%centres(1, cell) < 0.5_dp)
      associate (curl => m%curls(:, :, cell), dofs => m%cell_edges(:, cell))
        along = matmul(b, curl)
        residual(dofs) = residual(dofs) - m%cell_volume*nu*along
        do i = 1, 6
          do j = 1, i
            at = at + 1
            rows(at) = dofs(i)
            columns(at) = dofs(j)
            values(at) = m%cell_volume*(nu*sum(curl(:, i)*curl(:, j)) + 2*slope*along(i)*along(j))
          end do
        end do
      end associate
    end do
  end subroutine

  real(dp) function error_of_b()
    integer :: cell
    error_of_b = 0
    do cell = 1, size(m%cell_edges, 2)
      associate (exact => merge(B_IRON, b_air, m%centres(1, cell) < 0.5_dp))
        error_of_b = max(error_of_b, norm2(flux_density(cell) - [0.0_dp, 0.0_dp, exact]))
      end associate
    end do
  end function
end program
