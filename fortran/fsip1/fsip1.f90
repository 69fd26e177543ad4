!> FSIP1 (Scott, Tibbetts and Burdick, 1972), in the three parts of Thienprasert's description.
module fsip1
  use kinds, only: wp, missing
  use status_codes, only: success
  use fsip1_problem, only: problem, section, slant_ray
  use fsip1_datum, only: datum_plane, reduced_times, sloping_datum, correct_to_datum
  use fsip1_velocities, only: velocity_analysis, direct_distance, average_direct_arrivals, estimate_velocity, &
    adopt_velocity
  use fsip1_delay_times, only: depth_points, delay_time_depths, offset_end_points, strip_layer_1
  use fsip1_adjustment, only: traced_picks, trace_rays, trace_and_adjust, correct_layer_1
  implicit none (type, external)
  private
  public :: interpret

  !> The steps after which the section is recorded.
  integer, parameter :: layer_1_by_delay_times = 1, layer_1_by_rays = 2, first_approximation = 3, first_pass = 4, &
    second_pass = 5, layer_1_corrected = 6, last_pass = 7

  !> What was reached before the exit, or before the layer that failed. The rest is unallocated or missing.
  type, public :: interpretation
    integer :: status = success, failed_layer = 0
    type(section) :: model
    type(datum_plane) :: datum = datum_plane(missing, missing)
    type(reduced_times) :: at_datum, stripped
    type(velocity_analysis), allocatable :: velocities(:)
    real(wp), allocatable :: history(:, :, :)  !< (node, layer, step): the elevation of each top
    real(wp), allocatable :: computed(:)  !< each pick's time through the last section
    type(slant_ray), allocatable :: entry(:), emergence(:)  !< its ray's ends, moved to absorb what misfit is left
  end type interpretation

contains

  pure subroutine interpret(line, exit_point, answer)
    type(problem), intent(in) :: line
    integer, intent(in) :: exit_point  !< EXIT, 0 to 6
    type(interpretation), intent(out) :: answer

    call start(line, answer)
    if (exit_point >= 1) call part_1(line, answer)
    if (exit_point >= 2 .and. answer%status == success) call part_2(line, answer)
    if (exit_point >= 3 .and. answer%status == success) call part_3(line, exit_point, answer)
    if (exit_point >= 3 .and. answer%status == success) call compute_times(line, answer)
  end subroutine interpret

  !> The velocity of layer 1, and times corrected to the datum. Ends at EXIT 1.
  pure subroutine part_1(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    answer%velocities(1) = average_direct_arrivals(line)
    call adopt(line, 1, answer)
    if (answer%status /= success) return
    answer%datum = sloping_datum(line)
    answer%at_datum = correct_to_datum(line, answer%model, answer%datum)
  end subroutine part_1

  !> The base of layer 1, and the velocities beneath it. Ends at EXIT 2.
  pure subroutine part_2(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    type(depth_points) :: points

    answer%velocities(2) = estimate_velocity(line, 2, answer%at_datum)
    call adopt(line, 2, answer)
    if (answer%status /= success) return
    call delay_time_depths(line, 2, answer%model, points)
    call record(answer, layer_1_by_delay_times, 2)
    call trace_and_adjust(line, 2, .true., answer%model)
    call record(answer, layer_1_by_rays, 2)
    call strip_and_estimate_deeper_velocities(line, answer)
  end subroutine part_2

  !> The deeper interfaces. Ends at EXIT 3, 4, 5 or 6.
  pure subroutine part_3(line, exit_point, answer)
    type(problem), intent(in) :: line
    integer, intent(in) :: exit_point
    type(interpretation), intent(inout) :: answer

    call approximate_by_delay_times(line, answer%model)
    call record(answer, first_approximation, line%layers)
    if (exit_point == 3) return
    call pass(line, answer%model, local_dip=.false.)
    call record(answer, first_pass, line%layers)
    if (exit_point == 4) return
    call pass(line, answer%model, local_dip=.true.)
    call record(answer, second_pass, line%layers)
    if (exit_point == 5) return
    call correct_layer_1(line, answer%model)
    call record(answer, layer_1_corrected, line%layers)
    call pass(line, answer%model, local_dip=.true.)
    call record(answer, last_pass, line%layers)
  end subroutine part_3

  !> The angles in layer 1 depend on the velocities being sought, so a first round takes those of layer 2's rays.
  pure subroutine strip_and_estimate_deeper_velocities(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    integer :: round, layer

    answer%model%along(3:, :) = spread(answer%model%along(2, :), 1, line%layers - 2)
    do round = 1, 2
      answer%stripped = strip_layer_1(line, answer%model)
      do layer = 3, line%layers
        answer%velocities(layer) = estimate_velocity(line, layer, answer%stripped)
        call adopt(line, layer, answer)
        if (answer%status /= success) return
      end do
    end do
  end subroutine strip_and_estimate_deeper_velocities

  pure subroutine approximate_by_delay_times(line, model)
    type(problem), intent(in) :: line
    type(section), intent(inout) :: model

    type(depth_points) :: points
    integer :: layer

    do layer = 3, line%layers
      call delay_time_depths(line, layer, model, points)
      call offset_end_points(line, layer, points, model)
    end do
  end subroutine approximate_by_delay_times

  !> Ray tracing and adjustment for each refractor beneath layer 2, or for layer 2 if it is the only one.
  pure subroutine pass(line, model, local_dip)
    type(problem), intent(in) :: line
    type(section), intent(inout) :: model
    logical, intent(in) :: local_dip

    integer :: layer

    do layer = min(3, line%layers), line%layers
      call trace_and_adjust(line, layer, local_dip, model)
    end do
  end subroutine pass

  !> Trace once more, moving nothing, so that the misfit is that of the section reported.
  pure subroutine compute_times(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    type(traced_picks) :: rays
    integer :: layer, i

    do i = 1, size(line%picks)
      associate (arrival => line%picks(i), velocity => answer%model%along(1, line%sites(line%picks(i)%shot)%spread))
        if (arrival%layer == 1) answer%computed(i) = direct_distance(line, arrival) / velocity
      end associate
    end do
    do layer = 2, line%layers
      rays = trace_rays(line, answer%model, layer, local_dip=.true.)
      rays%entry%z = rays%entry%z - rays%entry_drop
      rays%emergence%z = rays%emergence%z - rays%emergence_drop
      answer%computed(rays%chosen) = rays%time
      answer%entry(rays%chosen) = rays%entry
      answer%emergence(rays%chosen) = rays%emergence
    end do
  end subroutine compute_times

  pure subroutine start(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    associate (nodes => size(line%node_x), layers => line%layers, picks => size(line%picks))
      answer%model%top = spread(line%ground, 2, layers)
      allocate (answer%model%measured(nodes, layers), source=.false.)
      allocate (answer%model%crossing(layers, size(line%along_card, 2)), source=missing)
      answer%model%along = answer%model%crossing
      allocate (answer%history(nodes, layers, last_pass), answer%computed(picks), source=missing)
      allocate (answer%velocities(layers), answer%entry(picks), answer%emergence(picks))
    end associate
  end subroutine start

  pure subroutine adopt(line, layer, answer)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(interpretation), intent(inout) :: answer

    call adopt_velocity(line, layer, answer%velocities(layer)%combined, answer%model, answer%status)
    if (answer%status /= success) answer%failed_layer = layer
  end subroutine adopt

  pure subroutine record(answer, step, layers)
    type(interpretation), intent(inout) :: answer
    integer, intent(in) :: step
    integer, intent(in) :: layers  !< whose tops have been placed

    answer%history(:, :layers, step) = answer%model%top(:, :layers)
  end subroutine record
end module fsip1
