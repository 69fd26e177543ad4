!> The least-time paths from one shot: a coarse search, a polish, and a second look where neighbours disagree.
module shot_arrivals
  use kinds, only: wp
  use path_bending, only: bend
  use path_polish, only: polish_room, polish
  use route_graph, only: graph_type
  use route_rivals, only: rival_type, rival_store, forget_rivals, find_rivals, most_rivals
  use route_search, only: search_tree, search_from, route_to
  use section_mesh, only: mesh_type, sharp_wall
  use taut_path, only: ray_path, append, swap, on_boundary, on_wall
  implicit none (type, external)
  private
  public :: trace_shot, deepest_layer, time_off_line

  !> Kept from shot to shot, so that nothing is allocated again.
  type, public :: tracer
    type(ray_path), allocatable :: paths(:)  !< to each geophone of the last shot
    real(wp), allocatable :: unbent(:)  !< the time of each before it was bent
    type(search_tree) :: tree
    type(rival_store) :: rivals
    type(polish_room) :: room
    type(ray_path) :: rival, spare
  end type tracer

contains

  subroutine trace_shot(mesh, graph, shot, geophones, work)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: shot, geophones(:)  !< sensors; the geophones in order of x
    type(tracer), intent(inout) :: work

    integer :: i, n

    n = size(geophones)
    if (allocated(work%paths)) then
      if (size(work%paths) < n) deallocate (work%paths, work%unbent)
    end if
    if (.not. allocated(work%paths)) allocate (work%paths(n), work%unbent(n))

    call search_from(graph, graph%sensor_node(shot), graph%sensor_node(geophones), work%tree)
    if (mesh%settings%thorough) call forget_rivals(graph, work%tree, work%rivals)
    do i = 1, n
      call route_to(mesh, graph, work%tree, graph%sensor_node(geophones(i)), work%room%anchors)
      call polish(mesh, work%room, huge(1.0_wp), work%paths(i))
      work%unbent(i) = work%paths(i)%time
      call bend(mesh, work%room, work%paths(i), work%spare)
      if (mesh%settings%thorough) call try_rivals(mesh, graph, graph%sensor_node(geophones(i)), i, work)
    end do
    ! The search can mistake which of two close rivals is first. The other is then the route of a neighbour.
    do i = 2, n
      call try_route_of(mesh, i - 1, i, work)
    end do
    do i = n - 1, 1, -1
      call try_route_of(mesh, i + 1, i, work)
    end do
  end subroutine trace_shot

  subroutine try_rivals(mesh, graph, target, own, work)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    integer, intent(in) :: target, own
    type(tracer), intent(inout) :: work

    type(rival_type) :: rivals(most_rivals)
    integer :: count, k, parent, layer

    call find_rivals(graph, work%tree, target, mesh%search_error, &
                     mesh%search_error + work%paths(own)%time - work%tree%time(target), work%rivals, rivals, count)
    do k = 1, count
      associate (node => rivals(k)%node, tree => work%tree)
        parent = tree%parent(node)
        layer = tree%layer(node)
        tree%parent(node) = rivals(k)%parent
        tree%layer(node) = rivals(k)%layer
        call route_to(mesh, graph, tree, target, work%room%anchors)
        tree%parent(node) = parent
        tree%layer(node) = layer
      end associate
      call keep_if_earlier(mesh, own, work)
    end do
  end subroutine try_rivals

  !> Polish the anchors that lie ready, and take them if they beat the path in hand.
  subroutine keep_if_earlier(mesh, own, work)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: own
    type(tracer), intent(inout) :: work

    real(wp) :: within_reach, unbent

    ! Bending may still gain the rival a little.
    within_reach = work%paths(own)%time
    if (.not. all(mesh%uniform)) within_reach = within_reach + min(mesh%search_error / 2, 1e-3_wp * within_reach)
    call polish(mesh, work%room, within_reach, work%rival)
    unbent = work%rival%time
    ! Many rivals slide back onto the path in hand, and bending is dear.
    if (unbent < within_reach .and. abs(unbent - work%unbent(own)) > 1e-6_wp * unbent) then
      call bend(mesh, work%room, work%rival, work%spare)
    end if
    if (work%rival%time >= work%paths(own)%time * (1 - 1e-12_wp)) return
    call swap(work%paths(own), work%rival)
    work%unbent(own) = unbent
  end subroutine keep_if_earlier

  subroutine try_route_of(mesh, neighbour, own, work)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: neighbour, own
    type(tracer), intent(inout) :: work

    integer :: k

    associate (model => work%paths(neighbour), path => work%paths(own), anchors => work%room%anchors)
      if (model%count < 2 .or. path%count < 2) return
      if (model%points(model%count - 1)%layer /= path%points(path%count)%layer) return
      if (same_route(model, path, mesh%settings%thorough)) return
      anchors%count = 0
      call append(anchors, model%points(1))
      do k = 2, model%count - 1
        associate (point => model%points(k))
          if (point%rail == on_boundary) call append(anchors, point)
          if (point%rail == on_wall .and. mesh%settings%thorough) then
            if (mesh%wall(point%strip, point%layer) == sharp_wall) call append(anchors, point)
          end if
        end associate
      end do
      call append(anchors, path%points(path%count))
    end associate
    call keep_if_earlier(mesh, own, work)
  end subroutine try_route_of

  !> Whether two paths cross the same boundaries and, if `closely`, at places as near as their ends are.
  pure logical function same_route(a, b, closely)
    type(ray_path), intent(in) :: a, b
    logical, intent(in) :: closely

    integer :: i, j
    real(wp) :: apart

    apart = abs(a%points(a%count)%x - b%points(b%count)%x)
    same_route = .false.
    i = next_crossing(a, 1)
    j = next_crossing(b, 1)
    do while (i < a%count .and. j < b%count)
      if (a%points(i)%layer /= b%points(j)%layer) return
      if (closely) then
        associate (downward => a%points(i)%layer == a%points(i)%boundary)
          if (abs(a%points(i)%x - b%points(j)%x) > merge(0.1_wp, 1.2_wp, downward) * apart) return
        end associate
      end if
      i = next_crossing(a, i)
      j = next_crossing(b, j)
    end do
    same_route = i == a%count .and. j == b%count
  end function same_route

  pure integer function next_crossing(path, after) result(k)
    type(ray_path), intent(in) :: path
    integer, intent(in) :: after

    do k = after + 1, path%count - 1
      if (path%points(k)%rail == on_boundary) return
    end do
    k = path%count
  end function next_crossing

  pure integer function deepest_layer(mesh, path)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path

    associate (legs => path%points(:path%count - 1))
      deepest_layer = max(path%points(1)%layer, maxval(legs%layer, mask=legs%length > 1e3_wp * mesh%film))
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
      do halving = 1, 50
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
