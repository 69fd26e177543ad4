!> Rays from a refractor up to a shot or geophone, bent by Snell's law at each segment that they cross.
module fsip1_ray_tracing
  use kinds, only: wp
  use polyline, only: last_at_or_before, value_at
  use fsip1_problem, only: problem, section, site, slant_ray
  use fsip1_delay_times, only: level_ray
  implicit none (type, external)
  private
  public :: trace_to_site

  !> What stays the same while trial rays are aimed at one site.
  type :: aim
    type(site) :: target
    integer :: towards  !< the side of the site on which the wave runs along the refractor: +1 or -1
    integer :: refractor, last_layer  !< the layer that the ray leaves, and the one that holds the site
    logical :: local_dip
    real(wp) :: mean_slope  !< of the refractor around the site
    real(wp) :: reach  !< how far from the site a ray may start
    integer :: first, last  !< the nodes that such rays can come near; searching only these keeps the cost linear
  end type aim

  type :: trial_ray
    real(wp) :: start
    real(wp) :: miss = 0  !< how far it passes from the site; the sign tells on which side
    logical :: arrives = .false.  !< whether it reaches the site's layer at all
    logical :: approaches = .false.  !< whether it then heads towards the site and not away from it
  end type trial_ray

  integer, parameter :: fan = 12  !< trial rays on each side of the site
  integer, parameter :: most_steps = 60
  real(wp), parameter :: corner_width = 1.0e-3_wp  !< of the geophone spacing: how near to a node the dip starts to turn
  real(wp), parameter :: tolerance = 1.0e-9_wp  !< of the reach

contains

  !> The earliest ray that reaches the site. Where none does, the ray through level layers, marked as not traced.
  pure function trace_to_site(line, model, target, towards, refractor, local_dip) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    integer, intent(in) :: towards, refractor
    logical, intent(in) :: local_dip  !< leave the refractor by each segment's own dip, not by the mean dip
    type(slant_ray) :: ray

    type(aim) :: shoot
    type(trial_ray) :: near, far
    type(slant_ray) :: found
    real(wp) :: delay, least_delay
    integer :: i

    ray = level_ray(line, model, target, towards, refractor, model%along(refractor, target%spread))
    if (ray%time <= 0) then
      ! The site is on or in the refractor, so there is nothing to cross.
      ray%traced = .true.
      return
    end if
    shoot = take_aim(line, model, target, towards, refractor, local_dip, ray)
    least_delay = huge(1.0_wp)
    do i = -fan, fan
      ! Trials crowd towards the site, and the small shift keeps the middle one off the corner beneath it.
      call try(line, model, shoot, target%x + towards * shoot%reach * (i * abs(i) + 0.1_wp) / fan**2, far)
      if (i > -fan .and. (near%miss > 0 .neqv. far%miss > 0)) then
        found = ray_between(line, model, shoot, near, far)
        delay = found%time - towards * (found%x - target%x + shoot%mean_slope * (found%z - target%z)) &
          / hypot(1.0_wp, shoot%mean_slope) / model%along(refractor, target%spread)
        if (found%traced .and. delay < least_delay) then
          least_delay = delay
          ray = found
        end if
      end if
      near = far
    end do
  end function trace_to_site

  pure function take_aim(line, model, target, towards, refractor, local_dip, level) result(shoot)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: target
    integer, intent(in) :: towards, refractor
    logical, intent(in) :: local_dip
    type(slant_ray), intent(in) :: level
    type(aim) :: shoot

    real(wp) :: length, left, right, slope
    integer :: layer

    do layer = 1, refractor - 2
      if (target%z > value_at(line%node_x, model%top(:, layer + 1), target%x)) exit
    end do
    length = hypot(level%x - target%x, level%z - target%z)
    left = max(target%x - 3 * max(length, line%spacing), line%node_x(1))
    right = min(target%x + 3 * max(length, line%spacing), line%node_x(size(line%node_x)))
    slope = 0
    associate (top => model%top(:, refractor))
      if (right > left) slope = (value_at(line%node_x, top, right) - value_at(line%node_x, top, left)) / (right - left)
    end associate
    shoot = aim(target, towards, refractor, layer, local_dip, slope, 3 * length, &
      first=max(last_at_or_before(line%node_x, target%x - 9 * length), 1), &
      last=min(last_at_or_before(line%node_x, target%x + 9 * length) + 1, size(line%node_x)))
  end function take_aim

  !> Close in on the site from two rays that pass on either side of it.
  !> In the shadow of a grazed interface no ray hits it, and the path is interpolated between the two that miss least.
  pure function ray_between(line, model, shoot, one, other) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(aim), intent(in) :: shoot
    type(trial_ray), intent(in) :: one, other
    type(slant_ray) :: ray

    type(trial_ray) :: a, b, middle
    real(wp) :: part, x(shoot%refractor, 2)
    integer :: step

    a = one
    b = other
    do step = 1, most_steps
      if (min(abs(a%miss), abs(b%miss), abs(b%start - a%start)) <= tolerance * shoot%reach) exit
      ! Interpolation is exact between rays that cross the same segments, and halving gets them there.
      part = merge(a%miss / (a%miss - b%miss), 0.5_wp, mod(step, 2) == 1)
      call try(line, model, shoot, a%start + part * (b%start - a%start), middle)
      if (middle%miss > 0 .eqv. a%miss > 0) then
        a = middle
      else
        b = middle
      end if
    end do
    if (min(abs(a%miss), abs(b%miss)) <= tolerance * shoot%reach) then
      if (abs(b%miss) < abs(a%miss)) a = b
      b = a
      part = 0
    else
      part = a%miss / (a%miss - b%miss)
    end if
    if (.not. (a%arrives .and. b%arrives .and. (a%approaches .or. b%approaches))) return
    call try(line, model, shoot, a%start, middle, x(:, 1))
    call try(line, model, shoot, b%start, middle, x(:, 2))
    ray = timed_path(line, model, shoot, x(:, 1) + part * (x(:, 2) - x(:, 1)))
  end function ray_between

  pure function timed_path(line, model, shoot, x) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(aim), intent(in) :: shoot
    real(wp), intent(in) :: x(:)  !< where the path crosses the top of each layer
    type(slant_ray) :: ray

    real(wp) :: z
    integer :: layer

    ray = slant_ray(shoot%target%x, shoot%target%z, 0, .true.)
    do layer = shoot%last_layer + 1, shoot%refractor
      z = value_at(line%node_x, model%top(:, layer), x(layer))
      ray%time = ray%time + hypot(x(layer) - ray%x, z - ray%z) / model%crossing(layer - 1, shoot%target%spread)
      ray%x = x(layer)
      ray%z = z
    end do
  end function timed_path

  !> Leave the refractor at the critical angle from `start`, and go up into the site's layer.
  pure subroutine try(line, model, shoot, start, ray, crossing_x)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(aim), intent(in) :: shoot
    real(wp), intent(in) :: start
    type(trial_ray), intent(out) :: ray
    real(wp), intent(out), optional :: crossing_x(:)  !< where it crosses the top of each layer

    real(wp) :: point(2), direction(2), slope
    integer :: layer, segment

    ray%start = start
    if (present(crossing_x)) crossing_x = start
    associate (crossing => model%crossing(:, shoot%target%spread), n => shoot%refractor, &
      node_x => line%node_x(shoot%first:shoot%last), top => model%top(shoot%first:shoot%last, :))
      point = [start, value_at(node_x, top(:, n), start)]
      segment = last_at_or_before(node_x, start)
      slope = shoot%mean_slope
      if (shoot%local_dip) slope = rounded_slope(node_x, top(:, n), segment, start, corner_width * line%spacing)
      direction = upward(slope, -shoot%towards * crossing(n - 1) / model%along(n, shoot%target%spread))
      do layer = n - 1, shoot%last_layer + 1, -1
        call rise_to(node_x, top(:, layer), direction, 2 * shoot%reach, point, segment, ray%arrives)
        ! A ray that runs on beneath the top passes the site on the side that it heads for.
        ray%miss = -sign(shoot%reach, direction(1))
        if (.not. ray%arrives) return
        if (present(crossing_x)) crossing_x(layer) = point(1)
        slope = rounded_slope(node_x, top(:, layer), segment, point(1), corner_width * line%spacing)
        direction = upward(slope, dot_product(direction, tangent(slope)) * crossing(layer - 1) / crossing(layer))
      end do
    end associate
    point = [shoot%target%x, shoot%target%z] - point
    ray%miss = direction(2) * point(1) - direction(1) * point(2)
    ray%arrives = .true.
    ray%approaches = dot_product(direction, point) > 0
  end subroutine try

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

  !> The slope at x, which turns gradually within `width` of a node, so that rays fan out into the corner's shadow.
  pure real(wp) function rounded_slope(node_x, top, segment, x, width) result(slope)
    real(wp), intent(in) :: node_x(:), top(:), x, width
    integer, intent(in) :: segment  !< that holds x

    real(wp) :: own
    integer :: node

    own = slope_of(node_x, top, segment)
    slope = own
    do node = max(segment, 1), min(segment + 1, size(node_x))
      associate (nearness => 1 - abs(x - node_x(node)) / width)
        if (nearness > 0) slope = slope + nearness / 2 * (slope_of(node_x, top, 2 * node - segment - 1) - own)
      end associate
    end do
  end function rounded_slope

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
end module fsip1_ray_tracing
