!> Flat interface to FSIP1. Indices count from 1, and velocities are lengths per second.
module fsip1_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: run

contains

  subroutine run(sites, shots, picks, nodes, layers, spreads, site_place, site_index, uphole_velocity, pick_index, &
    time, node_place, has_geophone, spacing, cards, datum_points, exit_point, mode, &
    datum, estimates, shot_estimates, velocity, history, measured, reduced, computed, ray_ends, traced, outcome)
    use kinds, only: missing, ms_per_second
    use legacy_fsip1, only: interpret_legacy => interpret
    use refined_fsip1, only: interpret_refined => interpret
    use fsip1_interpretation, only: interpretation
    use fsip1_problem, only: problem, site, pick
    use fsip1_velocities, only: direct_distance
    !f2py threadsafe
    integer, intent(in) :: sites, shots, picks, nodes, layers, spreads
    real(c_double), intent(in) :: site_place(sites, 3)  !< x, y, z; the shots come first
    integer, intent(in) :: site_index(sites, 2)  !< spread, node
    real(c_double), intent(in) :: uphole_velocity(shots)
    integer, intent(in) :: pick_index(picks, 3)  !< the shot's site, the geophone's site, layer
    real(c_double), intent(in) :: time(picks)
    real(c_double), intent(in) :: node_place(nodes, 2)  !< x, ground
    integer, intent(in) :: has_geophone(nodes)
    real(c_double), intent(in) :: spacing
    real(c_double), intent(in) :: cards(layers, spreads, 2)  !< crossing, along
    real(c_double), intent(in) :: datum_points(2, 2)  !< a row for each: x, elevation
    integer, intent(in) :: exit_point
    integer, intent(in) :: mode  !< 0 refined; 1 legacy; 2 legacy, with delays split by intercept times
    real(c_double), intent(out) :: datum(2)  !< intercept, slope
    real(c_double), intent(out) :: estimates(layers, 3)  !< regression, Hobson-Overton, combined
    real(c_double), intent(out) :: shot_estimates(shots, layers, 3)  !< regression back and forward, Hobson-Overton
    real(c_double), intent(out) :: velocity(layers, spreads, 2)  !< crossing, along
    real(c_double), intent(out) :: history(nodes, layers, 7)
    integer, intent(out) :: measured(nodes, layers)
    real(c_double), intent(out) :: reduced(picks, 4)  !< slant distance; time at the datum; stripped time and x
    real(c_double), intent(out) :: computed(picks)
    real(c_double), intent(out) :: ray_ends(picks, 4)  !< x and z of the entry, then of the emergence
    integer, intent(out) :: traced(picks)
    integer, intent(out) :: outcome(2)  !< status, and the layer that failed

    type(problem) :: line
    type(interpretation) :: answer
    integer :: i

    line%layers = layers
    line%shots = shots
    line%sites = [(site(site_place(i, 1), site_place(i, 2), site_place(i, 3), site_index(i, 1), site_index(i, 2)), &
      i = 1, sites)]
    line%picks = [(pick(pick_index(i, 1), pick_index(i, 2), pick_index(i, 3), time(i)), i = 1, picks)]
    line%uphole_velocity = uphole_velocity / ms_per_second
    line%node_x = node_place(:, 1)
    line%ground = node_place(:, 2)
    line%has_geophone = has_geophone /= 0
    line%spacing = spacing
    line%crossing_card = cards(:, :, 1) / ms_per_second
    line%along_card = cards(:, :, 2) / ms_per_second
    line%datum_x = datum_points(:, 1)
    line%datum_z = datum_points(:, 2)

    if (mode == 0) then
      call interpret_refined(line, exit_point, answer)
    else
      call interpret_legacy(line, exit_point, mode == 2, answer)
    end if

    datum = [answer%datum%intercept, answer%datum%slope]
    shot_estimates = missing
    do i = 1, layers
      associate (analysis => answer%velocities(i))
        estimates(i, :) = [analysis%regression, analysis%hobson_overton, analysis%combined] * ms_per_second
        if (.not. allocated(analysis%shot_regression)) cycle
        shot_estimates(:, i, 1:2) = transpose(analysis%shot_regression) * ms_per_second
        shot_estimates(:, i, 3) = analysis%shot_hobson_overton * ms_per_second
      end associate
    end do
    velocity(:, :, 1) = answer%model%crossing * ms_per_second
    velocity(:, :, 2) = answer%model%along * ms_per_second
    history = answer%history
    measured = merge(1, 0, answer%model%measured)
    reduced = missing
    reduced(:, 1) = [(direct_distance(line, line%picks(i)), i = 1, picks)]
    if (allocated(answer%at_datum%time)) reduced(:, 2) = answer%at_datum%time
    if (allocated(answer%stripped%time)) reduced(:, 3) = answer%stripped%time
    if (allocated(answer%stripped%time)) reduced(:, 4) = answer%stripped%x
    computed = answer%computed
    ray_ends = reshape([answer%entry%x, answer%entry%z, answer%emergence%x, answer%emergence%z], [picks, 4])
    traced = merge(1, 0, answer%entry%traced .and. answer%emergence%traced)
    outcome = [answer%status, answer%failed_layer]
  end subroutine run
end module fsip1_bridge
