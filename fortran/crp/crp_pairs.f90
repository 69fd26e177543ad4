!> The method of differences on one shot pair (Bower 1989, section 3.3), shared by both forms of CRP.
!>
!> A band holds the diagonal strip of Bower's worksheet: band(k, i) belongs to stations i and i + k.
!> By reciprocity it serves as the forward shot at i and as the reverse shot at i + k.
module crp_pairs
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use kinds, only: wp, missing, ms_per_second
  use line_fit, only: fit, fitted_line
  implicit none (type, external)
  private
  public :: window_from, pair_times, refractor_velocity, cosine, thickness, station_of, station_means

  !> Stations are counted from the forward shot, which is 1.
  type, public :: window
    integer :: delsp  !< the reverse shot
    integer :: folap  !< the first station of overlap
    integer :: nolap  !< how many stations overlap
    logical :: phantom = .false.  !< build the reciprocal time from the window's own offsets
  end type window

contains

  pure type(window) function window_from(numbers)
    integer, intent(in) :: numbers(4)

    window_from = window(numbers(1), numbers(2), numbers(3), numbers(4) /= 0)
  end function window_from

  !> The station of the j-th overlap of the pair whose forward shot is at `left`.
  elemental integer function station_of(span, left, j)
    type(window), intent(in) :: span
    integer, intent(in) :: left, j

    station_of = left + span%folap + j - 2
  end function station_of

  !> Ta - Tb and Ta + Tb - Tab at each station of overlap.
  pure subroutine pair_times(band, span, left, absent, minus, plus)
    real(wp), intent(in) :: band(0:, :)
    type(window), intent(in) :: span
    integer, intent(in) :: left
    real(wp), intent(in) :: absent  !< what a time beyond the band reads as
    real(wp), intent(out) :: minus(:), plus(:)

    real(wp) :: forward, reverse, reciprocal
    integer :: right, j

    right = left + span%delsp - 1
    if (span%phantom) then
      reciprocal = phantom_time(band, span, left)
    else
      reciprocal = between(band, left, right, absent)
    end if
    do j = 1, span%nolap
      forward = between(band, left, station_of(span, left, j), absent)
      reverse = between(band, station_of(span, left, j), right, absent)
      minus(j) = forward - reverse
      plus(j) = forward + reverse - reciprocal
    end do
  end subroutine pair_times

  !> The difference times rise at twice the refractor's slowness. Negative where they fall.
  pure real(wp) function refractor_velocity(x, minus)
    real(wp), intent(in) :: x(:), minus(:)

    type(fitted_line) :: line

    line = fit(x, minus)
    refractor_velocity = 2 * ms_per_second / line%slope
  end function refractor_velocity

  !> Of the angle, in a layer, of the ray that runs along the refractor. Missing if there is no such ray.
  elemental real(wp) function cosine(velocity, refractor)
    real(wp), intent(in) :: velocity, refractor

    cosine = missing
    if (abs(velocity / refractor) <= 1) cosine = sqrt(1 - (velocity / refractor)**2)
  end function cosine

  !> The thickness of the last layer in `velocity`: what the layers above leave of the plus time.
  pure real(wp) function thickness(plus, above, velocity, cosines)
    real(wp), intent(in) :: plus  !< ms
    real(wp), intent(in) :: above(:)  !< thickness of each layer but the last
    real(wp), intent(in) :: velocity(:), cosines(:)

    integer :: n

    n = size(velocity)
    thickness = velocity(n) / (2 * cosines(n)) &
      * (plus / ms_per_second - sum(2 * above * cosines(:n - 1) / velocity(:n - 1)))
  end function thickness

  !> At each station, the mean and sample standard deviation of the values that the pairs give it.
  pure subroutine station_means(values, counted, span, mean, deviation, pairs)
    real(wp), intent(in) :: values(:, :)  !< (overlap, pair)
    logical, intent(in) :: counted(:, :)
    type(window), intent(in) :: span
    real(wp), intent(out) :: mean(:), deviation(:)  !< missing with no pair, and with fewer than two
    integer, intent(out) :: pairs(:)

    real(wp) :: found(span%nolap)
    integer :: station, left, j, n

    mean = missing
    deviation = missing
    do station = 1, size(mean)
      n = 0
      do j = span%nolap, 1, -1
        left = station - station_of(span, 0, j)
        if (left < 1 .or. left > size(values, 2)) cycle
        if (.not. counted(j, left)) cycle
        n = n + 1
        found(n) = values(j, left)
      end do
      pairs(station) = n
      if (n > 0) mean(station) = sum(found(:n)) / n
      if (n > 1) deviation(station) = sqrt(sum((found(:n) - mean(station))**2) / (n - 1))
    end do
  end subroutine station_means

  pure real(wp) function between(band, left, right, absent)
    real(wp), intent(in) :: band(0:, :)
    integer, intent(in) :: left, right
    real(wp), intent(in) :: absent

    between = absent
    if (left < 1 .or. left > size(band, 2) .or. right < left .or. right - left > ubound(band, 1)) return
    between = band(right - left, left)
  end function between

  !> The refractor's time from shot to shot, where a deeper one arrives first or nothing was recorded.
  !> Shots on one refractor have parallel curves, so nearer shots carry this one on, a station at a time.
  pure real(wp) function phantom_time(band, span, left) result(time)
    real(wp), intent(in) :: band(0:, :)
    type(window), intent(in) :: span
    integer, intent(in) :: left

    real(wp) :: step, total
    integer :: nearest, farthest, reached, shot, shots

    nearest = span%folap - 1
    farthest = nearest + span%nolap - 1
    time = between(band, left, left + farthest, missing)
    do reached = left + farthest, left + span%delsp - 2
      total = 0
      shots = 0
      do shot = reached + 1 - farthest, reached - nearest
        step = between(band, shot, reached + 1, missing) - between(band, shot, reached, missing)
        if (ieee_is_nan(step)) cycle
        total = total + step
        shots = shots + 1
      end do
      time = time + merge(total / max(shots, 1), missing, shots > 0)
    end do
  end function phantom_time
end module crp_pairs
