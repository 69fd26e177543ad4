!> Kunar's head-wave hypothesis (sections 3 and 5c): which rays graze a boundary, and what they send up from it.
module ray_head_waves
  use kinds, only: wp
  use ray_boundaries, only: place_at, point_at, tangent_at, arc_to, cross, upward, downward
  use ray_optics, only: medium, ray, meeting, next_meeting, layer_across, refracted_sine, refract, add_vertex, &
                        follow, air, head_wave_starts, head_wave_leaves
  use ray_record, only: record, note, is_full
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
  pure subroutine descend(ground, beam, grazing_sine, next, grazes)
    type(medium), intent(in) :: ground
    type(ray), intent(inout) :: beam
    real(wp), intent(in) :: grazing_sine
    type(meeting), intent(out) :: next
    logical, intent(out) :: grazes

    real(wp) :: incident, sine

    grazes = .false.
    do
      next = next_meeting(ground, beam)
      if (next%beyond == air) return
      incident = abs(dot_product(beam%direction, next%tangent))
      sine = abs(refracted_sine(ground, beam, next))
      if (next%sense == upward) then
        grazes = incident > max(grazing_sine, sine)
        return
      end if
      if (sine > 1) return
      grazes = sine > max(grazing_sine, incident)
      if (grazes) return
      call refract(ground, beam, next)
    end do
  end subroutine descend

  !> Send a ray up at the critical angle from each point Q' of the boundary whose chord QQ' lies within the
  !> criterion of the tangent at Q. The time from Q is that along the arc (eq. 25).
  pure subroutine shed_head_waves(ground, incoming, start, rules, kept)
    type(medium), intent(in) :: ground
    type(ray), intent(in) :: incoming
    type(meeting), intent(in) :: start  !< Q
    type(head_wave_rules), intent(in) :: rules
    type(record), intent(inout) :: kept

    type(ray) :: along
    type(meeting) :: source
    real(wp) :: heading, chord(2)
    integer :: steps, refractor

    refractor = start%boundary + 1
    heading = sign(1.0_wp, dot_product(incoming%direction, start%tangent))
    along = incoming
    call add_vertex(ground, along, start, head_wave_starts, refractor)
    source = start
    source%distance = 0
    call send_up(ground, along, source, heading, rules, kept)

    steps = 0
    associate (line => ground%boundaries(start%boundary))
      do while (.not. is_full(kept))
        steps = steps + 1
        source%spot = place_at(line, start%point(1) + heading * steps * rules%step)
        if (source%spot%piece == 0) exit
        source%point = point_at(line, source%spot)
        source%tangent = tangent_at(line, source%spot)
        ! A refractor that has pinched out carries the wave no farther.
        if (layer_across(ground, start%boundary, source%point, source%tangent, downward) /= refractor) exit
        chord = heading * (source%point - start%point)
        if (atan2(abs(cross(start%tangent, chord)), dot_product(start%tangent, chord)) >= rules%criterion) cycle
        source%distance = abs(arc_to(line, source%spot) - arc_to(line, start%spot))
        call send_up(ground, along, source, heading, rules, kept)
      end do
    end associate
  end subroutine shed_head_waves

  pure subroutine send_up(ground, along, source, heading, rules, kept)
    type(medium), intent(in) :: ground
    type(ray), intent(in) :: along
    type(meeting), intent(in) :: source
    real(wp), intent(in) :: heading
    type(head_wave_rules), intent(in) :: rules
    type(record), intent(inout) :: kept

    type(ray) :: beam
    real(wp) :: sine
    integer :: above, fate

    above = layer_across(ground, source%boundary, source%point, source%tangent, upward)
    if (above == air) return
    sine = ground%velocity(above) / ground%velocity(source%boundary + 1)  ! eqs. 4 and 24
    if (sine >= 1) return
    beam = along
    call add_vertex(ground, beam, source, head_wave_leaves, above)
    beam%direction = heading * sine * source%tangent + sqrt(1 - sine**2) * [-source%tangent(2), source%tangent(1)]
    call follow(ground, beam, size(ground%velocity), fate, rules%grazing_sine)
    call note(kept, beam, fate)
  end subroutine send_up
end module ray_head_waves
