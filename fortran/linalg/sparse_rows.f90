!> One row of a sparse matrix, summed from its terms in any order.
module sparse_rows
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: clear_row, add_to_row

  type, public :: sparse_row
    integer :: count = 0
    integer, allocatable :: parameters(:)
    real(wp), allocatable :: values(:)
    integer, allocatable :: slot(:)  !< where each parameter stands in the row, or 0
  end type sparse_row

contains

  pure subroutine clear_row(width, row)
    integer, intent(in) :: width
    type(sparse_row), intent(inout) :: row

    integer :: k

    if (.not. allocated(row%slot)) then
      allocate (row%slot(width), source=0)
      allocate (row%parameters(width), row%values(width))
    end if
    do k = 1, row%count
      row%slot(row%parameters(k)) = 0
    end do
    row%count = 0
  end subroutine clear_row

  pure subroutine add_to_row(parameter_index, amount, row)
    integer, value :: parameter_index
    real(wp), value :: amount
    type(sparse_row), intent(inout) :: row

    if (row%slot(parameter_index) == 0) then
      row%count = row%count + 1
      row%slot(parameter_index) = row%count
      row%parameters(row%count) = parameter_index
      row%values(row%count) = 0
    end if
    row%values(row%slot(parameter_index)) = row%values(row%slot(parameter_index)) + amount
  end subroutine add_to_row
end module sparse_rows
