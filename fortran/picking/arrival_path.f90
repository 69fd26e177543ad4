!> The travel-time curve that gathers the most evidence, by dynamic programming outward from the shot.
!>
!> Each surviving path carries its own recent slope. A curve of first arrivals flattens with offset, so a step that
!> is steeper than that slope, as onto ground roll, costs more than one that is flatter.
module arrival_path
  use kinds, only: wp
  use onset_evidence, only: steps_per_period
  implicit none (type, external)
  private
  public :: best_path

  real(wp), parameter :: scatter = 1.4_wp  !< of a step, from statics, in grid steps
  real(wp), parameter :: steeper_share = 0.3_wp  !< more scatter, as a share of the expected step
  real(wp), parameter :: flatter_share = 1.0_wp
  real(wp), parameter :: backward_cost = 0.72_wp  !< where the farther trace breaks sooner
  real(wp), parameter :: stiffness = 0.43_wp
  real(wp), parameter :: slope_memory = 0.43_wp  !< the share of the offset that the slope is averaged over
  real(wp), parameter :: beam_width = 8  !< a path this far behind the best is given up

contains

  !> `evidence` has a column for each trace, by increasing `offset`. The shot is fired at step `zero`.
  pure subroutine best_path(evidence, offset, zero, path)
    real(wp), intent(in) :: evidence(:, :), offset(:), zero
    integer, intent(out) :: path(:)

    real(wp), allocatable :: total(:), reached(:), slope(:)
    integer, allocatable :: origin(:, :)
    real(wp) :: gap, expected, steeper, flatter, bend, value, hopeless, gain
    integer :: i, j, k, n

    n = size(evidence, 1)
    allocate (origin(n, size(offset)), source=1)
    allocate (reached(n))
    total = evidence(:, 1)
    slope = [(mean_slope(k, 1), k = 1, n)]
    do i = 2, size(offset)
      gap = max(offset(i) - offset(i - 1), 1e-6_wp * offset(i))
      reached = -huge(value) / 2
      hopeless = maxval(total) - beam_width
      do j = 1, n
        if (total(j) < hopeless) cycle
        expected = min(slope(j) * gap, real(n, wp))
        steeper = 1 / (scatter + steeper_share * expected)
        flatter = 1 / (scatter + flatter_share * expected)
        do k = max(j - steps_per_period, 1), min(j + steps_per_period + int(2 * expected), n)
          if (total(j) <= reached(k)) cycle
          bend = max((k - j - expected) * steeper, (j + expected - k) * flatter) &
            + backward_cost * max(j - k, 0) / scatter
          value = total(j) - stiffness * bend**2 / (1 + bend)
          if (value > reached(k)) then
            reached(k) = value
            origin(k, i) = j
          end if
        end do
      end do
      gain = gap / (gap + slope_memory * offset(i - 1))
      slope = [((1 - gain) * slope(origin(k, i)) + gain * (k - origin(k, i)) / gap, k = 1, n)]
      slope = [(min(max(slope(k), 0.0_wp), mean_slope(k, i)), k = 1, n)]
      total = reached + evidence(:, i)
    end do
    path(size(offset)) = maxloc(total, 1)
    do i = size(offset), 2, -1
      path(i - 1) = origin(path(i), i)
    end do

  contains

    pure real(wp) function mean_slope(step, trace)
      integer, intent(in) :: step, trace
      mean_slope = max(step - zero, 1.0_wp) / offset(trace)
    end function mean_slope
  end subroutine best_path
end module arrival_path
