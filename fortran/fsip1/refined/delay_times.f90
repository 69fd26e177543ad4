!> The delay-time method, with each delay split between shot and geophone by least squares.
module refined_delay_times
  use kinds, only: wp
  use polyline, only: value_at
  use fsip1_problem, only: problem, section, site, slant_ray, picks_of_layer, heading, separation
  use fsip1_level_layers, only: delay_per_length, level_ray
  use fsip1_interfaces, only: node_points, no_points, add_beneath, covered, averaged_and_filled
  use refined_smoothing, only: add_near, smooth
  use refined_time_terms, only: split_delays
  implicit none (type, external)
  private
  public :: delay_time_depths, offset_end_points

  !> The thickness of the layer over a refractor that each of its picks asks for, at either end.
  type, public :: depth_points
    integer, allocatable :: chosen(:)
    real(wp), allocatable :: at_shot(:), at_geophone(:)
    logical, allocatable :: enters(:)  !< false if the charge is inside the refractor, and so says nothing of its top
  end type depth_points

contains

  !> Place the top of a layer from the delays of its picks: averaged directly beneath each geophone, gaps filled.
  pure subroutine delay_time_depths(line, layer, model, points)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(section), intent(inout) :: model
    type(depth_points), intent(out) :: points

    type(node_points) :: depths
    integer :: i

    points = thicknesses(line, model, layer)
    depths = no_points(line)
    do i = 1, size(points%chosen)
      associate (arrival => line%picks(points%chosen(i)))
        if (points%enters(i)) call add_depth(depths, line%sites(arrival%shot), points%at_shot(i))
        call add_depth(depths, line%sites(arrival%geophone), points%at_geophone(i))
      end associate
    end do
    model%top(:, layer) = line%ground - averaged_and_filled(depths, line)
    model%measured(:, layer) = covered(depths)
    call smooth(line, layer, model)

  contains

    pure subroutine add_depth(depths, from, thickness)
      type(node_points), intent(inout) :: depths
      type(site), intent(in) :: from
      real(wp), intent(in) :: thickness

      if (from%node == 0) return
      call add_beneath(depths, from%node, &
        line%ground(from%node) - min(from%z, model%top(from%node, layer - 1)) + thickness, 1.0_wp)
    end subroutine add_depth
  end subroutine delay_time_depths

  !> Move each depth point from under its shot or geophone to where its ray meets the refractor, and average again.
  pure subroutine offset_end_points(line, layer, points, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(depth_points), intent(in) :: points
    type(section), intent(inout) :: model

    type(node_points) :: rises
    integer :: i

    rises = no_points(line)
    do i = 1, size(points%chosen)
      associate (arrival => line%picks(points%chosen(i)))
        if (points%enters(i)) call add_end(rises, line%sites(arrival%shot), heading(line, arrival), points%at_shot(i))
        call add_end(rises, line%sites(arrival%geophone), -heading(line, arrival), points%at_geophone(i))
      end associate
    end do
    model%top(:, layer) = model%top(:, layer) + averaged_and_filled(rises, line)
    model%measured(:, layer) = covered(rises)
    call smooth(line, layer, model)

  contains

    !> A point's height is taken from the interface under its site, so the layers count as parallel to that.
    pure subroutine add_end(rises, from, towards, thickness)
      type(node_points), intent(inout) :: rises
      type(site), intent(in) :: from
      integer, intent(in) :: towards
      real(wp), intent(in) :: thickness

      type(slant_ray) :: ray
      real(wp) :: z

      ray = level_ray(line, model, from, towards, layer, model%along(layer, from%spread))
      z = min(from%z, value_at(line%node_x, model%top(:, layer - 1), from%x)) - thickness
      call add_near(rises, line, ray%x, z - value_at(line%node_x, model%top(:, layer), from%x))
    end subroutine add_end
  end subroutine offset_end_points

  !> What is left of each time after the run along the refractor and the delays of the layers already placed.
  !> The refractor is not known yet, so the run is measured along the interface above it.
  pure function thicknesses(line, model, layer) result(points)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: layer
    type(depth_points) :: points

    type(slant_ray) :: down, up
    real(wp), allocatable :: delay(:), per_length(:)
    real(wp) :: rise, buried(line%shots), share(line%shots)
    logical :: beneath(line%shots)
    integer :: i

    allocate (points%chosen, source=picks_of_layer(line, layer))
    allocate (delay(size(points%chosen)), per_length(size(points%chosen)))
    do i = 1, size(points%chosen)
      associate (arrival => line%picks(points%chosen(i)), shot => line%sites(line%picks(points%chosen(i))%shot))
        associate (along => model%along(layer, shot%spread), above => model%top(:, layer - 1))
          down = level_ray(line, model, shot, 0, layer - 1, along)
          up = level_ray(line, model, line%sites(arrival%geophone), 0, layer - 1, along)
          rise = value_at(line%node_x, above, up%x) - value_at(line%node_x, above, down%x)
          delay(i) = arrival%time - down%time - up%time - separation(line, arrival, up%x - down%x, rise) / along
          per_length(i) = delay_per_length(model%crossing(layer - 1, shot%spread), along)
        end associate
      end associate
    end do
    buried = [(max(value_at(line%node_x, model%top(:, layer - 1), line%sites(i)%x) - line%sites(i)%z, 0.0_wp), &
      i = 1, line%shots)]
    call split_delays(line, points%chosen, delay / per_length, buried, share, beneath)
    points%enters = .not. beneath(line%picks(points%chosen)%shot)
    points%at_shot = share(line%picks(points%chosen)%shot)
    points%at_geophone = delay / per_length - points%at_shot
  end function thicknesses
end module refined_delay_times
