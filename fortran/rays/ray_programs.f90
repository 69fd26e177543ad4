!> Kunar's three programs (section 5). Each aims its rays at the given x of the first boundary.
module ray_programs
  use kinds, only: wp
  use ray_boundaries, only: place_at, point_at
  use ray_optics, only: medium, traced_ray, intersection, ray_from_shot, follow, not_grazing
  use ray_collection, only: collected_rays, collect, is_full
  use ray_head_waves, only: head_wave_rules, descend, shed_head_waves
  implicit none (type, external)
  private
  public :: reflection, refraction_and_reflection, head_wave_refraction, critical_aims

contains

  !> REFLECTION: from the first boundary, as often as the ray meets it.
  pure subroutine reflection(model, aims, collected)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aims(:)
    type(collected_rays), intent(inout) :: collected

    type(traced_ray) :: ray
    integer :: i, fate

    do i = 1, size(aims)
      if (is_full(collected)) return
      ray = aimed_ray(model, aims(i))
      call follow(model, ray, 1, fate)
      call collect(collected, ray, fate)
    end do
  end subroutine reflection

  !> REFRACTION AND REFLECTION. Kunar's reflector is the second boundary; here each deeper one has its turn too.
  pure subroutine refraction_and_reflection(model, aims, collected)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aims(:)
    type(collected_rays), intent(inout) :: collected

    type(traced_ray) :: ray
    integer :: i, reflector, fate

    do reflector = 2, max(2, ubound(model%boundaries, 1))
      do i = 1, size(aims)
        if (is_full(collected)) return
        ray = aimed_ray(model, aims(i))
        call follow(model, ray, reflector, fate)
        ! A ray that stayed above the previous reflector has been collected in that reflector's turn.
        if (reflector == 2 .or. maxval(ray%path(:ray%last)%layer) >= reflector) call collect(collected, ray, fate)
      end do
    end do
  end subroutine refraction_and_reflection

  !> HEAD-WAVE REFRACTION, from every boundary that has a faster layer below it.
  pure subroutine head_wave_refraction(model, aims, entry_sine, rules, collected)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aims(:)
    real(wp), intent(in) :: entry_sine  !< the grazing test for the rays from the shot
    type(head_wave_rules), intent(in) :: rules
    type(collected_rays), intent(inout) :: collected

    type(traced_ray) :: ray
    type(intersection) :: next
    logical :: grazes
    integer :: i

    do i = 1, size(aims)
      if (is_full(collected)) return
      ray = aimed_ray(model, aims(i))
      call descend(model, ray, entry_sine, next, grazes)
      if (grazes) then
        call shed_head_waves(model, ray, next, rules, collected)
      else
        call collect(collected, ray, not_grazing)
      end if
    end do
  end subroutine head_wave_refraction

  !> Not Kunar's: between neighbouring aims whose rays get down to different layers, the last aim that still
  !> reaches the deeper. That ray is critical, unless it marks the edge of a shadow.
  pure function critical_aims(model, aims) result(critical)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aims(:)
    real(wp), allocatable :: critical(:)

    real(wp) :: deep, shallow, middle
    integer :: reached(size(aims)), i, layer, halving

    reached = [(layer_reached(model, aims(i)), i=1, size(aims))]
    allocate(critical(0))
    do i = 1, size(aims) - 1
      do layer = minval(reached(i:i + 1)) + 1, maxval(reached(i:i + 1))
        deep = aims(merge(i, i + 1, reached(i) >= layer))
        shallow = aims(merge(i + 1, i, reached(i) >= layer))
        do halving = 1, digits(deep)
          middle = (deep + shallow) / 2
          if (layer_reached(model, middle) >= layer) then
            deep = middle
          else
            shallow = middle
          end if
        end do
        if (all(abs(critical - deep) > 0)) critical = [critical, deep]
      end do
    end do
  end function critical_aims

  pure integer function layer_reached(model, aim_x)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aim_x

    type(traced_ray) :: ray
    type(intersection) :: next
    logical :: grazes

    ray = aimed_ray(model, aim_x)
    call descend(model, ray, 1.0_wp, next, grazes)
    layer_reached = ray%path(ray%last)%layer
  end function layer_reached

  pure type(traced_ray) function aimed_ray(model, aim_x)
    type(medium), intent(in) :: model
    real(wp), intent(in) :: aim_x

    aimed_ray = ray_from_shot(point_at(model%boundaries(1), place_at(model%boundaries(1), aim_x)), aim_x)
  end function aimed_ray
end module ray_programs
