!> A layered model as the caller gives it, and how finely to search it.
module layered_model
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: split_curves

  !> Linear between its points and constant beyond them.
  type, public :: curve
    real(wp), allocatable :: x(:), value(:)
    integer :: first = 1  !< where its points begin among those of all the layers
  end type curve

  type, public :: search_settings
    real(wp) :: spacing  !< the most distance between nodes along a boundary
    real(wp) :: reach  !< the longest horizontal span of one straight leg
    real(wp) :: wall_change = 0.1_wp  !< relative change of slowness after which the search may turn inside a layer
    real(wp) :: chord_change = 0.008_wp  !< and after which a curved ray starts a new chord
    real(wp) :: snell_tolerance = 1e-6_wp  !< mismatch in the sine at which bending stops; the time errs by its square
    integer :: most_iterations = 60, most_wall_nodes = 32
  end type search_settings

contains

  pure function split_curves(start, x, values) result(curves)
    integer, intent(in) :: start(:)  !< index of each curve's first point, and one past the last curve's
    real(wp), intent(in) :: x(:), values(:)
    type(curve) :: curves(size(start) - 1)

    integer :: i

    do i = 1, size(curves)
      curves(i)%x = x(start(i):start(i + 1) - 1)
      curves(i)%value = values(start(i):start(i + 1) - 1)
      curves(i)%first = start(i)
    end do
  end function split_curves
end module layered_model
