!> The time-term method (Scheidegger and Willmore 1957): one layer's travel times, by regularized least squares.
!>   direct wave: t = distance (term(shot) + term(geophone)), so a term is half the local slowness
!>   head wave:   t = slowness distance + term(shot) + term(geophone) + relief_factor relief
!> Terms are linear between knots. Their differences are penalised, which carries them across gaps.
!> A two-sided knot has one term for rays that lie to its right and another for those to its left. Their sum is
!> then the delay, and their difference the time gained or lost where the velocity changes along the line.
module time_terms
  use kinds, only: wp
  use skyline, only: skyline_matrix, make_skyline, factorise, solve
  implicit none (type, external)
  private
  public :: fit_direct_wave, fit_head_wave, layer_time

  type, public :: placed_pick
    real(wp) :: time, distance
    real(wp) :: relief  !< height of the shot plus that of the geophone, above the line's trend
    real(wp) :: burial  !< depth of the shot
    integer :: knot(4)  !< the terms at the knots either side of the shot and of the geophone
    real(wp) :: share(4)  !< their interpolation weights
  end type placed_pick

  type, public :: knot_chain
    real(wp), allocatable :: link(:)  !< weight of the penalty between each knot and the next
    real(wp) :: relief_damping  !< keeps relief_factor at 0 unless the picks call for it
    integer :: sides  !< terms at each knot, 1 or 2, stored knot by knot
  end type knot_chain

  type, public :: layer_terms
    logical :: direct = .false.
    real(wp), allocatable :: term(:)  !< unallocated until the layer has had a pick
    real(wp) :: slowness = 0
    real(wp) :: relief_factor = 0
    real(wp) :: burial_factor = 0  !< time saved for each unit of shot depth
    real(wp) :: penalty = 0
  end type layer_terms

contains

  elemental real(wp) function layer_time(layer, pick) result(time)
    type(layer_terms), intent(in) :: layer
    type(placed_pick), intent(in) :: pick

    integer :: j

    time = 0
    do j = 1, 4
      time = time + pick%share(j) * layer%term(pick%knot(j))
    end do
    if (layer%direct) then
      time = time * pick%distance
    else
      time = time + layer%slowness * pick%distance + layer%relief_factor * pick%relief &
        - layer%burial_factor * pick%burial
    end if
  end function layer_time

  pure subroutine fit_direct_wave(picks, members, weight, chain, smoothing, layer)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: members(:)  !< the picks of this layer; at least one
    real(wp), intent(in) :: weight(:), smoothing
    type(knot_chain), intent(in) :: chain
    type(layer_terms), intent(out) :: layer

    type(skyline_matrix) :: normal
    real(wp), allocatable :: link(:)
    real(wp) :: moment
    integer :: m

    moment = sum(weight(members) * picks(members)%distance**2)
    allocate (link, source=chain%link * smoothing * moment / sum(weight(members)))
    call start_normal(picks, members, link, chain%sides, normal)
    allocate (layer%term(size(normal%first)), source=0.0_wp)
    do m = 1, size(members)
      associate (pick => picks(members(m)), w => weight(members(m)))
        call add_product(pick%knot, pick%share, w * pick%distance**2, normal)
        call add_to_knots(pick, w * pick%distance * pick%time, layer%term)
      end associate
    end do
    call factorise(normal)
    call solve(normal, layer%term)
    layer%direct = .true.
    layer%slowness = sum(weight(members) * picks(members)%distance * picks(members)%time) / moment
    layer%penalty = roughness(link, layer%term)
  end subroutine fit_direct_wave

  pure subroutine fit_head_wave(picks, members, weight, chain, smoothing, slowness_range, layer)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: members(:)  !< the picks of this layer; at least one
    real(wp), intent(in) :: weight(:), smoothing
    type(knot_chain), intent(in) :: chain
    real(wp), intent(in) :: slowness_range(2)  !< least and greatest allowed
    type(layer_terms), intent(inout) :: layer  !< its burial_factor is given

    ! The terms are eliminated first, leaving two equations in the slowness and the relief factor.
    integer, parameter :: distance = 1, relief = 2, time = 3
    real(wp), parameter :: rounding = 1e-9_wp
    type(skyline_matrix) :: normal
    real(wp), allocatable :: border(:, :), solved(:, :)
    real(wp) :: moments(3, 3), row(3), pivot
    integer :: m, j

    call start_normal(picks, members, smoothing * chain%link, chain%sides, normal)
    allocate (border(size(normal%first), 3), source=0.0_wp)
    moments = 0
    do m = 1, size(members)
      associate (pick => picks(members(m)), w => weight(members(m)))
        row = [pick%distance, pick%relief, pick%time + layer%burial_factor * pick%burial]
        call add_product(pick%knot, pick%share, w, normal)
        do j = 1, 3
          call add_to_knots(pick, w * row(j), border(:, j))
          moments(:, j) = moments(:, j) + w * row(j) * row
        end do
      end associate
    end do
    call factorise(normal)
    solved = border
    do j = 1, 3
      call solve(normal, solved(:, j))
    end do
    pivot = rounding * moments(distance, distance)  ! with anything less, the picks give no slope
    moments = moments - matmul(transpose(border), solved)
    moments(relief, relief) = max(moments(relief, relief), 0.0_wp) + smoothing * chain%relief_damping

    row = moments(:, distance) - moments(:, relief) * moments(relief, distance) / moments(relief, relief)
    layer%slowness = slowness_range(2)
    if (row(distance) > pivot) layer%slowness = min(max(row(time) / row(distance), slowness_range(1)), layer%slowness)
    layer%relief_factor = (moments(relief, time) - layer%slowness * moments(relief, distance)) / moments(relief, relief)
    layer%term = solved(:, time) - layer%slowness * solved(:, distance) - layer%relief_factor * solved(:, relief)
    layer%penalty = smoothing * (roughness(chain%link, layer%term) + chain%relief_damping * layer%relief_factor**2)
  end subroutine fit_head_wave

  pure real(wp) function roughness(link, term)
    real(wp), intent(in) :: link(:), term(:)

    integer :: sides

    sides = size(term) / (size(link) + 1)
    roughness = sum(by_term(link, sides) * (term(sides + 1:) - term(:size(term) - sides))**2)
  end function roughness

  !> The sides share each link, so that terms which agree cost what one term would.
  pure function by_term(link, sides) result(weight)
    real(wp), intent(in) :: link(:)
    integer, intent(in) :: sides
    real(wp) :: weight(size(link) * sides)

    weight = reshape(spread(link / sides, 1, sides), shape(weight))
  end function by_term

  !> The normal matrix of the penalty alone, with room for the picks.
  pure subroutine start_normal(picks, members, link, sides, normal)
    type(placed_pick), intent(in) :: picks(:)
    integer, intent(in) :: members(:), sides
    real(wp), intent(in) :: link(:)
    type(skyline_matrix), intent(out) :: normal

    real(wp) :: weight(size(link) * sides)
    integer :: first(size(weight) + sides), i, j

    weight = by_term(link, sides)
    first = [(max(i - sides, 1), i = 1, size(first))]
    do i = 1, size(members)
      associate (knot => picks(members(i))%knot)
        do j = 1, 4
          first(knot(j)) = min(first(knot(j)), knot(1), knot(2))
        end do
      end associate
    end do
    call make_skyline(first, normal)
    do i = 1, size(weight)
      call add_product([i, i + sides], [1.0_wp, -1.0_wp], weight(i), normal)
    end do
    ! A constant could pass from one side's terms to the other's unseen, so the first knot's two are tied.
    if (sides == 2) call add_product([1, 2], [1.0_wp, -1.0_wp], weight(1), normal)
  end subroutine start_normal

  !> Add weight * row * row'. A term may come twice in the row, as when a shot and a geophone share a knot.
  pure subroutine add_product(term, factor, weight, normal)
    integer, intent(in), contiguous :: term(:)
    real(wp), intent(in) :: factor(size(term)), weight
    type(skyline_matrix), intent(inout) :: normal

    integer :: i, j, base

    do i = 1, size(term)
      base = normal%base(term(i))
      do j = 1, size(term)
        if (term(j) > term(i)) cycle
        normal%value(base + term(j)) = normal%value(base + term(j)) + weight * factor(i) * factor(j)
      end do
    end do
  end subroutine add_product

  pure subroutine add_to_knots(pick, value, total)
    type(placed_pick), intent(in) :: pick
    real(wp), intent(in) :: value
    real(wp), intent(inout) :: total(:)

    integer :: j

    do j = 1, 4
      total(pick%knot(j)) = total(pick%knot(j)) + value * pick%share(j)
    end do
  end subroutine add_to_knots
end module time_terms
