!> Where a wavelet's first lobe leaves the baseline, as a person reads it: back from the lobe's peak, to the level at
!> which it stops being visible beside the rest of the wavelet and the noise.
module lobe_onset
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: first_lobe, measure_lobe

  !> A wavelet is sampled about a rough pick at 0, with its first lobe upward and a size of 1.
  integer, parameter, public :: samples_per_period = 40, wavelet_start = -70, wavelet_end = 70
  integer, parameter :: soonest_peak = 3, usual_peak = 20, latest_peak = 30, furthest_back = -samples_per_period / 2
  integer, parameter :: baseline_length = 10, baseline_gap = 3, refinements = 3
  real(wp), parameter :: faintest_lobe = 0.01_wp
  real(wp), parameter :: clear_of_noise = 3.0_wp  !< times its RMS
  real(wp), parameter :: latest_onset = 8.0_wp  !< samples after the rough pick; any later is that of another arrival
  real(wp), parameter :: visible_level = 0.05_wp
  real(wp), parameter :: noise_level = 0.77_wp  !< more, for each unit of the wavelet's noise
  real(wp), parameter :: own_level = 0.26_wp  !< and of the noise on the trace before it was stacked
  real(wp), parameter :: top_level = 0.31_wp  !< at most this share of the lobe's height
  real(wp), parameter :: onset_delay = 0.65_wp  !< samples, since smoothing spreads an onset backward

  !> Times are in the wavelet's samples.
  type :: first_lobe
    real(wp) :: onset, height
    real(wp) :: noise  !< the RMS over the period before it
    real(wp) :: period  !< twice the time from its peak to the second lobe's
    real(wp) :: swing  !< the fall between those peaks
  end type first_lobe

contains

  pure type(first_lobe) function measure_lobe(wavelet, trace_noise) result(lobe)
    real(wp), intent(in) :: wavelet(wavelet_start:), trace_noise

    real(wp) :: baseline, level
    integer :: peak, trough, quiet, pass

    peak = first_peak(wavelet)
    lobe%onset = 0
    do pass = 1, refinements
      quiet = max(nint(min(lobe%onset, real(peak, wp))) - baseline_gap, furthest_back)
      baseline = sum(wavelet(quiet - baseline_length + 1:quiet)) / baseline_length
      lobe%height = max(wavelet(peak) - baseline, 0.0_wp)
      lobe%noise = sqrt(sum((wavelet(quiet - samples_per_period + 1:quiet) - baseline)**2) / samples_per_period)
      level = min(visible_level + noise_level * lobe%noise + own_level * trace_noise, top_level * lobe%height)
      lobe%onset = last_rise(wavelet, peak, baseline + level)
    end do
    lobe%onset = min(lobe%onset, latest_onset) + onset_delay
    do trough = peak + 1, wavelet_end - 1
      if (wavelet(trough) <= baseline .and. wavelet(trough + 1) >= wavelet(trough)) exit
    end do
    lobe%period = 2 * (trough - peak)
    lobe%swing = wavelet(peak) - wavelet(trough)
  end function measure_lobe

  !> The first peak that stands clear of the noise, or else the highest. A later arrival may be far higher.
  pure integer function first_peak(wavelet) result(peak)
    real(wp), intent(in) :: wavelet(wavelet_start:)

    real(wp) :: clear

    associate (quiet => wavelet(1 - baseline_gap - samples_per_period:-baseline_gap))
      clear = faintest_lobe + clear_of_noise * sqrt(sum(quiet**2) / size(quiet))
    end associate
    do peak = soonest_peak, latest_peak
      if (wavelet(peak) > clear .and. wavelet(peak) >= maxval(wavelet(peak + 1:peak + soonest_peak))) return
    end do
    peak = maxloc(wavelet(soonest_peak:usual_peak), 1) + soonest_peak - 1
  end function first_peak

  !> The last rise through `level` before the peak; the rough pick, if there is none.
  pure real(wp) function last_rise(wavelet, peak, level) result(time)
    real(wp), intent(in) :: wavelet(wavelet_start:), level
    integer, intent(in) :: peak
    integer :: k

    time = 0
    do k = peak - 1, furthest_back, -1
      if (wavelet(k) > level) cycle
      time = k + min((level - wavelet(k)) / max(wavelet(k + 1) - wavelet(k), epsilon(level)), 1.0_wp)
      return
    end do
  end function last_rise
end module lobe_onset
