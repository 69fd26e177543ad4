!> Ray shooting through uniform layers, as in Kunar's paper: straight legs, Snell's law (eq. 2) and reflection (eq. 3).
module ray_optics
  use kinds, only: wp, ms_per_second
  use ray_boundaries, only: boundary, place, point_at, tangent_at, find_crossing, upward, downward
  implicit none (type, external)
  private
  public :: ray_from_shot, next_intersection, layer_across, refracted_sine, refract, add_vertex, follow

  !> What happens at a vertex. Python names these in the same order.
  integer, parameter, public :: shot = 1, refracted = 2, reflected = 3, totally_reflected = 4
  integer, parameter, public :: head_wave_starts = 5, head_wave_leaves = 6, surfaced = 7
  !> What becomes of a ray. Python names these in the same order.
  integer, parameter, public :: arrived = 1, beyond_detectors = 2, lost = 3, met_ground_first = 4
  integer, parameter, public :: not_grazing = 5, second_head_wave = 6, trapped = 7, fates = 7

  integer, parameter, public :: air = 0, most_vertices = 100

  !> Layer k lies between boundaries k - 1 and k. Boundary 0 is the ground, and the shot is at the origin.
  type, public :: medium
    type(boundary), allocatable :: boundaries(:)
    real(wp), allocatable :: velocity(:)
    real(wp) :: extent  !< the scale of all tolerances
  end type medium

  type, public :: vertex
    real(wp) :: point(2), time_ms
    integer :: boundary, event
    integer :: layer  !< of the leg that leaves it
  end type vertex

  type, public :: traced_ray
    type(vertex) :: path(most_vertices)
    integer :: last
    real(wp) :: direction(2), aim_x
  end type traced_ray

  !> Where a ray next meets a boundary. Of several that coincide, at a pinch-out, it is the deepest.
  type, public :: intersection
    integer :: boundary = -1  !< negative: it meets none
    type(place) :: spot
    real(wp) :: point(2) = 0, tangent(2) = 0, distance = 0
    integer :: sense = 0
    integer :: beyond = air  !< the layer on the other side
  end type intersection

  ! As fractions of the extent: rounding; how far an intersection is kept from a corner; boundaries that coincide.
  real(wp), parameter :: rounding = 1e-14_wp, clearance = 1e-11_wp, touching = 1e-8_wp
  real(wp), parameter :: longest_leg = 100  !< in extents

contains

  pure type(traced_ray) function ray_from_shot(target, aim_x) result(ray)
    real(wp), intent(in) :: target(2)
    real(wp), intent(in) :: aim_x  !< the target's x as asked for, unrounded, by which the caller knows the ray

    ray%last = 1
    ray%path(1) = vertex([0.0_wp, 0.0_wp], 0.0_wp, 0, shot, 1)
    ray%direction = target / norm2(target)
    ray%aim_x = aim_x
  end function ray_from_shot

  !> Follow a ray to the ground. It is refracted wherever it can be, except that the reflector sends it back.
  pure subroutine follow(model, ray, reflector, fate, grazing_sine)
    type(medium), intent(in) :: model
    type(traced_ray), intent(inout) :: ray
    integer, intent(in) :: reflector
    integer, intent(out) :: fate
    real(wp), intent(in), optional :: grazing_sine  !< for a head-wave ray, which is dropped if it grazes again

    type(intersection) :: next
    real(wp) :: sine

    fate = trapped
    do while (ray%last < most_vertices)
      next = next_intersection(model, ray)
      if (next%boundary < 0) then
        ! It has passed the detectors. Only a ray that sinks in the last layer has nothing left to meet.
        fate = beyond_detectors
        if (ray%direction(2) <= 0 .and. ray%path(ray%last)%layer == size(model%velocity)) fate = lost
        return
      else if (next%beyond == air) then
        fate = merge(met_ground_first, arrived, ray%last == 1)
        next%boundary = 0
        call add_vertex(model, ray, next, surfaced, air)
        return
      end if
      sine = abs(refracted_sine(model, ray, next))
      if (next%beyond > reflector) then
        next%boundary = reflector
        call reflect(model, ray, next, reflected)
      else if (sine > 1) then
        call reflect(model, ray, next, totally_reflected)
      else
        if (present(grazing_sine)) then
          if (sine > max(grazing_sine, abs(dot_product(ray%direction, next%tangent)))) then
            fate = second_head_wave
            return
          end if
        end if
        call refract(model, ray, next)
      end if
    end do
  end subroutine follow

  pure type(intersection) function next_intersection(model, ray) result(next)
    type(medium), intent(in) :: model
    type(traced_ray), intent(in) :: ray

    type(place) :: spot
    real(wp) :: distance
    integer :: layer, k, sense

    layer = ray%path(ray%last)%layer
    distance = longest_leg * model%extent
    do k = layer - 1, min(layer, ubound(model%boundaries, 1))
      sense = merge(downward, upward, k == layer)
      call find_crossing(model%boundaries(k), ray%path(ray%last)%point, ray%direction, sense, &
                         -rounding * model%extent, distance, spot)
      if (spot%piece > 0) next = intersection(boundary=k, spot=spot, sense=sense)
    end do
    if (next%boundary < 0) return

    call set_point_and_tangent(model, next)
    next%beyond = layer_across(model, next%boundary, next%point, next%tangent, next%sense)
    if (next%beyond - 1 > next%boundary) then
      next%boundary = next%beyond - 1
      next%spot = touching_place(model, next%boundary, next%point, next%tangent)
      call set_point_and_tangent(model, next)
    end if
    next%distance = norm2(next%point - ray%path(ray%last)%point)
  end function next_intersection

  !> The layer that lies above or below a point of boundary k, passing over those that have pinched out there.
  pure integer function layer_across(model, k, point, tangent, sense) result(layer)
    type(medium), intent(in) :: model
    integer, intent(in) :: k, sense
    real(wp), intent(in) :: point(2), tangent(2)

    type(place) :: spot
    integer :: last

    last = k
    do while (last - sense >= 0 .and. last - sense <= ubound(model%boundaries, 1))
      spot = touching_place(model, last - sense, point, tangent)
      if (spot%piece == 0) exit
      last = last - sense
    end do
    layer = merge(last + 1, last, sense == downward)
  end function layer_across

  !> The sine of the angle of refraction, positive along the tangent. Beyond 1 the ray is totally reflected.
  pure real(wp) function refracted_sine(model, ray, next)
    type(medium), intent(in) :: model
    type(traced_ray), intent(in) :: ray
    type(intersection), intent(in) :: next

    refracted_sine = dot_product(ray%direction, next%tangent) &
                     * model%velocity(next%beyond) / model%velocity(ray%path(ray%last)%layer)
  end function refracted_sine

  pure subroutine refract(model, ray, next)
    type(medium), intent(in) :: model
    type(traced_ray), intent(inout) :: ray
    type(intersection), intent(in) :: next

    real(wp) :: sine

    sine = refracted_sine(model, ray, next)
    call add_vertex(model, ray, next, refracted, next%beyond)
    ray%direction = sine * next%tangent + next%sense * sqrt(1 - sine**2) * [-next%tangent(2), next%tangent(1)]
  end subroutine refract

  !> Eqs. 12 to 14 in vector form, which needs no cases.
  pure subroutine reflect(model, ray, next, event)
    type(medium), intent(in) :: model
    type(traced_ray), intent(inout) :: ray
    type(intersection), intent(in) :: next
    integer, intent(in) :: event

    integer :: layer

    layer = ray%path(ray%last)%layer
    call add_vertex(model, ray, next, event, layer)
    ray%direction = 2 * dot_product(ray%direction, next%tangent) * next%tangent - ray%direction
  end subroutine reflect

  !> Carry the ray on to the intersection, which it leaves in the given layer.
  pure subroutine add_vertex(model, ray, next, event, layer)
    type(medium), intent(in) :: model
    type(traced_ray), intent(inout) :: ray
    type(intersection), intent(in) :: next
    integer, intent(in) :: event, layer

    real(wp) :: time_ms

    time_ms = ray%path(ray%last)%time_ms + ms_per_second * next%distance / model%velocity(ray%path(ray%last)%layer)
    ray%last = ray%last + 1
    ray%path(ray%last) = vertex(next%point, time_ms, next%boundary, event, layer)
  end subroutine add_vertex

  !> Fix the intersection's point and tangent. A corner has no tangent, so the point is moved a hair into its piece.
  pure subroutine set_point_and_tangent(model, next)
    type(medium), intent(in) :: model
    type(intersection), intent(inout) :: next

    real(wp) :: margin

    associate (line => model%boundaries(next%boundary), i => next%spot%piece)
      margin = min(0.5_wp, clearance * model%extent / (line%arc(i + 1) - line%arc(i)))
      next%spot%s = min(max(next%spot%s, margin), 1 - margin)
      next%point = point_at(line, next%spot)
      next%tangent = tangent_at(line, next%spot)
    end associate
  end subroutine set_point_and_tangent

  !> Where boundary k passes through a point of another boundary; nowhere if it does not.
  pure type(place) function touching_place(model, k, point, tangent) result(spot)
    type(medium), intent(in) :: model
    integer, intent(in) :: k
    real(wp), intent(in) :: point(2), tangent(2)

    real(wp) :: down(2), reach

    down = [tangent(2), -tangent(1)]
    reach = 2 * touching * model%extent
    call find_crossing(model%boundaries(k), point - down * reach / 2, down, downward, -rounding * model%extent, &
                       reach, spot)
  end function touching_place
end module ray_optics
