!> Flat interface to first arrivals through velocity gradients.
module graded_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: trace

contains

  !> Paths and derivatives come as rows, end to end. A row that finds no room is only counted, so that the caller
  !> can come again with enough; with no room at all they are not worked out.
  subroutine trace(columns, layers, parameters, sensors, picks, point_room, entry_room, &
                   column_x, top_index, top_share, slowness_index, slowness_share, values, sensor_column, sensor_z, &
                   shot, geophone, across, spans, longest, blend, thorough, &
                   time, deepest, path_end, path_x, path_z, path_layer, row_end, row_parameter, row_value)
    use graded_arrivals, only: graded_settings, branch_set, settings_for, sensor_point, trace_branches, deepest_layer
    use graded_derivatives, only: add_derivatives
    use graded_mesh, only: mesh_type, column_map, build_mesh
    use graded_rays, only: ray_point
    use graded_routes, only: graph_type, route_tree, search_from_shot
    use sparse_rows, only: sparse_row, clear_row
    !f2py threadsafe
    integer, intent(in) :: columns, layers, parameters, sensors, picks, point_room, entry_room
    real(c_double), intent(in) :: column_x(columns)  !< at every vertex, knot and sensor; no sensor on the outer two
    integer, intent(in) :: top_index(columns, layers), slowness_index(columns, layers)
    real(c_double), intent(in) :: top_share(columns, layers), slowness_share(columns, layers)
    real(c_double), intent(in) :: values(parameters)  !< the tops' elevations, the slownesses, then the gradients
    integer, intent(in) :: sensor_column(sensors)
    real(c_double), intent(in) :: sensor_z(sensors)
    integer, intent(in) :: shot(picks), geophone(picks)  !< sensors; by shot, then by geophone
    real(c_double), intent(in) :: across(picks)  !< how far apart they are across the line
    integer, intent(in) :: spans
    real(c_double), intent(in) :: longest
    real(c_double), intent(in) :: blend  !< branches about this close in time share the derivatives
    logical, intent(in) :: thorough
    real(c_double), intent(out) :: time(picks), path_x(point_room), path_z(point_room), row_value(entry_room)
    integer, intent(out) :: deepest(picks), path_end(picks), path_layer(point_room)
    integer, intent(out) :: row_end(picks), row_parameter(entry_room)

    real(c_double), parameter :: blended_within = 2
    type(graded_settings) :: settings
    type(mesh_type) :: mesh
    type(graph_type) :: graph
    type(route_tree) :: tree
    type(branch_set) :: branches
    type(sparse_row) :: row
    type(ray_point) :: source
    real(c_double) :: weight(layers)
    integer :: first, last, pick, points, entries, level, n

    settings = settings_for(thorough)
    call build_mesh(column_x, column_map(top_index, top_share), column_map(slowness_index, slowness_share), &
                    values, mesh)
    points = 0
    entries = 0
    last = 0
    do while (last < picks)
      first = last + 1
      do last = first, picks - 1
        if (shot(last + 1) /= shot(first)) exit
      end do
      source = sensor_point(mesh, sensor_column(shot(first)), sensor_z(shot(first)))
      call search_from_shot(mesh, source%column, source%z, sensor_column(geophone([first, last])), settings%rows, &
                            spans, longest, thorough, graph, tree)
      do pick = first, last
        call trace_branches(mesh, graph, tree, settings, source, &
                            sensor_point(mesh, sensor_column(geophone(pick)), sensor_z(geophone(pick))), &
                            across(pick), blended_within * blend, branches)
        level = minloc(branches%time, dim=1)
        time(pick) = branches%time(level)
        deepest(pick) = deepest_layer(branches%rays(level))
        n = merge(branches%rays(level)%count, 0, point_room > 0)
        points = points + n
        if (n > 0 .and. points <= point_room) then
          path_x(points - n + 1:points) = branches%rays(level)%points(n:1:-1)%x
          path_z(points - n + 1:points) = branches%rays(level)%points(n:1:-1)%z
          path_layer(points - n + 1:points) = [branches%rays(level)%points(n - 1:1:-1)%layer, 0]
        end if
        if (entry_room > 0) then
          weight = 0
          if (blend > 0) weight = max(1 - (branches%time - time(pick)) / (blended_within * blend), 0.0_c_double)**2
          weight(level) = 1
          call clear_row(parameters, row)
          do level = 1, layers
            if (weight(level) <= 0) cycle
            call add_derivatives(mesh, branches%rays(level), across(pick), weight(level) / sum(weight), row)
          end do
        end if
        entries = entries + row%count
        if (entry_room > 0 .and. entries <= entry_room) then
          row_parameter(entries - row%count + 1:entries) = row%parameters(:row%count)
          row_value(entries - row%count + 1:entries) = row%values(:row%count)
        end if
        path_end(pick) = points
        row_end(pick) = entries
      end do
    end do
  end subroutine trace
end module graded_bridge
