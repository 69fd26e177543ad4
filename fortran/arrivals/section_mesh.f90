!> The model sampled on columns that all boundaries share. Strip j lies between columns j and j + 1; in it
!> every boundary is straight and every slowness linear.
!>
!> A wall is a column at which a ray may refract inside a layer, because the velocity has changed along it.
!> A film is what is left of a layer that has pinched out.
module section_mesh
  use kinds, only: wp
  use layered_model, only: curve, search_settings
  use polyline, only: last_at_or_before, value_at
  implicit none (type, external)
  private
  public :: build_mesh, slowness_in_strip, column_slowness, mean_slowness

  integer, parameter, public :: no_wall = 0, gentle_wall = 1, sharp_wall = 2
  real(wp), parameter, public :: least_leg = 1e-3_wp  !< in films; it keeps a leg of no length from dividing by 0
  real(wp), parameter, public :: negligible = 1e-6_wp  !< a relative difference that is taken for none

  integer, parameter :: most_parts = 128  !< into which the gap between two breaks is divided
  ! As shares of the largest coordinate:
  real(wp), parameter :: film_share = 1e-10_wp, rounding_share = 1e-14_wp
  real(wp), parameter :: floor_films = 1e4_wp  !< how far the floor lies below everything else
  real(wp), parameter :: film_slowness_ratio = 1.01_wp  !< to the faster of its neighbours
  real(wp), parameter :: search_error_spacings = 0.1_wp  !< of extra path, in the slowest rock
  real(wp), parameter :: most_refinement = 4, refinement_by_slope = 1.5_wp  !< of the node spacing
  real(wp), parameter :: coarsening = 0.1_wp  !< growth of the spacing with distance beyond the last sensor
  real(wp), parameter :: least_strip_change = 0.05_wp  !< no strip is divided for less change of slowness
  integer, parameter :: steep_ramp_nodes = 4  !< a ramp is steep if it changes by wall_change within so many

  !> A corner that juts into a layer, which a ray in that layer must go around.
  type, public :: obstacle
    real(wp) :: x, z
    integer :: column, boundary
  end type obstacle

  type, public :: mesh_type
    type(search_settings) :: settings
    integer :: columns, layers
    real(wp) :: film  !< thickness left to a pinched-out layer, so that no path needs a special case
    real(wp) :: search_error  !< how late the graph's best route can be, for want of nodes
    real(wp), allocatable :: x(:)
    real(wp), allocatable :: z(:, :)  !< (column, boundary); the last boundary is a floor that no ray needs
    real(wp), allocatable :: tangent(:, :, :)  !< (component, strip, boundary), pointing to larger x
    integer, allocatable :: turn(:, :)  !< (column, boundary): 1 at a trough, -1 at a crest, else 0
    integer, allocatable :: stop_before(:, :), stop_after(:, :)  !< (strip, boundary): ends of its smooth stretch
    logical, allocatable :: uniform(:)
    real(wp), allocatable :: slowness(:, :), gradient(:, :)  !< (strip, layer), at the strip's left edge
    real(wp), allocatable :: slowness_sum(:, :)  !< (column, layer): its integral from the first column
    integer, allocatable :: wall(:, :)  !< (column, layer): whether a ray may change direction there
    type(obstacle), allocatable :: obstacles(:)  !< by layer, then by x
    integer, allocatable :: next_obstacle(:, :)  !< (column, layer): the first at or after it
  end type mesh_type

contains

  subroutine build_mesh(tops, slownesses, breaks, sensor_x, sensor_z, settings, mesh)
    type(curve), intent(in) :: tops(:), slownesses(:)
    real(wp), intent(in) :: breaks(:)  !< every vertex, knot and sensor position, increasing
    real(wp), intent(in) :: sensor_x(:), sensor_z(:)
    type(search_settings), intent(in) :: settings
    type(mesh_type), intent(out) :: mesh

    real(wp) :: extent

    mesh%settings = settings
    mesh%layers = size(tops)
    mesh%x = columns_between(breaks, tops, slownesses, minval(sensor_x), maxval(sensor_x), settings)
    mesh%columns = size(mesh%x)
    call sample_boundaries(tops, minval(sensor_z), mesh, extent)
    call sample_slownesses(slownesses, mesh)
    mesh%search_error = search_error_spacings * settings%spacing * maxval(mesh%slowness)
    call find_walls(mesh)
    call find_corners(rounding_share * extent, mesh)
    call list_obstacles(mesh)
  end subroutine build_mesh

  !> The breaks, with each gap divided until no boundary is long and no slowness changes much within a strip.
  function columns_between(breaks, tops, slownesses, first_sensor, last_sensor, settings) result(x)
    real(wp), intent(in) :: breaks(:), first_sensor, last_sensor
    type(curve), intent(in) :: tops(:), slownesses(:)
    type(search_settings), intent(in) :: settings
    real(wp), allocatable :: x(:)

    integer :: parts(size(breaks) - 1), i, layer, filled, part
    real(wp) :: width, rise, change, outside, spacing, thinnest, ends(2), above(2)

    do i = 1, size(parts)
      width = breaks(i + 1) - breaks(i)
      rise = 0
      change = 0
      thinnest = huge(width)
      do layer = 1, size(tops)
        ends = across(tops(layer), breaks(i), breaks(i + 1))
        rise = max(rise, abs(ends(2) - ends(1)))
        if (layer > 1) then
          if (maxval(above - ends) > negligible * settings%spacing) thinnest = min(thinnest, minval(above - ends))
        end if
        above = ends
        ends = across(slownesses(layer), breaks(i), breaks(i + 1))
        change = max(change, abs(ends(2) - ends(1)) / minval(ends))
      end do
      outside = max(0.0_wp, first_sensor - breaks(i + 1), breaks(i) - last_sensor)
      ! Legs are short in a thin layer and at a sharp corner, so nodes must be closer there to find them.
      spacing = max(settings%spacing / most_refinement, &
                    min(thinnest, settings%spacing / max(1.0_wp, refinement_by_slope * rise / width)))
      rise = max(width, rise) / (spacing + coarsening * outside)
      change = change / max(least_strip_change, 2 * settings%chord_change)
      parts(i) = max(1, ceiling(min(max(rise, change) - negligible, real(most_parts, wp))))
    end do

    allocate (x(sum(parts) + 1))
    filled = 0
    do i = 1, size(parts)
      x(filled + 1:filled + parts(i)) = [(breaks(i) + (breaks(i + 1) - breaks(i)) * part / parts(i), &
                                          part=0, parts(i) - 1)]
      filled = filled + parts(i)
    end do
    x(filled + 1) = breaks(size(breaks))
  end function columns_between

  !> A curve's values at the two edges of a strip, as seen from inside the strip.
  pure function across(line, left, right) result(ends)
    type(curve), intent(in) :: line
    real(wp), intent(in) :: left, right
    real(wp) :: ends(2)

    integer :: i

    i = last_at_or_before(line%x, (left + right) / 2)
    if (i == 0 .or. i == size(line%x)) then
      ends = line%value(max(i, 1))
    else
      ends = min(1.0_wp, max(0.0_wp, ([left, right] - line%x(i)) / (line%x(i + 1) - line%x(i))))
      ends = line%value(i) + (line%value(i + 1) - line%value(i)) * ends
    end if
  end function across

  subroutine sample_boundaries(tops, lowest_sensor, mesh, extent)
    type(curve), intent(in) :: tops(:)
    real(wp), intent(in) :: lowest_sensor
    type(mesh_type), intent(inout) :: mesh
    real(wp), intent(out) :: extent

    integer :: b, c
    real(wp) :: step(2)

    allocate (mesh%z(mesh%columns, mesh%layers + 1), mesh%tangent(2, mesh%columns, mesh%layers))
    do b = 1, mesh%layers
      mesh%z(:, b) = [(value_at(tops(b)%x, tops(b)%value, mesh%x(c)), c=1, mesh%columns)]
    end do
    extent = max(maxval(abs(mesh%x)), maxval(abs(mesh%z(:, :mesh%layers))), abs(lowest_sensor))
    mesh%film = film_share * extent
    do b = 2, mesh%layers
      mesh%z(:, b) = min(mesh%z(:, b), mesh%z(:, b - 1) - mesh%film)
    end do
    mesh%z(:, mesh%layers + 1) = min(minval(mesh%z(:, mesh%layers)), lowest_sensor) - floor_films * mesh%film

    do b = 1, mesh%layers
      do c = 1, mesh%columns - 1
        step = [mesh%x(c + 1) - mesh%x(c), mesh%z(c + 1, b) - mesh%z(c, b)]
        mesh%tangent(:, c, b) = step / sqrt(step(1)**2 + step(2)**2)
      end do
      mesh%tangent(:, mesh%columns, b) = [1, 0]
    end do
  end subroutine sample_boundaries

  subroutine sample_slownesses(slownesses, mesh)
    type(curve), intent(in) :: slownesses(:)
    type(mesh_type), intent(inout) :: mesh

    real(wp) :: ends(2, mesh%layers), width
    integer :: j, layer, n

    n = mesh%columns
    allocate (mesh%slowness(n, mesh%layers), mesh%gradient(n, mesh%layers), mesh%slowness_sum(n, mesh%layers))
    mesh%slowness_sum(1, :) = 0
    do j = 1, n - 1
      do layer = 1, mesh%layers
        ends(:, layer) = across(slownesses(layer), mesh%x(j), mesh%x(j + 1))
      end do
      call slow_down_films(mesh, j, ends)
      width = mesh%x(j + 1) - mesh%x(j)
      mesh%slowness(j, :) = ends(1, :)
      mesh%gradient(j, :) = (ends(2, :) - ends(1, :)) / width
      mesh%slowness_sum(j + 1, :) = mesh%slowness_sum(j, :) + width * (ends(1, :) + ends(2, :)) / 2
    end do
    mesh%slowness(n, :) = ends(2, :)
    mesh%gradient(n, :) = 0
    mesh%uniform = [(maxval(mesh%slowness(:, layer)) <= minval(mesh%slowness(:, layer)) &
                     .and. maxval(abs(mesh%gradient(:, layer))) <= 0, layer=1, mesh%layers)]
  end subroutine sample_slownesses

  !> A layer that has pinched out must carry no wave, so its film is made slower than what it lies against.
  pure subroutine slow_down_films(mesh, strip, ends)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: strip
    real(wp), intent(inout) :: ends(:, :)

    integer :: layer, first_film
    real(wp) :: neighbours(2)

    first_film = 1
    do layer = 1, mesh%layers
      if (maxval(mesh%z(strip:strip + 1, layer) - mesh%z(strip:strip + 1, layer + 1)) < 2 * mesh%film) cycle
      if (first_film < layer) then
        neighbours = ends(:, layer)
        if (first_film > 1) neighbours = min(neighbours, ends(:, first_film - 1))
        ends(1, first_film:layer - 1) = max(ends(1, first_film:layer - 1), film_slowness_ratio * neighbours(1))
        ends(2, first_film:layer - 1) = max(ends(2, first_film:layer - 1), film_slowness_ratio * neighbours(2))
      end if
      first_film = layer + 1
    end do
  end subroutine slow_down_films

  subroutine find_walls(mesh)
    type(mesh_type), intent(inout) :: mesh

    integer :: layer, c
    real(wp) :: before, after, change, since_gentle, since_sharp
    logical :: peak

    allocate (mesh%wall(mesh%columns, mesh%layers), source=no_wall)
    do layer = 1, mesh%layers
      if (mesh%uniform(layer)) cycle
      since_gentle = 0
      since_sharp = 0
      do c = 2, mesh%columns - 1
        before = slowness_in_strip(mesh, layer, c - 1, mesh%x(c))
        after = mesh%slowness(c, layer)
        change = (abs(before - mesh%slowness(c - 1, layer)) + abs(after - before)) / min(before, after)
        since_gentle = since_gentle + change
        since_sharp = since_sharp + change
        ! The fast edge of a steep ramp guides a wave as a step does.
        peak = (mesh%gradient(c, layer) - mesh%gradient(c - 1, layer)) * steep_ramp_nodes * mesh%settings%spacing &
               > mesh%settings%wall_change * after
        if (since_sharp >= mesh%settings%wall_change .or. peak) then
          mesh%wall(c, layer) = sharp_wall
          since_sharp = 0
        else if (since_gentle >= mesh%settings%chord_change .or. steps_at(mesh, c, layer)) then
          mesh%wall(c, layer) = gentle_wall
        end if
        if (mesh%wall(c, layer) /= no_wall) since_gentle = 0
      end do
    end do
  end subroutine find_walls

  pure logical function steps_at(mesh, column, layer)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: column, layer

    steps_at = abs(slowness_in_strip(mesh, layer, column - 1, mesh%x(column)) - mesh%slowness(column, layer)) &
               > negligible * mesh%slowness(column, layer)
  end function steps_at

  subroutine find_corners(flatness, mesh)
    real(wp), intent(in) :: flatness  !< how far rounding may put a point off a straight line
    type(mesh_type), intent(inout) :: mesh

    integer :: b, c, n
    real(wp) :: chord
    logical :: stops(mesh%columns)

    n = mesh%columns
    allocate (mesh%turn(n, mesh%layers + 1), source=0)
    allocate (mesh%stop_before(n, mesh%layers), mesh%stop_after(n, mesh%layers))
    do b = 1, mesh%layers
      stops = .true.
      do c = 2, n - 1
        chord = (mesh%z(c + 1, b) - mesh%z(c - 1, b)) * (mesh%x(c) - mesh%x(c - 1)) / (mesh%x(c + 1) - mesh%x(c - 1))
        chord = chord - (mesh%z(c, b) - mesh%z(c - 1, b))
        if (abs(chord) > flatness) mesh%turn(c, b) = merge(1, -1, chord > 0)
        stops(c) = mesh%turn(c, b) /= 0 .or. steps_at(mesh, c, b) .or. steps_at(mesh, c, max(b - 1, 1))
      end do
      mesh%stop_before(1, b) = 1
      do c = 2, n
        mesh%stop_before(c, b) = merge(c, mesh%stop_before(c - 1, b), stops(c))
      end do
      mesh%stop_after(n, b) = n
      do c = n - 1, 1, -1
        mesh%stop_after(c, b) = merge(c + 1, mesh%stop_after(c + 1, b), stops(c + 1))
      end do
    end do
  end subroutine find_corners

  subroutine list_obstacles(mesh)
    type(mesh_type), intent(inout) :: mesh

    integer :: layer, c, b, listed

    allocate (mesh%obstacles(count(mesh%turn /= 0)), mesh%next_obstacle(mesh%columns + 1, mesh%layers))
    listed = 0
    do layer = 1, mesh%layers
      do c = 1, mesh%columns
        mesh%next_obstacle(c, layer) = listed + 1
        do b = layer, layer + 1
          if (mesh%turn(c, b) /= merge(1, -1, b == layer)) cycle
          listed = listed + 1
          mesh%obstacles(listed) = obstacle(mesh%x(c), mesh%z(c, b), c, b)
        end do
      end do
      mesh%next_obstacle(mesh%columns + 1, layer) = listed + 1
    end do
  end subroutine list_obstacles

  pure real(wp) function slowness_in_strip(mesh, layer, strip, x)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: layer, strip
    real(wp), intent(in) :: x

    slowness_in_strip = mesh%slowness(strip, layer) + mesh%gradient(strip, layer) * (x - mesh%x(strip))
  end function slowness_in_strip

  !> Along a column, where a wave takes the faster side of a step.
  pure real(wp) function column_slowness(mesh, layer, column)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: layer, column

    column_slowness = min(mesh%slowness(column, layer), &
                          slowness_in_strip(mesh, layer, max(column - 1, 1), mesh%x(column)))
  end function column_slowness

  !> Over a straight leg from x = left, in its strip, to x = right.
  pure real(wp) function mean_slowness(mesh, layer, left_strip, left, right_strip, right)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: layer, left_strip, right_strip
    real(wp), intent(in) :: left, right

    real(wp) :: first_edge, last_edge

    if (right <= mesh%x(left_strip)) then
      mean_slowness = column_slowness(mesh, layer, left_strip)
    else if (left_strip == right_strip) then
      mean_slowness = slowness_in_strip(mesh, layer, left_strip, (left + right) / 2)
    else
      first_edge = mesh%x(left_strip + 1)
      last_edge = mesh%x(right_strip)
      mean_slowness = ((first_edge - left) * slowness_in_strip(mesh, layer, left_strip, (left + first_edge) / 2) &
                       + (mesh%slowness_sum(right_strip, layer) - mesh%slowness_sum(left_strip + 1, layer)) &
                       + (right - last_edge) * slowness_in_strip(mesh, layer, right_strip, (last_edge + right) / 2)) &
                      / (right - left)
    end if
  end function mean_slowness
end module section_mesh
