!> From scattered depth points to an interface: averaging at the nodes, and filling the gaps.
module fsip1_interfaces
  use kinds, only: wp
  use polyline, only: value_at
  use fsip1_problem, only: problem, section
  implicit none (type, external)
  private
  public :: no_points, add_beneath, covered, averaged_and_filled, keep_in_order

  !> Weighted sums of some value, node by node.
  type, public :: node_points
    real(wp), allocatable :: total(:), weight(:)
  end type node_points

  real(wp), parameter :: least_weight = 0.07_wp  !< a point that barely reaches a node does not measure it

contains

  pure function no_points(line) result(points)
    type(problem), intent(in) :: line
    type(node_points) :: points

    allocate (points%total(size(line%node_x)), points%weight(size(line%node_x)), source=0.0_wp)
  end function no_points

  !> Count a value at one node. Node 0 is nowhere.
  pure subroutine add_beneath(points, node, value, weight)
    type(node_points), intent(inout) :: points
    integer, intent(in) :: node
    real(wp), intent(in) :: value, weight

    if (node == 0) return
    points%total(node) = points%total(node) + weight * value
    points%weight(node) = points%weight(node) + weight
  end subroutine add_beneath

  pure function covered(points)
    type(node_points), intent(in) :: points
    logical :: covered(size(points%weight))

    covered = points%weight > least_weight
  end function covered

  !> The mean at each node. Nodes without points are interpolated, and beyond the last point its value holds.
  pure function averaged_and_filled(points, line) result(values)
    type(node_points), intent(in) :: points
    type(problem), intent(in) :: line
    real(wp) :: values(size(line%node_x))

    real(wp), allocatable :: known_x(:), known(:)
    integer :: node

    values = 0
    if (.not. any(covered(points))) return
    known_x = pack(line%node_x, covered(points))
    known = pack(points%total, covered(points)) / pack(points%weight, covered(points))
    values = [(value_at(known_x, known, line%node_x(node)), node = 1, size(values))]
  end function averaged_and_filled

  !> Layers may pinch out but not cross: this top stays under the one above, and pushes down those below.
  pure subroutine keep_in_order(model, layer)
    type(section), intent(inout) :: model
    integer, intent(in) :: layer

    integer :: lower

    do lower = layer, size(model%top, 2)
      model%top(:, lower) = min(model%top(:, lower), model%top(:, lower - 1))
    end do
  end subroutine keep_in_order
end module fsip1_interfaces
