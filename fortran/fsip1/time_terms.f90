!> How a delay, or a discrepancy in time, is split between a pick's shot and its geophone.
module fsip1_time_terms
  use kinds, only: wp
  use polyline, only: last_at_or_before, value_at
  use fsip1_problem, only: problem
  implicit none (type, external)
  private
  public :: shot_shares, entry_shares

  integer, parameter :: rounds = 40  !< of averaging a discrepancy
  integer, parameter :: most_sweeps = 100
  real(wp), parameter :: settled = 1.0e-10_wp  !< of the geophone spacing
  !> The pull of the neighbouring geophones on a shot's share, against 1 for its own picks.
  real(wp), parameter :: tie_weight = 0.15_wp

contains

  !> Each shot's share of its picks' delays, which are given as thicknesses; the rest of a delay is the geophone's.
  !>
  !> Shots and geophones take turns to average what the others leave. That alone would let any constant pass from
  !> all the shots to all the geophones, so a shot is also drawn to the share of the geophones that it stands among.
  pure function shot_shares(line, chosen, delay) result(share)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)  !< picks
    real(wp), intent(in) :: delay(:)  !< of each chosen pick
    real(wp) :: share(line%shots)

    real(wp) :: picks_of_shot(line%shots), tie(line%shots), previous(line%shots)
    real(wp) :: picks_at_node(size(line%node_x)), node_share(size(line%node_x))
    real(wp), allocatable :: known_x(:), known(:)
    integer :: shot(size(chosen)), node(size(chosen)), sweep, i

    shot = line%picks(chosen)%shot
    node = line%sites(line%picks(chosen)%geophone)%node
    picks_of_shot = totals(shot, spread(1.0_wp, 1, size(shot)), line%shots)
    picks_at_node = totals(node, spread(1.0_wp, 1, size(node)), size(line%node_x))
    known_x = pack(line%node_x, picks_at_node > 0)
    tie = [(nearness(known_x, line%sites(i)%x, line%spacing), i = 1, line%shots)]
    tie = tie_weight * tie / maxval(tie, picks_of_shot > 0)

    share = totals(shot, delay, line%shots) / max(picks_of_shot, 1.0_wp) / 2
    do sweep = 1, most_sweeps
      previous = share
      node_share = totals(node, delay - share(shot), size(line%node_x)) / max(picks_at_node, 1.0_wp)
      known = pack(node_share, picks_at_node > 0)
      share = totals(shot, delay - node_share(node), line%shots) / max(picks_of_shot, 1.0_wp)
      do i = 1, line%shots
        if (picks_of_shot(i) < 1) cycle
        share(i) = (share(i) + tie(i) * carried_to(known_x, known, line%sites(i)%x, line%spacing)) / (1 + tie(i))
      end do
      if (maxval(abs(share - previous)) < settled * line%spacing) exit
    end do
  end function shot_shares

  !> The share of each ray's discrepancy that belongs to its point of entry; the rest belongs to its emergence.
  !>
  !> Half goes to each end, and the halves are averaged along the refractor. What that average leaves unexplained
  !> is halved and averaged again, so that a discrepancy drifts to the end where other rays confirm it.
  pure function entry_shares(line, entry_x, emergence_x, discrepancy) result(share)
    type(problem), intent(in) :: line
    real(wp), intent(in) :: entry_x(:), emergence_x(:), discrepancy(:)
    real(wp) :: share(size(discrepancy))

    real(wp) :: x(2, size(share)), part(2, size(share)), explained(2), half
    real(wp), dimension(size(line%node_x) + 1) :: average, weight, change
    integer :: left(2, size(share)), round, i, e

    x(1, :) = entry_x
    x(2, :) = emergence_x
    weight = 0
    do i = 1, size(share)
      do e = 1, 2
        call locate(line%node_x, x(e, i), left(e, i), part(e, i))
        weight(left(e, i):left(e, i) + 1) = weight(left(e, i):left(e, i) + 1) + [1 - part(e, i), part(e, i)]
      end do
    end do
    average = 0
    do round = 1, rounds
      change = 0
      do i = 1, size(share)
        explained = (1 - part(:, i)) * average(left(:, i)) + part(:, i) * average(left(:, i) + 1)
        half = (discrepancy(i) - sum(explained)) / 2
        share(i) = explained(1) + half
        do e = 1, 2
          change(left(e, i):left(e, i) + 1) = change(left(e, i):left(e, i) + 1) + half * [1 - part(e, i), part(e, i)]
        end do
      end do
      average = average + change / max(weight, 1.0_wp)
    end do
  end function entry_shares

  !> The node at or before x, and how far x lies towards the next. Beyond the ends, the end node itself.
  pure subroutine locate(node_x, x, left, part)
    real(wp), intent(in) :: node_x(:), x
    integer, intent(out) :: left
    real(wp), intent(out) :: part

    left = max(last_at_or_before(node_x, x), 1)
    part = 0
    if (left < size(node_x)) part = max(x - node_x(left), 0.0_wp) / (node_x(left + 1) - node_x(left))
  end subroutine locate

  pure function totals(group, values, groups)
    integer, intent(in) :: group(:), groups
    real(wp), intent(in) :: values(:)
    real(wp) :: totals(groups)

    integer :: i

    totals = 0
    do i = 1, size(group)
      totals(group(i)) = totals(group(i)) + values(i)
    end do
  end function totals

  !> 1 on a geophone that has picks, falling with the square of the distance from the nearest.
  pure real(wp) function nearness(known_x, x, spacing)
    real(wp), intent(in) :: known_x(:), x, spacing

    integer :: left

    left = last_at_or_before(known_x, x)
    nearness = 1 / (1 + (minval(abs(known_x(max(left, 1):min(left + 1, size(known_x))) - x)) / spacing)**2)
  end function nearness

  !> Interpolation; or beyond the ends, extrapolation of the trend over twice the distance to be carried.
  pure real(wp) function carried_to(known_x, known, x, spacing)
    real(wp), intent(in) :: known_x(:), known(:), x, spacing

    real(wp) :: nearest, beyond, base

    nearest = min(max(x, known_x(1)), known_x(size(known_x)))
    beyond = x - nearest
    base = sign(2 * max(abs(beyond), spacing), beyond)
    carried_to = value_at(known_x, known, nearest)
    carried_to = carried_to + (carried_to - value_at(known_x, known, nearest - base)) * beyond / base
  end function carried_to
end module fsip1_time_terms
