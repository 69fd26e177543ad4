!> Which layer each pick travelled in, by alternation: fit each layer's time terms to its picks, then give each pick to
!> the layer that arrives first. The fit is robust, by iteratively reweighted least squares with Huber's (1964) loss.
!> The regularization starts strong, as for flat layers, and is relaxed by steps.
module layer_search
  use kinds, only: wp
  use time_terms, only: fit_direct_wave, fit_head_wave, knot_chain, layer_terms, layer_time, placed_pick
  implicit none (type, external)
  private
  public :: settle_layers

  integer, parameter :: rounds_per_step = 8
  !> A step has converged when at most one pick in so many changes layer, and no weight changes by so much.
  integer, parameter :: picks_per_change = 500
  real(wp), parameter :: weight_tolerance = 0.3_wp
  real(wp), parameter :: outlier = 10  !< in Huber thresholds; a larger residual costs no more
  real(wp), parameter :: late = 3  !< in median times
  !> Each refractor's slowness is held between these shares of the slowness above it.
  real(wp), parameter :: slowness_shares(2) = [0.02_wp, 0.9_wp]

contains

  !> Picks come branch by branch (one side of one shot), each in order of offset. Their median time is 1.
  pure subroutine settle_layers(picks, branch_start, given, chain, smoothing, huber, layer, slowness, computed, cost)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: branch_start(:)  !< each branch's first pick, then one past the last pick
    integer, intent(in) :: given(:)  !< the user's layer for each pick, or 0
    type(knot_chain), intent(in) :: chain
    real(wp), intent(in) :: smoothing(:, :)  !< of the direct wave's terms and of the head waves', at each step
    real(wp), intent(in) :: huber  !< Huber's threshold: residuals beyond it count by their size, not their square
    integer, intent(inout) :: layer(:)  !< a first guess, then the result
    real(wp), intent(out) :: slowness(:), computed(:), cost

    type(layer_terms) :: terms(size(slowness))
    real(wp), allocatable :: weight(:), old_weight(:), residual(:)
    integer, allocatable :: before(:)
    integer :: step, round, branch

    ! Before there are residuals, only a time far beyond the typical can be told for an outlier.
    allocate (weight, source=min(late / picks%time, 1.0_wp)**2)
    do step = 1, size(smoothing, 2)
      do round = 1, rounds_per_step
        before = layer
        old_weight = weight
        call fit_layers(picks, layer, weight, chain, smoothing(:, step), terms)
        do branch = 1, size(branch_start) - 1
          associate (first => branch_start(branch), last => branch_start(branch + 1) - 1)
            call label_branch(picks(first:last), given(first:last), terms, layer(first:last), computed(first:last))
          end associate
        end do
        residual = abs(picks%time - computed)
        weight = huber / max(residual, huber) * outlier * huber / max(residual, outlier * huber)
        if (count(layer /= before) <= size(picks) / picks_per_change &
          .and. maxval(abs(weight - old_weight)) < weight_tolerance) exit
      end do
    end do
    slowness = terms%slowness
    residual = min(residual, outlier * huber)
    cost = sum(merge(residual**2, huber * (2 * residual - huber), residual <= huber)) + sum(terms%penalty)
  end subroutine settle_layers

  !> A layer that has lost all its picks keeps its last terms, and so may win some back.
  pure subroutine fit_layers(picks, layer, weight, chain, smoothing, terms)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: layer(:)
    real(wp), intent(in) :: weight(:), smoothing(2)
    type(knot_chain), intent(in) :: chain
    type(layer_terms), intent(inout) :: terms(:)

    integer, allocatable :: members(:)
    real(wp) :: above
    integer :: k, i, found

    allocate (members(size(picks)))
    above = maxval(picks%time / picks%distance)
    do k = 1, size(terms)
      found = 0
      do i = 1, size(picks)
        if (layer(i) /= k) cycle
        found = found + 1
        members(found) = i
      end do
      if (found > 0 .and. k == 1) then
        call fit_direct_wave(picks, members(:found), weight, chain, smoothing(1), terms(k))
      else if (found > 0) then
        terms(k)%burial_factor = sqrt(max(terms(1)%slowness**2 - terms(k)%slowness**2, 0.0_wp))
        call fit_head_wave(picks, members(:found), weight, chain, smoothing(2), above * slowness_shares, terms(k))
      end if
      if (allocated(terms(k)%term)) above = terms(k)%slowness
    end do
  end subroutine fit_layers

  !> By dynamic programming, the labels that never go back to a shallower layer and have the earliest times in sum.
  pure subroutine label_branch(picks, given, terms, layer, computed)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: given(:)
    type(layer_terms), intent(in) :: terms(:)
    integer, intent(out) :: layer(:)
    real(wp), intent(out) :: computed(:)

    real(wp), parameter :: never = 1e30_wp
    real(wp), allocatable :: times(:, :)
    integer, allocatable :: came_from(:, :)
    real(wp) :: total(size(terms)), least
    integer :: i, k, best

    allocate (times(size(terms), size(picks)), source=never)
    allocate (came_from(size(terms), size(picks)))
    do k = 1, size(terms)
      if (allocated(terms(k)%term)) times(k, :) = layer_time(terms(k), picks)
    end do
    total = 0
    do i = 1, size(picks)
      best = 1
      least = total(1)
      do k = 1, size(terms)
        if (total(k) < least) best = k
        least = min(least, total(k))
        came_from(k, i) = best
        total(k) = least + times(k, i)
      end do
      if (given(i) == 0) cycle
      ! The user's number stands even where it goes back up.
      came_from(given(i), i) = merge(came_from(given(i), i), best, total(given(i)) < never)
      total = never
      total(given(i)) = 0
    end do
    k = minloc(total, 1)
    do i = size(picks), 1, -1
      layer(i) = k
      computed(i) = times(k, i)
      k = came_from(k, i)
    end do
  end subroutine label_branch
end module layer_search
