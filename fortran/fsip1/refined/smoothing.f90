!> What keeps a refined interface smooth: each point is shared between two nodes, and a running line is fitted.
module refined_smoothing
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use fsip1_problem, only: problem, section
  use fsip1_interfaces, only: node_points, add_beneath, keep_in_order
  implicit none (type, external)
  private
  public :: add_near, smooth

  real(wp), parameter :: smoothing_depths = 0.8_wp  !< half the smoothing window, in depths
  real(wp), parameter :: widest_window = 25.0_wp  !< and at most, in geophone spacings

contains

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
end module refined_smoothing
