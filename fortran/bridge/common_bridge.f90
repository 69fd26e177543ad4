!> Flat interface to the line fit.
!> Every bridge spells out real(c_double): f2py silently reads any other kind name as a C float.
module common_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: fit_line

contains

  subroutine fit_line(n, x, y, sigma, weighted, values, status)
    use line_fit, only: fit, fitted_line
    !f2py threadsafe
    integer, intent(in) :: n
    real(c_double), intent(in) :: x(n), y(n), sigma(n)
    logical, intent(in) :: weighted
    real(c_double), intent(out) :: values(5)  !< intercept, slope, their standard errors, chi-square
    integer, intent(out) :: status

    type(fitted_line) :: line

    if (weighted) then
      line = fit(x, y, sigma)
    else
      line = fit(x, y)
    end if
    values = [line%intercept, line%slope, line%intercept_error, line%slope_error, line%chi_square]
    status = line%status
  end subroutine fit_line
end module common_bridge
