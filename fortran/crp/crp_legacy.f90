!> FINDH1, FINDH2 and FINDH3, giving what the program in Bower (1989), Appendix A, gives.
!> Its defects are kept on purpose, and numbered as in docs/methods/crp.md.
!>
!> A table has a row for each shot: the distance from the first shot, then for each interface the
!> thickness of the layer above it and the velocity below it. Times are in ms, and 0 where there is no pick.
module crp_legacy
  use kinds, only: wp
  use crp_pairs, only: window, pair_times, refractor_velocity, cosine, thickness, station_of, station_means
  implicit none (type, external)
  private
  public :: findh1, findh2, findh3

contains

  pure function findh1(times, span, spacing, v1) result(h1x)
    real(wp), intent(in) :: times(0:, :), spacing, v1
    type(window), intent(in) :: span
    real(wp) :: h1x(size(times, 2), 3)

    real(wp) :: nothing_above(size(times, 2), 0)

    h1x = next_interface(times, span, spacing, v1, nothing_above)
  end function findh1

  pure function findh2(times, span, spacing, v1, h1x) result(h2x)
    real(wp), intent(in) :: times(0:, :), spacing, v1, h1x(:, :)
    type(window), intent(in) :: span
    real(wp) :: h2x(size(times, 2), 5)

    h2x = next_interface(times, span, spacing, v1, with_last_interface_smoothed(h1x(:, 2:3)))
  end function findh2

  pure function findh3(times, span, spacing, v1, h2x) result(h3x)
    real(wp), intent(in) :: times(0:, :), spacing, v1, h2x(:, :)
    type(window), intent(in) :: span
    real(wp) :: h3x(size(times, 2), 7)

    h3x = next_interface(times, span, spacing, v1, with_last_interface_smoothed(h2x(:, 2:5)))
  end function findh3

  pure function next_interface(times, span, spacing, v1, above) result(table)
    real(wp), intent(in) :: times(0:, :), spacing, v1
    type(window), intent(in) :: span
    real(wp), intent(in) :: above(:, :)  !< the previous table, without its distances
    real(wp) :: table(size(times, 2), size(above, 2) + 3)

    real(wp), allocatable :: found(:, :), velocity(:, :)
    real(wp) :: minus(span%nolap), plus(span%nolap), cosines(size(above, 2) / 2 + 1)
    integer :: shots, pairs, left, j, station, last

    shots = size(times, 2)
    last = size(table, 2)
    pairs = max(shots - span%nolap - span%folap + 2, 0)
    allocate(found(span%nolap, pairs), velocity(span%nolap, pairs))
    do left = 1, pairs
      ! Defect 4: a time that was never picked reads as 0, and a falling slope passes for a rising one.
      call pair_times(times, span, left, 0.0_wp, minus, plus)
      velocity(:, left) = abs(refractor_velocity([(j * spacing, j = 0, span%nolap - 1)], minus))
      ! Defect 3: the angles take the velocities under the forward shot, not under the geophone.
      cosines = cosine([v1, above(left, 2::2)], velocity(1, left))
      do j = 1, span%nolap
        station = station_of(span, left, j)
        found(j, left) = thickness(plus(j), above(station, 1::2), [v1, above(station, 2::2)], cosines)
      end do
    end do

    table(:, 1) = [(j * spacing, j = 0, shots - 1)]
    table(:, 2:last - 2) = by_record_number(above, span, pairs)
    table(:, last - 1) = mean_or_zero(found, span, shots)
    table(:, last) = mean_or_zero(velocity, span, shots)
  end function next_interface

  !> Defect 1: row i gets the shallower layers of the i-th depth computed, not those of station i.
  pure function by_record_number(above, span, pairs) result(misplaced)
    real(wp), intent(in) :: above(:, :)
    type(window), intent(in) :: span
    integer, intent(in) :: pairs
    real(wp) :: misplaced(size(above, 1), size(above, 2))

    integer :: row, left

    misplaced = 0
    do row = 1, size(above, 1)
      left = (row - 1) / span%nolap + 1
      if (left <= pairs) misplaced(row, :) = above(station_of(span, left, mod(row - 1, span%nolap) + 1), :)
    end do
  end function by_record_number

  !> Defect 2: the three-station mean counts the zeros of uncovered stations, and one past the end.
  pure function with_last_interface_smoothed(columns) result(smoothed)
    real(wp), intent(in) :: columns(:, :)
    real(wp) :: smoothed(size(columns, 1), size(columns, 2))

    integer :: row, first

    smoothed = columns
    first = size(columns, 2) - 1
    do row = 2, size(columns, 1)
      smoothed(row, first:) = sum(columns(row - 1:min(row + 1, size(columns, 1)), first:), dim=1) / 3
    end do
  end function with_last_interface_smoothed

  pure function mean_or_zero(values, span, shots) result(mean)
    real(wp), intent(in) :: values(:, :)
    type(window), intent(in) :: span
    integer, intent(in) :: shots
    real(wp) :: mean(shots)

    real(wp), allocatable :: deviation(:)
    integer, allocatable :: pairs(:)
    logical, allocatable :: every(:, :)

    allocate(deviation(shots), pairs(shots))
    allocate(every(size(values, 1), size(values, 2)), source=.true.)
    call station_means(values, every, span, mean, deviation, pairs)
    where (pairs == 0) mean = 0
  end function mean_or_zero
end module crp_legacy
