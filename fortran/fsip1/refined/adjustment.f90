!> Ray tracing and adjustment: interfaces move to absorb the difference between computed and observed times.
module refined_adjustment
  use kinds, only: wp
  use fsip1_problem, only: problem, section
  use fsip1_level_layers, only: delay_per_length
  use fsip1_interfaces, only: node_points, no_points, add_beneath, covered, averaged_and_filled
  use fsip1_head_waves, only: traced_picks, trace_head_waves
  use refined_smoothing, only: add_near, smooth
  use refined_ray_tracing, only: trace_to_site
  use refined_time_terms, only: entry_shares
  implicit none (type, external)
  private
  public :: trace_rays, trace_and_adjust, correct_layer_1

contains

  pure function trace_rays(line, model, layer, local_dip) result(rays)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: layer
    logical, intent(in) :: local_dip
    type(traced_picks) :: rays

    rays = trace_head_waves(line, model, layer, local_dip, trace_to_site)
    rays%entry_drop = entry_shares(line, rays%entry%x, rays%enters, rays%emergence%x, rays%drop)
    rays%emergence_drop = rays%drop - rays%entry_drop
  end function trace_rays

  !> One pass for one refractor: move the rays' end points, average them at the nodes, fill the gaps and smooth.
  pure subroutine trace_and_adjust(line, layer, local_dip, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    logical, intent(in) :: local_dip
    type(section), intent(inout) :: model

    type(traced_picks) :: rays
    type(node_points) :: drops
    integer :: i

    rays = trace_rays(line, model, layer, local_dip)
    drops = no_points(line)
    do i = 1, size(rays%chosen)
      if (rays%enters(i)) call add_near(drops, line, rays%entry(i)%x, rays%entry_drop(i))
      call add_near(drops, line, rays%emergence(i)%x, rays%emergence_drop(i))
    end do
    model%top(:, layer) = model%top(:, layer) - averaged_and_filled(drops, line)
    model%measured(:, layer) = covered(drops)
    call smooth(line, layer, model)
  end subroutine trace_and_adjust

  !> An error that all the rays to one geophone share, whatever their shot and refractor, lies in layer 1.
  !> Its base moves by the amount that best removes that error.
  pure subroutine correct_layer_1(line, model)
    type(problem), intent(in) :: line
    type(section), intent(inout) :: model

    real(wp), parameter :: most_change = 0.5_wp  !< of the layer's thickness: only small errors are to be removed
    type(traced_picks) :: rays
    type(node_points) :: drops
    real(wp) :: per_length(3), limit(size(line%node_x))
    integer :: layer, i

    if (line%layers < 3) return
    drops = no_points(line)
    do layer = 2, line%layers
      rays = trace_rays(line, model, layer, local_dip=.true.)
      do i = 1, size(rays%chosen)
        associate (arrival => line%picks(rays%chosen(i)), shot => line%sites(line%picks(rays%chosen(i))%shot))
          per_length = delay_per_length(model%crossing([1, 2, layer - 1], shot%spread), model%along(layer, shot%spread))
          if (layer == 2) per_length(2) = 0
          ! Lowering the base puts layer 1 in the place of layer 2. The weights make the mean a least-squares one.
          associate (gain => per_length(1) - per_length(2), scale => per_length(3) / (per_length(1) - per_length(2)))
            if (gain <= 0) cycle
            call add_beneath(drops, shot%node, scale * rays%entry_drop(i), (gain / per_length(1))**2)
            call add_beneath(drops, line%sites(arrival%geophone)%node, scale * rays%emergence_drop(i), &
              (gain / per_length(1))**2)
          end associate
        end associate
      end do
    end do
    limit = most_change * (line%ground - model%top(:, 2))
    where (covered(drops)) model%top(:, 2) = model%top(:, 2) - min(max(drops%total / drops%weight, -limit), limit)
    call smooth(line, 2, model)
  end subroutine correct_layer_1
end module refined_adjustment
