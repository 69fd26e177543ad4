!> The graph of the shortest-path method (Moser 1991). Its nodes lie on the boundaries and walls, not on a grid, and
!> are joined by every straight leg that could be part of a first arrival.
module route_graph
  use, intrinsic :: iso_fortran_env, only: int64
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use section_mesh, only: mesh_type, column_slowness, sharp_wall
  implicit none (type, external)
  private
  public :: build_graph

  !> A node's legs come in three groups: to its nearest neighbours, and far through the layer above or below.
  integer, parameter, public :: near_legs = 0, legs_above = 1, legs_below = 2, groups = 3
  integer, parameter, public :: graph_too_large = 10
  integer, parameter :: most_legs = 30000000
  real(wp), parameter :: least_saving = 1e-9_wp  !< the share of its time by which a leg must beat the detour

  type, public :: node_type
    real(wp) :: z
    integer :: column
    integer :: layer  !< the layer that it lies in, or on top of
    logical :: on_boundary
    logical :: turns_above = .false., turns_below = .false.  !< whether a ray can turn here and stay in that layer
  end type node_type

  type, public :: leg_type
    real(wp) :: time
    integer :: to, layer
  end type leg_type

  type, public :: graph_type
    type(node_type), allocatable :: nodes(:)  !< by column, then downward
    integer, allocatable :: top_node(:, :)  !< (layer, column); nodes inside the layer follow it
    integer, allocatable :: sensor_node(:)
    integer(int64), allocatable :: basin(:)  !< a random key, shared by nodes between which a crossing slides freely
    type(leg_type), allocatable :: legs(:)
    integer, allocatable :: first_leg(:)  !< at groups * node + group
  end type graph_type

  type :: link_type
    real(wp) :: time
    integer :: from, to, layer
    logical :: near
  end type link_type

  type :: link_list
    type(link_type), allocatable :: links(:)
    integer :: count = 0
  end type link_list

contains

  subroutine build_graph(mesh, sensor_x, sensor_z, graph, status)
    type(mesh_type), intent(in) :: mesh
    real(wp), intent(in) :: sensor_x(:), sensor_z(:)  !< by x, then downward
    type(graph_type), intent(out) :: graph
    integer, intent(out) :: status

    type(link_list) :: list
    real(wp), allocatable :: along(:, :)
    logical, allocatable :: useful(:)
    integer :: layer

    call place_nodes(mesh, sensor_x, sensor_z, graph)
    ! No ray leaves the ground, so a node on it matters only at a sensor or where a ray can turn.
    useful = graph%nodes%layer > 1 .or. graph%nodes%turns_below
    useful(graph%sensor_node) = .true.
    along = times_along_boundaries(mesh)
    allocate (list%links(16 * size(graph%nodes)))
    status = graph_too_large
    do layer = 1, mesh%layers
      call link_neighbours(mesh, graph, layer, list)
      call link_across(mesh, graph, layer, along, useful, list)
      if (list%count > most_legs) return
    end do
    call sort_legs(list%links(:list%count), graph)
    call mark_basins(mesh, graph)
    status = 0
  end subroutine build_graph

  subroutine place_nodes(mesh, sensor_x, sensor_z, graph)
    type(mesh_type), intent(in) :: mesh
    real(wp), intent(in) :: sensor_x(:), sensor_z(:)
    type(graph_type), intent(inout) :: graph

    integer :: sensor_column(size(sensor_x) + 1), c, layer, placed, sensor, parts, part
    real(wp) :: top, base, next_z

    sensor_column = [(nearest_column(mesh, sensor_x(sensor)), sensor=1, size(sensor_x)), 0]
    allocate (graph%nodes(mesh%columns * mesh%layers + size(sensor_x) &
                          + count(mesh%wall == sharp_wall) * mesh%settings%most_wall_nodes))
    allocate (graph%top_node(mesh%layers + 1, mesh%columns), graph%sensor_node(size(sensor_x)))
    placed = 0
    sensor = 1
    do c = 1, mesh%columns
      do layer = 1, mesh%layers
        top = mesh%z(c, layer)
        base = mesh%z(c, layer + 1)
        placed = placed + 1
        graph%top_node(layer, c) = placed
        graph%nodes(placed) = node_type(top, c, layer, .true., &
                                        mesh%turn(c, layer) < 0 .or. mesh%wall(c, max(layer - 1, 1)) == sharp_wall, &
                                        mesh%turn(c, layer) > 0 .or. mesh%wall(c, layer) == sharp_wall)
        parts = 1
        if (mesh%wall(c, layer) == sharp_wall) then
          parts = ceiling(min((top - base) / mesh%settings%spacing, mesh%settings%most_wall_nodes + 1.0_wp))
        end if
        do part = 1, max(parts, 1)
          next_z = merge(base, top - (top - base) * part / max(parts, 1), part >= parts)
          do while (sensor_column(sensor) == c)
            if (sensor_z(sensor) <= next_z) exit
            ! Half a film inside the layer, a buried sensor is never at zero distance from a boundary.
            if (layer > 1 .or. sensor_z(sensor) < top - mesh%film) then
              call place_inside(min(top - mesh%film / 2, max(sensor_z(sensor), base + mesh%film / 2)))
              graph%sensor_node(sensor) = placed
            else
              graph%sensor_node(sensor) = graph%top_node(1, c)
            end if
            sensor = sensor + 1
          end do
          if (part < parts) call place_inside(next_z)
        end do
      end do
      graph%top_node(mesh%layers + 1, c) = placed + 1
    end do
    graph%nodes = graph%nodes(:placed)

  contains

    subroutine place_inside(z)
      real(wp), intent(in) :: z

      placed = placed + 1
      graph%nodes(placed) = node_type(z, c, layer, .false., .true., .true.)
    end subroutine place_inside
  end subroutine place_nodes

  !> A basin is a stretch of boundary with one local minimum of travel time. A crossing is drawn to where the faster
  !> layer stands out, so the corners where it falls back divide the basins.
  subroutine mark_basins(mesh, graph)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(inout) :: graph

    integer(int64), parameter :: seed = 88172645463325252_int64
    integer, parameter :: spare_bits = 24  !< so that sums of keys cannot overflow
    integer(int64) :: state
    integer :: b, c

    allocate (graph%basin(size(graph%nodes)), source=0_int64)
    state = seed
    do b = 2, mesh%layers
      call next_key()
      do c = 1, mesh%columns
        if (mesh%turn(c, b) == merge(1, -1, mesh%slowness(c, b) < mesh%slowness(c, b - 1))) call next_key()
        graph%basin(graph%top_node(b, c)) = shiftr(state, spare_bits)
      end do
    end do

  contains

    !> Marsaglia's xorshift generator.
    subroutine next_key()
      state = ieor(state, shiftl(state, 13))
      state = ieor(state, shiftr(state, 7))
      state = ieor(state, shiftl(state, 17))
    end subroutine next_key
  end subroutine mark_basins

  pure integer function nearest_column(mesh, x) result(column)
    type(mesh_type), intent(in) :: mesh
    real(wp), intent(in) :: x

    column = min(max(last_at_or_before(mesh%x, x), 1), mesh%columns - 1)
    if (mesh%x(column + 1) - x < x - mesh%x(column)) column = column + 1
  end function nearest_column

  pure real(wp) function strip_time(mesh, layer, boundary, strip)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: layer, boundary, strip

    real(wp) :: width

    width = mesh%x(strip + 1) - mesh%x(strip)
    strip_time = (mesh%slowness(strip, layer) + mesh%gradient(strip, layer) * width / 2) &
                 * width / mesh%tangent(1, strip, boundary)
  end function strip_time

  !> The time from the first column along each boundary, on its faster side.
  pure function times_along_boundaries(mesh) result(along)
    type(mesh_type), intent(in) :: mesh
    real(wp) :: along(mesh%columns, mesh%layers)

    integer :: b, j

    along(1, :) = 0
    do b = 1, mesh%layers
      do j = 1, mesh%columns - 1
        along(j + 1, b) = along(j, b) + min(strip_time(mesh, b, b, j), strip_time(mesh, max(b - 1, 1), b, j))
      end do
    end do
  end function times_along_boundaries

  !> The legs down each column of a layer, and along its top.
  subroutine link_neighbours(mesh, graph, layer, list)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: layer
    type(link_list), intent(inout) :: list

    integer :: c, node, side

    do c = 1, mesh%columns
      do node = graph%top_node(layer, c), last_node(mesh, graph, layer, c) - 1
        call add(list, link_type(abs(graph%nodes(node)%z - graph%nodes(node + 1)%z) * column_slowness(mesh, layer, c), &
                            node, node + 1, layer, .true.))
      end do
      if (c == mesh%columns) exit
      side = max(layer - 1, 1)
      if (strip_time(mesh, layer, layer, c) < strip_time(mesh, side, layer, c)) side = layer
      call add(list, link_type(strip_time(mesh, side, layer, c), graph%top_node(layer, c), &
                               graph%top_node(layer, c + 1), side, .true.))
    end do
  end subroutine link_neighbours

  !> The lowest node of a column that touches the layer.
  pure integer function last_node(mesh, graph, layer, column)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: layer, column

    last_node = graph%top_node(layer + 1, column) - merge(1, 0, layer == mesh%layers)
  end function last_node

  !> From each node, look to the right through the narrowing gap between the layer's top and base. A leg is left
  !> out when it is no quicker than going straight to either boundary, along it, and straight back.
  subroutine link_across(mesh, graph, layer, along, useful, list)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: layer
    real(wp), intent(in) :: along(:, :)
    logical, intent(in) :: useful(:)
    type(link_list), intent(inout) :: list

    real(wp) :: upright(mesh%columns), least_lag(mesh%columns), to_top, to_base, give_up
    real(wp) :: z, run, per_run, rise, highest, lowest, time, detour
    integer :: base, p, q, from, to

    base = min(layer + 1, mesh%layers)
    upright = [(column_slowness(mesh, layer, q), q=1, mesh%columns)]
    ! Once a level ray lags this far behind the wave along the base, no later leg can beat that wave.
    least_lag = mesh%slowness_sum(:, layer) - along(:, base) - upright * (mesh%z(:, layer) - mesh%z(:, layer + 1))
    do q = mesh%columns - 1, 1, -1
      least_lag(q) = min(least_lag(q), least_lag(q + 1))
    end do

    do p = 1, mesh%columns - 1
      if (list%count > most_legs) return
      do from = graph%top_node(layer, p), last_node(mesh, graph, layer, p)
        if (.not. useful(from)) cycle
        z = graph%nodes(from)%z
        to_top = upright(p) * (mesh%z(p, layer) - z) - along(p, layer)
        to_base = upright(p) * abs(z - mesh%z(p, base)) - along(p, base)
        give_up = to_base + mesh%slowness_sum(p, layer)
        highest = huge(z)
        lowest = -huge(z)
        do q = p + 1, mesh%columns
          run = mesh%x(q) - mesh%x(p)
          if (least_lag(q) > give_up .or. run > mesh%settings%reach) exit
          per_run = 1 / run
          do to = graph%top_node(layer, q), last_node(mesh, graph, layer, q)
            rise = graph%nodes(to)%z - z
            if (rise * per_run > highest .or. rise * per_run < lowest .or. .not. useful(to)) cycle
            time = mesh%slowness(1, layer)
            if (.not. mesh%uniform(layer)) time = (mesh%slowness_sum(q, layer) - mesh%slowness_sum(p, layer)) * per_run
            time = time * sqrt(run**2 + rise**2)
            detour = min(to_top + along(q, layer) + upright(q) * (mesh%z(q, layer) - graph%nodes(to)%z), &
                         to_base + along(q, base) + upright(q) * abs(graph%nodes(to)%z - mesh%z(q, base)))
            if (time < detour * (1 - least_saving)) call add(list, link_type(time, from, to, layer, .false.))
          end do
          highest = min(highest, (mesh%z(q, layer) - z) * per_run)
          lowest = max(lowest, (mesh%z(q, layer + 1) - z) * per_run)
          if (lowest > highest) exit
        end do
      end do
    end do
  end subroutine link_across

  subroutine add(list, new)
    type(link_list), intent(inout) :: list
    type(link_type), intent(in) :: new

    type(link_type), allocatable :: larger(:)

    if (list%count == size(list%links)) then
      allocate (larger(2 * list%count))
      larger(:list%count) = list%links
      call move_alloc(larger, list%links)
    end if
    list%count = list%count + 1
    list%links(list%count) = new
  end subroutine add

  !> A counting sort of each link, both ways, into its node's group.
  subroutine sort_legs(links, graph)
    type(link_type), intent(in) :: links(:)
    type(graph_type), intent(inout) :: graph

    integer :: i, slot

    allocate (graph%first_leg(groups * (size(graph%nodes) + 1)), source=0)
    allocate (graph%legs(2 * size(links)))
    do i = 1, size(links)
      slot = group_of(links(i), links(i)%from)
      graph%first_leg(slot) = graph%first_leg(slot) + 1
      slot = group_of(links(i), links(i)%to)
      graph%first_leg(slot) = graph%first_leg(slot) + 1
    end do
    graph%first_leg(1) = 1
    do slot = 2, size(graph%first_leg)
      graph%first_leg(slot) = graph%first_leg(slot) + graph%first_leg(slot - 1)
    end do
    do i = 1, size(links)
      slot = group_of(links(i), links(i)%from)
      graph%first_leg(slot) = graph%first_leg(slot) - 1
      graph%legs(graph%first_leg(slot)) = leg_type(links(i)%time, links(i)%to, links(i)%layer)
      slot = group_of(links(i), links(i)%to)
      graph%first_leg(slot) = graph%first_leg(slot) - 1
      graph%legs(graph%first_leg(slot)) = leg_type(links(i)%time, links(i)%from, links(i)%layer)
    end do

  contains

    pure integer function group_of(joined, node)
      type(link_type), intent(in) :: joined
      integer, intent(in) :: node

      group_of = merge(legs_below, legs_above, joined%layer == graph%nodes(node)%layer)
      group_of = groups * node + merge(near_legs, group_of, joined%near)
    end function group_of
  end subroutine sort_legs
end module route_graph
