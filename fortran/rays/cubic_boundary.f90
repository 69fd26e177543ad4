!> Kunar's section 4: a boundary as cubics through given elevations and gradients (Hermite interpolation).
module cubic_boundary
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: completed_gradients, cubic_coefficients

contains

  !> A gradient that is NaN becomes that of the parabola through the nearest three points. Kunar measured his.
  pure function completed_gradients(x, z, given) result(gradient)
    real(wp), intent(in) :: x(:), z(:), given(:)  !< at least two points, x increasing
    real(wp) :: gradient(size(x))

    real(wp) :: slope(size(x) - 1), half_curvature
    integer :: i, n, first

    n = size(x)
    slope = (z(2:) - z(:n - 1)) / (x(2:) - x(:n - 1))
    gradient = given
    do i = 1, n
      if (.not. ieee_is_nan(given(i))) cycle
      first = max(1, min(i - 1, n - 2))
      half_curvature = 0
      if (n > 2) half_curvature = (slope(first + 1) - slope(first)) / (x(first + 2) - x(first))
      gradient(i) = slope(first) + half_curvature * ((x(i) - x(first)) + (x(i) - x(first + 1)))
    end do
  end function completed_gradients

  !> a, b, c and d of eq. 8 for each interval. They solve eq. 10; eq. 11 misprints b and leaves out d.
  pure function cubic_coefficients(x, z, gradient) result(coefficients)
    real(wp), intent(in) :: x(:), z(:), gradient(:)
    real(wp) :: coefficients(4, size(x) - 1)

    real(wp) :: delta, rise
    integer :: i

    do i = 1, size(x) - 1
      delta = x(i + 1) - x(i)
      rise = z(i + 1) - z(i)
      coefficients(1, i) = z(i)
      coefficients(2, i) = gradient(i) * delta
      coefficients(3, i) = 3 * rise - (gradient(i + 1) + 2 * gradient(i)) * delta
      coefficients(4, i) = -2 * rise + (gradient(i) + gradient(i + 1)) * delta
    end do
  end function cubic_coefficients
end module cubic_boundary
