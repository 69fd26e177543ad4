!> The straight lines that a refractor's velocity comes from: time against distance on each side of a shot, and
!> the difference in time against the difference in distance for two opposing shots (Hobson and Overton, 1968).
module fsip1_time_distance_lines
  use kinds, only: wp
  use fsip1_problem, only: problem, pick, heading
  use fsip1_datum, only: reduced_times
  implicit none (type, external)
  private
  public :: branch_lines, side_of, has_slope, link_opposing_picks, pair_with_opponents

  !> Running sums for a straight line of time against distance. Its slope is xt / xx.
  type, public :: line_sums
    real(wp) :: count = 0, mean_x = 0, mean_t = 0, xx = 0, xt = 0, tt = 0
  end type line_sums

  !> Shots meet only through the geophones that they share, so the cost grows with the line and not its square.
  type, public :: opposing_picks
    private
    !> Chains of the forward picks of each shot, and of the reverse picks at each node. 0 ends a chain.
    integer, allocatable :: first_forward(:), first_reverse(:), next(:)
    type(line_sums), allocatable :: sums(:)  !< against each shot; empty between calls
  end type opposing_picks

contains

  !> Time against distance, for each side of each shot.
  pure function branch_lines(line, chosen, reduced) result(sums)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(reduced_times), intent(in) :: reduced
    type(line_sums) :: sums(2, line%shots)

    integer :: i

    sums = line_sums()
    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)))
        call add_point(sums(side_of(line, arrival), arrival%shot), reduced%distance(chosen(i)), reduced%time(chosen(i)))
      end associate
    end do
  end function branch_lines

  !> 1 for a geophone at a lesser x than its shot, and 2 for the others.
  pure integer function side_of(line, arrival)
    type(problem), intent(in) :: line
    type(pick), intent(in) :: arrival

    side_of = merge(2, 1, heading(line, arrival) > 0)
  end function side_of

  !> Points at one distance, to within rounding, say nothing of the slope.
  elemental logical function has_slope(sums, spacing)
    type(line_sums), intent(in) :: sums
    real(wp), intent(in) :: spacing

    real(wp), parameter :: same_distance = 1.0e-6_wp  !< of the spacing

    has_slope = sums%xx > (same_distance * spacing)**2
  end function has_slope

  pure function link_opposing_picks(line, chosen) result(links)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(opposing_picks) :: links

    integer :: i

    allocate (links%first_forward(line%shots), links%first_reverse(size(line%node_x)), links%next(size(line%picks)), &
      source=0)
    allocate (links%sums(line%shots))
    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)), node => line%sites(line%picks(chosen(i))%geophone)%node)
        if (heading(line, arrival) > 0) then
          links%next(chosen(i)) = links%first_forward(arrival%shot)
          links%first_forward(arrival%shot) = chosen(i)
        else
          links%next(chosen(i)) = links%first_reverse(node)
          links%first_reverse(node) = chosen(i)
        end if
      end associate
    end do
  end function link_opposing_picks

  !> The shots that fire back towards this one, and Hobson and Overton's line for each, over the geophones between.
  pure subroutine pair_with_opponents(line, reduced, shot, links, opponents, pairs)
    type(problem), intent(in) :: line
    type(reduced_times), intent(in) :: reduced
    integer, intent(in) :: shot
    type(opposing_picks), intent(inout) :: links
    integer, allocatable, intent(out) :: opponents(:)
    type(line_sums), allocatable, intent(out) :: pairs(:)

    integer :: found(line%shots), met, other, forward, reverse

    met = 0
    forward = links%first_forward(shot)
    do while (forward > 0)
      reverse = links%first_reverse(line%sites(line%picks(forward)%geophone)%node)
      do while (reverse > 0)
        other = line%picks(reverse)%shot
        if (links%sums(other)%count < 1) then
          met = met + 1
          found(met) = other
        end if
        call add_point(links%sums(other), reduced%distance(forward) - reduced%distance(reverse), &
          reduced%time(forward) - reduced%time(reverse))
        reverse = links%next(reverse)
      end do
      forward = links%next(forward)
    end do
    opponents = found(:met)
    pairs = links%sums(opponents)
    links%sums(opponents) = line_sums()
  end subroutine pair_with_opponents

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
end module fsip1_time_distance_lines
