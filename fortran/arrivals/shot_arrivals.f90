!> First arrivals from one shot in a layered model: by Fermat's principle, the least time over all paths.
!> The shortest-path method finds each route, ray bending makes it exact, and routes that came close are bent too.
module shot_arrivals
  use kinds, only: wp
  use curved_rays, only: curve_ray
  use ray_bending, only: bending_workspace, bend_ray
  use route_graph, only: graph_type
  use alternative_routes, only: alternative_route, alternative_store, forget_alternatives, find_alternatives, &
                                most_alternatives
  use route_search, only: search_tree, search_from, route_to
  use section_mesh, only: mesh_type, sharp_wall, negligible
  use taut_path, only: ray_path, append, swap, on_boundary, on_wall
  implicit none (type, external)
  private
  public :: trace_shot, deepest_layer, time_off_line

  !> Kept from shot to shot, so that nothing is allocated again.
  type, public :: tracer
    type(ray_path), allocatable :: paths(:)  !< to each geophone of the last shot
    real(wp), allocatable :: uncurved(:)  !< the time of each before it was curved
    type(search_tree) :: tree
    type(alternative_store) :: alternatives
    type(bending_workspace) :: bending
    type(ray_path) :: candidate, spare
  end type tracer

  ! As shares of the time: the most that curving a ray can gain, and the least gain that is not rounding.
  real(wp), parameter :: most_curving_gain = 1e-3_wp, least_gain = 1e-12_wp
  !> How far apart two routes' crossings may lie, going down and coming up, in distances between their geophones.
  real(wp), parameter :: same_entry = 0.1_wp, same_emergence = 1.2_wp
  real(wp), parameter :: real_leg = 1e3_wp  !< in films; a shorter leg only crosses a pinch-out
  integer, parameter :: bisections = 50

contains

  subroutine trace_shot(mesh, graph, shot, geophones, work)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: shot, geophones(:)  !< sensors; the geophones in order of x
    type(tracer), intent(inout) :: work

    integer :: i, n

    n = size(geophones)
    if (allocated(work%paths)) then
      if (size(work%paths) < n) deallocate (work%paths, work%uncurved)
    end if
    if (.not. allocated(work%paths)) allocate (work%paths(n), work%uncurved(n))

    call search_from(graph, graph%sensor_node(shot), graph%sensor_node(geophones), work%tree)
    call forget_alternatives(graph, work%tree, work%alternatives)
    do i = 1, n
      call route_to(mesh, graph, work%tree, graph%sensor_node(geophones(i)), work%bending%anchors)
      call bend_ray(mesh, work%bending, huge(1.0_wp), work%paths(i))
      work%uncurved(i) = work%paths(i)%time
      call curve_ray(mesh, work%bending, work%paths(i), work%spare)
      call try_alternatives(mesh, graph, graph%sensor_node(geophones(i)), i, work)
    end do
    ! The search can mistake which of two close routes is first. The other is then the route of a neighbour.
    do i = 2, n
      call try_route_of(mesh, i - 1, i, work)
    end do
    do i = n - 1, 1, -1
      call try_route_of(mesh, i + 1, i, work)
    end do
  end subroutine trace_shot

  subroutine try_alternatives(mesh, graph, target, own, work)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: target, own
    type(tracer), intent(inout) :: work

    type(alternative_route) :: alternatives(most_alternatives)
    real(wp) :: allowed
    integer :: count, k, parent, layer

    allowed = mesh%search_error + work%paths(own)%time - work%tree%time(target)
    call find_alternatives(graph, work%tree, target, mesh%search_error, allowed, work%alternatives, alternatives, count)
    do k = 1, count
      associate (node => alternatives(k)%node, tree => work%tree)
        parent = tree%parent(node)
        layer = tree%layer(node)
        tree%parent(node) = alternatives(k)%parent
        tree%layer(node) = alternatives(k)%layer
        call route_to(mesh, graph, tree, target, work%bending%anchors)
        tree%parent(node) = parent
        tree%layer(node) = layer
      end associate
      call keep_if_earlier(mesh, own, work)
    end do
  end subroutine try_alternatives

  !> Bend the anchors that lie ready, and take them if they beat the path in hand.
  subroutine keep_if_earlier(mesh, own, work)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: own
    type(tracer), intent(inout) :: work

    real(wp) :: to_beat, uncurved

    ! Curving may still gain the alternative a little.
    to_beat = work%paths(own)%time
    if (.not. all(mesh%uniform)) to_beat = to_beat + min(mesh%search_error / 2, most_curving_gain * to_beat)
    call bend_ray(mesh, work%bending, to_beat, work%candidate)
    uncurved = work%candidate%time
    ! Many alternatives slide back onto the path in hand, and curving is dear.
    if (uncurved < to_beat .and. abs(uncurved - work%uncurved(own)) > negligible * uncurved) then
      call curve_ray(mesh, work%bending, work%candidate, work%spare)
    end if
    if (work%candidate%time >= work%paths(own)%time * (1 - least_gain)) return
    call swap(work%paths(own), work%candidate)
    work%uncurved(own) = uncurved
  end subroutine keep_if_earlier

  subroutine try_route_of(mesh, neighbour, own, work)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: neighbour, own
    type(tracer), intent(inout) :: work

    integer :: k

    associate (other => work%paths(neighbour), path => work%paths(own), anchors => work%bending%anchors)
      if (other%count < 2 .or. path%count < 2) return
      if (other%points(other%count - 1)%layer /= path%points(path%count)%layer) return
      if (same_route(other, path)) return
      anchors%count = 0
      call append(anchors, other%points(1))
      do k = 2, other%count - 1
        associate (point => other%points(k))
          if (point%constraint == on_boundary) call append(anchors, point)
          if (point%constraint == on_wall) then
            if (mesh%wall(point%strip, point%layer) == sharp_wall) call append(anchors, point)
          end if
        end associate
      end do
      call append(anchors, path%points(path%count))
    end associate
    call keep_if_earlier(mesh, own, work)
  end subroutine try_route_of

  !> Whether two paths cross the same boundaries, at places as near as their ends are.
  pure logical function same_route(a, b)
    type(ray_path), intent(in) :: a, b

    integer :: i, j
    real(wp) :: apart

    apart = abs(a%points(a%count)%x - b%points(b%count)%x)
    same_route = .false.
    i = next_crossing(a, 1)
    j = next_crossing(b, 1)
    do while (i < a%count .and. j < b%count)
      if (a%points(i)%layer /= b%points(j)%layer) return
      associate (downward => a%points(i)%layer == a%points(i)%boundary)
        if (abs(a%points(i)%x - b%points(j)%x) > merge(same_entry, same_emergence, downward) * apart) return
      end associate
      i = next_crossing(a, i)
      j = next_crossing(b, j)
    end do
    same_route = i == a%count .and. j == b%count
  end function same_route

  pure integer function next_crossing(path, after) result(k)
    type(ray_path), intent(in) :: path
    integer, intent(in) :: after

    do k = after + 1, path%count - 1
      if (path%points(k)%constraint == on_boundary) return
    end do
    k = path%count
  end function next_crossing

  pure integer function deepest_layer(mesh, path)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path

    associate (legs => path%points(:path%count - 1))
      deepest_layer = max(path%points(1)%layer, maxval(legs%layer, mask=legs%length > real_leg * mesh%film))
    end associate
  end function deepest_layer

  !> The time when the ends are also `across` apart across the line. The path keeps its trace on the section and
  !> shares the extra distance among its legs by Snell's law, which is exact for a direct wave and close for others.
  pure real(wp) function time_off_line(mesh, path, across) result(time)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path
    real(wp), intent(in) :: across

    real(wp) :: low, high, sideways
    integer :: halving

    time = path%time
    if (abs(across) <= 0) return
    if (path%count < 2) then
      time = abs(across) * mesh%slowness(path%points(1)%strip, path%points(1)%layer)
      return
    end if
    associate (legs => path%points(:path%count - 1))
      low = 0
      high = minval(legs%slowness)
      do halving = 1, bisections
        sideways = (low + high) / 2
        if (sum(legs%length * sideways / sqrt(legs%slowness**2 - sideways**2)) < abs(across)) then
          low = sideways
        else
          high = sideways
        end if
      end do
      time = low * abs(across) + sum(legs%length * sqrt(legs%slowness**2 - low**2))
    end associate
  end function time_off_line
end module shot_arrivals
