!> How a delay, or a discrepancy in time, is split between a pick's shot and its geophone.
module refined_time_terms
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use fsip1_problem, only: problem, least_burial
  use conjugate_gradients, only: equations, no_equations, add_equation, improve
  implicit none (type, external)
  private
  public :: split_delays, entry_shares

  !> The share that geophones would have at a shot's place, as a sum over some that have picks.
  type :: tie
    integer :: geophone(4)
    real(wp) :: factor(4)
    real(wp) :: nearness  !< 1 on such a geophone, falling with the square of the distance from the nearest
  end type tie

  integer, parameter :: rounds = 15  !< of averaging a discrepancy
  real(wp), parameter :: bend_weight = 0.3_wp  !< of a bend from one geophone to the next, against 1 for a pick

contains

  !> Each shot's share of its picks' delays, which are given as thicknesses; the rest of a delay is the geophone's.
  !>
  !> The shares of shots and geophones are fitted together. The picks alone would let any constant pass from the
  !> shots to the geophones that hear them, so a shot is also tied to the geophones that it stands among. Where
  !> few picks overlap even that leaves a choice, and the one that bends the interface least is taken.
  pure subroutine split_delays(line, chosen, delay, buried, share, beneath)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)  !< picks
    real(wp), intent(in) :: delay(:)  !< of each chosen pick
    real(wp), intent(in) :: buried(:)  !< how much of the layer lies above each charge
    real(wp), intent(out) :: share(:)
    logical, intent(out) :: beneath(:)  !< whether each charge is beneath the layer

    type(equations) :: untied, system
    type(tie) :: ties(line%shots)
    real(wp) :: picks_of_shot(line%shots), weight(line%shots)
    real(wp), allocatable :: known_x(:), shares(:)
    logical :: heard(size(line%node_x))
    integer :: shot(size(chosen)), node(size(chosen)), known, round, i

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
    ties = [(tie_at(known_x, line%sites(i)%x, line%spacing), i = 1, line%shots)]
    weight = picks_of_shot * ties%nearness / maxval(ties%nearness, picks_of_shot > 0)

    ! The unknowns are the shares of the geophones that have picks, and then those of the shots.
    untied = no_equations(size(chosen) + line%shots + known, 2 * size(chosen) + 5 * line%shots + 3 * known)
    do i = 1, size(chosen)
      call add_equation(untied, [last_at_or_before(known_x, line%node_x(node(i))), known + shot(i)], &
        [1.0_wp, 1.0_wp], delay(i), 1.0_wp)
    end do
    call add_bends(untied, known_x, line%spacing)
    allocate (shares(known + line%shots), source=sum(delay) / size(delay) / 2)
    beneath = .false.
    ! A charge that turns out to lie beneath the layer has no share, so a second round ties its share to 0.
    do round = 1, 2
      system = untied
      do i = 1, line%shots
        call add_equation(system, [known + i, ties(i)%geophone], [-1.0_wp, merge(0.0_wp, ties(i)%factor, beneath(i))], &
          merge(0.0_wp, buried(i), beneath(i)), weight(i))
      end do
      call improve(system, shares)
      if (round == 2) exit
      beneath = [(dot_product(ties(i)%factor, shares(ties(i)%geophone)) < buried(i), i = 1, line%shots)] &
        .and. buried > least_burial * line%spacing
      if (.not. any(beneath)) exit
    end do
    share = shares(known + 1:)
  end subroutine split_delays

  !> Interpolation; or beyond the ends, extrapolation of the trend over twice the distance to be carried.
  pure type(tie) function tie_at(known_x, x, spacing)
    real(wp), intent(in) :: known_x(:), x, spacing

    real(wp) :: nearest, base, trend, part(2)
    integer :: left(2)

    nearest = min(max(x, known_x(1)), known_x(size(known_x)))
    base = sign(2 * max(abs(x - nearest), spacing), x - nearest)
    trend = (x - nearest) / base
    call locate(known_x, nearest, left(1), part(1))
    call locate(known_x, nearest - base, left(2), part(2))
    tie_at%geophone = [left, min(left + 1, size(known_x))]
    tie_at%factor = [[1 + trend, -trend] * (1 - part), [1 + trend, -trend] * part]
    tie_at%nearness = 1 / (1 + (minval(abs(known_x(tie_at%geophone([1, 3])) - x)) / spacing)**2)
  end function tie_at

  !> Ask each geophone's share to lie on the line between its neighbours'; less firmly where they are far apart.
  pure subroutine add_bends(system, known_x, spacing)
    type(equations), intent(inout) :: system
    real(wp), intent(in) :: known_x(:), spacing

    integer :: i

    do i = 2, size(known_x) - 1
      associate (before => known_x(i) - known_x(i - 1), after => known_x(i + 1) - known_x(i))
        call add_equation(system, [i - 1, i, i + 1], [after, -before - after, before] / (before + after), 0.0_wp, &
          bend_weight * min(2 * spacing / (before + after), 1.0_wp)**3)
      end associate
    end do
  end subroutine add_bends

  !> The share of each ray's discrepancy that belongs to its point of entry; the rest belongs to its emergence.
  !>
  !> Half goes to each end, and the halves are averaged along the refractor. What that average leaves unexplained
  !> is halved and averaged again, so that a discrepancy drifts to the end where other rays confirm it.
  pure function entry_shares(line, entry_x, enters, emergence_x, discrepancy) result(share)
    type(problem), intent(in) :: line
    real(wp), intent(in) :: entry_x(:), emergence_x(:), discrepancy(:)
    logical, intent(in) :: enters(:)  !< false for a ray that starts inside the refractor
    real(wp) :: share(size(discrepancy))

    real(wp) :: near(2, 2, size(share)), part, explained(2), rest
    real(wp), dimension(size(line%node_x) + 1) :: average, weight, change
    integer :: left(2, size(share)), round, i, e

    weight = 0
    do i = 1, size(share)
      do e = 1, 2
        call locate(line%node_x, merge(entry_x(i), emergence_x(i), e == 1), left(e, i), part)
        near(:, e, i) = merge([1 - part, part], 0.0_wp, e == 2 .or. enters(i))
        weight(left(e, i):left(e, i) + 1) = weight(left(e, i):left(e, i) + 1) + near(:, e, i)
      end do
    end do
    average = 0
    do round = 1, rounds
      change = 0
      do i = 1, size(share)
        explained = near(1, :, i) * average(left(:, i)) + near(2, :, i) * average(left(:, i) + 1)
        rest = (discrepancy(i) - sum(explained)) / 2
        share(i) = merge(explained(1) + rest, 0.0_wp, enters(i))
        do e = 1, 2
          change(left(e, i):left(e, i) + 1) = change(left(e, i):left(e, i) + 1) + rest * near(:, e, i)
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
end module refined_time_terms
