!> The working precision, and the constants that go with it.
module kinds
  use, intrinsic :: iso_c_binding, only: c_double
  use, intrinsic :: iso_fortran_env, only: int64
  implicit none (type, external)
  private

  integer, parameter, public :: wp = c_double
  real(wp), parameter, public :: ms_per_second = 1000.0_wp
  !> A quiet NaN, for a value that the data do not give. Python sees it as nan and JSON as null.
  real(wp), parameter, public :: missing = transfer(9221120237041090560_int64, 1.0_wp)
end module kinds
