!> FIT: the least-squares straight line y = intercept + slope x.
module line_fit
  use kinds, only: wp, missing
  use status_codes, only: success, too_few_points, no_spread_in_x
  implicit none (type, external)
  private
  public :: fit

  type, public :: fitted_line
    real(wp) :: intercept = missing
    real(wp) :: slope = missing
    real(wp) :: intercept_error = missing
    real(wp) :: slope_error = missing
    real(wp) :: chi_square = missing
    integer :: status = too_few_points
  end type fitted_line

contains

  !> Without sigma the standard errors come from the scatter about the line, so two points give none.
  pure function fit(x, y, sigma) result(line)
    real(wp), intent(in) :: x(:), y(:)
    real(wp), intent(in), optional :: sigma(:)  !< standard error of each y; all positive
    type(fitted_line) :: line

    real(wp) :: weight(size(x)), total, mean_x, mean_y, moment, unit_variance

    if (size(x) < 2) return
    if (maxval(x) <= minval(x)) then
      line%status = no_spread_in_x
      return
    end if

    weight = 1
    if (present(sigma)) weight = 1 / sigma**2
    ! Moments about the means keep their digits when x is far from 0.
    total = sum(weight)
    mean_x = sum(weight * x) / total
    mean_y = sum(weight * y) / total
    moment = sum(weight * (x - mean_x)**2)
    line%slope = sum(weight * (x - mean_x) * (y - mean_y)) / moment
    line%intercept = mean_y - line%slope * mean_x
    line%chi_square = sum(weight * (y - mean_y - line%slope * (x - mean_x))**2)
    line%status = success

    unit_variance = 1
    if (.not. present(sigma)) then
      if (size(x) == 2) return
      unit_variance = line%chi_square / (size(x) - 2)
    end if
    line%slope_error = sqrt(unit_variance / moment)
    line%intercept_error = sqrt(unit_variance * (1 / total + mean_x**2 / moment))
  end function fit
end module line_fit
