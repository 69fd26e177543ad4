!> The ray from a refractor that hits a shot or geophone exactly: bracketed by a fan, then closed in on.
module refined_ray_tracing
  use kinds, only: wp
  use polyline, only: last_at_or_before, value_at
  use fsip1_problem, only: problem, section, site, slant_ray
  use fsip1_level_layers, only: level_ray
  use fsip1_snell, only: layer_of, timed_path, rise_to, slope_of, upward, refracted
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
  real(wp), parameter :: reach_lengths = 3  !< the reach, in lengths of the ray through level layers
  real(wp), parameter :: window_lengths = 9  !< and how far from the site a ray is followed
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

    real(wp) :: length, reach, left, right, slope

    length = hypot(level%x - target%x, level%z - target%z)
    reach = reach_lengths * length
    left = max(target%x - reach_lengths * max(length, line%spacing), line%node_x(1))
    right = min(target%x + reach_lengths * max(length, line%spacing), line%node_x(size(line%node_x)))
    slope = 0
    associate (top => model%top(:, refractor))
      if (right > left) slope = (value_at(line%node_x, top, right) - value_at(line%node_x, top, left)) / (right - left)
    end associate
    shoot = aim(target, towards, refractor, layer_of(line, model, target, refractor), local_dip, slope, reach, &
      first=max(last_at_or_before(line%node_x, target%x - window_lengths * length), 1), &
      last=min(last_at_or_before(line%node_x, target%x + window_lengths * length) + 1, size(line%node_x)))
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
    ray = timed_path(line, model, shoot%target, x(:, 1) + part * (x(:, 2) - x(:, 1)))
  end function ray_between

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
        direction = refracted(direction, slope, crossing(layer - 1), crossing(layer))
      end do
    end associate
    point = [shoot%target%x, shoot%target%z] - point
    ray%miss = direction(2) * point(1) - direction(1) * point(2)
    ray%arrives = .true.
    ray%approaches = dot_product(direction, point) > 0
  end subroutine try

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
end module refined_ray_tracing
