!> Wavelets of neighbouring traces, compared and stacked. A noisy trace borrows its neighbours' first lobe, and a
!> clean one keeps its own.
module neighbour_stack
  use kinds, only: wp
  use lobe_onset, only: samples_per_period, wavelet_start, wavelet_end
  implicit none (type, external)
  private
  public :: normalize, stacked, best_lag

  integer, parameter :: neighbours = 4  !< on each side
  real(wp), parameter :: shape_change = 0.048_wp  !< of a wavelet from one trace to the next, over its size
  integer, parameter :: compared_from = -10, compared_to = 30  !< the samples that hold the first two lobes

contains

  !> Take out the baseline and the size. `noise` is the variance that is left before the pick.
  pure subroutine normalize(wavelet, noise)
    real(wp), intent(inout) :: wavelet(wavelet_start:)
    real(wp), intent(out) :: noise

    integer, parameter :: quiet_until = -3, baseline_length = 12
    real(wp), parameter :: least_noise = 1e-8_wp, largest = 1e3_wp

    wavelet = wavelet - sum(wavelet(quiet_until - baseline_length + 1:quiet_until)) / baseline_length
    wavelet = wavelet / max(maxval(abs(wavelet(0:compared_to))), epsilon(noise))
    wavelet = max(min(wavelet, largest), -largest)
    noise = sum(wavelet(quiet_until - samples_per_period + 1:quiet_until)**2) / samples_per_period + least_noise
  end subroutine normalize

  !> The wavelets about trace `centre`, each weighted by its noise and its distance.
  pure function stacked(wavelets, noise, centre, with_centre) result(stack)
    real(wp), intent(in) :: wavelets(wavelet_start:, :), noise(:)
    integer, intent(in) :: centre
    logical, intent(in) :: with_centre
    real(wp) :: stack(wavelet_start:wavelet_end)

    real(wp) :: weight, weights
    integer :: i

    stack = 0
    weights = tiny(weight)
    do i = max(centre - neighbours, 1), min(centre + neighbours, size(noise))
      if (i == centre .and. .not. with_centre) cycle
      weight = 1 / (noise(i) + (shape_change * (i - centre))**2)
      stack = stack + weight * wavelets(:, i)
      weights = weights + weight
    end do
    stack = stack / weights
  end function stacked

  !> The delay, of at most `reach` samples, at which `wavelet` is most like `pilot`, and their correlation there.
  pure subroutine best_lag(wavelet, pilot, reach, lag, likeness)
    real(wp), intent(in) :: wavelet(wavelet_start:), pilot(wavelet_start:)
    integer, intent(in) :: reach
    real(wp), intent(out) :: lag, likeness

    real(wp) :: correlation(-reach:reach), shape(compared_from:compared_to), curvature
    integer :: k

    shape = pilot(compared_from:compared_to)
    shape = shape - sum(shape) / size(shape)
    shape = shape / sqrt(sum(shape**2) + epsilon(lag))
    do k = -reach, reach
      associate (part => wavelet(compared_from + k:compared_to + k))
        correlation(k) = dot_product(part, shape) / sqrt(max(sum(part**2) - sum(part)**2 / size(part), epsilon(lag)))
      end associate
    end do
    k = maxloc(correlation, 1) - reach - 1
    likeness = correlation(k)
    lag = k
    if (abs(k) == reach) return
    curvature = 2 * correlation(k) - correlation(k - 1) - correlation(k + 1)
    if (curvature > 0) lag = k + (correlation(k + 1) - correlation(k - 1)) / (2 * curvature)
  end subroutine best_lag
end module neighbour_stack
