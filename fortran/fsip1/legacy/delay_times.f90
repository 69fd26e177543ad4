!> The delay-time method (the thesis's eqs. 5 to 9): a depth point for each pick, and an interface through their means.
module legacy_delay_times
  use kinds, only: wp
  use polyline, only: value_at
  use fsip1_problem, only: problem, section, slant_ray, picks_of_layer, heading, separation
  use fsip1_datum, only: reduced_times
  use fsip1_time_distance_lines, only: line_sums, branch_lines, side_of, has_slope
  use fsip1_level_layers, only: delay_per_length, level_ray
  use fsip1_interfaces, only: node_points, no_points, add_beneath, covered, averaged_and_filled, keep_in_order
  implicit none (type, external)
  private
  public :: delay_time_points, average_beneath_geophones, join_average_end_points, place_top

  !> Where a pick's slant segment leaves the refractor for its geophone.
  type, public :: depth_point
    integer :: node  !< under the geophone
    real(wp) :: x, z
  end type depth_point

contains

  !> A pick's delay is t - X / V, less the delays of the layers already placed.
  !>
  !> Our reading: half of it is the geophone's, as in eq. 6. Over a dip that gives the mean of the depths at shot and
  !> geophone. The shallow shot has the more head waves, and so the section comes out too shallow.
  pure function delay_time_points(line, model, layer, by_intercepts) result(points)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: layer
    logical, intent(in) :: by_intercepts  !< give the shot half of its branch's intercept time instead (eq. 17)
    type(depth_point), allocatable :: points(:)

    type(reduced_times) :: reduced
    type(line_sums) :: branches(2, line%shots)
    type(slant_ray) :: up
    integer, allocatable :: chosen(:)
    real(wp) :: delay, at_shot, per_length, thickness
    integer :: i

    allocate (chosen, source=picks_of_layer(line, layer))
    allocate (points(size(chosen)))
    reduced = without_upper_delays(line, model, chosen, layer)
    if (by_intercepts) branches = branch_lines(line, chosen, reduced)
    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)), geophone => line%sites(line%picks(chosen(i))%geophone))
        associate (along => model%along(layer, geophone%spread), &
          branch => branches(side_of(line, arrival), arrival%shot))
          delay = reduced%time(chosen(i)) - reduced%distance(chosen(i)) / along
          at_shot = delay / 2
          if (by_intercepts .and. has_slope(branch, line%spacing)) then
            at_shot = (branch%mean_t - branch%mean_x * branch%xt / branch%xx) / 2
          end if
          per_length = delay_per_length(model%crossing(layer - 1, geophone%spread), along)
          thickness = (delay - at_shot) / per_length
          up = level_ray(line, model, geophone, -heading(line, arrival), layer - 1, along)
          points(i) = depth_point(geophone%node, up%x - heading(line, arrival) * thickness / (along * per_length), &
            up%z - thickness)
        end associate
      end associate
    end do
  end function delay_time_points

  pure function without_upper_delays(line, model, chosen, layer) result(reduced)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: chosen(:), layer
    type(reduced_times) :: reduced

    type(slant_ray) :: down, up
    integer :: i

    allocate (reduced%time(size(line%picks)), reduced%distance(size(line%picks)), source=0.0_wp)
    do i = 1, size(chosen)
      associate (arrival => line%picks(chosen(i)), shot => line%sites(line%picks(chosen(i))%shot))
        down = level_ray(line, model, shot, 0, layer - 1, model%along(layer, shot%spread))
        up = level_ray(line, model, line%sites(arrival%geophone), 0, layer - 1, model%along(layer, shot%spread))
        reduced%time(chosen(i)) = arrival%time - down%time - up%time
        reduced%distance(chosen(i)) = abs(separation(line, arrival, up%x - down%x, 0.0_wp))
      end associate
    end do
  end function without_upper_delays

  !> Part 2: the depth points of each geophone are averaged directly beneath it.
  pure subroutine average_beneath_geophones(line, layer, points, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(depth_point), intent(in) :: points(:)
    type(section), intent(inout) :: model

    call place_top(line, layer, by_geophone(line, points%node, points%z), model)
  end subroutine average_beneath_geophones

  !> Part 3: each geophone's end points are averaged, and the line that joins the means is read beneath the geophones.
  pure subroutine join_average_end_points(line, layer, points, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(depth_point), intent(in) :: points(:)
    type(section), intent(inout) :: model

    type(node_points) :: sum_x, sum_z
    real(wp), allocatable :: x(:), z(:)
    integer :: node

    sum_x = by_geophone(line, points%node, points%x)
    sum_z = by_geophone(line, points%node, points%z)
    model%measured(:, layer) = covered(sum_z)
    x = pack(sum_x%total, covered(sum_x)) / pack(sum_x%weight, covered(sum_x))
    z = pack(sum_z%total, covered(sum_z)) / pack(sum_z%weight, covered(sum_z))
    call sort_by_x(x, z)
    model%top(:, layer) = [(value_at(x, z, line%node_x(node)), node = 1, size(line%node_x))]
    call keep_in_order(model, layer)
  end subroutine join_average_end_points

  !> The mean elevation beneath each geophone. Gaps are interpolated, and beyond the last point the top is level.
  pure subroutine place_top(line, layer, elevations, model)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(node_points), intent(in) :: elevations
    type(section), intent(inout) :: model

    model%top(:, layer) = averaged_and_filled(elevations, line)
    model%measured(:, layer) = covered(elevations)
    call keep_in_order(model, layer)
  end subroutine place_top

  pure function by_geophone(line, nodes, values) result(sums)
    type(problem), intent(in) :: line
    integer, intent(in) :: nodes(:)
    real(wp), intent(in) :: values(:)
    type(node_points) :: sums

    integer :: i

    sums = no_points(line)
    do i = 1, size(nodes)
      call add_beneath(sums, nodes(i), values(i), 1.0_wp)
    end do
  end function by_geophone

  !> By insertion, since the points come nearly in order.
  pure subroutine sort_by_x(x, z)
    real(wp), intent(inout) :: x(:), z(:)

    integer :: last, i

    do last = 2, size(x)
      do i = last, 2, -1
        if (x(i - 1) <= x(i)) exit
        x(i - 1:i) = x([i, i - 1])
        z(i - 1:i) = z([i, i - 1])
      end do
    end do
  end subroutine sort_by_x
end module legacy_delay_times
