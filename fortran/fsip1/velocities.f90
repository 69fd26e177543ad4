!> The velocity of layer 1, and the velocities that a section adopts: those of the cards, or else the computed ones.
module fsip1_velocities
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use kinds, only: wp, missing
  use status_codes, only: success
  use fsip1_problem, only: problem, section, pick, no_velocity, slower_below
  implicit none (type, external)
  private
  public :: direct_distance, average_direct_arrivals, adopt_velocity, shots_to_count

  !> One layer's velocity by each method; missing where the picks give none.
  type, public :: velocity_analysis
    real(wp) :: regression = missing, hobson_overton = missing, combined = missing
    real(wp), allocatable :: shot_regression(:, :)  !< (side, shot): towards lesser x, then towards greater
    real(wp), allocatable :: shot_hobson_overton(:)  !< each shot against the shots that oppose it
  end type velocity_analysis

contains

  pure real(wp) function direct_distance(line, arrival)
    type(problem), intent(in) :: line
    type(pick), intent(in) :: arrival

    associate (shot => line%sites(arrival%shot), geophone => line%sites(arrival%geophone))
      direct_distance = norm2([geophone%x - shot%x, geophone%y - shot%y, geophone%z - shot%z])
    end associate
  end function direct_distance

  !> V1: the mean of slant distance over time, for every direct arrival and uphole time.
  pure function average_direct_arrivals(line) result(analysis)
    type(problem), intent(in) :: line
    type(velocity_analysis) :: analysis

    real(wp) :: total(line%shots), arrivals(line%shots)
    logical :: counted(line%shots)
    integer :: i

    total = line%uphole_velocity
    arrivals = merge(1, 0, total > 0)
    do i = 1, size(line%picks)
      associate (arrival => line%picks(i))
        if (arrival%layer /= 1) cycle
        total(arrival%shot) = total(arrival%shot) + direct_distance(line, arrival) / arrival%time
        arrivals(arrival%shot) = arrivals(arrival%shot) + 1
      end associate
    end do
    counted = shots_to_count(line, 1, arrivals > 0)
    if (any(counted)) analysis%combined = sum(total, counted) / sum(arrivals, counted)
  end function average_direct_arrivals

  !> Give each spread its card's velocities, or else the computed one, and see that they increase downward.
  pure subroutine adopt_velocity(line, layer, computed, model, status)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    real(wp), intent(in) :: computed
    type(section), intent(inout) :: model
    integer, intent(out) :: status

    real(wp) :: otherwise(size(model%along, 2))

    associate (crossing => line%crossing_card(layer, :), along => line%along_card(layer, :))
      otherwise = computed
      if (ieee_is_nan(computed)) otherwise = merge(max(crossing, along), missing, max(crossing, along) > 0)
      model%crossing(layer, :) = merge(crossing, otherwise, crossing > 0)
      model%along(layer, :) = merge(along, otherwise, along > 0)
    end associate
    status = success
    if (any(ieee_is_nan(otherwise))) then
      status = no_velocity
    else if (layer > 1) then
      if (any(model%along(layer, :) <= model%crossing(layer - 1, :))) status = slower_below
      ! No ray crosses the deepest layer.
      if (layer < line%layers .and. any(model%crossing(layer, :) <= model%crossing(layer - 1, :))) status = slower_below
    end if
  end subroutine adopt_velocity

  !> A card says that its spread is different, so that spread's shots count only if no others have picks.
  pure function shots_to_count(line, layer, has_picks) result(counted)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    logical, intent(in) :: has_picks(:)
    logical :: counted(line%shots)

    integer :: spreads(line%shots)

    spreads = line%sites(:line%shots)%spread
    counted = has_picks .and. min(line%crossing_card(layer, spreads), line%along_card(layer, spreads)) <= 0
    if (.not. any(counted)) counted = has_picks
  end function shots_to_count
end module fsip1_velocities
