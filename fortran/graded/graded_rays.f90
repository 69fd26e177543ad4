!> A ray as a chain of circular arcs, each inside one cell, and its travel time.
module graded_rays
  use kinds, only: wp
  use graded_mesh, only: mesh_type, arc_time
  use graded_routes, only: graph_type, route_tree, at_shot, from_level_above, nearest_node, unpack_edge
  implicit none (type, external)
  private
  public :: follow_route, lay_on_columns, evaluate, swap, reserve, copy_points, run_end

  integer, parameter, public :: sensor = -1, inside = 0

  type, public :: ray_point
    real(wp) :: x, z
    integer :: column  !< the last at or before x
    integer :: on  !< the layer whose top it crosses; or `inside` a layer and on a column; or a `sensor`
    integer :: layer  !< of the leg that follows
  end type ray_point

  !> Pairs are for the leg's start and its end.
  type, public :: ray_leg
    integer :: cell
    real(wp) :: length, direction(2), time
    real(wp) :: slowness  !< its mean
    real(wp) :: top_velocity(2), depth(2)  !< the depth is below the layer's top
    real(wp) :: by_velocity(2)  !< d log(slowness) / d velocity, where that changes with depth
    real(wp) :: by_top_velocity(2)  !< and where it changes with the velocity at the top
    real(wp) :: flatness  !< d time / d (length * slowness), which is 1 for a straight leg
  end type ray_leg

  !> A run is the points from one crossing or sensor to the next. It stays in one layer.
  type, public :: ray_type
    integer :: count = 0
    real(wp) :: time
    type(ray_point), allocatable :: points(:)
    type(ray_leg), allocatable :: legs(:)
  end type ray_type

contains

  !> Room for at least `count` points. Those that it has are kept.
  pure subroutine reserve(ray, count)
    type(ray_type), intent(inout) :: ray
    integer, intent(in) :: count

    type(ray_point), allocatable :: points(:)

    if (allocated(ray%points)) then
      if (size(ray%points) >= count) return
      deallocate (ray%legs)
    end if
    allocate (points(2 * count + 64), ray%legs(2 * count + 64))
    if (ray%count > 0) points(:ray%count) = ray%points(:ray%count)
    call move_alloc(points, ray%points)
  end subroutine reserve

  pure subroutine copy_points(from, to)
    type(ray_type), intent(in) :: from
    type(ray_type), intent(inout) :: to

    to%count = 0
    call reserve(to, from%count)
    to%count = from%count
    to%points(:to%count) = from%points(:to%count)
  end subroutine copy_points

  pure subroutine swap(a, b)
    type(ray_type), intent(inout) :: a, b

    type(ray_type) :: held

    call move(a, held)
    call move(b, a)
    call move(held, b)
  end subroutine swap

  pure subroutine move(from, to)
    type(ray_type), intent(inout) :: from, to

    to%count = from%count
    to%time = from%time
    call move_alloc(from%points, to%points)
    call move_alloc(from%legs, to%legs)
  end subroutine move

  pure integer function run_end(ray, start)
    type(ray_type), intent(in) :: ray
    integer, intent(in) :: start

    run_end = start + 1
    do while (ray%points(run_end)%on == inside)
      run_end = run_end + 1
    end do
  end function run_end

  !> The graph's route of one level, from the geophone back to the shot.
  pure subroutine follow_route(mesh, graph, tree, level, geophone, shot, route)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    type(route_tree), intent(in) :: tree
    integer, intent(in) :: level
    type(ray_point), intent(in) :: geophone, shot
    type(ray_type), intent(inout) :: route

    integer :: c, node, at_level, edge, next, layer, away

    route%count = 0
    call reserve(route, 8)
    route%count = 1
    route%points(1) = geophone
    c = geophone%column
    node = nearest_node(mesh, graph, c, geophone%z)
    at_level = level
    do
      edge = tree%back(node, c, at_level)
      if (edge == from_level_above) then
        at_level = at_level - 1
        cycle
      end if
      layer = shot%layer
      if (edge /= at_shot) call unpack_edge(edge, next, layer, away)
      if (route%count + 2 > size(route%points)) call reserve(route, route%count + 2)
      route%count = route%count + 1
      associate (before => route%points(route%count - 1)%layer)
        route%points(route%count) = &
          ray_point(mesh%x(c), graph%z(node, c), c, merge(inside, max(layer, before), layer == before), layer)
      end associate
      if (edge == at_shot) exit
      node = next
      c = c + away
    end do
    route%count = route%count + 1
    route%points(route%count) = shot
  end subroutine follow_route

  !> The same runs, with one point on every column between their ends. Points that an end has passed are dropped.
  !> With `as_drawn`, every point is kept, even where the path doubles back.
  pure subroutine lay_on_columns(mesh, rough, as_drawn, ray)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: rough
    logical, intent(in) :: as_drawn
    type(ray_type), intent(inout) :: ray

    integer :: a, b, c, i, way, first, last, n

    ray%count = 0
    a = 1
    do while (a < rough%count)
      b = a + 1
      if (.not. as_drawn) b = run_end(rough, a)
      associate (start => rough%points(a), finish => rough%points(b), k => rough%points(a)%layer)
        call reserve(ray, ray%count + abs(finish%column - start%column) + 2)
        n = ray%count + 1
        ray%points(n) = start
        if (finish%x >= start%x) then
          way = 1
          first = start%column + 1
          last = finish%column - merge(1, 0, mesh%x(finish%column) >= finish%x)
        else
          way = -1
          first = start%column - merge(1, 0, mesh%x(start%column) >= start%x)
          last = finish%column + 1
        end if
        i = a + 1
        do c = first, last, way
          do while (i < b)
            if ((rough%points(i)%column - c) * way >= 0 .and. (last - rough%points(i)%column) * way >= 0) exit
            i = i + 1
          end do
          n = n + 1
          if (i < b .and. rough%points(i)%column == c) then
            ray%points(n) = rough%points(i)
          else
            ray%points(n) = ray_point(mesh%x(c), on_arc(mesh, c, k, ray%points(n - 1), rough%points(i)), c, inside, k)
          end if
          ray%points(n)%z = max(min(ray%points(n)%z, mesh%top(c, k)), mesh%top(c, k + 1))
        end do
        ray%count = n
      end associate
      a = b
    end do
    ray%count = ray%count + 1
    ray%points(ray%count) = rough%points(rough%count)
  end subroutine lay_on_columns

  !> Where the circular ray from a to b meets column c.
  pure real(wp) function on_arc(mesh, c, k, a, b) result(z)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: c, k
    type(ray_point), intent(in) :: a, b

    real(wp) :: slope, power, velocity

    slope = (b%z - a%z) / (b%x - a%x)
    z = a%z + slope * (mesh%x(c) - a%x)
    if (mesh%gradient(k) <= 0) return
    power = (1 + slope**2) * (mesh%x(c) - a%x) * (b%x - mesh%x(c))
    velocity = 1 / mesh%cells(c, k)%slowness + mesh%gradient(k) * max(mesh%top(c, k) - z, 0.0_wp)
    z = z - mesh%gradient(k) * power / (sqrt(velocity**2 + mesh%gradient(k)**2 * power) + velocity)
  end function on_arc

  pure subroutine evaluate(mesh, ray)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(inout) :: ray

    real(wp) :: along(2), top_slowness(2), end_slowness(2), product_of_ends, uneven, square, q
    integer :: i

    ray%time = 0
    do i = 1, ray%count - 1
      associate (a => ray%points(i), b => ray%points(i + 1), leg => ray%legs(i))
        leg%cell = min(a%column, b%column)
        associate (cell => mesh%cells(leg%cell, a%layer))
          along = [a%x, b%x] - cell%x
          top_slowness = cell%slowness + along * cell%slowness_slope
          leg%top_velocity = 1 / top_slowness
          leg%depth = max(cell%top + along * cell%top_slope - [a%z, b%z], 0.0_wp)
          end_slowness = 1 / (leg%top_velocity + mesh%gradient(a%layer) * leg%depth)
          ! Along the line it is the slowness that is linear, so that part of the mean is arithmetic, not geometric.
          product_of_ends = end_slowness(1) * end_slowness(2)
          uneven = product_of_ends * (leg%top_velocity(2) - leg%top_velocity(1)) / 2
          square = product_of_ends + uneven**2
          leg%slowness = sqrt(square)
          square = 0.5_wp / square
          leg%by_velocity = -(product_of_ends + 2 * uneven**2) * square * end_slowness
          leg%by_top_velocity = leg%by_velocity + [-1, 1] * uneven * product_of_ends * square
          leg%length = sqrt((b%x - a%x)**2 + (b%z - a%z)**2 + 1e-60_wp)
          leg%direction = [b%x - a%x, b%z - a%z] / leg%length
          q = leg%length * leg%slowness
          leg%time = arc_time(q, cell%gradient)
          leg%flatness = 1 / sqrt(1 + (cell%gradient * q / 2)**2)
        end associate
        ray%time = ray%time + leg%time
      end associate
    end do
  end subroutine evaluate
end module graded_rays
