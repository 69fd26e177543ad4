!> Flat interface to layer assignment.
module picks_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: settle

contains

  subroutine settle(n, branches, links, steps, layers, sides, columns, place, branch_start, given, link, &
      relief_damping, smoothing, huber, guess, layer, slowness, computed, cost)
    use layer_search, only: settle_layers
    use time_terms, only: knot_chain, placed_pick
    !f2py threadsafe
    integer, intent(in) :: n, branches, links, steps, layers, sides
    real(c_double), intent(in) :: columns(4, n)  !< time, distance, relief, burial
    real(c_double), intent(in) :: place(2, n)  !< of the shot and the geophone, in knots from 0
    integer, intent(in) :: branch_start(branches), given(n), guess(n)
    real(c_double), intent(in) :: link(links), relief_damping, smoothing(2, steps), huber
    integer, intent(out) :: layer(n)
    real(c_double), intent(out) :: slowness(layers), computed(n), cost

    type(placed_pick), allocatable :: picks(:)
    real(c_double) :: past(2)
    integer :: i, left(2), term(2)

    allocate (picks(n))
    do i = 1, n
      left = min(int(place(:, i)) + 1, links)
      past = place(:, i) - (left - 1)
      term = sides * (left - 1) + merge([1, sides], [sides, 1], place(1, i) <= place(2, i))
      picks(i) = placed_pick(columns(1, i), columns(2, i), columns(3, i), columns(4, i), &
        [term, term + sides], [1 - past, past])
    end do
    layer = guess
    call settle_layers(picks, [branch_start + 1, n + 1], given, knot_chain(link, relief_damping, sides), &
      smoothing, huber, layer, slowness, computed, cost)
  end subroutine settle
end module picks_bridge
