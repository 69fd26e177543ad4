!> How a delay, or a discrepancy in time, is split between a pick's shot and its geophone.
module fsip1_time_terms
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use fsip1_problem, only: problem
  use fsip1_least_squares, only: equations, no_equations, add_equation, improve
  implicit none (type, external)
  private
  public :: shot_shares, entry_shares

  integer, parameter :: rounds = 15  !< of averaging a discrepancy
  real(wp), parameter :: tie_weight = 1.0_wp  !< of a shot's tie to the geophones, against 1 for all its picks
  real(wp), parameter :: bend_weight = 0.3_wp  !< of a bend from one geophone to the next, against 1 for a pick

contains

  !> Each shot's share of its picks' delays, which are given as thicknesses; the rest of a delay is the geophone's.
  !>
  !> The shares of shots and geophones are fitted together. The picks alone would let any constant pass from the
  !> shots to the geophones that hear them, so a shot is also tied to the geophones that it stands among. Where
  !> few picks overlap even that leaves a choice, and the one that bends the interface least is taken.
  pure function shot_shares(line, chosen, delay) result(share)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)  !< picks
    real(wp), intent(in) :: delay(:)  !< of each chosen pick
    real(wp) :: share(line%shots)

    type(equations) :: system
    real(wp) :: picks_of_shot(line%shots), tie(line%shots)
    real(wp), allocatable :: known_x(:), shares(:)
    logical :: heard(size(line%node_x))
    integer :: shot(size(chosen)), node(size(chosen)), known, i

    shot = line%picks(chosen)%shot
    node = line%sites(line%picks(chosen)%geophone)%node
    picks_of_shot = 0
    heard = .false.
    do i = 1, size(chosen)
      picks_of_shot(shot(i)) = picks_of_shot(shot(i)) + 1
      heard(node(i)) = .true.
    end do
    known_x = pack(line%node_x, heard)
    known = size(known_x)
    tie = [(nearness(known_x, line%sites(i)%x, line%spacing), i = 1, line%shots)]
    tie = tie_weight * picks_of_shot * tie / maxval(tie, picks_of_shot > 0)

    ! The unknowns are the shares of the geophones that have picks, and then those of the shots.
    system = no_equations(size(chosen) + line%shots + known, 2 * size(chosen) + 5 * line%shots + 3 * known)
    do i = 1, size(chosen)
      call add_equation(system, [last_at_or_before(known_x, line%node_x(node(i))), known + shot(i)], &
        [1.0_wp, 1.0_wp], delay(i), 1.0_wp)
    end do
    do i = 1, line%shots
      call add_tie(system, known_x, known + i, line%sites(i)%x, line%spacing, tie(i))
    end do
    do i = 2, known - 1
      associate (span => known_x(i + 1) - known_x(i - 1))
        call add_equation(system, [i - 1, i, i + 1], &
          [known_x(i + 1) - known_x(i), -span, known_x(i) - known_x(i - 1)] / span, 0.0_wp, &
          bend_weight * min(2 * line%spacing / span, 1.0_wp)**3)
      end associate
    end do
    allocate (shares(known + line%shots), source=sum(delay) / size(delay) / 2)
    call improve(system, shares)
    share = shares(known + 1:)
  end function shot_shares

  !> Ask a shot's share to be that of the geophones at its x: interpolated, or beyond the ends, extrapolated from
  !> their trend over twice the distance to be carried.
  pure subroutine add_tie(system, known_x, unknown, x, spacing, weight)
    type(equations), intent(inout) :: system
    real(wp), intent(in) :: known_x(:), x, spacing, weight
    integer, intent(in) :: unknown

    real(wp) :: nearest, base, trend, part(2)
    integer :: left(2)

    nearest = min(max(x, known_x(1)), known_x(size(known_x)))
    base = sign(2 * max(abs(x - nearest), spacing), x - nearest)
    trend = (x - nearest) / base
    call locate(known_x, nearest, left(1), part(1))
    call locate(known_x, nearest - base, left(2), part(2))
    call add_equation(system, [unknown, left, min(left + 1, size(known_x))], &
      [-1.0_wp, [1 + trend, -trend] * (1 - part), [1 + trend, -trend] * part], 0.0_wp, weight)
  end subroutine add_tie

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

  !> 1 on a geophone that has picks, falling with the square of the distance from the nearest.
  pure real(wp) function nearness(known_x, x, spacing)
    real(wp), intent(in) :: known_x(:), x, spacing

    integer :: left

    left = last_at_or_before(known_x, x)
    nearness = 1 / (1 + (minval(abs(known_x(max(left, 1):min(left + 1, size(known_x))) - x)) / spacing)**2)
  end function nearness
end module fsip1_time_terms
