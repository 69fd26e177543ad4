!> Delays and rays as if the layers under each shot and geophone were level (the thesis's eqs. 5 to 9).
module fsip1_level_layers
  use kinds, only: wp, missing
  use polyline, only: value_at
  use fsip1_problem, only: problem, section, site, slant_ray, heading, separation
  use fsip1_datum, only: reduced_times
  implicit none (type, external)
  private
  public :: delay_per_length, level_ray, strip_layer_1

contains

  !> The delay for each unit of a layer's thickness (the thesis's eq. 5). 0 if the refractor is no faster.
  elemental real(wp) function delay_per_length(crossing, along)
    real(wp), intent(in) :: crossing, along

    delay_per_length = sqrt(max(1 / crossing**2 - 1 / along**2, 0.0_wp))
  end function delay_per_length

  !> The ray from a site down to the top of a layer, for a wave that runs at `along` in that layer or a deeper one.
  pure function level_ray(line, model, from, towards, layer, along) result(ray)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(site), intent(in) :: from
    integer, intent(in) :: towards  !< +1, -1, or 0 to stay under the site and count only the delay
    integer, intent(in) :: layer
    real(wp), intent(in) :: along
    type(slant_ray) :: ray

    ! A velocity card can make a layer as fast as a refractor further down; its ray must still come back.
    real(wp), parameter :: flattest = 20.0_wp
    real(wp) :: thickness, delay, offset
    integer :: upper

    ray = slant_ray(from%x, from%z, 0)
    do upper = 1, layer - 1
      thickness = max(ray%z - value_at(line%node_x, model%top(:, upper + 1), from%x), 0.0_wp)
      delay = delay_per_length(model%crossing(upper, from%spread), along)
      offset = abs(towards) * thickness / max(along * delay, 1 / flattest)
      ray = slant_ray(ray%x + towards * offset, ray%z - thickness, ray%time + thickness * delay + offset / along)
    end do
  end function level_ray

  !> Take away the slant segments in layer 1, which puts shots and geophones on its base.
  pure function strip_layer_1(line, model) result(stripped)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(reduced_times) :: stripped

    type(slant_ray) :: down, up
    integer :: i

    allocate (stripped%time(size(line%picks)), stripped%distance(size(line%picks)), stripped%x(size(line%picks)), &
      source=missing)
    do i = 1, size(line%picks)
      associate (arrival => line%picks(i), shot => line%sites(line%picks(i)%shot))
        if (arrival%layer < 2) cycle
        down = level_ray(line, model, shot, heading(line, arrival), 2, model%along(arrival%layer, shot%spread))
        up = level_ray(line, model, line%sites(arrival%geophone), -heading(line, arrival), 2, &
          model%along(arrival%layer, shot%spread))
        stripped%time(i) = arrival%time - down%time - up%time
        stripped%distance(i) = separation(line, arrival, up%x - down%x, up%z - down%z)
        stripped%x(i) = up%x
      end associate
    end do
  end function strip_layer_1
end module fsip1_level_layers
