!> A trace on a grid that is scaled to the arrival's period, so that the picker never sees the sample rate.
module resampling
  use, intrinsic :: iso_c_binding, only: c_float
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: resample, remove_drift

contains

  !> Means under a triangle. It is zero-phase and has no ringing, which would come before a strong onset.
  !> Positions count samples from 1; beyond the trace's ends, its end values hold.
  pure subroutine resample(trace, first, step, half_width, values)
    real(c_float), intent(in) :: trace(:)
    real(wp), intent(in) :: first, step, half_width
    real(wp), intent(out) :: values(:)

    real(wp), allocatable :: once(:), twice(:)
    real(wp) :: centre, reach, last
    integer :: k, low, high

    reach = max(half_width, 1.0_wp)
    last = size(trace)
    low = int(min(max(first - reach, 1.0_wp), max(last - reach, 1.0_wp)))
    high = int(min(max(first + (size(values) - 1) * step, 1.0_wp) + reach, last))
    ! A triangle is the second difference of a ramp, so two running sums give any width at the same cost.
    allocate (once(low - 1:high), twice(low - 1:high), source=0.0_wp)
    do k = low, high
      twice(k) = twice(k - 1) + once(k - 1)
      once(k) = once(k - 1) + trace(k)
    end do
    do k = 1, size(values)
      centre = min(max(first + (k - 1) * step, 1.0_wp), last)
      associate (sums => ramp_sums(centre + reach) - 2 * ramp_sums(centre) + ramp_sums(centre - reach))
        values(k) = sums(1) / sums(2)
      end associate
    end do

  contains

    !> The samples before `at`, each weighted by its distance from there; and the sum of those weights.
    pure function ramp_sums(at) result(sums)
      real(wp), intent(in) :: at
      real(wp) :: sums(2)
      integer :: j

      j = max(int(min(at, real(high, wp))), low - 1)
      sums = [twice(j) + (at - j) * once(j), (j - low + 1) * (at - (j + low) / 2.0_wp)]
    end function ramp_sums
  end subroutine resample

  !> A one-pole high-pass filter with a time constant of `memory` values. It is causal, so no onset moves.
  pure subroutine remove_drift(values, memory)
    real(wp), intent(inout) :: values(:)
    real(wp), intent(in) :: memory

    real(wp) :: drift
    integer :: k

    drift = values(1)
    do k = 1, size(values)
      values(k) = values(k) - drift
      drift = drift + values(k) / memory
    end do
  end subroutine remove_drift
end module resampling
