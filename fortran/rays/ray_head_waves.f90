!> Kunar's head-wave hypothesis (sections 3 and 5c): which rays graze a boundary, and what they send up from it.
module ray_head_waves
  use kinds, only: wp
  use ray_boundaries, only: place_at, point_at, tangent_at, arc_to, cross, upward, downward
  use ray_optics, only: medium, traced_ray, intersection, next_intersection, layer_across, refracted_sine, refract, &
                        add_vertex, follow, air, head_wave_starts, head_wave_leaves
  use ray_collection, only: collected_rays, collect, is_full
  implicit none (type, external)
  private
  public :: descend, shed_head_waves

  type, public :: head_wave_rules
    real(wp) :: grazing_sine  !< sin 85 degrees in the paper
    real(wp) :: criterion  !< the largest angle psi, in radians; 5 degrees in the paper
    real(wp) :: step  !< in x, between the points that send up rays
  end type head_wave_rules

contains

  !> Refract a ray downward until it grazes a boundary on the faster side, as it enters (Q in Fig. 6) or from
  !> below (D). Total reflection ends it, and so does a steeper meeting from below.
  pure subroutine descend(model, ray, grazing_sine, next, grazes)
    type(medium), intent(in) :: model
    type(traced_ray), intent(inout) :: ray
    real(wp), intent(in) :: grazing_sine
    type(intersection), intent(out) :: next
    logical, intent(out) :: grazes

    real(wp) :: incident, sine

    grazes = .false.
    do
      next = next_intersection(model, ray)
      if (next%beyond == air) return
      incident = abs(dot_product(ray%direction, next%tangent))
      sine = abs(refracted_sine(model, ray, next))
      if (next%sense == upward) then
        grazes = incident > max(grazing_sine, sine)
        return
      end if
      if (sine > 1) return
      grazes = sine > max(grazing_sine, incident)
      if (grazes) return
      call refract(model, ray, next)
    end do
  end subroutine descend

  !> Send a ray up at the critical angle from each point Q' of the boundary whose chord QQ' lies within the
  !> criterion of the tangent at Q. The time from Q is that along the arc (eq. 25).
  pure subroutine shed_head_waves(model, incoming, start, rules, collected)
    type(medium), intent(in) :: model
    type(traced_ray), intent(in) :: incoming
    type(intersection), intent(in) :: start  !< Q
    type(head_wave_rules), intent(in) :: rules
    type(collected_rays), intent(inout) :: collected

    type(traced_ray) :: along
    type(intersection) :: source
    real(wp) :: heading, chord(2)
    integer :: steps, refractor

    refractor = start%boundary + 1
    heading = sign(1.0_wp, dot_product(incoming%direction, start%tangent))
    along = incoming
    call add_vertex(model, along, start, head_wave_starts, refractor)
    source = start
    source%distance = 0
    call send_up(model, along, source, heading, rules, collected)

    steps = 0
    associate (line => model%boundaries(start%boundary))
      do while (.not. is_full(collected))
        steps = steps + 1
        source%spot = place_at(line, start%point(1) + heading * steps * rules%step)
        if (source%spot%piece == 0) exit
        source%point = point_at(line, source%spot)
        source%tangent = tangent_at(line, source%spot)
        ! A refractor that has pinched out carries the wave no farther.
        if (layer_across(model, start%boundary, source%point, source%tangent, downward) /= refractor) exit
        chord = heading * (source%point - start%point)
        if (atan2(abs(cross(start%tangent, chord)), dot_product(start%tangent, chord)) >= rules%criterion) cycle
        source%distance = abs(arc_to(line, source%spot) - arc_to(line, start%spot))
        call send_up(model, along, source, heading, rules, collected)
      end do
    end associate
  end subroutine shed_head_waves

  pure subroutine send_up(model, along, source, heading, rules, collected)
    type(medium), intent(in) :: model
    type(traced_ray), intent(in) :: along
    type(intersection), intent(in) :: source
    real(wp), intent(in) :: heading
    type(head_wave_rules), intent(in) :: rules
    type(collected_rays), intent(inout) :: collected

    type(traced_ray) :: ray
    real(wp) :: sine
    integer :: above, fate

    above = layer_across(model, source%boundary, source%point, source%tangent, upward)
    if (above == air) return
    sine = model%velocity(above) / model%velocity(source%boundary + 1)  ! eqs. 4 and 24
    if (sine >= 1) return
    ray = along
    call add_vertex(model, ray, source, head_wave_leaves, above)
    ray%direction = heading * sine * source%tangent + sqrt(1 - sine**2) * [-source%tangent(2), source%tangent(1)]
    call follow(model, ray, size(model%velocity), fate, rules%grazing_sine)
    call collect(collected, ray, fate)
  end subroutine send_up
end module ray_head_waves
