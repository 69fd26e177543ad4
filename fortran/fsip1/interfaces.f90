!> From scattered depth points to an interface: averaging at the nodes, filling the gaps, and smoothing.
module fsip1_interfaces
  use kinds, only: wp
  use polyline, only: last_at_or_before, value_at
  use fsip1_problem, only: problem, section
  implicit none (type, external)
  private
  public :: no_points, add_beneath, add_near, covered, averaged_and_filled, smooth

  !> Weighted sums of some value, node by node.
  type, public :: node_points
    real(wp), allocatable :: total(:), weight(:)
  end type node_points

  real(wp), parameter :: least_weight = 0.07_wp  !< a point that barely reaches a node does not measure it
  real(wp), parameter :: smoothing_depths = 0.8_wp  !< half the smoothing window, in depths
  real(wp), parameter :: widest_window = 25.0_wp  !< and at most, in geophone spacings

contains

  pure function no_points(line) result(points)
    type(problem), intent(in) :: line
    type(node_points) :: points

    allocate (points%total(size(line%node_x)), points%weight(size(line%node_x)), source=0.0_wp)
  end function no_points

  !> Count a value at one node. Node 0 is nowhere.
  pure subroutine add_beneath(points, node, value, weight)
    type(node_points), intent(inout) :: points
    integer, intent(in) :: node
    real(wp), intent(in) :: value, weight

    if (node == 0) return
    points%total(node) = points%total(node) + weight * value
    points%weight(node) = points%weight(node) + weight
  end subroutine add_beneath

  !> Share a value between the nodes on either side of x, by nearness.
  pure subroutine add_near(points, line, x, value)
    type(node_points), intent(inout) :: points
    type(problem), intent(in) :: line
    real(wp), intent(in) :: x, value

    real(wp) :: reach
    integer :: left, node, other

    left = last_at_or_before(line%node_x, x)
    do node = max(left, 1), min(left + 1, size(line%node_x))
      other = 2 * left + 1 - node
      reach = line%spacing
      if (other >= 1 .and. other <= size(line%node_x)) then
        reach = abs(line%node_x(other) - line%node_x(node))
        ! The rays of a distant shot say nothing of the ground under the last geophone.
        if (line%has_geophone(node) .and. .not. line%has_geophone(other)) reach = min(reach, line%spacing)
      end if
      call add_beneath(points, node, value, max(0.0_wp, 1 - abs(x - line%node_x(node)) / reach))
    end do
  end subroutine add_near

  pure function covered(points)
    type(node_points), intent(in) :: points
    logical :: covered(size(points%weight))

    covered = points%weight > least_weight
  end function covered

  !> The mean at each node. Nodes without points are interpolated, and beyond the last point its value holds.
  pure function averaged_and_filled(points, line) result(values)
    type(node_points), intent(in) :: points
    type(problem), intent(in) :: line
    real(wp) :: values(size(line%node_x))

    real(wp), allocatable :: known_x(:), known(:)
    integer :: node

    values = 0
    if (.not. any(covered(points))) return
    known_x = pack(line%node_x, covered(points))
    known = pack(points%total, covered(points)) / pack(points%weight, covered(points))
    values = [(value_at(known_x, known, line%node_x(node)), node = 1, size(values))]
  end function averaged_and_filled

  !> Replace each node by a straight line fitted to its neighbours, which leaves a plane as it is.
  !> The window widens with depth, as the detail that a head wave can show grows coarser.
  pure subroutine smooth(line, layer, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(section), intent(inout) :: model

    real(wp) :: rough(size(line%node_x)), half_width
    integer :: node, first, last

    call keep_in_order(model, layer)
    rough = model%top(:, layer)
    do node = 1, size(rough)
      half_width = min(smoothing_depths * (line%ground(node) - rough(node)), widest_window * line%spacing)
      half_width = max(half_width, line%spacing)
      first = last_at_or_before(line%node_x, line%node_x(node) - half_width) + 1
      last = last_at_or_before(line%node_x, line%node_x(node) + half_width)
      model%top(node, layer) = rough(node) &
        + line_at_centre((line%node_x(first:last) - line%node_x(node)) / half_width, rough(first:last) - rough(node))
    end do
    call keep_in_order(model, layer)
  end subroutine smooth

  !> The value at u = 0 of a line fitted with weights 1 - |u|.
  pure real(wp) function line_at_centre(u, z)
    real(wp), intent(in) :: u(:), z(:)

    ! Keeps the line level through points that all but coincide.
    real(wp), parameter :: least_moment = 1.0e-4_wp
    real(wp) :: weight(size(u)), mean_u, mean_z

    line_at_centre = 0
    weight = max(1 - abs(u), 0.0_wp)
    if (sum(weight) <= 0) return
    weight = weight / sum(weight)
    mean_u = sum(weight * u)
    mean_z = sum(weight * z)
    line_at_centre = mean_z - mean_u * sum(weight * (u - mean_u) * z) / max(sum(weight * (u - mean_u)**2), least_moment)
  end function line_at_centre

  !> Layers may pinch out but not cross: this top stays under the one above, and pushes down those below.
  pure subroutine keep_in_order(model, layer)
    type(section), intent(inout) :: model
    integer, intent(in) :: layer

    integer :: lower

    do lower = layer, size(model%top, 2)
      model%top(:, lower) = min(model%top(:, lower), model%top(:, lower - 1))
    end do
  end subroutine keep_in_order
end module fsip1_interfaces
