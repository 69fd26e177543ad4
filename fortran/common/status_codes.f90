!> Outcomes that any routine may return. A method's own codes start at 10, in its own folder.
module status_codes
  implicit none (type, external)
  private

  integer, parameter, public :: success = 0
  integer, parameter, public :: too_few_points = 1
  integer, parameter, public :: no_spread_in_x = 2
end module status_codes
