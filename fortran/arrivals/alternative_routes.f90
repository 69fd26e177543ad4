!> Multipathing: routes that the search found only a little slower than the best, and that bending cannot reach from it.
!> The graph's nodes are not where a ray would choose to cross, so such an alternative may be the true first arrival.
module alternative_routes
  use, intrinsic :: iso_fortran_env, only: int64
  use kinds, only: wp
  use route_graph, only: graph_type, groups
  use route_search, only: search_tree
  implicit none (type, external)
  private
  public :: forget_alternatives, find_alternatives

  integer, parameter :: most_at_a_node = 4
  integer, parameter, public :: most_alternatives = 12

  !> Reach `node` by another leg, and go on from there as the best route does.
  type, public :: alternative_route
    integer :: node, parent, layer
    real(wp) :: delay
    integer(int64) :: signature
  end type alternative_route

  !> Each node's alternatives, found when a route from this shot first passes through it.
  type, public :: alternative_store
    integer, allocatable :: search(:), first(:), count(:)
    type(alternative_route), allocatable :: alternatives(:)
    integer :: searches = 0, stored = 0
  end type alternative_store

contains

  subroutine forget_alternatives(graph, tree, store)
    type(graph_type), intent(in) :: graph
    type(search_tree), intent(in) :: tree
    type(alternative_store), intent(inout) :: store

    if (.not. allocated(store%search)) then
      allocate (store%search(size(graph%nodes)), source=0)
      allocate (store%first, store%count, mold=store%search)
      allocate (store%alternatives(0))
    end if
    if (size(store%alternatives) < most_at_a_node * tree%reached_count) then
      deallocate (store%alternatives)
      allocate (store%alternatives(2 * most_at_a_node * tree%reached_count))
    end if
    store%searches = store%searches + 1
    store%stored = 0
  end subroutine forget_alternatives

  !> The alternatives of the route to `target` that are delayed by less than `allowed`, one of each kind.
  subroutine find_alternatives(graph, tree, target, widest, allowed, store, alternatives, count)
    type(graph_type), intent(in) :: graph
    type(search_tree), intent(in) :: tree
    integer, intent(in) :: target
    real(wp), intent(in) :: widest  !< the most that `allowed` is for any target
    real(wp), intent(in) :: allowed
    type(alternative_store), intent(inout) :: store
    type(alternative_route), intent(out) :: alternatives(most_alternatives)
    integer, intent(out) :: count

    type(alternative_route) :: route
    integer :: node, onward, k

    count = 0
    node = target
    onward = 0
    do while (tree%parent(node) /= 0)
      if (store%search(node) /= store%searches) call look_at_node(graph, tree, node, widest, store)
      do k = store%first(node), store%first(node) + store%count(node) - 1
        route = store%alternatives(k)
        if (route%delay >= allowed) cycle
        route%signature = route%signature - tree%signature(node)
        if (onward /= 0 .and. route%layer /= onward) route%signature = route%signature + graph%basin(node)
        if (onward /= 0 .and. tree%layer(node) /= onward) route%signature = route%signature - graph%basin(node)
        if (route%signature /= 0) call keep_best(route, .false., alternatives, count)
      end do
      onward = tree%layer(node)
      node = tree%parent(node)
    end do
  end subroutine find_alternatives

  subroutine look_at_node(graph, tree, node, widest, store)
    type(graph_type), intent(in) :: graph
    type(search_tree), intent(in) :: tree
    integer, intent(in) :: node
    real(wp), intent(in) :: widest
    type(alternative_store), intent(inout) :: store

    integer :: k
    integer(int64) :: signature
    real(wp) :: delay

    store%search(node) = store%searches
    store%first(node) = store%stored + 1
    store%count(node) = 0
    do k = graph%first_leg(groups * node), graph%first_leg(groups * (node + 1)) - 1
      associate (from => graph%legs(k)%to, layer => graph%legs(k)%layer)
        delay = (tree%time(from) - tree%time(node)) + graph%legs(k)%time
        if (delay >= widest) cycle
        if (tree%time(from) >= tree%time(node)) cycle
        signature = tree%signature(from)
        if (tree%parent(from) /= 0 .and. tree%layer(from) /= layer) signature = signature + graph%basin(from)
        if (signature == tree%signature(node) .and. layer == tree%layer(node)) cycle
        call keep_best(alternative_route(node, from, layer, delay, signature), .true., &
                       store%alternatives(store%stored + 1:store%stored + most_at_a_node), store%count(node))
      end associate
    end do
    store%stored = store%stored + store%count(node)
  end subroutine look_at_node

  !> Add to a short list, in place of a slower one of the same kind, or of the slowest when the list is full.
  pure subroutine keep_best(route, by_layer, list, count)
    type(alternative_route), intent(in) :: route
    logical, intent(in) :: by_layer  !< whether the last leg's layer tells kinds apart
    type(alternative_route), intent(inout) :: list(:)
    integer, intent(inout) :: count

    integer :: k

    do k = 1, count
      if (list(k)%signature == route%signature .and. (list(k)%layer == route%layer .or. .not. by_layer)) exit
    end do
    if (k > size(list)) k = maxloc(list%delay, 1)
    if (k > count) then
      count = k
      list(k) = route
    else if (route%delay < list(k)%delay) then
      list(k) = route
    end if
  end subroutine keep_best
end module alternative_routes
