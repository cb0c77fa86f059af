! The host's direct solver: sequential MUMPS on a symmetric matrix in triplets. Module procedures need
! no executable stack, which contained ones do when they are passed as arguments.
module mumps_solver
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use cotree, only: COTREE_BLOCK_SAME_PATTERN
  implicit none
  private
  public :: start_mumps, stop_mumps, factorise, solve, analyses

  include 'dmumps_struc.h'
  type(dmumps_struc) :: id
  integer, protected :: analyses = 0
  external :: dmumps

contains

  subroutine start_mumps()
    include 'mpif.h'
    id%comm = MPI_COMM_WORLD
    id%sym = 2 ! symmetric, and perhaps indefinite
    id%par = 1
    if (run(-1) /= 0) error stop 'MUMPS does not start'
    id%icntl(1:4) = 0 ! no output
    id%icntl(7) = 1 ! the order of elimination is given
    allocate (id%perm_in(0))
  end subroutine

  subroutine stop_mumps()
    deallocate (id%perm_in)
    if (run(-2) /= 0) error stop 'MUMPS does not stop'
  end subroutine

  ! Runs one of MUMPS's jobs, and returns 0 or its error.
  integer function run(job)
    integer, intent(in) :: job
    id%job = job
    call dmumps(id)
    run = min(id%infog(1), 0)
  end function

  ! The rows come in the order to eliminate them, and a Newton step keeps the analysis.
  integer function factorise(n, rows, columns, values, properties)
    integer, intent(in) :: n, properties
    integer, intent(in), target :: rows(:), columns(:)
    real(dp), intent(in), target :: values(:)
    integer :: row
    id%n = n
    id%nnz = size(values)
    id%irn => rows
    id%jcn => columns
    id%a => values
    factorise = 0
    if (iand(properties, COTREE_BLOCK_SAME_PATTERN) == 0) then
      deallocate (id%perm_in)
      allocate (id%perm_in(n), source=[(row, row=1, n)])
      analyses = analyses + 1
      factorise = run(1)
    end if
    if (factorise == 0) factorise = run(2)
  end function

  integer function solve(vectors)
    real(dp), intent(inout), contiguous, target :: vectors(:, :)
    id%lrhs = size(vectors, 1)
    id%nrhs = size(vectors, 2)
    id%rhs(1:size(vectors)) => vectors
    solve = run(3)
  end function
end module
