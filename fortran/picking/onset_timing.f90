!> From rough picks along one side of a shot to onsets with errors, by comparing each trace with its neighbours.
module onset_timing
  use, intrinsic :: iso_c_binding, only: c_float
  use kinds, only: wp
  use lobe_onset, only: first_lobe, measure_lobe, samples_per_period, wavelet_start, wavelet_end
  use neighbour_stack, only: best_lag, normalize, stacked
  use resampling, only: remove_drift, resample
  implicit none (type, external)
  private
  public :: first_break, heed_neighbours, reversed_times, time_onsets

  integer, parameter :: alignment_reach = samples_per_period / 8
  ! Lengths of time are in periods.
  real(wp), parameter :: onset_smoothing = 0.18_wp
  real(wp), parameter :: onset_memory = 0.64_wp  !< of the drift that is taken out
  real(wp), parameter :: least_error = 0.034_wp
  real(wp), parameter :: largest_error = 0.5_wp
  real(wp), parameter :: error_per_noise = 0.2_wp  !< where the noise is as large as the lobe
  real(wp), parameter :: static_scatter = 0.036_wp  !< of true times about their neighbours' line
  real(wp), parameter :: curve_scatter = 0.033_wp  !< the same, as a share of the step between traces
  real(wp), parameter :: longest_pull = 1.5_wp  !< in errors, so that a wrong neighbour drags no pick far
  real(wp), parameter :: reversed_likeness = 0.8_wp  !< the correlation of a reversed trace, upside down
  real(wp), parameter :: reversed_margin = 0.5_wp  !< over its best when upright

  !> Times count samples from 1.
  type :: first_break
    real(wp) :: time, error
    real(wp) :: evidence
    real(wp) :: clarity  !< the trace's own wavelet over the noise before it
    real(wp) :: lobe_clarity  !< the same for the first lobe alone, in the stack
    real(wp) :: lobe_share  !< the first lobe's height over its fall to the second
    real(wp) :: likeness  !< the correlation with its neighbours
    real(wp) :: period  !< as measured on this trace
    integer :: polarity
  end type first_break

contains

  !> For a trace that is far more like its neighbours upside down, the time at which it is; for the rest, 0.
  pure function reversed_times(traces, offset, period, picks) result(time)
    real(c_float), intent(in) :: traces(:, :)
    real(wp), intent(in) :: offset(:), period(:)
    type(first_break), intent(in) :: picks(:)
    real(wp) :: time(size(picks))

    integer, parameter :: fewest_traces = 5
    real(wp), allocatable :: wavelets(:, :), noise(:)
    real(wp) :: own(wavelet_start:wavelet_end), pilot(wavelet_start:wavelet_end), own_noise, lag, upright, inverted
    real(wp) :: expected, ignored, shift
    integer :: i

    time = 0
    if (size(picks) < fewest_traces) return
    call cut_wavelets(traces, period, picks, wavelets, noise)
    do i = 2, size(picks)
      call between_neighbours(offset, picks, i, expected, ignored)
      call cut_wavelet(traces(:, i), expected, period(i), picks(i)%polarity, own, own_noise)
      pilot = stacked(wavelets, noise, i, .false.)
      call best_lag(-own, pilot, alignment_reach, shift, inverted)
      if (inverted < reversed_likeness) cycle
      call best_lag(own, pilot, alignment_reach, lag, upright)
      if (inverted > upright + reversed_margin) time(i) = expected + shift * period(i) / samples_per_period
    end do
  end function reversed_times

  !> Line each trace up with its neighbours, and read the onset from their stack.
  pure subroutine time_onsets(traces, period, picks)
    real(c_float), intent(in) :: traces(:, :)
    real(wp), intent(in) :: period(:)
    type(first_break), intent(inout) :: picks(:)

    real(wp), allocatable :: wavelets(:, :), noise(:)
    type(first_lobe) :: lobe
    real(wp) :: sample(size(picks)), lag, ignored
    integer :: i

    sample = period / samples_per_period
    call cut_wavelets(traces, period, picks, wavelets, noise)
    do i = 1, size(picks)
      call best_lag(wavelets(:, i), stacked(wavelets, noise, i, .false.), alignment_reach, lag, picks(i)%likeness)
      call best_lag(wavelets(:, i), stacked(wavelets, noise, i, .true.), alignment_reach, lag, ignored)
      picks(i)%time = picks(i)%time + lag * sample(i)
    end do
    call cut_wavelets(traces, period, picks, wavelets, noise)
    do i = 1, size(picks)
      lobe = measure_lobe(stacked(wavelets, noise, i, .true.), sqrt(noise(i)))
      picks(i)%time = picks(i)%time + lobe%onset * sample(i)
      picks(i)%clarity = 1 / sqrt(noise(i))
      picks(i)%lobe_clarity = lobe%height / (lobe%noise + epsilon(lag))
      picks(i)%lobe_share = lobe%height / (abs(lobe%swing) + epsilon(lag))
      picks(i)%period = lobe%period * sample(i)
      picks(i)%error = period(i) * min(largest_error, hypot(least_error, &
        error_per_noise * (1 / picks(i)%clarity + 1 / (picks(i)%lobe_clarity + epsilon(lag)))))
    end do
  end subroutine time_onsets

  !> Move each pick toward its neighbours' line, by as much as its error allows beside theirs.
  pure subroutine heed_neighbours(offset, period, picks)
    real(wp), intent(in) :: offset(:), period(:)
    type(first_break), intent(inout) :: picks(:)

    real(wp) :: expected(size(picks)), variance(size(picks)), pull(size(picks) - 1)
    integer :: i

    if (size(picks) < 3) return
    do i = 2, size(picks)
      call between_neighbours(offset, picks, i, expected(i), variance(i))
    end do
    associate (time => picks(2:)%time, error => picks(2:)%error)
      pull = (expected(2:) - time) * error**2 / (error**2 + variance(2:) + (static_scatter * period(2:))**2)
      time = time + sign(min(abs(pull), longest_pull * error), pull)
    end associate
  end subroutine heed_neighbours

  !> The time of trace `i` on the line through its two neighbours, or through the two before the last.
  pure subroutine between_neighbours(offset, picks, i, time, variance)
    real(wp), intent(in) :: offset(:)
    type(first_break), intent(in) :: picks(:)
    integer, intent(in) :: i
    real(wp), intent(out) :: time, variance

    real(wp) :: share
    integer :: other

    other = merge(i + 1, i - 2, i < size(picks))
    share = 0
    if (abs(offset(other) - offset(i - 1)) > 0) share = (offset(i) - offset(i - 1)) / (offset(other) - offset(i - 1))
    share = max(share, -2.0_wp)
    time = picks(i - 1)%time + share * (picks(other)%time - picks(i - 1)%time)
    variance = ((1 - share) * picks(i - 1)%error)**2 + (share * picks(other)%error)**2 &
      + (curve_scatter * (picks(other)%time - picks(i - 1)%time))**2
  end subroutine between_neighbours

  pure subroutine cut_wavelets(traces, period, picks, wavelets, noise)
    real(c_float), intent(in) :: traces(:, :)
    real(wp), intent(in) :: period(:)
    type(first_break), intent(in) :: picks(:)
    real(wp), allocatable, intent(out) :: wavelets(:, :), noise(:)

    integer :: i

    allocate (wavelets(wavelet_start:wavelet_end, size(picks)), noise(size(picks)))
    do i = 1, size(picks)
      call cut_wavelet(traces(:, i), picks(i)%time, period(i), picks(i)%polarity, wavelets(:, i), noise(i))
    end do
  end subroutine cut_wavelets

  pure subroutine cut_wavelet(trace, time, period, polarity, wavelet, noise)
    real(c_float), intent(in) :: trace(:)
    real(wp), intent(in) :: time, period
    integer, intent(in) :: polarity
    real(wp), intent(out) :: wavelet(wavelet_start:), noise

    real(wp) :: sample

    sample = period / samples_per_period
    call resample(trace, time + wavelet_start * sample, sample, onset_smoothing * period, wavelet)
    call remove_drift(wavelet, onset_memory * samples_per_period)
    wavelet = polarity * wavelet
    call normalize(wavelet, noise)
  end subroutine cut_wavelet
end module onset_timing
