!> The thesis's ray tracing: one ray goes up from each depth point, and rays that miss are interpolated onto the target.
module legacy_ray_tracing
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use fsip1_problem, only: problem, section, site, slant_ray
  use fsip1_level_layers, only: level_ray
  use fsip1_snell, only: layer_of, timed_path, rise_to, slope_of, upward, refracted
  implicit none (type, external)
  private
  public :: trace_to_site

  !> Rays start no further than this from the site, in lengths of its ray through level layers, so the cost is linear.
  real(wp), parameter :: reach_lengths = 3

contains

  !> Interpolate between two neighbouring rays that pass on either side of the site; the earliest, if several do.
  !> Failing that, extrapolate: slide the ray that misses least onto the site. With no ray at all, take level layers.
  pure function trace_to_site(line, model, target, towards, refractor, local_dip) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    integer, intent(in) :: towards, refractor
    logical, intent(in) :: local_dip
    type(slant_ray) :: ray

    type(slant_ray) :: found
    real(wp), allocatable :: x(:, :), miss(:)
    logical, allocatable :: arrives(:)
    real(wp) :: reach, delay, least_delay
    integer :: first, last, node

    ray = level_ray(line, model, target, towards, refractor, model%along(refractor, target%spread))
    ray%traced = ray%time <= 0  ! the site is on or in the refractor, so there is nothing to cross
    if (ray%traced) return

    reach = reach_lengths * hypot(ray%x - target%x, ray%z - target%z)
    first = max(last_at_or_before(line%node_x, target%x - reach) - 1, 1)
    last = min(last_at_or_before(line%node_x, target%x + reach) + 2, size(line%node_x))
    allocate (x(refractor, first:last), miss(first:last), arrives(first:last))
    do node = first, last
      call ray_from_depth_point(line, model, target, towards, node, &
        dip_at(line%node_x, model%top(:, refractor), node, local_dip), reach, x(:, node), miss(node), arrives(node))
    end do

    least_delay = huge(1.0_wp)
    do node = first, last - 1
      if (.not. all(arrives(node:node + 1)) .or. (miss(node) > 0 .eqv. miss(node + 1) > 0)) cycle
      found = timed_path(line, model, target, &
        x(:, node) + (x(:, node + 1) - x(:, node)) * miss(node) / (miss(node) - miss(node + 1)))
      delay = found%time - towards * (found%x - target%x) / model%along(refractor, target%spread)
      if (delay >= least_delay) cycle
      least_delay = delay
      ray = found
    end do
    if (ray%traced .or. .not. any(arrives)) return
    node = first - 1 + minloc(abs(miss), dim=1, mask=arrives)
    if (abs(miss(node)) <= reach + abs(line%node_x(node) - target%x)) then
      ray = timed_path(line, model, target, x(:, node) - miss(node))
    end if
  end function trace_to_site

  !> The actual slope at a depth point is the mean of the two segments that meet there. The mean slope is end to end.
  pure real(wp) function dip_at(node_x, top, node, local_dip) result(slope)
    real(wp), intent(in) :: node_x(:), top(:)
    integer, intent(in) :: node
    logical, intent(in) :: local_dip

    slope = (slope_of(node_x, top, node - 1) + slope_of(node_x, top, node)) / 2
    if (.not. local_dip .and. size(top) > 1) slope = (top(size(top)) - top(1)) / (node_x(size(top)) - node_x(1))
  end function dip_at

  !> Leave the refractor at the critical angle, and rise by Snell's law to the site's elevation.
  pure subroutine ray_from_depth_point(line, model, target, towards, node, slope, reach, x, miss, arrives)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    integer, intent(in) :: towards, node
    real(wp), intent(in) :: slope, reach
    real(wp), intent(out) :: x(:)  !< where it crosses the top of each layer, down to the refractor
    real(wp), intent(out) :: miss  !< its x at that elevation, less the site's
    logical, intent(out) :: arrives

    real(wp) :: point(2), direction(2)
    integer :: layer, segment

    x = line%node_x(node)
    miss = 0
    segment = node
    associate (crossing => model%crossing(:, target%spread), n => size(x))
      point = [x(n), model%top(node, n)]
      direction = upward(slope, -towards * crossing(n - 1) / model%along(n, target%spread))
      do layer = n - 1, layer_of(line, model, target, n) + 1, -1
        call rise_to(line%node_x, model%top(:, layer), direction, 2 * reach, point, segment, arrives)
        if (.not. arrives) return
        x(layer) = point(1)
        direction = refracted(direction, slope_of(line%node_x, model%top(:, layer), segment), crossing(layer - 1), &
          crossing(layer))
      end do
    end associate
    arrives = direction(2) > epsilon(1.0_wp)
    if (arrives) miss = point(1) + (target%z - point(2)) * direction(1) / direction(2) - target%x
  end subroutine ray_from_depth_point
end module legacy_ray_tracing
