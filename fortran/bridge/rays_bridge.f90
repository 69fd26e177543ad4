!> Flat interface to Kunar's cubic boundaries and ray programs.
module rays_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: fit_cubics, trace

contains

  subroutine fit_cubics(n, x, z, given, gradient, coefficients)
    use cubic_boundary, only: completed_gradients, cubic_coefficients
    !f2py threadsafe
    integer, intent(in) :: n
    real(c_double), intent(in) :: x(n), z(n)
    real(c_double), intent(in) :: given(n)  !< gradients; NaN to have one estimated
    real(c_double), intent(out) :: gradient(n), coefficients(4, n - 1)

    gradient = completed_gradients(x, z, given)
    coefficients = cubic_coefficients(x, z, gradient)
  end subroutine fit_cubics

  !> Run one program. Lengths are measured from the shot, and every aim lies within the boundaries' ends.
  subroutine trace(layers, knots, rays, first, x, coefficients, velocity, extent, choice, aims, detectors, rules, &
                   limits, room, vertices, used, tally, full)
    use ray_boundaries, only: new_boundary
    use ray_head_waves, only: head_wave_rules
    use ray_optics, only: medium
    use ray_programs, only: reflection, refraction_and_reflection, head_wave_refraction, critical_aims
    use ray_collection, only: collected_rays, is_full
    !f2py threadsafe
    integer, intent(in) :: layers, knots, rays
    integer, intent(in) :: first(layers + 1)  !< where each top starts in x, and where one more would
    real(c_double), intent(in) :: x(knots)
    real(c_double), intent(in) :: coefficients(4, knots)  !< of the piece that starts at each x
    real(c_double), intent(in) :: velocity(layers), extent
    integer, intent(in) :: choice  !< 1 to 3 are Kunar's; 4 is the third with exactly critical rays
    real(c_double), intent(in) :: aims(rays), detectors(2)
    real(c_double), intent(in) :: rules(3)  !< sine of the grazing angle, criterion in radians, step
    integer, intent(in) :: limits(2)  !< most rays, most vertices
    integer, intent(in) :: room
    real(c_double), intent(out) :: vertices(7, room)  !< filled only if all fit
    integer, intent(out) :: used, tally(7)
    logical, intent(out) :: full

    real(c_double), parameter :: critical_sine = 1 - 1e-9_c_double
    type(medium) :: model
    type(collected_rays) :: collected
    type(head_wave_rules) :: head_waves
    integer :: k

    allocate(model%boundaries(0:layers - 1))
    do k = 1, layers
      model%boundaries(k - 1) = new_boundary(x(first(k):first(k + 1) - 1), coefficients(:, first(k):first(k + 1) - 2))
    end do
    model%velocity = velocity
    model%extent = extent
    collected = collected_rays(detectors, limits(1), limits(2))
    head_waves = head_wave_rules(rules(1), rules(2), rules(3))

    select case (choice)
    case (1)
      call reflection(model, aims, collected)
    case (2)
      call refraction_and_reflection(model, aims, collected)
    case (3)
      call head_wave_refraction(model, aims, head_waves%grazing_sine, head_waves, collected)
    case default
      call head_wave_refraction(model, critical_aims(model, aims), critical_sine, head_waves, collected)
    end select

    used = collected%used
    tally = collected%tally
    full = is_full(collected)
    if (used > 0 .and. used <= room) vertices(:, :used) = collected%vertices(:, :used)
  end subroutine trace
end module rays_bridge
