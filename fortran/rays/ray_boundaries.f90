!> The geometry of one boundary: its points and tangents, its length, and where a ray crosses it.
!> The equations are Kunar's.
module ray_boundaries
  use kinds, only: wp
  use polyline, only: last_at_or_before
  implicit none (type, external)
  private
  public :: new_boundary, place_at, point_at, tangent_at, arc_to, find_crossing, cross

  !> Piece i runs from x(i) to x(i + 1) as s runs from 0 to 1 (eq. 5), and its z is a cubic in s (eq. 8).
  !> A straight piece has c = d = 0, and a vertical step has no width.
  type, public :: boundary
    real(wp), allocatable :: x(:), coefficients(:, :)
    real(wp), allocatable :: arc(:)  !< length from the left end to each x
  end type boundary

  type, public :: place
    integer :: piece = 0  !< 0 is nowhere
    real(wp) :: s = 0
  end type place

  integer, parameter, public :: upward = 1, downward = -1

contains

  pure function new_boundary(x, coefficients) result(line)
    real(wp), intent(in) :: x(:), coefficients(:, :)
    type(boundary) :: line

    integer :: i

    allocate(line%x, source=x)
    allocate(line%coefficients, source=coefficients)
    allocate(line%arc(size(x)), source=0.0_wp)
    do i = 1, size(x) - 1
      line%arc(i + 1) = arc_to(line, place(i, 1.0_wp))
    end do
  end function new_boundary

  !> Nowhere, when x is beyond the boundary's ends. At a step, its right side.
  pure type(place) function place_at(line, x) result(spot)
    type(boundary), intent(in) :: line
    real(wp), intent(in) :: x

    integer :: i

    i = last_at_or_before(line%x, x)
    spot = place()
    if (i >= 1 .and. i < size(line%x)) spot = place(i, (x - line%x(i)) / (line%x(i + 1) - line%x(i)))
  end function place_at

  pure function point_at(line, spot) result(point)
    type(boundary), intent(in) :: line
    type(place), intent(in) :: spot
    real(wp) :: point(2)

    associate (i => spot%piece)
      point = [line%x(i) + spot%s * (line%x(i + 1) - line%x(i)), cubic(line%coefficients(:, i), spot%s)]
    end associate
  end function point_at

  !> The unit tangent, with the upper layer on its left.
  pure function tangent_at(line, spot) result(tangent)
    type(boundary), intent(in) :: line
    type(place), intent(in) :: spot
    real(wp) :: tangent(2)

    tangent = derivative(line, spot)
    tangent = tangent / norm2(tangent)
  end function tangent_at

  !> Length from the left end, by three-point Gauss quadrature on short panels.
  pure real(wp) function arc_to(line, spot) result(length)
    type(boundary), intent(in) :: line
    type(place), intent(in) :: spot

    integer, parameter :: panels = 16
    real(wp), parameter :: node(3) = 0.5_wp + [-1, 0, 1] * sqrt(0.15_wp), weight(3) = [5, 8, 5] / 18.0_wp
    real(wp) :: width
    integer :: panel, k

    width = spot%s / panels
    length = 0
    do panel = 0, panels - 1
      do k = 1, 3
        length = length + width * weight(k) * norm2(derivative(line, place(spot%piece, (panel + node(k)) * width)))
      end do
    end do
    length = length + line%arc(spot%piece)
  end function arc_to

  !> The ray's first crossing in the given sense, at a distance between the two limits.
  !> Asking for one sense keeps a ray from finding again the point that it has just left.
  pure subroutine find_crossing(line, origin, direction, sense, nearest, farthest, spot)
    type(boundary), intent(in) :: line
    real(wp), intent(in) :: origin(2), direction(2)
    integer, intent(in) :: sense  !< upward or downward
    real(wp), intent(in) :: nearest
    real(wp), intent(inout) :: farthest  !< becomes the distance to the crossing, if there is one
    type(place), intent(out) :: spot

    real(wp) :: heading, gap(4), roots(2), distance
    integer :: i, k, found

    heading = sign(1.0_wp, direction(1))
    i = min(max(last_at_or_before(line%x, origin(1) - heading * abs(nearest)), 1), size(line%x) - 1)
    do while (i >= 1 .and. i < size(line%x))
      if (minval(heading * (line%x(i:i + 1) - origin(1))) > farthest * abs(direction(1)) + abs(nearest)) exit
      ! How far the piece lies to one side of the ray, signed so that it rises through a crossing of this sense.
      gap = -direction(1) * line%coefficients(:, i)
      gap(1) = cross(point_at(line, place(i, 0.0_wp)) - origin, direction)
      gap(2) = gap(2) + direction(2) * (line%x(i + 1) - line%x(i))
      call rising_roots(sense * gap, abs(nearest), roots, found)
      do k = 1, found
        distance = dot_product(point_at(line, place(i, roots(k))) - origin, direction)
        if (distance >= nearest .and. distance < farthest) then
          farthest = distance
          spot = place(i, roots(k))
        end if
      end do
      i = i + nint(heading)
    end do
  end subroutine find_crossing

  pure real(wp) function cross(a, b)
    real(wp), intent(in) :: a(2), b(2)

    cross = a(1) * b(2) - a(2) * b(1)
  end function cross

  !> Where a cubic rises through 0 for s in [0, 1]. The slack keeps a ray from slipping between two pieces.
  pure subroutine rising_roots(c, slack, roots, found)
    real(wp), intent(in) :: c(4), slack
    real(wp), intent(out) :: roots(2)
    integer, intent(out) :: found

    real(wp) :: ends(4), low, high, middle
    integer :: part, halving

    found = 0
    if (abs(c(1)) > sum(abs(c(2:))) + slack) return
    ends = [0.0_wp, turning_points(c), 1.0_wp]
    do part = 1, 3
      low = ends(part)
      high = ends(part + 1)
      if (cubic(c, low) > slack .or. cubic(c, high) < -slack .or. cubic(c, high) <= cubic(c, low)) cycle
      do halving = 1, digits(low)
        middle = (low + high) / 2
        if (cubic(c, middle) < 0) then
          low = middle
        else
          high = middle
        end if
      end do
      found = min(found + 1, size(roots))
      roots(found) = high
    end do
  end subroutine rising_roots

  !> The zeros of a cubic's derivative, in order and held within [0, 1].
  pure function turning_points(c) result(s)
    real(wp), intent(in) :: c(4)
    real(wp) :: s(2)

    real(wp) :: discriminant, q

    s = 0
    discriminant = c(3)**2 - 3 * c(4) * c(2)
    if (discriminant <= 0) return
    q = -(c(3) + sign(sqrt(discriminant), c(3)))
    s(1) = c(2) / q
    if (abs(q) < 3 * abs(c(4))) s(2) = q / (3 * c(4))
    s = min(max([minval(s), maxval(s)], 0.0_wp), 1.0_wp)
  end function turning_points

  pure real(wp) function cubic(c, s)
    real(wp), intent(in) :: c(4), s

    cubic = c(1) + s * (c(2) + s * (c(3) + s * c(4)))
  end function cubic

  !> dx/ds and dz/ds (eq. 9).
  pure function derivative(line, spot)
    type(boundary), intent(in) :: line
    type(place), intent(in) :: spot
    real(wp) :: derivative(2)

    associate (i => spot%piece, s => spot%s, c => line%coefficients(:, spot%piece))
      derivative = [line%x(i + 1) - line%x(i), c(2) + s * (2 * c(3) + 3 * s * c(4))]
    end associate
  end function derivative
end module ray_boundaries
