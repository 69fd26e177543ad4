!> The sound of the blow. Over slow soil it is the first thing that a geophone hears, and elsewhere it may ring
!> across the first break. It is known by its time and its shrillness, and is smoothed away.
module air_wave
  use, intrinsic :: iso_c_binding, only: c_float
  use kinds, only: wp
  use resampling, only: resample
  implicit none (type, external)
  private
  public :: mute_air_wave

  real(wp), parameter :: speed_range = 0.05_wp  !< from frost to heat
  real(wp), parameter :: ringing_ms = 12
  real(wp), parameter :: smoothing_ms = 3  !< passes a twentieth of what is above 270 Hz
  real(wp), parameter :: above_noise = 6  !< the burst's peak, over the RMS of what is as shrill before it
  real(wp), parameter :: shrillness = 0.8_wp  !< the same, over the swing that smoothing leaves

contains

  !> `due` is the sample at which sound arrives, `travel` its time from the shot, and `per_ms` the sample rate.
  !> `burst` is the peak of what was taken out; 0 if nothing was.
  pure subroutine mute_air_wave(trace, due, travel, per_ms, burst)
    real(c_float), intent(inout) :: trace(:)
    real(wp), intent(in) :: due, travel, per_ms
    real(wp), intent(out) :: burst

    real(wp), allocatable :: smooth(:), shrill(:)
    real(wp) :: reach, noise, swing, fade
    integer :: quiet, first, last, peak, k

    burst = 0
    reach = smoothing_ms * per_ms
    if (reach < 2 .or. due < 1 .or. due > size(trace)) return
    first = nint(max(due - speed_range * travel - reach, 1.0_wp))
    last = nint(min(due + speed_range * travel + ringing_ms * per_ms, real(size(trace), wp)))
    quiet = max(first - nint(2 * reach), 1)
    allocate (smooth(quiet:last), shrill(quiet:last))
    call resample(trace, real(quiet, wp), 1.0_wp, reach, smooth)
    shrill(:) = trace(quiet:last) - smooth
    noise = sqrt(sum(shrill(:first)**2) / (first - quiet + 1))
    ! The first burst counts: a louder arrival may follow within the window.
    peak = findloc(abs(shrill(first:)) > max(above_noise * noise, maxval(abs(shrill)) / 20), .true., 1) + first - 1
    if (peak < first) return
    k = min(peak + nint(reach), last)
    swing = maxval(smooth(first:k)) - minval(smooth(first:k))
    if (maxval(abs(shrill(first:k))) < shrillness * swing) return
    burst = maxval(abs(shrill(first:k)))
    do k = first, last
      fade = min((last - k) / reach, 1.0_wp)
      trace(k) = real(trace(k) - fade * shrill(k), c_float)
    end do
  end subroutine mute_air_wave
end module air_wave
