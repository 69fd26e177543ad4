!> A refractor's velocity by the thesis's two methods: regression, and the formula of Hobson and Overton (1968).
module legacy_velocities
  use kinds, only: wp, missing
  use fsip1_problem, only: problem, picks_of_layer
  use fsip1_datum, only: reduced_times
  use fsip1_velocities, only: velocity_analysis, shots_to_count
  use fsip1_time_distance_lines, only: line_sums, opposing_picks, branch_lines, has_slope, link_opposing_picks, &
    pair_with_opponents
  implicit none (type, external)
  private
  public :: estimate_velocity

contains

  !> The plain mean of the two methods' velocities, or the one that the picks allow.
  pure function estimate_velocity(line, layer, reduced) result(analysis)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    type(reduced_times), intent(in) :: reduced
    type(velocity_analysis) :: analysis

    type(line_sums) :: branches(2, line%shots)
    real(wp) :: picks(2, line%shots), slowness(2, line%shots), total(line%shots), pairs(line%shots)
    logical :: counted(line%shots), found(2)

    branches = branch_lines(line, picks_of_layer(line, layer), reduced)
    picks = merge(branches%count, 0.0_wp, has_slope(branches, line%spacing))
    slowness = 0
    where (picks > 0) slowness = branches%xt / branches%xx
    counted = shots_to_count(line, layer, any(picks > 0, dim=1))

    ! Our reading: the branches' slownesses are weighted by their numbers of picks, so a dip does not cancel.
    allocate (analysis%shot_regression, source=ratio(1.0_wp, slowness))
    analysis%regression = ratio(sum(sum(picks, dim=1), counted), sum(sum(picks * slowness, dim=1), counted))

    call hobson_overton(line, picks_of_layer(line, layer), reduced, total, pairs)
    allocate (analysis%shot_hobson_overton, source=ratio(total, pairs))
    analysis%hobson_overton = ratio(sum(total, counted), sum(pairs, counted))

    associate (both => [analysis%regression, analysis%hobson_overton])
      found = both > 0
      analysis%combined = ratio(sum(both, found), real(count(found), wp))
    end associate
  end function estimate_velocity

  !> For each shot, the sum of the velocities that it gives with the opposing shots of its spread, and their number.
  pure subroutine hobson_overton(line, chosen, reduced, total, pairs)
    type(problem), intent(in) :: line
    integer, intent(in) :: chosen(:)
    type(reduced_times), intent(in) :: reduced
    real(wp), intent(out) :: total(:), pairs(:)

    type(opposing_picks) :: links
    type(line_sums), allocatable :: differences(:)
    integer, allocatable :: opponents(:)
    integer :: shot, i

    total = 0
    pairs = 0
    links = link_opposing_picks(line, chosen)
    do shot = 1, line%shots
      call pair_with_opponents(line, reduced, shot, links, opponents, differences)
      do i = 1, size(opponents)
        associate (other => opponents(i), sums => differences(i))
          if (line%sites(other)%spread /= line%sites(shot)%spread) cycle
          if (.not. has_slope(sums, line%spacing) .or. sums%xt <= 0) cycle
          total([shot, other]) = total([shot, other]) + sums%xx / sums%xt
          pairs([shot, other]) = pairs([shot, other]) + 1
        end associate
      end do
    end do
  end subroutine hobson_overton

  !> Missing unless the denominator is above 0.
  elemental real(wp) function ratio(numerator, denominator)
    real(wp), intent(in) :: numerator, denominator

    ratio = missing
    if (denominator > 0) ratio = numerator / denominator
  end function ratio
end module legacy_velocities
