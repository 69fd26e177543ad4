!> One ray in uniform layers: straight legs, Snell's law (eq. 2) and reflection (eq. 3).
module ray_optics
  use kinds, only: wp, ms_per_second
  use ray_boundaries, only: boundary, place, point_at, tangent_at, find_crossing, upward, downward
  implicit none (type, external)
  private
  public :: ray_from_shot, next_meeting, layer_across, refracted_sine, refract, add_vertex, follow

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

  type, public :: ray
    type(vertex) :: path(most_vertices)
    integer :: last
    real(wp) :: direction(2), aim_x
  end type ray

  !> Where a ray next meets a boundary. Of several that coincide, at a pinch-out, it is the deepest.
  type, public :: meeting
    integer :: boundary = -1  !< negative: it meets none
    type(place) :: spot
    real(wp) :: point(2) = 0, tangent(2) = 0, distance = 0
    integer :: sense = 0
    integer :: beyond = air  !< the layer on the other side
  end type meeting

  ! As fractions of the extent: rounding; how far a meeting is kept from a corner; boundaries that coincide.
  real(wp), parameter :: rounding = 1e-14_wp, clearance = 1e-11_wp, touching = 1e-8_wp

contains

  pure type(ray) function ray_from_shot(target, aim_x) result(beam)
    real(wp), intent(in) :: target(2)
    real(wp), intent(in) :: aim_x  !< the target's x as asked for, unrounded, by which the caller knows the ray

    beam%last = 1
    beam%path(1) = vertex([0.0_wp, 0.0_wp], 0.0_wp, 0, shot, 1)
    beam%direction = target / norm2(target)
    beam%aim_x = aim_x
  end function ray_from_shot

  !> Follow a ray to the ground. It is refracted wherever it can be, except that the reflector sends it back.
  pure subroutine follow(ground, beam, reflector, fate, grazing_sine)
    type(medium), intent(in) :: ground
    type(ray), intent(inout) :: beam
    integer, intent(in) :: reflector
    integer, intent(out) :: fate
    real(wp), intent(in), optional :: grazing_sine  !< for a head-wave ray, which is dropped if it grazes again

    type(meeting) :: next
    real(wp) :: sine

    fate = trapped
    do while (beam%last < most_vertices)
      next = next_meeting(ground, beam)
      if (next%boundary < 0) then
        ! It has passed the detectors. Only a ray that sinks in the last layer has nothing left to meet.
        fate = beyond_detectors
        if (beam%direction(2) <= 0 .and. beam%path(beam%last)%layer == size(ground%velocity)) fate = lost
        return
      else if (next%beyond == air) then
        fate = merge(met_ground_first, arrived, beam%last == 1)
        next%boundary = 0
        call add_vertex(ground, beam, next, surfaced, air)
        return
      end if
      sine = abs(refracted_sine(ground, beam, next))
      if (next%beyond > reflector) then
        next%boundary = reflector
        call reflect(ground, beam, next, reflected)
      else if (sine > 1) then
        call reflect(ground, beam, next, totally_reflected)
      else
        if (present(grazing_sine)) then
          if (sine > max(grazing_sine, abs(dot_product(beam%direction, next%tangent)))) then
            fate = second_head_wave
            return
          end if
        end if
        call refract(ground, beam, next)
      end if
    end do
  end subroutine follow

  pure type(meeting) function next_meeting(ground, beam) result(next)
    type(medium), intent(in) :: ground
    type(ray), intent(in) :: beam

    type(place) :: spot
    real(wp) :: distance
    integer :: layer, k, sense

    layer = beam%path(beam%last)%layer
    distance = 100 * ground%extent
    do k = layer - 1, min(layer, ubound(ground%boundaries, 1))
      sense = merge(downward, upward, k == layer)
      call find_crossing(ground%boundaries(k), beam%path(beam%last)%point, beam%direction, sense, &
                         -rounding * ground%extent, distance, spot)
      if (spot%piece > 0) next = meeting(boundary=k, spot=spot, sense=sense)
    end do
    if (next%boundary < 0) return

    call settle(ground, next)
    next%beyond = layer_across(ground, next%boundary, next%point, next%tangent, next%sense)
    if (next%beyond - 1 > next%boundary) then
      next%boundary = next%beyond - 1
      next%spot = touching_place(ground, next%boundary, next%point, next%tangent)
      call settle(ground, next)
    end if
    next%distance = norm2(next%point - beam%path(beam%last)%point)
  end function next_meeting

  !> The layer that lies above or below a point of boundary k, passing over those that have pinched out there.
  pure integer function layer_across(ground, k, point, tangent, sense) result(layer)
    type(medium), intent(in) :: ground
    integer, intent(in) :: k, sense
    real(wp), intent(in) :: point(2), tangent(2)

    type(place) :: spot
    integer :: last

    last = k
    do while (last - sense >= 0 .and. last - sense <= ubound(ground%boundaries, 1))
      spot = touching_place(ground, last - sense, point, tangent)
      if (spot%piece == 0) exit
      last = last - sense
    end do
    layer = merge(last + 1, last, sense == downward)
  end function layer_across

  !> The sine of the angle of refraction, positive along the tangent. Beyond 1 the ray is totally reflected.
  pure real(wp) function refracted_sine(ground, beam, next)
    type(medium), intent(in) :: ground
    type(ray), intent(in) :: beam
    type(meeting), intent(in) :: next

    refracted_sine = dot_product(beam%direction, next%tangent) &
                     * ground%velocity(next%beyond) / ground%velocity(beam%path(beam%last)%layer)
  end function refracted_sine

  pure subroutine refract(ground, beam, next)
    type(medium), intent(in) :: ground
    type(ray), intent(inout) :: beam
    type(meeting), intent(in) :: next

    real(wp) :: sine

    sine = refracted_sine(ground, beam, next)
    call add_vertex(ground, beam, next, refracted, next%beyond)
    beam%direction = sine * next%tangent + next%sense * sqrt(1 - sine**2) * [-next%tangent(2), next%tangent(1)]
  end subroutine refract

  !> Eqs. 12 to 14 in vector form, which needs no cases.
  pure subroutine reflect(ground, beam, next, event)
    type(medium), intent(in) :: ground
    type(ray), intent(inout) :: beam
    type(meeting), intent(in) :: next
    integer, intent(in) :: event

    integer :: layer

    layer = beam%path(beam%last)%layer
    call add_vertex(ground, beam, next, event, layer)
    beam%direction = 2 * dot_product(beam%direction, next%tangent) * next%tangent - beam%direction
  end subroutine reflect

  !> Carry the ray on to the meeting, which it leaves in the given layer.
  pure subroutine add_vertex(ground, beam, next, event, layer)
    type(medium), intent(in) :: ground
    type(ray), intent(inout) :: beam
    type(meeting), intent(in) :: next
    integer, intent(in) :: event, layer

    real(wp) :: time_ms

    time_ms = beam%path(beam%last)%time_ms + ms_per_second * next%distance / ground%velocity(beam%path(beam%last)%layer)
    beam%last = beam%last + 1
    beam%path(beam%last) = vertex(next%point, time_ms, next%boundary, event, layer)
  end subroutine add_vertex

  !> Fix the meeting's point and tangent. A corner has no tangent, so the point is moved a hair into its piece.
  pure subroutine settle(ground, next)
    type(medium), intent(in) :: ground
    type(meeting), intent(inout) :: next

    real(wp) :: margin

    associate (line => ground%boundaries(next%boundary), i => next%spot%piece)
      margin = min(0.5_wp, clearance * ground%extent / (line%arc(i + 1) - line%arc(i)))
      next%spot%s = min(max(next%spot%s, margin), 1 - margin)
      next%point = point_at(line, next%spot)
      next%tangent = tangent_at(line, next%spot)
    end associate
  end subroutine settle

  !> Where boundary k passes through a point of another boundary; nowhere if it does not.
  pure type(place) function touching_place(ground, k, point, tangent) result(spot)
    type(medium), intent(in) :: ground
    integer, intent(in) :: k
    real(wp), intent(in) :: point(2), tangent(2)

    real(wp) :: down(2), reach

    down = [tangent(2), -tangent(1)]
    reach = 2 * touching * ground%extent
    call find_crossing(ground%boundaries(k), point - down * reach / 2, down, downward, -rounding * ground%extent, &
                       reach, spot)
  end function touching_place
end module ray_optics
