!> Symmetric positive-definite band systems. band(k, j) holds the entry at row j + k of column j.
module band_system
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: factor_band, solve_band

contains

  !> Cholesky factor, in place.
  pure subroutine factor_band(band)
    real(wp), intent(inout), contiguous :: band(0:, :)

    integer :: column, k, i, reach
    real(wp) :: multiple, least_pivot(size(band, 2))

    ! A smaller pivot is rounding error, and dividing by it would overflow.
    least_pivot = max(1e-12_wp * band(0, :), tiny(1.0_wp))
    do column = 1, size(band, 2)
      reach = min(ubound(band, 1), size(band, 2) - column)
      band(0, column) = sqrt(max(band(0, column), least_pivot(column)))
      band(1:reach, column) = band(1:reach, column) / band(0, column)
      do k = 1, reach
        multiple = band(k, column)
        if (abs(multiple) <= 0) cycle
        do i = 0, reach - k
          band(i, column + k) = band(i, column + k) - multiple * band(k + i, column)
        end do
      end do
    end do
  end subroutine factor_band

  pure function solve_band(factor, right) result(x)
    real(wp), intent(in), contiguous :: factor(0:, :)
    real(wp), intent(in) :: right(:)
    real(wp) :: x(size(right))

    integer :: j, reach

    x = right
    do j = 1, size(x)
      reach = min(ubound(factor, 1), size(x) - j)
      x(j) = x(j) / factor(0, j)
      x(j + 1:j + reach) = x(j + 1:j + reach) - x(j) * factor(1:reach, j)
    end do
    do j = size(x), 1, -1
      reach = min(ubound(factor, 1), size(x) - j)
      x(j) = (x(j) - dot_product(factor(1:reach, j), x(j + 1:j + reach))) / factor(0, j)
    end do
  end function solve_band
end module band_system
