!> A layered model with velocity gradients, cut by vertical columns into cells in which the velocity is linear.
!> In a layer, v(x, z) = 1 / slowness(x) + gradient * (top(x) - z). Velocities are lengths per millisecond.
module graded_mesh
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: build_mesh, arc_time, layer_at

  !> A quantity at each column of each layer is (1 - share) of one parameter and share of the next.
  type, public :: column_map
    integer, allocatable :: index(:, :)
    real(wp), allocatable :: share(:, :)
  end type column_map

  !> One layer between a column and the next.
  type, public :: cell_type
    real(wp) :: x, top, top_slope
    real(wp) :: slowness, slowness_slope  !< at the layer's top
    real(wp) :: gradient  !< the size of the velocity's gradient, which sets the curvature of rays
  end type cell_type

  type, public :: mesh_type
    integer :: columns, layers
    real(wp), allocatable :: x(:), gradient(:)
    real(wp), allocatable :: top(:, :)  !< (column, layer); one more than the layers, for a floor out of reach
    type(cell_type), allocatable :: cells(:, :)  !< (the column on its left, layer)
    type(column_map) :: top_map, slowness_map
    integer :: first_gradient  !< the parameter that is the gradient of layer 1
  end type mesh_type

  ! Of the mesh's width: what is left of a layer that has pinched out, so that its two faces keep their order.
  real(wp), parameter :: film = 1e-10_wp

contains

  !> The parameters are every top's elevations, then every layer's slownesses, then the gradients.
  pure subroutine build_mesh(x, top_map, slowness_map, parameters, mesh)
    real(wp), intent(in) :: x(:), parameters(:)
    type(column_map), intent(in) :: top_map, slowness_map
    type(mesh_type), intent(out) :: mesh

    real(wp) :: slowness(size(x)), thinnest, ends(2), sideways
    integer :: c, k

    mesh%columns = size(x)
    mesh%layers = size(top_map%index, 2)
    mesh%x = x
    mesh%top_map = top_map
    mesh%slowness_map = slowness_map
    mesh%first_gradient = size(parameters) - mesh%layers + 1
    mesh%gradient = parameters(mesh%first_gradient:)
    allocate (mesh%top(mesh%columns, mesh%layers + 1), mesh%cells(mesh%columns - 1, mesh%layers))

    thinnest = film * (x(size(x)) - x(1))
    do k = 1, mesh%layers
      mesh%top(:, k) = at_columns(top_map, k, parameters)
      if (k > 1) mesh%top(:, k) = min(mesh%top(:, k), mesh%top(:, k - 1) - thinnest)
    end do
    mesh%top(:, mesh%layers + 1) = minval(mesh%top(:, mesh%layers)) &
                                   - 100 * (x(size(x)) - x(1) + maxval(abs(mesh%top(:, 1))))

    do k = mesh%layers, 1, -1
      slowness = at_columns(slowness_map, k, parameters)
      do c = 1, mesh%columns - 1
        associate (cell => mesh%cells(c, k), width => x(c + 1) - x(c), rise => mesh%gradient(k))
          ends = slowness(c:c + 1)
          if (all(mesh%top(c:c + 1, k) - mesh%top(c:c + 1, k + 1) < 2 * thinnest)) then
            ! A layer that is absent must be no short cut.
            ends = max(ends, mesh%cells(c, k + 1)%slowness + [0.0_wp, width * mesh%cells(c, k + 1)%slowness_slope])
          end if
          cell%x = x(c)
          cell%top = mesh%top(c, k)
          cell%top_slope = (mesh%top(c + 1, k) - cell%top) / width
          cell%slowness = ends(1)
          cell%slowness_slope = (ends(2) - ends(1)) / width
          ! At a step, the sideways part would bend a ray far out of its narrow cell.
          sideways = min(abs(rise * cell%top_slope - cell%slowness_slope / product(ends)), rise)
          cell%gradient = sqrt(rise**2 + sideways**2)
        end associate
      end do
    end do
  end subroutine build_mesh

  pure function at_columns(map, layer, parameters) result(values)
    type(column_map), intent(in) :: map
    integer, intent(in) :: layer
    real(wp), intent(in) :: parameters(:)
    real(wp) :: values(size(map%index, 1))

    associate (index => map%index(:, layer))
      values = parameters(index) + map%share(:, layer) * (parameters(index + 1) - parameters(index))
    end associate
  end function at_columns

  !> The time along the circular ray between two points of a linear velocity field: (2 / G) asinh(G q / 2), where
  !> G is the gradient and q is their distance over the geometric mean of their velocities.
  elemental real(wp) function arc_time(q, gradient)
    real(wp), value :: q, gradient

    real(wp) :: y2

    y2 = (gradient * q / 2)**2
    if (y2 < 0.04_wp) then
      arc_time = q * (1 - y2 * (1.0_wp / 6 - y2 * (3.0_wp / 40 - y2 * (5.0_wp / 112 - y2 * 35.0_wp / 1152))))
    else
      arc_time = 2 * log(gradient * q / 2 + sqrt(1 + y2)) / gradient
    end if
  end function arc_time

  !> On an interface, the layer above it.
  pure integer function layer_at(mesh, column, z) result(layer)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: column
    real(wp), intent(in) :: z

    layer = 1 + count(mesh%top(column, 2:mesh%layers) > z)
  end function layer_at
end module graded_mesh
