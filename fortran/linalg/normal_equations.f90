!> Weighted linear least squares over sparse rows, by the normal equations in skyline storage.
module normal_equations
  use kinds, only: wp
  use skyline, only: skyline_matrix
  implicit none (type, external)
  private
  public :: widen_skyline, add_to_normal, row_variance

contains

  !> Make room for every product of two of the row's parameters.
  pure subroutine widen_skyline(parameters, first)
    integer, intent(in) :: parameters(:)
    integer, intent(inout) :: first(:)

    integer :: k, lowest

    lowest = minval(parameters)
    do k = 1, size(parameters)
      first(parameters(k)) = min(first(parameters(k)), lowest)
    end do
  end subroutine widen_skyline

  !> Add weight * row * row'. No parameter may come twice in the row.
  pure subroutine add_to_normal(n, parameters, values, weight, normal)
    integer, intent(in) :: n, parameters(n)
    real(wp), intent(in) :: values(n), weight
    type(skyline_matrix), intent(inout) :: normal

    integer :: order(n), i, j, next, base
    real(wp) :: sorted(n), weighted

    ! An insertion sort, since a ray meets its parameters nearly in order, or nearly in reverse.
    do i = 1, n
      next = merge(i, n + 1 - i, parameters(1 + n / 4) <= parameters(1 + n / 2))
      do j = i - 1, 1, -1
        if (order(j) <= parameters(next)) exit
        order(j + 1) = order(j)
        sorted(j + 1) = sorted(j)
      end do
      order(j + 1) = parameters(next)
      sorted(j + 1) = values(next)
    end do
    do i = 1, n
      base = normal%base(order(i))
      weighted = weight * sorted(i)
      do j = 1, i
        normal%value(base + order(j)) = normal%value(base + order(j)) + weighted * sorted(j)
      end do
    end do
  end subroutine add_to_normal

  !> The variance of the row's value, given the parameters' covariance laid out as `normal` is.
  pure real(wp) function row_variance(parameters, values, normal, covariance) result(variance)
    integer, intent(in) :: parameters(:)
    real(wp), intent(in) :: values(:), covariance(:)
    type(skyline_matrix), intent(in) :: normal

    integer :: i, j

    variance = 0
    do i = 1, size(parameters)
      do j = 1, size(parameters)
        variance = variance + values(i) * values(j) &
                   * covariance(normal%base(max(parameters(i), parameters(j))) + min(parameters(i), parameters(j)))
      end do
    end do
  end function row_variance
end module normal_equations
