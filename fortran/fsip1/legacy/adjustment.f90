!> A pass of ray tracing and adjustment: each ray's ends move to absorb its discrepancy, and are averaged.
module legacy_adjustment
  use kinds, only: wp
  use polyline, only: last_at_or_before
  use fsip1_problem, only: problem, section
  use fsip1_interfaces, only: node_points, no_points, add_beneath
  use fsip1_head_waves, only: traced_picks, trace_head_waves
  use legacy_delay_times, only: place_top
  use legacy_ray_tracing, only: trace_to_site
  implicit none (type, external)
  private
  public :: trace_rays, trace_and_adjust

contains

  !> The points of entry and emergence each absorb half of the discrepancy, by moving straight up or down.
  pure function trace_rays(line, model, layer, local_dip) result(rays)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: layer
    logical, intent(in) :: local_dip
    type(traced_picks) :: rays

    rays = trace_head_waves(line, model, layer, local_dip, trace_to_site)
    rays%entry_drop = rays%drop / 2
    rays%emergence_drop = rays%drop / 2
  end function trace_rays

  !> Our reading: a geophone's new elevation is the plain mean of the moved points that are nearest to it.
  !> That averaging is also all that we take Part 3's "resmoothed" to mean.
  pure subroutine trace_and_adjust(line, layer, local_dip, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    logical, intent(in) :: local_dip
    type(section), intent(inout) :: model

    type(traced_picks) :: rays
    type(node_points) :: elevations
    integer :: i

    rays = trace_rays(line, model, layer, local_dip)
    elevations = no_points(line)
    do i = 1, size(rays%chosen)
      associate (down => rays%entry(i), up => rays%emergence(i))
        if (rays%enters(i)) then
          call add_beneath(elevations, nearest_node(line, down%x), down%z - rays%entry_drop(i), 1.0_wp)
        end if
        call add_beneath(elevations, nearest_node(line, up%x), up%z - rays%emergence_drop(i), 1.0_wp)
      end associate
    end do
    call place_top(line, layer, elevations, model)
  end subroutine trace_and_adjust

  pure integer function nearest_node(line, x) result(node)
    type(problem), intent(in) :: line
    real(wp), intent(in) :: x

    node = max(last_at_or_before(line%node_x, x), 1)
    if (node == size(line%node_x)) return
    if (line%node_x(node + 1) - x < x - line%node_x(node)) node = node + 1
  end function nearest_node
end module legacy_adjustment
