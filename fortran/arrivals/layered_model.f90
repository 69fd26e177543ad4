!> A layered model as the caller gives it, and how finely to search it.
module layered_model
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: split_curves, search_settings_for

  !> Linear between its points and constant beyond them.
  type, public :: curve
    real(wp), allocatable :: x(:), value(:)
    integer :: first = 1  !< where its points begin among those of all the layers
  end type curve

  type, public :: search_settings
    real(wp) :: spacing  !< the most distance between nodes along a boundary
    real(wp) :: reach  !< the longest horizontal span of one straight leg
    real(wp) :: wall_change  !< relative change of slowness after which the search may turn inside a layer
    real(wp) :: chord_change  !< and after which a curved ray starts a new chord
    real(wp) :: snell_tolerance  !< mismatch in the sine at which bending stops; the time errs by its square
    integer :: most_iterations, most_wall_nodes
    logical :: thorough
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

  !> A thorough search is for answers. A quick one, good to a small part of a pick's error, is for iterating.
  pure function search_settings_for(spacing, reach, thorough) result(settings)
    real(wp), intent(in) :: spacing, reach
    logical, intent(in) :: thorough
    type(search_settings) :: settings

    if (thorough) then
      settings = search_settings(spacing, reach, wall_change=0.1_wp, chord_change=0.008_wp, snell_tolerance=1e-6_wp, &
                                 most_iterations=60, most_wall_nodes=32, thorough=.true.)
    else
      settings = search_settings(spacing, reach, wall_change=0.3_wp, chord_change=0.3_wp, snell_tolerance=1e-2_wp, &
                                 most_iterations=12, most_wall_nodes=2, thorough=.false.)
    end if
  end function search_settings_for
end module layered_model
