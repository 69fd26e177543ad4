!> The least-time route through the graph from one shot to each geophone, by Dijkstra's (1959) algorithm.
module route_search
  use, intrinsic :: iso_fortran_env, only: int64
  use kinds, only: wp
  use route_graph, only: graph_type, groups, near_legs, legs_above, legs_below
  use section_mesh, only: mesh_type, sharp_wall
  use taut_path, only: ray_path, path_point, append, fixed, on_boundary, on_wall
  implicit none (type, external)
  private
  public :: search_from, route_to

  type :: queued
    real(wp) :: time
    integer :: node
  end type queued

  !> Kept from shot to shot. Only the nodes that a shot reached are reset, so a long line costs no more for each.
  type, public :: search_tree
    real(wp), allocatable :: time(:)
    integer, allocatable :: parent(:), layer(:)  !< where each node was reached from, and through which layer
    integer(int64), allocatable :: signature(:)  !< the sum of the basins in which its route changes layer
    integer, allocatable :: place(:), reached(:)
    logical, allocatable :: wanted(:)
    type(queued), allocatable :: heap(:)
    integer :: waiting = 0, reached_count = 0
  end type search_tree

contains

  subroutine search_from(graph, source, targets, tree)
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: source, targets(:)
    type(search_tree), intent(inout) :: tree

    integer :: node, remaining, i

    call reset(size(graph%nodes), tree)
    remaining = 0
    do i = 1, size(targets)
      if (.not. tree%wanted(targets(i))) remaining = remaining + 1
      tree%wanted(targets(i)) = .true.
    end do
    call relax(tree, source, 0.0_wp, 0, 0)
    do while (remaining > 0 .and. tree%waiting > 0)
      call take_earliest(tree, node)
      if (tree%wanted(node)) remaining = remaining - 1
      tree%wanted(node) = .false.
      associate (parent => tree%parent(node))
        tree%signature(node) = 0
        if (parent /= 0 .and. parent /= source) then
          tree%signature(node) = tree%signature(parent) &
                                 + merge(graph%basin(parent), 0_int64, tree%layer(parent) /= tree%layer(node))
        end if
      end associate
      call follow(near_legs)
      ! A ray goes straight within a layer, so it turns back into the same one only at a corner or a wall.
      associate (here => graph%nodes(node))
        if (here%turns_above .or. tree%layer(node) /= here%layer - 1) call follow(legs_above)
        if (here%turns_below .or. tree%layer(node) /= here%layer) call follow(legs_below)
      end associate
    end do

  contains

    subroutine follow(group)
      integer, intent(in) :: group

      integer :: k
      real(wp) :: now

      now = tree%time(node)
      do k = graph%first_leg(groups * node + group), graph%first_leg(groups * node + group + 1) - 1
        associate (leg => graph%legs(k))
          if (now + leg%time < tree%time(leg%to)) call relax(tree, leg%to, now + leg%time, node, leg%layer)
        end associate
      end do
    end subroutine follow
  end subroutine search_from

  !> The route's ends, and the points where it changes layer or meets a wall. Between them it will be pulled taut.
  subroutine route_to(mesh, graph, tree, target, anchors)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    type(search_tree), intent(in) :: tree
    integer, intent(in) :: target
    type(ray_path), intent(inout) :: anchors

    integer :: node, next, i
    type(path_point) :: held

    anchors%count = 0
    call keep(target, fixed, graph%nodes(target)%layer)
    next = target
    node = tree%parent(target)
    do while (node /= 0)
      associate (column => graph%nodes(node)%column, parent => tree%parent(node), layer => tree%layer(next))
        if (parent == 0) then
          call keep(node, fixed, layer)
        else if (tree%layer(node) /= layer) then
          call keep(node, on_boundary, layer)
        else if (mesh%wall(column, layer) == sharp_wall) then
          if (graph%nodes(parent)%column /= column .or. graph%nodes(next)%column /= column) then
            call keep(node, on_wall, layer)
          end if
        end if
      end associate
      next = node
      node = tree%parent(node)
    end do
    do i = 1, anchors%count / 2
      held = anchors%points(i)
      anchors%points(i) = anchors%points(anchors%count + 1 - i)
      anchors%points(anchors%count + 1 - i) = held
    end do

  contains

    subroutine keep(kept, constraint, layer)
      integer, intent(in) :: kept, constraint, layer

      associate (at => graph%nodes(kept))
        call append(anchors, path_point(mesh%x(at%column), at%z, at%column, constraint, &
                                        merge(at%layer, 0, at%on_boundary), layer))
      end associate
    end subroutine keep
  end subroutine route_to

  subroutine reset(nodes, tree)
    integer, intent(in) :: nodes
    type(search_tree), intent(inout) :: tree

    integer :: i

    if (.not. allocated(tree%time)) then
      allocate (tree%time(nodes), source=huge(1.0_wp))
      allocate (tree%parent(nodes), tree%layer(nodes), tree%place(nodes), tree%reached(nodes), source=0)
      allocate (tree%wanted(nodes), source=.false.)
      allocate (tree%heap(nodes), tree%signature(nodes))
    end if
    do i = 1, tree%reached_count
      tree%time(tree%reached(i)) = huge(1.0_wp)
      tree%place(tree%reached(i)) = 0
    end do
    tree%reached_count = 0
    tree%waiting = 0
  end subroutine reset

  subroutine relax(tree, node, time, parent, layer)
    type(search_tree), intent(inout) :: tree
    integer, value :: node, parent, layer
    real(wp), value :: time

    integer :: place

    place = tree%place(node)
    if (place == 0) then
      tree%reached_count = tree%reached_count + 1
      tree%reached(tree%reached_count) = node
      tree%waiting = tree%waiting + 1
      place = tree%waiting
    end if
    tree%time(node) = time
    tree%parent(node) = parent
    tree%layer(node) = layer
    do while (place > 1)
      if (tree%heap(place / 2)%time <= time) exit
      tree%heap(place) = tree%heap(place / 2)
      tree%place(tree%heap(place)%node) = place
      place = place / 2
    end do
    tree%heap(place) = queued(time, node)
    tree%place(node) = place
  end subroutine relax

  subroutine take_earliest(tree, node)
    type(search_tree), intent(inout) :: tree
    integer, intent(out) :: node

    type(queued) :: last
    integer :: place, child

    node = tree%heap(1)%node
    last = tree%heap(tree%waiting)
    tree%waiting = tree%waiting - 1
    place = 1
    do while (2 * place <= tree%waiting)
      child = 2 * place
      child = child + merge(1, 0, tree%heap(child + 1)%time < tree%heap(child)%time)
      if (last%time <= tree%heap(child)%time) exit
      tree%heap(place) = tree%heap(child)
      tree%place(tree%heap(place)%node) = place
      place = child
    end do
    tree%heap(place) = last
    tree%place(last%node) = place
  end subroutine take_earliest
end module route_search
