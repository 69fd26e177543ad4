!> One anchor's part in ray bending: how far its constraint lets it slide, and the first and second derivatives of the
!> travel time as it does. The first derivative is the breach of Snell's law there.
module anchor_motion
  use kinds, only: wp
  use section_mesh, only: mesh_type, slowness_in_strip, least_leg, negligible
  use taut_path, only: path_point, on_boundary, on_wall
  implicit none (type, external)
  private
  public :: free_to_slide, slide, place_on_wall

  !> An anchor's freedom in one Newton step. Distances run along `tangent`.
  type, public :: anchor_freedom
    integer :: point  !< its index in the path
    integer :: sense  !< 1 if the tangent points to larger x (or up a wall), else -1
    real(wp) :: tangent(2)
    real(wp) :: back, ahead  !< its range: the distances to the ends of its smooth stretch; none holds it still
    real(wp) :: slope, curvature  !< of the time
    real(wp) :: stiffness(2)  !< slowness over length of the legs before and after, for coupling to neighbours
    real(wp) :: alignment(2)  !< their cosines with the tangent
    real(wp) :: coupling, pivot, step
  end type anchor_freedom

  real(wp), parameter :: short_leg = 1e-4_wp  !< in node spacings
  real(wp), parameter :: grazing_curvature = 1e-9_wp  !< a floor, since a leg along the tangent has none
  real(wp), parameter :: column_snap = 1e-5_wp, boundary_snap = 1e-3_wp  !< in films; an anchor so near lands on it

contains

  !> At the end of a smooth stretch the time has a kink: the anchor takes the side that falls, or else stays.
  pure subroutine free_to_slide(mesh, points, k, free)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: points(:)
    integer, intent(in) :: k
    type(anchor_freedom), intent(out) :: free

    type(anchor_freedom) :: other
    logical :: at_stop

    associate (here => points(k))
      if (here%constraint == on_wall) then
        at_stop = here%boundary /= 0
      else
        at_stop = here%x <= mesh%x(here%strip)
        if (here%constraint == on_boundary) then
          at_stop = at_stop .and. mesh%stop_before(here%strip, here%boundary) == here%strip
        end if
      end if
      call look_along(mesh, points(k - 1), here, points(k + 1), 1, at_stop, free)
      if (at_stop) then
        call look_along(mesh, points(k - 1), here, points(k + 1), -1, at_stop, other)
        if (other%slope < free%slope) free = other
        if (free%slope >= 0) then
          free%slope = 0
          free%ahead = 0
        end if
      end if
    end associate
    free%point = k
  end subroutine free_to_slide

  pure subroutine look_along(mesh, before, here, after, sense, at_stop, free)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: before, here, after
    integer, intent(in) :: sense
    logical, intent(in) :: at_stop
    type(anchor_freedom), intent(out) :: free

    integer :: strip

    strip = here%strip
    if (sense < 0 .and. here%constraint /= on_wall) strip = max(strip - 1, 1)
    call measure_range(mesh, here, strip, sense, free)
    if (at_stop) free%back = 0
    free%slope = 0
    free%curvature = 0
    if (at_stop .and. free%ahead <= 0) return
    call add_leg(mesh, here, before, -before%direction, before%x, strip, at_stop, 1, free)
    call add_leg(mesh, here, here, here%direction, after%x, strip, at_stop, 2, free)
  end subroutine look_along

  pure subroutine measure_range(mesh, here, strip, sense, free)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: here
    integer, intent(in) :: strip, sense
    type(anchor_freedom), intent(inout) :: free

    real(wp) :: below, above
    integer :: right

    select case (here%constraint)
    case (on_boundary)
      free%tangent = mesh%tangent(:, strip, here%boundary)
      below = (here%x - mesh%x(mesh%stop_before(strip, here%boundary))) / free%tangent(1)
      above = (mesh%x(mesh%stop_after(strip, here%boundary)) - here%x) / free%tangent(1)
    case (on_wall)
      free%tangent = [0, 1]
      below = here%z - mesh%z(strip, here%layer + 1)
      above = mesh%z(strip, here%layer) - here%z
    case default
      free%tangent = [1, 0]
      right = min(strip + 1, mesh%columns)
      below = merge(here%x - mesh%x(strip), 0.0_wp, within_layer(strip))
      above = merge(mesh%x(right) - here%x, 0.0_wp, within_layer(right))
    end select
    free%sense = sense
    free%tangent = sense * free%tangent
    free%ahead = merge(above, below, sense > 0)
    free%back = merge(below, above, sense > 0)

  contains

    pure logical function within_layer(column)
      integer, intent(in) :: column

      within_layer = here%z < mesh%z(column, here%layer) .and. here%z > mesh%z(column, here%layer + 1)
    end function within_layer
  end subroutine measure_range

  pure subroutine add_leg(mesh, here, leg, away, far_x, strip, at_stop, side, free)
    type(mesh_type), intent(in) :: mesh
    type(path_point), intent(in) :: here, leg
    real(wp), intent(in) :: away(2)  !< the leg's direction, from here
    real(wp), intent(in) :: far_x
    integer, intent(in) :: strip, side
    logical, intent(in) :: at_stop
    type(anchor_freedom), intent(inout) :: free

    real(wp) :: local, jutting, cosine

    local = leg%slowness
    if (.not. mesh%uniform(leg%layer)) local = slowness_in_strip(mesh, leg%layer, strip, here%x)
    if (at_stop .and. here%constraint == on_boundary .and. free%tangent(1) * away(1) < 0) then
      jutting = free%tangent(2) * abs(away(1)) + away(2) * abs(free%tangent(1))
      if (merge(jutting, -jutting, leg%layer == here%boundary) > 0) then
        ! The string would catch on the corner that the anchor leaves, and only grow longer.
        free%slope = free%slope + local
        free%stiffness(side) = 0
        free%alignment(side) = 0
        return
      end if
    end if

    cosine = away(1) * free%tangent(1) + away(2) * free%tangent(2)
    free%slope = free%slope - leg%slowness * cosine
    if (.not. mesh%uniform(leg%layer) .and. here%constraint /= on_wall) then
      free%slope = free%slope + leg%length * change_of_mean()
    end if
    ! Newton's curvature overshoots on a leg across a film. That of a spring of the same tension never does.
    if (leg%length < short_leg * mesh%settings%spacing) cosine = 0
    free%stiffness(side) = leg%slowness / max(leg%length, least_leg * mesh%film)
    free%alignment(side) = cosine
    free%curvature = free%curvature + free%stiffness(side) * (1 + grazing_curvature - cosine**2)

  contains

    pure real(wp) function change_of_mean()
      if (abs(far_x - here%x) > mesh%film) then
        change_of_mean = free%tangent(1) * (leg%slowness - local) / (far_x - here%x)
      else if (local > leg%slowness * (1 + negligible)) then
        change_of_mean = local / mesh%film  ! it would leave the fast face of a step
      else
        change_of_mean = free%tangent(1) * mesh%gradient(strip, leg%layer) / 2
      end if
    end function change_of_mean
  end subroutine add_leg

  !> Move an anchor, but no further than its range. One that gets to the end lands on it exactly.
  pure subroutine slide(mesh, free, distance, point)
    type(mesh_type), intent(in) :: mesh
    type(anchor_freedom), intent(in) :: free
    real(wp), intent(in) :: distance
    type(path_point), intent(inout) :: point

    real(wp) :: allowed, near
    integer :: j

    allowed = min(free%ahead, max(-free%back, distance))
    if (abs(allowed) <= 0) return
    if (point%constraint == on_wall) then
      call place_on_wall(mesh, point%z + allowed * free%tangent(2), point)
      return
    end if

    point%x = point%x + allowed * free%tangent(1)
    near = column_snap * mesh%film
    j = point%strip
    do while (j < mesh%columns)
      if (point%x < mesh%x(j + 1) - near) exit
      j = j + 1
    end do
    do while (j > 1)
      if (point%x > mesh%x(j) - near) exit
      j = j - 1
    end do
    point%strip = j
    if (point%x < mesh%x(j) + near .or. j == mesh%columns) point%x = mesh%x(j)
    if (point%constraint == on_boundary) then
      associate (b => point%boundary)
        point%z = mesh%z(j, b) + (point%x - mesh%x(j)) * mesh%tangent(2, j, b) / mesh%tangent(1, j, b)
      end associate
    end if
  end subroutine slide

  pure subroutine place_on_wall(mesh, z, point)
    type(mesh_type), intent(in) :: mesh
    real(wp), intent(in) :: z
    type(path_point), intent(inout) :: point

    real(wp) :: near

    near = boundary_snap * mesh%film
    point%boundary = 0
    if (z >= mesh%z(point%strip, point%layer) - near) point%boundary = point%layer
    if (z <= mesh%z(point%strip, point%layer + 1) + near) point%boundary = point%layer + 1
    point%z = z
    if (point%boundary /= 0) point%z = mesh%z(point%strip, point%boundary)
  end subroutine place_on_wall
end module anchor_motion
