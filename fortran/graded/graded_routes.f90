!> Rough routes from a shot, by shortest paths (Moser, 1991) on a graph whose rows follow the layers.
!> Rays run away from the shot, so a sweep over the columns does the work of Dijkstra's queue. One route is found for
!> each layer that a ray may reach, since the graph is too coarse to say which of two close branches comes first.
module graded_routes
  use kinds, only: wp
  use graded_mesh, only: mesh_type, arc_time, layer_at
  implicit none (type, external)
  private
  public :: search_from_shot, nearest_node, unpack_edge

  real(wp), parameter, public :: unreached = 1e30_wp

  !> Nodes are numbered down a column from 0. Layer k has those from (k - 1) * rows to k * rows.
  type, public :: graph_type
    integer :: first = 1, last = 0  !< its columns
    integer :: rows, spans  !< an edge crosses 1, 2, 4 ... columns: `spans` widths in all
    real(wp), allocatable :: z(:, :)  !< (node, column)
    real(wp), allocatable :: upright(:, :)  !< time to a node from the one above it
    real(wp), allocatable :: across(:, :, :, :, :)  !< time by (left row, right row, span, layer, left column)
  end type graph_type

  !> By (node, column, level): the best route that reaches layer `level` and no deeper one.
  type, public :: route_tree
    real(wp), allocatable :: time(:, :, :)
    integer, allocatable :: back(:, :, :)  !< the edge that it arrives by, packed; or one of the two below
  end type route_tree

  integer, parameter, public :: at_shot = -1, from_level_above = -2
  integer, parameter :: most_nodes = 512, most_layers = 32, most_columns_back = 4096

contains

  !> Routes to the columns between the shot and its outermost geophones. The graph is built for a stretch of the line
  !> at a time, and kept for as long as it covers the shots, so that memory does not grow with the line's length.
  pure subroutine search_from_shot(mesh, column, z, geophone_columns, rows, spans, longest, doubling_back, graph, tree)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: column, geophone_columns(2), rows, spans
    real(wp), intent(in) :: z, longest
    logical, intent(in) :: doubling_back
    type(graph_type), intent(inout) :: graph
    type(route_tree), intent(out) :: tree

    integer :: first, last, margin

    margin = merge(2**spans, 0, doubling_back)
    first = max(min(column, geophone_columns(1)) - margin, 2)
    last = min(max(column, geophone_columns(2)) + margin, mesh%columns - 1)
    if (first < graph%first .or. last > graph%last) then
      margin = max(last - first, 64)
      call build_graph(mesh, max(first - margin / 4, 2), min(last + margin, mesh%columns - 1), rows, spans, &
                       longest, graph)
    end if
    call search_from(mesh, graph, column, z, first, last, doubling_back, tree)
  end subroutine search_from_shot

  pure subroutine build_graph(mesh, first, last, rows, spans, longest, graph)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: first, last, rows, spans
    real(wp), intent(in) :: longest  !< offset
    type(graph_type), intent(out) :: graph

    real(wp) :: share(0:rows), base(first:last), velocity(mesh%columns - 1)
    integer :: c, k, r

    graph%first = first
    graph%last = last
    graph%rows = rows
    graph%spans = spans
    allocate (graph%z(0:mesh%layers * rows, first:last), graph%upright(mesh%layers * rows, first:last))
    allocate (graph%across(0:rows, 0:rows, spans, mesh%layers, first:last))
    share = [((real(r, wp) / rows)**1.5_wp, r=0, rows)]  ! rays crowd under a layer's top

    do k = 1, mesh%layers
      velocity = 1 / mesh%cells(:, k)%slowness
      base = mesh%top(first:last, k + 1)
      if (k == mesh%layers) base = mesh%top(first:last, k) - deepest_dive(minval(velocity), mesh%gradient(k), longest)
      do c = first, last
        associate (z => graph%z((k - 1) * rows:k * rows, c), top => mesh%top(c, k), g => mesh%gradient(k))
          z = top + share * (base(c) - top)
          z(rows + 1) = base(c)
          associate (v => velocity(c) + g * (top - z))
            graph%upright((k - 1) * rows + 1:k * rows, c) = arc_time((z(:rows) - z(2:)) / sqrt(v(:rows) * v(2:)), g)
          end associate
        end associate
      end do
      call join_columns(mesh, k, graph)
    end do
  end subroutine build_graph

  !> How far below its top a ray may go in the last layer: the turning depth, or enough to pass under a trough.
  pure real(wp) function deepest_dive(velocity, gradient, longest)
    real(wp), intent(in) :: velocity, gradient, longest

    associate (half => longest / 2)
      deepest_dive = max(gradient * half**2 / (hypot(velocity, gradient * half) + velocity), longest / 12)
    end associate
  end function deepest_dive

  !> Edges that stay inside layer k. Each has the time of an arc through the mean velocity along its chord.
  pure subroutine join_columns(mesh, k, graph)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: k
    type(graph_type), intent(inout) :: graph

    real(wp), dimension(0:graph%rows) :: left, right, steepest_up, steepest_down
    real(wp) :: width, slowness_sum, top_sum, slack, rise, mean, half_change, at_top
    integer :: c, d, span, r, s, node

    node = (k - 1) * graph%rows
    slack = 1e-9_wp * (mesh%x(mesh%columns) - mesh%x(1))
    do c = graph%first, graph%last - 1
      left = graph%z(node:node + graph%rows, c)
      steepest_up = huge(1.0_wp) * 1e-30_wp
      steepest_down = -steepest_up
      slowness_sum = 0
      top_sum = 0
      span = 1
      do d = c + 1, min(c + 2**(graph%spans - 1), graph%last)
        associate (cell => mesh%cells(d - 1, k), step => mesh%x(d) - mesh%x(d - 1))
          slowness_sum = slowness_sum + step * (cell%slowness + step * cell%slowness_slope / 2)
          top_sum = top_sum + step * (cell%top + step * cell%top_slope / 2)
        end associate
        width = mesh%x(d) - mesh%x(c)
        if (d - c == 2**(span - 1)) then
          right = graph%z(node:node + graph%rows, d)
          at_top = width / slowness_sum + mesh%gradient(k) * top_sum / width
          do s = 0, graph%rows
            do r = 0, graph%rows
              rise = right(s) - left(r)
              graph%across(r, s, span, k, c) = unreached
              if (rise > steepest_up(r) * width .or. rise < steepest_down(r) * width) cycle
              mean = at_top - mesh%gradient(k) * (left(r) + right(s)) / 2
              half_change = mesh%gradient(k) * (rise - (mesh%top(d, k) - mesh%top(c, k))) / 2
              mean = max(mean**2 - half_change**2, (width / slowness_sum)**2)
              graph%across(r, s, span, k, c) = arc_time(sqrt((width**2 + rise**2) / mean), mesh%gradient(k))
            end do
          end do
          span = span + 1
        end if
        steepest_up = min(steepest_up, (mesh%top(d, k) + slack - left) / width)
        steepest_down = max(steepest_down, (mesh%top(d, k + 1) - slack - left) / width)
      end do
    end do
  end subroutine join_columns

  !> Routes from a sensor to the columns `first` to `last`. With `doubling_back`, they may also turn against x.
  pure subroutine search_from(mesh, graph, column, z, first, last, doubling_back, tree)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: column, first, last
    real(wp), intent(in) :: z
    logical, intent(in) :: doubling_back
    type(route_tree), intent(out) :: tree

    integer :: level, own, top

    allocate (tree%time(0:mesh%layers * graph%rows, first:last, mesh%layers), source=unreached)
    allocate (tree%back(0:mesh%layers * graph%rows, first:last, mesh%layers), source=from_level_above)
    own = layer_at(mesh, column, z)
    tree%time(nearest_node(mesh, graph, column, z), column, own) = 0
    tree%back(nearest_node(mesh, graph, column, z), column, own) = at_shot
    do level = own, mesh%layers
      top = (level - 1) * graph%rows
      if (level > own) tree%time(top, :, level) = tree%time(top, :, level - 1)
      call sweep(graph, level, column, last, tree)
      call sweep(graph, level, column, first, tree)
      if (.not. doubling_back) cycle
      call sweep(graph, level, first, last, tree)
      call sweep(graph, level, last, first, tree)
      call sweep(graph, level, first, last, tree)
    end do
  end subroutine search_from

  pure subroutine sweep(graph, level, from, to, tree)
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: level, from, to
    type(route_tree), intent(inout) :: tree

    real(wp) :: trial
    integer :: way, c, d, k, span, node, top

    way = merge(1, -1, to >= from)
    do c = from, to, way
      do span = 1, graph%spans
        d = c - way * 2**(span - 1)
        if ((d - from) * way < 0) exit
        do k = 1, level
          top = (k - 1) * graph%rows
          call relax(graph%rows, way > 0, graph%across(:, :, span, k, min(c, d)), tree%time(top:, d, level), &
                     packed_edge(top, k, d - c), tree%time(top:, c, level), tree%back(top:, c, level))
        end do
      end do
      do node = 1, level * graph%rows
        trial = tree%time(node - 1, c, level) + graph%upright(node, c)
        if (trial >= tree%time(node, c, level)) cycle
        tree%time(node, c, level) = trial
        tree%back(node, c, level) = packed_edge(node - 1, (node - 1) / graph%rows + 1, 0)
      end do
      do node = level * graph%rows, 1, -1
        trial = tree%time(node, c, level) + graph%upright(node, c)
        if (trial >= tree%time(node - 1, c, level)) cycle
        tree%time(node - 1, c, level) = trial
        tree%back(node - 1, c, level) = packed_edge(node, (node - 1) / graph%rows + 1, 0)
      end do
    end do
  end subroutine sweep

  pure subroutine relax(rows, rightward, across, there, first_edge, here, back)
    integer, intent(in) :: rows, first_edge
    logical, intent(in) :: rightward
    real(wp), intent(in) :: across(0:(rows + 1)**2 - 1), there(0:rows)
    real(wp), intent(inout) :: here(0:rows)
    integer, intent(inout) :: back(0:rows)

    real(wp) :: best, trial
    integer :: r, s, edge, by_there, by_here

    by_there = merge(1, rows + 1, rightward)
    by_here = rows + 2 - by_there
    do s = 0, rows
      best = here(s)
      edge = back(s)
      do r = 0, rows
        trial = there(r) + across(r * by_there + s * by_here)
        edge = merge(first_edge + r, edge, trial < best)
        best = min(trial, best)
      end do
      here(s) = best
      back(s) = edge
    end do
  end subroutine relax

  pure integer function packed_edge(node, layer, columns_away)
    integer, intent(in) :: node, layer, columns_away

    packed_edge = node + most_nodes * (layer + most_layers * (columns_away + most_columns_back))
  end function packed_edge

  pure subroutine unpack_edge(edge, node, layer, columns_away)
    integer, intent(in) :: edge
    integer, intent(out) :: node, layer, columns_away

    node = mod(edge, most_nodes)
    layer = mod(edge / most_nodes, most_layers)
    columns_away = edge / (most_nodes * most_layers) - most_columns_back
  end subroutine unpack_edge

  !> In the sensor's own layer.
  pure integer function nearest_node(mesh, graph, column, z) result(node)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: column
    real(wp), intent(in) :: z

    node = (layer_at(mesh, column, z) - 1) * graph%rows
    node = node - 1 + minloc(abs(graph%z(node:node + graph%rows, column) - z), dim=1)
  end function nearest_node
end module graded_routes
