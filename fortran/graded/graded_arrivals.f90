!> The first arrival at one geophone: every branch that the graph cannot rule out is bent, and the earliest is kept.
module graded_arrivals
  use kinds, only: wp
  use graded_bending, only: bending_settings, bend
  use graded_derivatives, only: sideways_time
  use graded_mesh, only: mesh_type, layer_at
  use graded_rays, only: ray_type, ray_point, sensor, follow_route, lay_on_columns, evaluate, swap
  use graded_routes, only: graph_type, route_tree, nearest_node, unreached
  implicit none (type, external)
  private
  public :: settings_for, sensor_point, trace_branches, deepest_layer

  type, public :: graded_settings
    logical :: thorough
    integer :: rows  !< of the graph, in each layer
    real(wp) :: margin  !< the share of its time by which the graph may misjudge a branch
    type(bending_settings) :: bending
  end type graded_settings

  !> By the deepest layer that the graph's route reached.
  type, public :: branch_set
    type(ray_type), allocatable :: rays(:)
    real(wp), allocatable :: time(:)  !< `unreached` for one that was not bent
    type(ray_type) :: route, moved, trial
  end type branch_set

contains

  !> A thorough search is for answers. A quick one, good to a small part of a pick's error, is for iterating.
  pure type(graded_settings) function settings_for(thorough) result(settings)
    logical, intent(in) :: thorough

    if (thorough) then
      settings = graded_settings(.true., 7, 0.02_wp, bending_settings(1e-7_wp, 60, 8))
    else
      settings = graded_settings(.false., 3, 0.035_wp, bending_settings(1e-3_wp, 8, 1))
    end if
  end function settings_for

  pure type(ray_point) function sensor_point(mesh, column, z) result(point)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: column
    real(wp), intent(in) :: z

    point = ray_point(mesh%x(column), min(z, mesh%top(column, 1)), column, sensor, 0)
    point%layer = layer_at(mesh, column, point%z)
  end function sensor_point

  pure subroutine trace_branches(mesh, graph, tree, settings, shot, geophone, across, near, branches)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    type(route_tree), intent(in) :: tree
    type(graded_settings), intent(in) :: settings
    type(ray_point), intent(in) :: shot, geophone
    real(wp), intent(in) :: across
    real(wp), intent(in) :: near  !< branches that come less than this after the first are wanted too
    type(branch_set), intent(inout) :: branches

    real(wp) :: rough(mesh%layers), latest, promised, added, unused
    integer :: level

    if (.not. allocated(branches%rays)) allocate (branches%rays(mesh%layers), branches%time(mesh%layers))
    rough = tree%time(nearest_node(mesh, graph, geophone%column, geophone%z), geophone%column, :)
    ! The graph knows nothing of the way across the line, nor of a buried sensor's place between its nodes.
    latest = minval(rough) * (1 + settings%margin) + near &
             + off_node(mesh, graph, shot) + off_node(mesh, graph, geophone)
    if (abs(across) > 0) latest = latest * hypot(1.0_wp, across / max(abs(geophone%x - shot%x), 1e-3_wp * abs(across)))
    branches%time = unreached
    do level = 1, mesh%layers
      if (rough(level) > latest .or. rough(level) >= unreached) cycle
      associate (ray => branches%rays(level))
        call follow_route(mesh, graph, tree, level, geophone, shot, branches%route)
        call lay_on_columns(mesh, branches%route, .false., ray)
        call evaluate(mesh, ray)
        call bend(mesh, settings%bending, ray, branches%moved, branches%trial, promised)
        if (ray%time > rough(level)) then
          ! Bending keeps one point on a column, which cannot follow a cliff or the face of a step in velocity.
          call lay_on_columns(mesh, branches%route, .true., branches%trial)
          call evaluate(mesh, branches%trial)
          if (branches%trial%time < ray%time) call swap(ray, branches%trial)
        end if
        call sideways_time(ray, across, added, unused)
        branches%time(level) = ray%time + added - merge(0.0_wp, max(promised, 0.0_wp), settings%thorough)
      end associate
    end do
  end subroutine trace_branches

  pure real(wp) function off_node(mesh, graph, point)
    type(mesh_type), intent(in) :: mesh
    type(graph_type), intent(in) :: graph
    type(ray_point), intent(in) :: point

    associate (c => point%column, node => nearest_node(mesh, graph, point%column, point%z))
      off_node = 2 * abs(graph%z(node, c) - point%z) * mesh%cells(c, point%layer)%slowness
    end associate
  end function off_node

  !> A layer that the ray only touches, as where it has pinched out, does not count.
  pure integer function deepest_layer(ray)
    type(ray_type), intent(in) :: ray

    associate (n => ray%count - 1)
      deepest_layer = max(maxval(ray%points(:n)%layer, mask=ray%legs(:n)%time >= 1e-6_wp * ray%time), 1)
    end associate
  end function deepest_layer
end module graded_arrivals
