!> What a run of FSIP1 records, and Part 1, which is the same in the legacy program and the refined one.
module fsip1_interpretation
  use kinds, only: wp, missing
  use status_codes, only: success
  use fsip1_problem, only: problem, section, slant_ray
  use fsip1_datum, only: datum_plane, reduced_times, sloping_datum, correct_to_datum
  use fsip1_velocities, only: velocity_analysis, direct_distance, average_direct_arrivals, adopt_velocity
  use fsip1_head_waves, only: traced_picks
  implicit none (type, external)
  private
  public :: start, part_1, adopt, record, record_direct_waves, record_head_waves

  !> The steps after which the section is recorded.
  integer, parameter, public :: layer_1_by_delay_times = 1, layer_1_by_rays = 2, first_approximation = 3, &
    first_pass = 4, second_pass = 5, layer_1_corrected = 6, last_pass = 7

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

  pure subroutine record_direct_waves(line, answer)
    type(problem), intent(in) :: line
    type(interpretation), intent(inout) :: answer

    integer :: i

    do i = 1, size(line%picks)
      associate (arrival => line%picks(i), velocity => answer%model%along(1, line%sites(line%picks(i)%shot)%spread))
        if (arrival%layer == 1) answer%computed(i) = direct_distance(line, arrival) / velocity
      end associate
    end do
  end subroutine record_direct_waves

  pure subroutine record_head_waves(rays, answer)
    type(traced_picks), intent(in) :: rays
    type(interpretation), intent(inout) :: answer

    answer%computed(rays%chosen) = rays%time
    answer%entry(rays%chosen) = rays%entry
    answer%entry(rays%chosen)%z = rays%entry%z - rays%entry_drop
    answer%emergence(rays%chosen) = rays%emergence
    answer%emergence(rays%chosen)%z = rays%emergence%z - rays%emergence_drop
  end subroutine record_head_waves
end module fsip1_interpretation
