!> Flat interface to the first-arrival kernel.
module arrivals_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: trace

contains

  !> Paths and derivatives come as rows, end to end. A row that finds no room is only counted, so that the caller
  !> can come again with enough; with no room at all they are not worked out.
  subroutine trace(layers, vertices, knots, break_count, sensors, picks, point_room, entry_room, &
                   top_start, top_x, top_z, knot_start, knot_x, knot_slowness, breaks, sensor_x, sensor_z, &
                   shot, geophone, across, spacing, reach, &
                   time, deepest, path_end, path_x, path_z, path_layer, row_end, row_parameter, row_value, status)
    use layered_model, only: curve, split_curves, search_settings
    use route_graph, only: graph_type, build_graph
    use section_mesh, only: mesh_type, build_mesh
    use shot_arrivals, only: tracer, trace_shot, deepest_layer, time_off_line
    use sparse_rows, only: sparse_row
    use time_derivatives, only: differentiate
    !f2py threadsafe
    integer, intent(in) :: layers, vertices, knots, break_count, sensors, picks, point_room, entry_room
    integer, intent(in) :: top_start(layers + 1), knot_start(layers + 1)
    real(c_double), intent(in) :: top_x(vertices), top_z(vertices), knot_x(knots), knot_slowness(knots)
    real(c_double), intent(in) :: breaks(break_count)
    real(c_double), intent(in) :: sensor_x(sensors), sensor_z(sensors)  !< by x, then downward
    integer, intent(in) :: shot(picks), geophone(picks)  !< sensors; by shot, then by geophone
    real(c_double), intent(in) :: across(picks)  !< how far apart they are across the line
    real(c_double), intent(in) :: spacing, reach
    real(c_double), intent(out) :: time(picks), path_x(point_room), path_z(point_room), row_value(entry_room)
    integer, intent(out) :: deepest(picks), path_end(picks), path_layer(point_room)
    integer, intent(out) :: row_end(picks), row_parameter(entry_room), status

    type(curve), allocatable :: tops(:), slownesses(:)
    type(mesh_type) :: mesh
    type(graph_type) :: graph
    type(tracer) :: work
    type(sparse_row) :: row
    integer :: first, last, pick, points, entries

    tops = split_curves(top_start, top_x, top_z)
    slownesses = split_curves(knot_start, knot_x, knot_slowness)
    call build_mesh(tops, slownesses, breaks, sensor_x, sensor_z, search_settings(spacing, reach), mesh)
    call build_graph(mesh, sensor_x, sensor_z, graph, status)
    if (status /= 0) return

    points = 0
    entries = 0
    last = 0
    do while (last < picks)
      first = last + 1
      do last = first, picks - 1
        if (shot(last + 1) /= shot(first)) exit
      end do
      call trace_shot(mesh, graph, shot(first), geophone(first:last), work)
      do pick = first, last
        associate (path => work%paths(pick - first + 1))
          time(pick) = time_off_line(mesh, path, across(pick))
          deepest(pick) = deepest_layer(mesh, path)
          if (point_room > 0) points = points + path%count
          if (point_room > 0 .and. points <= point_room) then
            path_x(points - path%count + 1:points) = path%points(:path%count)%x
            path_z(points - path%count + 1:points) = path%points(:path%count)%z
            path_layer(points - path%count + 1:points) = path%points(:path%count)%layer
          end if
          if (entry_room > 0) call differentiate(tops, slownesses, path, row)
        end associate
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
end module arrivals_bridge
