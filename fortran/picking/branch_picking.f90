!> First breaks along one side of one shot: weigh the evidence, follow it outward, then time each onset.
module branch_picking
  use, intrinsic :: iso_c_binding, only: c_float
  use arrival_path, only: best_path
  use kinds, only: wp
  use onset_evidence, only: steps_per_period, weigh_onsets
  use onset_timing, only: first_break, heed_neighbours, reversed_times, time_onsets
  use resampling, only: remove_drift, resample
  implicit none (type, external)
  private
  public :: pick_branch

  real(wp), parameter :: search_smoothing = 0.1_wp  !< periods
  real(wp), parameter :: search_memory = 0.48_wp  !< of the drift that is taken out, in periods
  real(wp), parameter :: guide_cost = 0.5_wp  !< the most evidence that straying from the guide forfeits, at two leeways
  real(wp), parameter :: reversed_gain = 0.15_wp  !< the evidence that a trace must gain by being turned over
  real(wp), parameter :: convincing = 0.6_wp  !< evidence; a run of traces with this much is an arrival
  integer, parameter :: same_lobe = 10  !< grid steps
  integer, parameter :: fewest_earlier = 3  !< traces that must move, for an earlier path to count
  real(wp), parameter :: forbidding = 10  !< evidence

contains

  !> `traces` has a column for each trace, by increasing `offset`. All times count samples from 1. The first lobe has
  !> the sign `polarity`. It comes between `earliest` and `latest`.
  !> Where `leeway` is above 0, times near `guide` are preferred.
  pure subroutine pick_branch(traces, offset, zero, period, polarity, earliest, latest, guide, leeway, picks)
    real(c_float), intent(in) :: traces(:, :)
    real(wp), intent(in) :: offset(:), zero, period(:), earliest(:), latest(:), guide(:), leeway(:)
    integer, intent(in) :: polarity
    type(first_break), intent(out) :: picks(:)

    real(wp), allocatable :: smooth(:, :), evidence(:, :)
    real(wp) :: step, upright
    real(wp), allocatable :: inverted(:)
    real(wp) :: upside_down_at(size(offset))
    integer :: i, steps, k

    step = sqrt(minval(period) * maxval(period)) / steps_per_period
    steps = int((size(traces, 1) - 1) / step) + 1
    allocate (smooth(steps, size(offset)), evidence(steps, size(offset)))
    picks%polarity = polarity
    picks%error = 0
    do i = 1, size(offset)
      call resample(traces(:, i), 1.0_wp, step, search_smoothing * period(i), smooth(:, i))
      call remove_drift(smooth(:, i), search_memory * period(i) / step)
      evidence(:, i) = guided_evidence(i, polarity)
    end do
    call follow(evidence, offset, zero, step, picks)
    upside_down_at = reversed_times(traces, offset, period, picks)
    do i = 1, size(offset)
      if (upside_down_at(i) < 1) cycle
      k = min(1 + nint((upside_down_at(i) - 1) / step), steps)
      inverted = guided_evidence(i, -polarity)
      upright = maxval(evidence(max(k - steps_per_period, 1):min(k + steps_per_period, steps), i))
      if (maxval(inverted(max(k - 1, 1):min(k + 1, steps))) < upright + reversed_gain) cycle
      picks(i)%polarity = -polarity
      evidence(:, i) = inverted
    end do
    if (any(picks%polarity /= polarity)) call follow(evidence, offset, zero, step, picks)
    call time_onsets(traces, period, picks)
    call heed_neighbours(offset, period, picks)

  contains

    pure function guided_evidence(trace, lobe_sign) result(weighed)
      integer, intent(in) :: trace, lobe_sign
      real(wp) :: weighed(steps)
      integer :: k

      call weigh_onsets(smooth(:, trace), period(trace) / (step * steps_per_period), trace, lobe_sign, &
        1 + (earliest(trace) - 1) / step, weighed)
      weighed(max(int((latest(trace) - 1) / step), 0) + 2:) = -forbidding
      if (leeway(trace) <= 0) return
      do k = 1, steps
        weighed(k) = weighed(k) - guide_cost * min(((1 + (k - 1) * step - guide(trace)) / leeway(trace))**2 / 4, 1.0_wp)
      end do
    end function guided_evidence
  end subroutine pick_branch

  !> The best path may follow a strong late wave past a faint first one. So it is then credited with no more than
  !> convincing evidence, and the search is repeated: any earlier run of traces that has more takes its place.
  pure subroutine follow(evidence, offset, zero, step, picks)
    real(wp), intent(in) :: evidence(:, :), offset(:), zero, step
    type(first_break), intent(inout) :: picks(:)

    integer, parameter :: most_rounds = 3
    real(wp), allocatable :: capped(:, :)
    integer :: path(size(offset)), before(size(offset)), i, round

    call best_path(evidence, offset, 1 + (zero - 1) / step, path)
    do round = 1, most_rounds
      before = path
      capped = evidence(:maxval(path), :)
      do i = 1, size(path)
        associate (later => capped(max(path(i) - same_lobe, 1):, i))
          later = later - max(evidence(path(i), i) - convincing, 0.0_wp)
        end associate
      end do
      call best_path(capped, offset, 1 + (zero - 1) / step, path)
      if (count(path < before - same_lobe) < fewest_earlier) then
        path = before
        exit
      end if
    end do
    picks%time = 1 + (path - 1) * step
    picks%evidence = [(evidence(path(i), i), i = 1, size(path))]
  end subroutine follow
end module branch_picking
