! The host's discretisation: lowest-order edge elements on a unit cube of tetrahedra.
module tetrahedra
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: mesh, cube

  ! The two corners of each edge of a tetrahedron.
  integer, parameter :: ENDS(2, 6) = reshape([1, 2, 1, 3, 1, 4, 2, 3, 2, 4, 3, 4], [2, 6])

  type :: mesh
    real(dp), allocatable :: points(:, :)
    ! An edge runs from its first node to its second, and is a dof.
    integer, allocatable :: edge_nodes(:, :), cell_edges(:, :)
    ! For each cell, its centre and the curl of its six basis functions.
    real(dp), allocatable :: centres(:, :), curls(:, :, :)
    real(dp) :: cell_volume
  end type

contains

  pure function cross(u, v)
    real(dp), intent(in) :: u(3), v(3)
    real(dp) :: cross(3)
    cross = cshift(u, 1)*cshift(v, 2) - cshift(u, 2)*cshift(v, 1)
  end function

  ! Each of n^3 boxes has six tetrahedra: one for each path along three edges to its opposite corner.
  type(mesh) function cube(n) result(m)
    integer, intent(in) :: n
    integer, parameter :: PATHS(3, 6) = reshape([1, 2, 3, 1, 3, 2, 2, 1, 3, 2, 3, 1, 3, 1, 2, 3, 2, 1], [3, 6])
    ! The edge that leaves a node by the steps whose bits are set.
    integer :: edge_from(7, (n + 1)**3), strides(3), nodes(4), steps(4), node, path, cell, corner, side, edges
    real(dp) :: slopes(3, 4)
    strides = (n + 1)**[0, 1, 2]
    allocate (m%points(3, (n + 1)**3), m%edge_nodes(2, size(edge_from)))
    allocate (m%cell_edges(6, 6*n**3), m%centres(3, 6*n**3), m%curls(3, 6, 6*n**3))
    do node = 1, size(m%points, 2)
      m%points(:, node) = mod((node - 1)/strides, n + 1)/real(n, dp)
    end do
    m%cell_volume = 1/(6.0_dp*n**3)
    edge_from = 0
    edges = 0
    cell = 0
    do node = 1, size(m%points, 2)
      if (any(mod((node - 1)/strides, n + 1) == n)) cycle
      do path = 1, 6
        cell = cell + 1
        nodes = node
        steps = 0
        slopes = 0
        do corner = 1, 3
          associate (axis => PATHS(corner, path))
            nodes(corner + 1) = nodes(corner) + strides(axis)
            steps(corner + 1) = ibset(steps(corner), axis - 1)
            slopes(axis, corner:corner + 1) = [-n, n]
          end associate
        end do
        m%centres(:, cell) = sum(m%points(:, nodes), 2)/4
        do side = 1, 6
          associate (from => ENDS(1, side), to => ENDS(2, side))
            if (edge_from(steps(to) - steps(from), nodes(from)) == 0) then
              edges = edges + 1
              edge_from(steps(to) - steps(from), nodes(from)) = edges
              m%edge_nodes(:, edges) = nodes(ENDS(:, side))
            end if
            m%cell_edges(side, cell) = edge_from(steps(to) - steps(from), nodes(from))
            m%curls(:, side, cell) = 2*cross(slopes(:, from), slopes(:, to))
          end associate
        end do
      end do
    end do
    m%edge_nodes = m%edge_nodes(:, :edges)
  end function
end module
