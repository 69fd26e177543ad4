!> One interface of Continuous Refraction Profiling as the text of Bower (1989), section 3.3, describes it.
module crp_corrected
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use kinds, only: wp, missing, ms_per_second
  use crp_pairs, only: window, pair_times, refractor_velocity, cosine, thickness, station_of
  implicit none (type, external)
  private
  public :: roll_window, complete_pairs

  !> Difference times flatter than this, in ms across the window, are rounding error and not a velocity.
  real(wp), parameter :: least_rise = 1.0e-9_wp
  integer, parameter :: static_passes = 3

contains

  !> Whether the pair whose forward shot is at each station has every pick that it needs.
  pure function complete_pairs(times, span) result(complete)
    real(wp), intent(in) :: times(0:, :)
    type(window), intent(in) :: span
    logical :: complete(size(times, 2))

    real(wp) :: minus(span%nolap), plus(span%nolap)
    integer :: left

    do left = 1, size(complete)
      call pair_times(times, span, left, missing, minus, plus)
      complete(left) = .not. any(ieee_is_nan(plus))
    end do
  end function complete_pairs

  !> What each pair gives at each of its stations, as (overlap, forward shot); missing where it gives nothing.
  pure subroutine roll_window(times, heights, x, ground, span, above, velocities, refractor, delay, found)
    real(wp), intent(in) :: times(0:, :)  !< ms; missing where there is no pick
    real(wp), intent(in) :: heights(0:, :)  !< of each pick's shot and geophone above the datum, added together
    real(wp), intent(in) :: x(:), ground(:)  !< each station's distance, and its height above the datum
    type(window), intent(in) :: span
    real(wp), intent(in) :: above(:, :)  !< (station, layer): the thicknesses found so far
    real(wp), intent(in) :: velocities(:, :)  !< (station, layer): one layer more than `above`
    real(wp), intent(out) :: refractor(:, :)  !< velocity; missing unless it exceeds all those above it
    real(wp), intent(out) :: delay(:, :)  !< half the plus time, from the ground
    real(wp), intent(out) :: found(:, :)  !< thickness of the layer on the refractor

    real(wp) :: plus(span%nolap), velocity, static
    logical, allocatable :: complete(:)
    integer :: left, j, first, station

    refractor = missing
    delay = missing
    found = missing
    allocate(complete, source=complete_pairs(times, span))
    do left = 1, size(x) - span%delsp + 1
      if (.not. complete(left)) cycle
      first = station_of(span, left, 1)
      call pair_at_datum(times, heights, x(first:first + span%nolap - 1), span, left, velocities(first, 1), &
        velocity, plus, static)
      do j = 1, span%nolap
        station = station_of(span, left, j)
        if (ieee_is_nan(velocity) .or. any(velocities(station, :) >= velocity)) cycle
        refractor(j, left) = velocity
        delay(j, left) = plus(j) / 2 + static * ground(station)
        found(j, left) = thickness(2 * delay(j, left), above(station, :), velocities(station, :), &
          cosine(velocities(station, :), velocity))
      end do
    end do
  end subroutine roll_window

  !> The pair's velocity and plus times, with its shots and geophones moved to the datum along the ray.
  pure subroutine pair_at_datum(times, heights, x, span, left, v1, velocity, plus, static)
    real(wp), intent(in) :: times(0:, :), heights(0:, :), x(:), v1
    type(window), intent(in) :: span
    integer, intent(in) :: left
    real(wp), intent(out) :: velocity, plus(:)
    real(wp), intent(out) :: static  !< ms for each unit of height

    real(wp), dimension(span%nolap) :: minus, minus_height, plus_height
    integer :: pass

    call pair_times(times, span, left, missing, minus, plus)
    call pair_times(heights, span, left, missing, minus_height, plus_height)
    ! The ray's angle needs the velocity, which depends on it only through shots buried at unequal depths.
    static = ms_per_second / v1
    do pass = 1, static_passes
      velocity = refractor_velocity(x, minus - static * minus_height)
      if (.not. (velocity > v1 .and. ms_per_second * (x(size(x)) - x(1)) / velocity > least_rise)) then
        velocity = missing
        return
      end if
      static = ms_per_second * cosine(v1, velocity) / v1
    end do
    plus = plus - static * plus_height
  end subroutine pair_at_datum
end module crp_corrected
