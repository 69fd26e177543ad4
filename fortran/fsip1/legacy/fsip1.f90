!> FSIP1 (Scott, Tibbetts and Burdick, 1972) as Thienprasert's thesis tells it, a line to a step, with nothing added.
!> No listing survives. Where the prose is silent, a comment marked "Our reading" says what was chosen.
module legacy_fsip1
  use status_codes, only: success
  use fsip1_problem, only: problem, section
  use fsip1_interpretation, only: interpretation, start, part_1, adopt, record, record_direct_waves, &
    record_head_waves, layer_1_by_delay_times, layer_1_by_rays, first_approximation, first_pass, second_pass, &
    layer_1_corrected, last_pass
  use fsip1_level_layers, only: strip_layer_1
  use legacy_velocities, only: estimate_velocity
  use legacy_delay_times, only: delay_time_points, average_beneath_geophones, join_average_end_points
  use legacy_adjustment, only: trace_rays, trace_and_adjust
  implicit none (type, external)
  private
  public :: interpret

contains

  pure subroutine interpret(line, exit_point, by_intercepts, answer)
    type(problem), intent(in) :: line
    integer, intent(in) :: exit_point  !< EXIT, 0 to 6
    logical, intent(in) :: by_intercepts  !< split delays by eq. 17 and not by eq. 6, to measure what that choice does
    type(interpretation), intent(out) :: answer

    call start(line, answer)
    if (exit_point >= 1) call part_1(line, answer)
    if (exit_point >= 2 .and. answer%status == success) call part_2(line, by_intercepts, answer)
    if (exit_point >= 3 .and. answer%status == success) call part_3(line, exit_point, by_intercepts, answer)
    if (exit_point >= 3 .and. answer%status == success) call compute_times(line, answer)
  end subroutine interpret

  !> The base of layer 1, and the velocities beneath it. Ends at EXIT 2.
  pure subroutine part_2(line, by_intercepts, answer)
    type(problem), intent(in) :: line
    logical, intent(in) :: by_intercepts
    type(interpretation), intent(inout) :: answer

    integer :: layer

    ! The velocity of layer 2, by two methods.
    answer%velocities(2) = estimate_velocity(line, 2, answer%at_datum)
    call adopt(line, 2, answer)
    if (answer%status /= success) return

    ! Delay-time depth points, averaged beneath each geophone.
    call average_beneath_geophones(line, 2, delay_time_points(line, answer%model, 2, by_intercepts), answer%model)
    call record(answer, layer_1_by_delay_times, 2)

    ! One pass of ray tracing and adjustment.
    call trace_and_adjust(line, 2, .true., answer%model)
    call record(answer, layer_1_by_rays, 2)

    ! The slant segments in layer 1 are subtracted, at the angles of layer 2's rays, as no others are known yet.
    answer%model%along(3:, :) = spread(answer%model%along(2, :), 1, line%layers - 2)
    answer%stripped = strip_layer_1(line, answer%model)

    ! The velocities beneath layer 2, by the same two methods.
    do layer = 3, line%layers
      answer%velocities(layer) = estimate_velocity(line, layer, answer%stripped)
      call adopt(line, layer, answer)
      if (answer%status /= success) return
    end do
  end subroutine part_2

  !> The layers beneath layer 2. Ends at EXIT 3, 4, 5 or 6.
  pure subroutine part_3(line, exit_point, by_intercepts, answer)
    type(problem), intent(in) :: line
    integer, intent(in) :: exit_point
    logical, intent(in) :: by_intercepts
    type(interpretation), intent(inout) :: answer

    integer :: layer

    ! Delay times again: the ends of the slant segments are averaged, joined, and cut by verticals.
    do layer = 3, line%layers
      call join_average_end_points(line, layer, delay_time_points(line, answer%model, layer, by_intercepts), &
        answer%model)
    end do
    call record(answer, first_approximation, line%layers)
    if (exit_point == 3) return

    ! The first iteration of ray tracing and adjustment.
    call pass_beneath_layer_2(line, answer%model, local_dip=.false.)
    call record(answer, first_pass, line%layers)
    if (exit_point == 4) return

    ! The second, with the actual dip at each point.
    call pass_beneath_layer_2(line, answer%model, local_dip=.true.)
    call record(answer, second_pass, line%layers)
    if (exit_point == 5) return

    ! The base of layer 1 is repositioned. Our reading: by one more pass of its own rays.
    call trace_and_adjust(line, 2, .true., answer%model)
    call record(answer, layer_1_corrected, line%layers)

    ! A final pass for all deeper layers.
    call pass_beneath_layer_2(line, answer%model, local_dip=.true.)
    call record(answer, last_pass, line%layers)
  end subroutine part_3

  pure subroutine pass_beneath_layer_2(line, model, local_dip)
    type(problem), intent(in) :: line
    type(section), intent(inout) :: model
    logical, intent(in) :: local_dip

    integer :: layer

    do layer = 3, line%layers
      call trace_and_adjust(line, layer, local_dip, model)
    end do
  end subroutine pass_beneath_layer_2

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
end module legacy_fsip1
