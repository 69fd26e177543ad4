!> How much each instant of a trace looks like its first break.
!>
!> The measure is an energy ratio (Coppens, 1985, Geophysical Prospecting 33, 1212-1231): the energy of the lobe
!> that follows over the noise before. It saturates, so that a strong event gains little over a clear one, and it is
!> marked down where something came earlier. Both keep the picker off ground roll. A first lobe is often a tenth of
!> the second, so each lobe counts by its sign, and the second speaks for the first.
module onset_evidence
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: weigh_onsets

  !> Of the grid that evidence is weighed on. The windows below are in its steps.
  integer, parameter, public :: steps_per_period = 20
  real(wp), parameter :: lobe_window = 8.0_wp
  real(wp), parameter :: noise_window = 12.0_wp
  real(wp), parameter :: baseline_window = 5.0_wp
  real(wp), parameter :: wavelet_window = 24.0_wp
  real(wp), parameter :: soonest_second_lobe = 7.0_wp
  real(wp), parameter :: latest_second_lobe = 11.0_wp
  real(wp), parameter :: trace_floor = 0.001_wp  !< of the trace's peak: what is weaker is no arrival
  real(wp), parameter :: wavelet_floor = 0.01_wp  !< the same, of the wavelet that follows
  real(wp), parameter :: unseen_noise = 0.1_wp  !< of the lobe's energy, where the record starts too late to show any
  real(wp), parameter :: recent_share = 0.72_wp  !< of the noise window in the noise; the rest is all that came before
  real(wp), parameter :: saturation = 1.4_wp  !< the most evidence that one lobe can give
  real(wp), parameter :: sign_weight = 0.9_wp  !< the share of its evidence that a lobe of the wrong sign loses
  real(wp), parameter :: second_lobe_weight = 0.87_wp
  real(wp), parameter :: chance_evidence = 0.9_wp  !< what came earlier counts only beyond this
  real(wp), parameter :: precursor_cost = 4.0_wp  !< on the nearest trace; farther out, the neighbours judge better
  real(wp), parameter :: unrest_cost = 0.048_wp  !< where the trace is already astir

contains

  !> `polarity` is the sign of the first lobe. No arrival comes before step `earliest`.
  !> `stretch` is this trace's period over the grid's, and `rank` its place from the shot, from 1.
  pure subroutine weigh_onsets(trace, stretch, rank, polarity, earliest, evidence)
    real(wp), intent(in) :: trace(:), stretch, earliest
    integer, intent(in) :: rank, polarity
    real(wp), intent(out) :: evidence(:)

    real(wp), allocatable :: rise(:), lean(:), unrest(:), second(:)
    real(wp) :: precursor
    integer :: k, n, lobe_steps, soonest, latest

    lobe_steps = nint(stretch * lobe_window)
    soonest = nint(stretch * soonest_second_lobe)
    latest = nint(stretch * latest_second_lobe)
    n = size(trace)
    evidence = 0
    if (maxval(trace) <= minval(trace)) return
    call energy_ratios(trace, stretch, rise, lean, unrest)
    evidence = rise * (1 - sign_weight * (1 - polarity * lean) / 2)
    second = [rise * (1 - sign_weight * (1 + polarity * lean) / 2), spread(0.0_wp, 1, latest)]
    precursor = chance_evidence
    do k = 1, n
      evidence(k) = evidence(k) + second_lobe_weight * maxval(second(k + soonest:k + latest))
      if (k - lobe_steps >= max(earliest, 1.0_wp)) precursor = max(precursor, rise(k - lobe_steps))
      evidence(k) = evidence(k) - precursor_cost / rank * (precursor - chance_evidence) - unrest_cost * unrest(k)
      if (k < earliest) evidence(k) = -1
    end do
  end subroutine weigh_onsets

  !> At each step: the saturated log of the amplitude ratio; the lobe's mean over its RMS, from -1 to 1; and how far
  !> the noise window stands above all that came before it.
  pure subroutine energy_ratios(trace, stretch, rise, lean, unrest)
    real(wp), intent(in) :: trace(:), stretch
    real(wp), allocatable, intent(out) :: rise(:), lean(:), unrest(:)

    ! A short window's energy is low by about this much, in logs, beside a lobe's of the same noise.
    real(wp), parameter :: window_bias = 1, background_prior = 5, unrest_saturation = 4
    real(wp), allocatable :: sums(:), squares(:), log_lobe(:)
    real(wp) :: centre, peak, value, baseline, lobe, noise, least, log_noise, background, earlier
    integer :: k, n, before, after, reach, lobe_steps, noise_steps, baseline_steps, wavelet_steps

    lobe_steps = nint(stretch * lobe_window)
    noise_steps = nint(stretch * noise_window)
    baseline_steps = nint(stretch * baseline_window)
    wavelet_steps = nint(stretch * wavelet_window)
    n = size(trace)
    allocate (rise(n), lean(n), unrest(n), log_lobe(n), sums(0:n), squares(0:n))
    centre = sum(trace) / n
    peak = max(maxval(trace) - centre, centre - minval(trace))
    sums(0) = 0
    squares(0) = 0
    do k = 1, n
      value = (trace(k) - centre) / peak
      sums(k) = sums(k - 1) + value
      squares(k) = squares(k - 1) + value**2
    end do
    earlier = 0
    do k = 1, n
      before = min(k, baseline_steps)
      baseline = (sums(k) - sums(k - before)) / before
      after = min(lobe_steps, n - k)
      lobe = energy(k, k + after) / lobe_steps
      lean(k) = (sums(k + after) - sums(k) - after * baseline) / lobe_steps / sqrt(lobe + epsilon(lobe))
      before = min(k, noise_steps)
      noise = (energy(k - before, k) + unseen_noise * lobe * (1 - real(before, wp) / noise_steps)**2) / before
      reach = min(k + wavelet_steps, n)
      least = trace_floor**2 + wavelet_floor**2 * energy(k, reach) / wavelet_steps
      log_lobe(k) = log(lobe + least)
      log_noise = log(noise + least) + window_bias
      if (k > lobe_steps) earlier = earlier + log_lobe(k - lobe_steps)
      background = (earlier + background_prior * log_noise) / (max(k - lobe_steps, 0) + background_prior)
      rise(k) = saturated((log_lobe(k) - recent_share * log_noise - (1 - recent_share) * background) / 2, saturation)
      unrest(k) = saturated(log_noise - window_bias - background, unrest_saturation)
    end do

  contains

    !> About the baseline, from just after step `from` to step `to`.
    pure real(wp) function energy(from, to)
      integer, intent(in) :: from, to
      energy = squares(to) - squares(from) - baseline * (2 * (sums(to) - sums(from)) - (to - from) * baseline)
      energy = max(energy, 0.0_wp)
    end function energy
  end subroutine energy_ratios

  pure real(wp) function saturated(value, limit)
    real(wp), intent(in) :: value, limit
    saturated = max(value, 0.0_wp) / (1 + max(value, 0.0_wp) / limit)
  end function saturated
end module onset_evidence
