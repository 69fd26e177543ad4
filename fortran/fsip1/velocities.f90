!> Layer velocities: the mean of the direct arrivals, regression, and the method of Hobson and Overton (1968).
module fsip1_velocities
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use kinds, only: wp, missing
  use status_codes, only: success
  use fsip1_problem, only: problem, section, pick, picks_of_layer, heading, no_velocity, slower_below
  use fsip1_datum, only: reduced_times
  implicit none (type, external)
  private
  public :: direct_distance, average_direct_arrivals, estimate_velocity, adopt_velocity

  !> One layer's velocity by each method; missing where the picks give none.
  type, public :: velocity_analysis
    real(wp) :: regression = missing, hobson_overton = missing, combined = missing
    real(wp), allocatable :: shot_regression(:, :)  !< (side, shot): towards lesser x, then towards greater
    real(wp), allocatable :: shot_hobson_overton(:)  !< each shot against all the shots that oppose it
  end type velocity_analysis

  !> Running sums for a straight line of time against distance.
  type :: line_sums
    real(wp) :: count = 0, mean_x = 0, mean_t = 0, xx = 0, xt = 0, tt = 0
  end type line_sums

  !> Several such lines, which share a slope but not an intercept.
  type :: pooled_lines
    real(wp) :: freedom = 0, xx = 0, xt = 0, tt = 0
  end type pooled_lines

  !> A few picks can fall on a line by chance, so their scatter is counted with one more error of this size, in ms.
  real(wp), parameter :: least_scatter = 0.5_wp

contains

  pure real(wp) function direct_distance(line, arrival)
    type(problem), intent(in) :: line
    type(pick), intent(in) :: arrival

    associate (shot => line%sites(arrival%shot), geophone => line%sites(arrival%geophone))
      direct_distance = norm2([geophone%x - shot%x, geophone%y - shot%y, geophone%z - shot%z])
    end associate
  end function direct_distance

  !> V1: the mean of slant distance over time, for every direct arrival and uphole time.
  pure function average_direct_arrivals(line) result(analysis)
    type(problem), intent(in) :: line
    type(velocity_analysis) :: analysis

    real(wp) :: total(line%shots), arrivals(line%shots)
    logical :: counted(line%shots)
    integer :: i

    total = line%uphole_velocity
    arrivals = merge(1, 0, total > 0)
    do i = 1, size(line%picks)
      associate (arrival => line%picks(i))
        if (arrival%layer /= 1) cycle
        total(arrival%shot) = total(arrival%shot) + direct_distance(line, arrival) / arrival%time
        arrivals(arrival%shot) = arrivals(arrival%shot) + 1
      end associate
    end do
    counted = shots_to_count(line, 1, arrivals > 0)
    if (any(counted)) analysis%combined = sum(total, counted) / sum(arrivals, counted)
  end function average_direct_arrivals

  !> A refractor's velocity by both methods, and their mean slowness weighted by the inverse of its variance.
  pure function estimate_velocity(line, layer, reduced) result(analysis)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(reduced_times), intent(in) :: reduced
    type(velocity_analysis) :: analysis

    type(pooled_lines) :: branches(2, line%shots), pairs(line%shots), sides(2), opposed
    logical :: counted(line%shots), shot_from(2)
    real(wp) :: slowness(2), weight(2)

    branches = regression(line, picks_of_layer(line, layer), reduced)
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

  !> Give each spread its card's velocities, or else the computed one, and see that they increase downward.
  pure subroutine adopt_velocity(line, layer, computed, model, status)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    real(wp), intent(in) :: computed
    type(section), intent(inout) :: model
    integer, intent(out) :: status

    real(wp) :: otherwise(size(model%along, 2))

    associate (crossing => line%crossing_card(layer, :), along => line%along_card(layer, :))
      otherwise = computed
      if (ieee_is_nan(computed)) otherwise = merge(max(crossing, along), missing, max(crossing, along) > 0)
      model%crossing(layer, :) = merge(crossing, otherwise, crossing > 0)
      model%along(layer, :) = merge(along, otherwise, along > 0)
    end associate
    status = success
    if (any(ieee_is_nan(otherwise))) then
      status = no_velocity
    else if (layer > 1) then
      if (any(model%along(layer, :) <= model%crossing(layer - 1, :))) status = slower_below
      ! No ray crosses the deepest layer.
      if (layer < line%layers .and. any(model%crossing(layer, :) <= model%crossing(layer - 1, :))) status = slower_below
    end if
  end subroutine adopt_velocity

  !> A card says that its spread is different, so that spread's shots count only if no others have picks.
  pure function shots_to_count(line, layer, has_picks) result(counted)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    logical, intent(in) :: has_picks(:)
    logical :: counted(line%shots)

    integer :: spreads(line%shots)

    spreads = line%sites(:line%shots)%spread
    counted = has_picks .and. min(line%crossing_card(layer, spreads), line%along_card(layer, spreads)) <= 0
    if (.not. any(counted)) counted = has_picks
  end function shots_to_count

  !> Time against distance, for each side of each shot.
  pure function regression(line, chosen, reduced) result(branches)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(reduced_times), intent(in) :: reduced
    type(pooled_lines) :: branches(2, line%shots)

    type(line_sums) :: sums(2, line%shots)
    integer :: i

    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)))
        call add_point(sums(merge(2, 1, heading(line, arrival) > 0), arrival%shot), &
          reduced%distance(chosen(i)), reduced%time(chosen(i)))
      end associate
    end do
    call add_line(branches, sums, line%spacing)
  end function regression

  !> The difference in time against the difference in distance, at the geophones between two opposing shots.
  !> Shots meet only through the geophones that they share, so the cost grows with the line and not its square.
  pure function hobson_overton(line, chosen, reduced) result(pairs)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(reduced_times), intent(in) :: reduced
    type(pooled_lines) :: pairs(line%shots)

    type(line_sums) :: sums(line%shots)
    integer :: first_forward(line%shots), first_reverse(size(line%node_x)), next(size(line%picks))
    integer :: opponents(line%shots), met, shot, other, forward, reverse, i

    call link_picks(line, chosen, first_forward, first_reverse, next)
    do shot = 1, line%shots
      met = 0
      forward = first_forward(shot)
      do while (forward > 0)
        reverse = first_reverse(line%sites(line%picks(forward)%geophone)%node)
        do while (reverse > 0)
          other = line%picks(reverse)%shot
          if (sums(other)%count < 1) then
            met = met + 1
            opponents(met) = other
          end if
          call add_point(sums(other), reduced%distance(forward) - reduced%distance(reverse), &
            reduced%time(forward) - reduced%time(reverse))
          reverse = next(reverse)
        end do
        forward = next(forward)
      end do
      do i = 1, met
        call add_line(pairs(shot), sums(opponents(i)), line%spacing)
        call add_line(pairs(opponents(i)), sums(opponents(i)), line%spacing)
        sums(opponents(i)) = line_sums()
      end do
    end do
  end function hobson_overton

  !> Chain the forward picks of each shot, and the reverse picks at each node. 0 ends a chain.
  pure subroutine link_picks(line, chosen, first_forward, first_reverse, next)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    integer, intent(out) :: first_forward(:), first_reverse(:), next(:)

    integer :: i

    first_forward = 0
    first_reverse = 0
    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)), node => line%sites(line%picks(chosen(i))%geophone)%node)
        if (heading(line, arrival) > 0) then
          next(chosen(i)) = first_forward(arrival%shot)
          first_forward(arrival%shot) = chosen(i)
        else
          next(chosen(i)) = first_reverse(node)
          first_reverse(node) = chosen(i)
        end if
      end associate
    end do
  end subroutine link_picks

  !> Sums about the running means, which keep their digits when the distances are large.
  pure subroutine add_point(sums, x, t)
    type(line_sums), intent(inout) :: sums
    real(wp), intent(in) :: x, t

    real(wp) :: dx, dt

    dx = x - sums%mean_x
    dt = t - sums%mean_t
    sums%count = sums%count + 1
    sums%mean_x = sums%mean_x + dx / sums%count
    sums%mean_t = sums%mean_t + dt / sums%count
    sums%xx = sums%xx + dx * (x - sums%mean_x)
    sums%xt = sums%xt + dx * (t - sums%mean_t)
    sums%tt = sums%tt + dt * (t - sums%mean_t)
  end subroutine add_point

  elemental subroutine add_line(pool, sums, spacing)
    type(pooled_lines), intent(inout) :: pool
    type(line_sums), intent(in) :: sums
    real(wp), intent(in) :: spacing

    ! Points at one distance, to within rounding, say nothing of the slope.
    if (sums%xx <= (1.0e-6_wp * spacing)**2) return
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
end module fsip1_velocities
