!> Boundaries as polylines: x never decreases, and the line is level beyond its ends.
module polyline
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: last_at_or_before, value_at

contains

  !> The last index whose x is at or before the position; 0 when the position precedes them all.
  pure integer function last_at_or_before(x, position) result(low)
    real(wp), intent(in) :: x(:), position

    integer :: high, middle

    low = 0
    high = size(x) + 1
    do while (high - low > 1)
      middle = (low + high) / 2
      if (x(middle) <= position) then
        low = middle
      else
        high = middle
      end if
    end do
  end function last_at_or_before

  !> Linear interpolation. At a step (a repeated x) it gives the value to the right.
  pure real(wp) function value_at(x, z, position)
    real(wp), intent(in) :: x(:), z(:), position

    integer :: left

    left = last_at_or_before(x, position)
    if (left == 0 .or. left == size(x)) then
      value_at = z(max(left, 1))
    else
      value_at = z(left) + (z(left + 1) - z(left)) * (position - x(left)) / (x(left + 1) - x(left))
    end if
  end function value_at
end module polyline
