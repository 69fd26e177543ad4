!> A refractor's velocity by regression and by Hobson and Overton's method, each pooled by least squares.
module refined_velocities
  use kinds, only: wp, missing
  use fsip1_problem, only: problem, picks_of_layer
  use fsip1_datum, only: reduced_times
  use fsip1_velocities, only: velocity_analysis, shots_to_count
  use fsip1_time_distance_lines, only: line_sums, opposing_picks, branch_lines, has_slope, link_opposing_picks, &
    pair_with_opponents
  implicit none (type, external)
  private
  public :: estimate_velocity

  !> Several lines, which share a slope but not an intercept.
  type :: pooled_lines
    real(wp) :: freedom = 0, xx = 0, xt = 0, tt = 0
  end type pooled_lines

  !> A few picks can fall on a line by chance, so their scatter is counted with one more error of this size, in ms.
  real(wp), parameter :: least_scatter = 0.5_wp

contains

  !> A refractor's velocity by both methods, and their mean slowness weighted by the inverse of its variance.
  pure function estimate_velocity(line, layer, reduced) result(analysis)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(reduced_times), intent(in) :: reduced
    type(velocity_analysis) :: analysis

    type(pooled_lines) :: branches(2, line%shots), pairs(line%shots), sides(2), opposed
    logical :: counted(line%shots), shot_from(2)
    real(wp) :: slowness(2), weight(2)

    call add_line(branches, branch_lines(line, picks_of_layer(line, layer), reduced), line%spacing)
    pairs = hobson_overton(line, picks_of_layer(line, layer), reduced)
    allocate (analysis%shot_regression, source=velocity_of(branches))
    allocate (analysis%shot_hobson_overton, source=velocity_of(pairs))

    counted = shots_to_count(line, layer, any(branches%xx > 0, dim=1))
    sides = [pooled(branches(1, :), counted), pooled(branches(2, :), counted)]
    opposed = pooled(pairs, counted)
    shot_from = sides%xx > 0
    if (.not. any(shot_from)) return

    ! Up-dip and down-dip slownesses count equally, however many picks each has (the thesis's eq. 15).
    slowness = 0
    weight = 0
    slowness(1) = sum(pack(sides%xt, shot_from) / pack(sides%xx, shot_from)) / count(shot_from)
    weight(1) = count(shot_from)**2 / sum(slope_variance(pack(sides, shot_from)))
    if (slowness(1) > 0) analysis%regression = 1 / slowness(1)
    if (opposed%xx > 0) then
      slowness(2) = opposed%xt / opposed%xx
      weight(2) = 1 / slope_variance(opposed)
      analysis%hobson_overton = velocity_of(opposed)
    end if
    if (any(slowness > 0)) analysis%combined = sum(weight, slowness > 0) / sum(weight * slowness, slowness > 0)
  end function estimate_velocity

  !> Each shot's lines against all the shots that oppose it, in whatever spread.
  pure function hobson_overton(line, chosen, reduced) result(pools)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(reduced_times), intent(in) :: reduced
    type(pooled_lines) :: pools(line%shots)

    type(opposing_picks) :: links
    type(line_sums), allocatable :: pairs(:)
    integer, allocatable :: opponents(:)
    integer :: shot, i

    pools = pooled_lines()
    links = link_opposing_picks(line, chosen)
    do shot = 1, line%shots
      call pair_with_opponents(line, reduced, shot, links, opponents, pairs)
      do i = 1, size(pairs)
        call add_line(pools(shot), pairs(i), line%spacing)
        call add_line(pools(opponents(i)), pairs(i), line%spacing)
      end do
    end do
  end function hobson_overton

  elemental subroutine add_line(pool, sums, spacing)
    type(pooled_lines), intent(inout) :: pool
    type(line_sums), intent(in) :: sums
    real(wp), intent(in) :: spacing

    if (.not. has_slope(sums, spacing)) return
    pool = pooled_lines(pool%freedom + sums%count - 1, pool%xx + sums%xx, pool%xt + sums%xt, pool%tt + sums%tt)
  end subroutine add_line

  pure type(pooled_lines) function pooled(pools, counted)
    type(pooled_lines), intent(in) :: pools(:)
    logical, intent(in) :: counted(:)

    pooled = pooled_lines(sum(pools%freedom, counted), sum(pools%xx, counted), sum(pools%xt, counted), &
      sum(pools%tt, counted))
  end function pooled

  elemental real(wp) function velocity_of(pool)
    type(pooled_lines), intent(in) :: pool

    velocity_of = missing
    if (pool%xt > 0) velocity_of = pool%xx / pool%xt
  end function velocity_of

  elemental real(wp) function slope_variance(pool)
    type(pooled_lines), intent(in) :: pool

    slope_variance = (max(pool%tt - pool%xt**2 / pool%xx, 0.0_wp) + least_scatter**2) / pool%freedom / pool%xx
  end function slope_variance
end module refined_velocities
