!> The refined FSIP1: the three parts of the legacy program, with least squares and smoothing in place of its means.
module refined_fsip1
  use status_codes, only: success
  use fsip1_problem, only: problem, section
  use fsip1_interpretation, only: interpretation, start, part_1, adopt, record, record_direct_waves, &
    record_head_waves, layer_1_by_delay_times, layer_1_by_rays, first_approximation, first_pass, second_pass, &
    layer_1_corrected, last_pass
  use fsip1_level_layers, only: strip_layer_1
  use refined_velocities, only: estimate_velocity
  use refined_delay_times, only: depth_points, delay_time_depths, offset_end_points
  use refined_adjustment, only: trace_rays, trace_and_adjust, correct_layer_1
  implicit none (type, external)
  private
  public :: interpret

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

    integer :: layer

    call record_direct_waves(line, answer)
    do layer = 2, line%layers
      call record_head_waves(trace_rays(line, answer%model, layer, local_dip=.true.), answer)
    end do
  end subroutine compute_times
end module refined_fsip1
