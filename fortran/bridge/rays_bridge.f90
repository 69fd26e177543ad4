!> Flat interface to Kunar's cubic boundaries and ray programs.
module rays_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: fit_cubics

contains

  subroutine fit_cubics(n, x, z, given, gradient, coefficients)
    use cubic_boundary, only: completed_gradients, cubic_coefficients
    !f2py threadsafe
    integer, intent(in) :: n
    real(c_double), intent(in) :: x(n), z(n)
    real(c_double), intent(in) :: given(n)  !< gradients; NaN to have one estimated
    real(c_double), intent(out) :: gradient(n), coefficients(4, n - 1)

    gradient = completed_gradients(x, z, given)
    coefficients = cubic_coefficients(x, z, gradient)
  end subroutine fit_cubics
end module rays_bridge
