!> Where velocity changes along a layer a ray curves. It is drawn as chords: its straight legs get more anchors, and it
!> is bent again.
module curved_rays
  use kinds, only: wp
  use ray_bending, only: bending_workspace, bend_ray
  use anchor_motion, only: place_on_wall
  use polyline, only: last_at_or_before
  use section_mesh, only: mesh_type, no_wall, sharp_wall
  use taut_path, only: ray_path, path_point, append, swap, contact, fixed, on_boundary, on_wall, on_level
  implicit none (type, external)
  private
  public :: curve_ray

  integer, parameter :: rounds = 3  !< of adding anchors and bending again
  integer, parameter :: most_levels = 16  !< chords to a steep leg
  real(wp), parameter :: steep_sine = 0.7_wp  !< of a leg's dip
  !> In node spacings: an anchor this near a crossing blocks it, and no new one is put nearer than the margin.
  real(wp), parameter :: blocking_distance = 1e-3_wp, end_margin = 2e-3_wp

contains

  pure subroutine curve_ray(mesh, work, path, spare)
    type(mesh_type), intent(in) :: mesh
    type(bending_workspace), intent(inout) :: work
    type(ray_path), intent(inout) :: path, spare

    integer :: round
    logical :: changed

    if (all(mesh%uniform)) return
    do round = 1, rounds
      call add_anchors(mesh, path, round == 2, work%anchors, changed)
      if (.not. changed) then
        if (round == 1) cycle
        return
      end if
      call bend_ray(mesh, work, huge(1.0_wp), spare)
      if (spare%time < path%time) call swap(path, spare)
    end do
  end subroutine curve_ray

  pure subroutine add_anchors(mesh, path, with_levels, anchors, changed)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path
    logical, intent(in) :: with_levels
    type(ray_path), intent(inout) :: anchors
    logical, intent(out) :: changed

    type(path_point) :: point
    integer :: k, count_before

    anchors%count = 0
    changed = .false.
    do k = 1, path%count
      point = path%points(k)
      if (point%constraint == contact .and. mesh%wall(point%strip, point%layer) /= no_wall) then
        point%constraint = on_wall
        changed = .true.
      end if
      if (point%constraint == on_wall .or. point%constraint == on_level) then
        if (blocks_a_crossing(k - 1, k - 1) .or. blocks_a_crossing(k + 1, k)) then
          point%constraint = contact
          changed = .true.
        end if
      end if
      if (point%constraint /= contact) call append(anchors, point)
      if (k == path%count .or. mesh%uniform(point%layer)) cycle
      count_before = anchors%count
      call add_walls(mesh, point, path%points(k + 1), anchors)
      if (with_levels .and. anchors%count == count_before) call add_levels(mesh, point, anchors)
      changed = changed .or. anchors%count > count_before
    end do

  contains

    !> A crossing that has run up against the next anchor can slide on only once that is gone.
    pure logical function blocks_a_crossing(neighbour, leg)
      integer, intent(in) :: neighbour, leg

      blocks_a_crossing = any(path%points(neighbour)%constraint == [on_boundary, fixed]) &
                          .and. path%points(leg)%length < blocking_distance * mesh%settings%spacing
    end function blocks_a_crossing
  end subroutine add_anchors

  pure subroutine add_walls(mesh, from, to, anchors)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: from, to
    type(ray_path), intent(inout) :: anchors

    type(path_point) :: point
    integer :: c
    real(wp) :: share, margin, turned

    if (from%strip == to%strip) return
    margin = end_margin * mesh%settings%spacing / from%length
    turned = 0
    do c = from%strip, to%strip, merge(1, -1, to%strip > from%strip)
      if (mesh%wall(c, from%layer) == no_wall) cycle
      ! A change of velocity turns a ray by the tangent of its slope, so a level one needs few of the walls.
      turned = turned + abs(from%direction(2))
      if (turned < abs(from%direction(1)) / 2 .and. mesh%wall(c, from%layer) /= sharp_wall) cycle
      turned = 0
      share = (mesh%x(c) - from%x) / (to%x - from%x)
      if (share <= margin .or. share >= 1 - margin) cycle
      point = path_point(mesh%x(c), 0, c, on_wall, 0, from%layer)
      call place_on_wall(mesh, from%z + share * (to%z - from%z), point)
      call append(anchors, point)
    end do
  end subroutine add_walls

  !> A steep leg meets few walls, yet the gradient across it bends it most. It gets anchors that slide sideways.
  pure subroutine add_levels(mesh, from, anchors)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: from
    type(ray_path), intent(inout) :: anchors

    integer :: parts, part, strip
    real(wp) :: turning, x, z

    if (abs(from%direction(2)) < steep_sine) return
    strip = last_at_or_before(mesh%x, from%x + from%direction(1) * from%length / 2)
    turning = maxval(abs(mesh%gradient(max(strip - 1, 1):max(strip, 1), from%layer))) * from%length / from%slowness
    parts = ceiling(min(turning / (2 * mesh%settings%chord_change), real(most_levels, wp)))
    do part = 1, parts - 1
      x = from%x + from%direction(1) * from%length * part / parts
      z = from%z + from%direction(2) * from%length * part / parts
      call append(anchors, path_point(x, z, max(last_at_or_before(mesh%x, x), 1), on_level, 0, from%layer))
    end do
  end subroutine add_levels
end module curved_rays
