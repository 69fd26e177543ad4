!> A ray's path. Its anchors are its ends and the points where it refracts. Between two anchors it is the shortest way
!> within one layer, like a string pulled taut, which the funnel algorithm finds (Lee and Preparata 1984).
module taut_path
  use kinds, only: wp
  use section_mesh, only: mesh_type, mean_slowness, least_leg
  implicit none (type, external)
  private
  public :: append, swap, pull_taut

  !> A point's constraint: what it may slide along. A contact is no anchor, but a corner that diffracts the ray.
  integer, parameter, public :: contact = -1, fixed = 0, on_boundary = 1, on_wall = 2, on_level = 3

  type, public :: path_point
    real(wp) :: x, z
    integer :: strip  !< the last column at or before x
    integer :: constraint
    integer :: boundary  !< the one that it lies on, or 0
    integer :: layer  !< this and what follows describe the leg to the next point
    real(wp) :: length = 0, slowness = 0, direction(2) = 0
  end type path_point

  type, public :: ray_path
    type(path_point), allocatable :: points(:)
    integer :: count = 0
    real(wp) :: time = 0
  end type ray_path

  type :: funnel_point
    real(wp) :: x, z
    integer :: obstacle
  end type funnel_point

  !> Room for pull_taut to work in, kept between calls.
  type, public :: funnel_type
    type(funnel_point), allocatable :: chain(:)
    integer, allocatable :: touched(:)
  end type funnel_type

contains

  pure subroutine append(path, point)
    type(ray_path), intent(inout) :: path
    type(path_point), intent(in) :: point

    call reserve(path, path%count + 1)
    path%count = path%count + 1
    path%points(path%count) = point
  end subroutine append

  pure subroutine reserve(path, needed)
    type(ray_path), intent(inout) :: path
    integer, intent(in) :: needed

    type(path_point), allocatable :: larger(:)

    if (allocated(path%points)) then
      if (needed <= size(path%points)) return
    end if
    allocate (larger(2 * needed + 14))
    if (path%count > 0) larger(:path%count) = path%points(:path%count)
    call move_alloc(larger, path%points)
  end subroutine reserve

  pure subroutine swap(a, b)
    type(ray_path), intent(inout) :: a, b

    type(ray_path) :: held

    held%count = a%count
    held%time = a%time
    call move_alloc(a%points, held%points)
    a%count = b%count
    a%time = b%time
    call move_alloc(b%points, a%points)
    b%count = held%count
    b%time = held%time
    call move_alloc(held%points, b%points)
  end subroutine swap

  !> The shortest way through the anchors, and its time.
  pure subroutine pull_taut(mesh, anchors, path, funnel)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: anchors
    type(ray_path), intent(inout) :: path
    type(funnel_type), intent(inout) :: funnel

    integer :: i, k, touches, n
    logical :: rightward

    if (.not. allocated(funnel%chain)) then
      allocate (funnel%chain(-mesh%columns - 1:mesh%columns + 1), funnel%touched(2 * mesh%columns))
    end if
    path%count = 0
    call reserve(path, anchors%count)
    do i = 1, anchors%count - 1
      associate (from => anchors%points(i), to => anchors%points(i + 1))
        rightward = from%x < to%x
        touches = 0
        if (from%strip < to%strip) call find_contacts(mesh, from%layer, from, to, funnel%chain, funnel%touched, touches)
        if (from%strip > to%strip) call find_contacts(mesh, from%layer, to, from, funnel%chain, funnel%touched, touches)
        if (path%count + touches >= size(path%points)) call reserve(path, path%count + touches + 1)
        n = path%count + 1
        path%points(n) = from
        do k = 1, touches
          associate (corner => mesh%obstacles(funnel%touched(merge(k, touches + 1 - k, rightward))))
            path%points(n + k) = path_point(corner%x, corner%z, corner%column, contact, corner%boundary, from%layer)
          end associate
        end do
        path%count = n + touches
      end associate
    end do
    call append(path, anchors%points(anchors%count))
    call measure_legs(mesh, path%count, path%points, path%time)
  end subroutine pull_taut

  !> Lee and Preparata's funnel: chain(apex:upper) hangs under the layer's top, chain(lower:apex) lies on its base.
  pure subroutine find_contacts(mesh, layer, left, right, chain, touched, touches)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: layer
    type(path_point), intent(in) :: left, right
    type(funnel_point), intent(inout) :: chain(-mesh%columns - 1:mesh%columns + 1)
    integer, intent(inout) :: touched(2 * mesh%columns)
    integer, intent(out) :: touches

    integer :: first, last, k, apex, upper, lower
    type(funnel_point) :: new
    logical :: from_above

    touches = 0
    first = mesh%next_obstacle(left%strip + 1, layer)
    last = mesh%next_obstacle(right%strip + merge(1, 0, right%x > mesh%x(right%strip)), layer) - 1
    if (last < first) return
    apex = 0
    upper = 0
    lower = 0
    chain(0) = funnel_point(left%x, left%z, 0)
    do k = first, last + 1
      if (k <= last) then
        new = funnel_point(mesh%obstacles(k)%x, mesh%obstacles(k)%z, k)
        from_above = mesh%obstacles(k)%boundary == layer
      else
        new = funnel_point(right%x, right%z, 0)
        from_above = .true.
      end if
      if (from_above) then
        do while (upper > apex)
          if (height(chain(upper - 1), chain(upper), new) > 0) exit
          upper = upper - 1
        end do
        do while (upper == apex .and. lower < apex)
          if (height(chain(apex), chain(apex - 1), new) >= 0) exit
          apex = apex - 1
          upper = apex
          touches = touches + 1
          touched(touches) = chain(apex)%obstacle
        end do
        upper = upper + 1
        chain(upper) = new
      else
        do while (lower < apex)
          if (height(chain(lower + 1), chain(lower), new) < 0) exit
          lower = lower + 1
        end do
        do while (lower == apex .and. upper > apex)
          if (height(chain(apex), chain(apex + 1), new) <= 0) exit
          apex = apex + 1
          lower = apex
          touches = touches + 1
          touched(touches) = chain(apex)%obstacle
        end do
        lower = lower - 1
        chain(lower) = new
      end if
    end do
    do k = apex + 1, upper - 1
      touches = touches + 1
      touched(touches) = chain(k)%obstacle
    end do
  end subroutine find_contacts

  !> Positive when c lies above the line from a through b.
  pure real(wp) function height(a, b, c)
    type(funnel_point), intent(in) :: a, b, c

    height = (b%x - a%x) * (c%z - a%z) - (b%z - a%z) * (c%x - a%x)
  end function height

  pure subroutine measure_legs(mesh, count, points, time)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: count
    type(path_point), intent(inout) :: points(count)
    real(wp), intent(out) :: time

    integer :: i
    real(wp) :: run, rise, per_length

    time = 0
    do i = 1, count - 1
      associate (a => points(i), b => points(i + 1))
        run = b%x - a%x
        rise = b%z - a%z
        a%length = sqrt(run**2 + rise**2)
        per_length = 1 / max(a%length, least_leg * mesh%film)
        a%direction(1) = run * per_length
        a%direction(2) = rise * per_length
        if (mesh%uniform(a%layer)) then
          a%slowness = mesh%slowness(1, a%layer)
        else if (run >= 0) then
          a%slowness = mean_slowness(mesh, a%layer, a%strip, a%x, b%strip, b%x)
        else
          a%slowness = mean_slowness(mesh, a%layer, b%strip, b%x, a%strip, a%x)
        end if
        time = time + a%slowness * a%length
      end associate
    end do
  end subroutine measure_legs
end module taut_path
