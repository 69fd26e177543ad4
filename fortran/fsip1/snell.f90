!> A ray's steps up through interfaces of straight segments, by Snell's law.
module fsip1_snell
  use kinds, only: wp
  use polyline, only: value_at
  use fsip1_problem, only: problem, section, site, slant_ray
  implicit none (type, external)
  private
  public :: layer_of, timed_path, rise_to, slope_of, upward, refracted

contains

  !> The layer that holds a site which lies above the refractor.
  pure integer function layer_of(line, model, target, refractor) result(layer)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    integer, intent(in) :: refractor

    do layer = 1, refractor - 2
      if (target%z > value_at(line%node_x, model%top(:, layer + 1), target%x)) exit
    end do
  end function layer_of

  pure function timed_path(line, model, target, x) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    real(wp), intent(in) :: x(:)  !< where the path crosses the top of each layer, down to the refractor
    type(slant_ray) :: ray

    real(wp) :: z
    integer :: layer

    ray = slant_ray(target%x, target%z, 0, .true.)
    do layer = layer_of(line, model, target, size(x)) + 1, size(x)
      z = value_at(line%node_x, model%top(:, layer), x(layer))
      ray%time = ray%time + hypot(x(layer) - ray%x, z - ray%z) / model%crossing(layer - 1, target%spread)
      ray%x = x(layer)
      ray%z = z
    end do
  end function timed_path

  !> Carry a point along a direction until it meets the top above it, unless that is more than `limit` away in x.
  pure subroutine rise_to(node_x, top, direction, limit, point, segment, arrives)
    real(wp), intent(in) :: node_x(:), top(:), direction(2), limit
    real(wp), intent(inout) :: point(2)
    integer, intent(inout) :: segment  !< that lies over the point
    logical, intent(out) :: arrives

    real(wp) :: slope, gap, closing, x
    integer :: step, next_node, anchor

    step = merge(1, -1, direction(1) > 0)
    do
      slope = slope_of(node_x, top, segment)
      anchor = max(segment, 1)
      gap = top(anchor) + slope * (point(1) - node_x(anchor)) - point(2)
      closing = direction(2) - slope * direction(1)
      next_node = segment + max(step, 0)
      arrives = closing > 0
      if (arrives) x = point(1) + direction(1) * max(gap, 0.0_wp) / closing
      if (next_node < 1 .or. next_node > size(node_x)) exit
      if (arrives) arrives = step * (node_x(next_node) - x) >= 0
      if (arrives .or. abs(node_x(next_node) - point(1)) > limit) exit
      segment = segment + step
    end do
    if (arrives) point = [x, top(anchor) + slope * (x - node_x(anchor))]
  end subroutine rise_to

  !> Segment i runs from node i to the next. Beyond the ends a top is level.
  pure real(wp) function slope_of(node_x, top, segment)
    real(wp), intent(in) :: node_x(:), top(:)
    integer, intent(in) :: segment

    slope_of = 0
    if (segment < 1 .or. segment >= size(node_x)) return
    slope_of = (top(segment + 1) - top(segment)) / (node_x(segment + 1) - node_x(segment))
  end function slope_of

  pure function tangent(slope)
    real(wp), intent(in) :: slope
    real(wp) :: tangent(2)

    tangent = [1.0_wp, slope] / sqrt(1 + slope**2)
  end function tangent

  !> The direction that leaves a segment upward, at an angle to its normal with this sine.
  pure function upward(slope, sine) result(direction)
    real(wp), intent(in) :: slope, sine
    real(wp) :: direction(2)

    real(wp) :: along(2)

    along = tangent(slope)
    direction = sine * along + sqrt(max(1 - sine**2, 0.0_wp)) * [-along(2), along(1)]
  end function upward

  !> The direction in which a rising ray goes on, once it has crossed a segment.
  pure function refracted(direction, slope, above, below)
    real(wp), intent(in) :: direction(2), slope
    real(wp), intent(in) :: above, below  !< velocities
    real(wp) :: refracted(2)

    refracted = upward(slope, dot_product(direction, tangent(slope)) * above / below)
  end function refracted
end module fsip1_snell
