! A ring of three edges a rank, counted from 1. Only the edge with the last dof closes it.
program ring
  use, intrinsic :: iso_c_binding
  use mpi
  implicit none

  interface
    integer(c_int32_t) function cotree_gauge_create(index_base, gauge) bind(c)
      import
      integer(c_int32_t), value :: index_base
      type(c_ptr), intent(out) :: gauge
    end function
    subroutine cotree_gauge_destroy(gauge) bind(c)
      import
      type(c_ptr), value :: gauge
    end subroutine
    integer(c_int32_t) function cotree_gauge_set_level_i32(gauge, level, n, nodes, flags, dofs) bind(c)
      import
      type(c_ptr), value :: gauge
      integer(c_int32_t), value :: level
      integer(c_int64_t), value :: n
      integer(c_int32_t), intent(in) :: nodes(*), dofs(*)
      integer(c_int8_t), intent(in) :: flags(*)
    end function
    integer(c_int32_t) function cotree_gauge_set_shared_i32(gauge, level, n, nodes, sharers) bind(c)
      import
      type(c_ptr), value :: gauge
      integer(c_int32_t), value :: level
      integer(c_int64_t), value :: n
      integer(c_int32_t), intent(in) :: nodes(*), sharers(*)
    end function
    integer(c_int32_t) function cotree_gauge_compute_mpi_f(gauge, comm) bind(c)
      import
      type(c_ptr), value :: gauge
      integer(c_int32_t), value :: comm
    end function
    integer(c_int32_t) function cotree_gauge_cotree_dofs_i32(gauge, capacity, dofs, count) bind(c)
      import
      type(c_ptr), value :: gauge
      integer(c_int64_t), value :: capacity
      integer(c_int32_t), intent(out) :: dofs(*)
      integer(c_int64_t), intent(out) :: count
    end function
  end interface

  integer(c_int8_t), parameter :: active(3) = 2_c_int8_t
  type(c_ptr) :: gauge
  integer :: rank, ranks, code, i, sharers, dofs(3), nodes(2, 3), cotree(3)
  integer(c_int64_t) :: count

  call mpi_init(code)
  call mpi_comm_rank(mpi_comm_world, rank, code)
  call mpi_comm_size(mpi_comm_world, ranks, code)
  dofs = [(3*rank + i, i=1, 3)]
  nodes(1, :) = dofs
  nodes(2, :) = mod(dofs, 3*ranks) + 1
  sharers = min(ranks, 2)

  if (cotree_gauge_create(1, gauge) /= 0) error stop 'create'
  if (cotree_gauge_set_level_i32(gauge, 1, 3_c_int64_t, nodes, active, dofs) /= 0) error stop 'level'
  if (cotree_gauge_set_shared_i32(gauge, 1, 2_c_int64_t, [nodes(1, 1), nodes(2, 3)], &
                                  [sharers, sharers]) /= 0) error stop 'shared'
  if (cotree_gauge_compute_mpi_f(gauge, mpi_comm_world) /= 0) error stop 'compute'
  if (cotree_gauge_cotree_dofs_i32(gauge, 3_c_int64_t, cotree, count) /= 0) error stop 'cotree'
  if (count /= merge(1, 0, rank == ranks - 1)) error stop 'the size of the cotree'
  if (any(cotree(:count) /= 3*ranks)) error stop 'the dof of the cotree'
  if (cotree_gauge_compute_mpi_f(merge(c_null_ptr, gauge, rank == 0), mpi_comm_world) == 0) &
    error stop 'a null gauge went unnoticed'
  call cotree_gauge_destroy(gauge)
  call mpi_finalize(code)
end program
