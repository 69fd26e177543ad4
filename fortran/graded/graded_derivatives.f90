!> How a ray's time changes with the model. By Fermat's principle the ray need not be traced again.
module graded_derivatives
  use kinds, only: wp
  use graded_bending, only: time_by_point
  use graded_mesh, only: mesh_type, column_map
  use graded_rays, only: ray_type, inside, sensor
  use sparse_rows, only: sparse_row, add_to_row
  implicit none (type, external)
  private
  public :: add_derivatives, sideways_time

contains

  !> The time that is added where the shot and the geophone lie `across` apart, at right angles to the line, and its
  !> derivative by the integral of velocity along the ray. That integral is the offset over the ray parameter, so
  !> over level layers this stretches the offset to its true length at the ray's own apparent velocity.
  pure subroutine sideways_time(ray, across, added, by_integral)
    type(ray_type), intent(in) :: ray
    real(wp), intent(in) :: across
    real(wp), intent(out) :: added, by_integral

    real(wp) :: distance, integral

    added = 0
    by_integral = 0
    if (abs(across) <= 0) return
    associate (legs => ray%legs(:ray%count - 1), a => ray%points(1), b => ray%points(ray%count))
      distance = max(hypot(b%x - a%x, b%z - a%z), 1e-30_wp)
      integral = sum(legs%length / legs%slowness)
    end associate
    added = distance * (hypot(distance, across) - distance) / integral
    by_integral = -added / integral
  end subroutine sideways_time

  !> Add `weight` times the ray's derivatives to the row. The ground counts as fixed.
  pure subroutine add_derivatives(mesh, ray, across, weight, row)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    real(wp), intent(in) :: across, weight
    type(sparse_row), intent(inout) :: row

    real(wp) :: added, by_integral, by_velocity(2), by_gradient(mesh%layers), by_top, by_slowness, by_point(2), q
    real(wp) :: by_mean  ! by the logarithm of a leg's slowness
    integer :: i, k

    call sideways_time(ray, across, added, by_integral)
    by_gradient = 0
    by_top = 0
    by_slowness = 0
    do i = 1, ray%count - 1
      k = ray%points(i)%layer
      associate (leg => ray%legs(i), here => ray%points(i), g => mesh%gradient(k))
        q = leg%length * leg%slowness
        by_mean = weight * (leg%flatness * q - by_integral * leg%length / leg%slowness)
        by_velocity = by_mean * leg%by_velocity
        by_gradient(k) = by_gradient(k) + dot_product(by_velocity, leg%depth)
        if (g > 0) by_gradient(k) = by_gradient(k) + weight * (leg%flatness * q - leg%time) / g
        by_top = by_top + g * by_velocity(1)
        by_slowness = by_slowness - by_mean * leg%by_top_velocity(1) * leg%top_velocity(1)**2

        if (here%on /= sensor) then
          ! A point on an interface moves with it, whether the ray crosses there or is only held by it.
          if (here%on > inside .or. here%z >= mesh%top(here%column, k) .or. here%z <= mesh%top(here%column, k + 1)) then
            by_point = weight * (time_by_point(mesh, ray, i - 1, 2) + time_by_point(mesh, ray, i, 1))
            if (here%on == k .or. (here%on == inside .and. by_point(2) < 0 &
                                   .and. here%z >= mesh%top(here%column, k))) then
              by_top = by_top + by_point(2)
            else if (here%on > k .or. (by_point(2) > 0 .and. here%z <= mesh%top(here%column, k + 1))) then
              call share_out(mesh, mesh%top_map, k + 1, here%column, here%x, by_point(2), row)
            end if
          end if
        end if
        call add_point(mesh, k, here%column, here%x, by_top, by_slowness, row)
        by_top = g * by_velocity(2)
        by_slowness = -by_mean * leg%by_top_velocity(2) * leg%top_velocity(2)**2
      end associate
      if (ray%points(i + 1)%on == inside) cycle
      call add_point(mesh, k, ray%points(i + 1)%column, ray%points(i + 1)%x, by_top, by_slowness, row)
      by_top = 0
      by_slowness = 0
    end do
    do k = 1, mesh%layers
      if (abs(by_gradient(k)) > 0) call add_to_row(mesh%first_gradient + k - 1, by_gradient(k), row)
    end do
  end subroutine add_derivatives

  pure subroutine add_point(mesh, k, c, x, by_top, by_slowness, row)
    type(mesh_type), intent(in) :: mesh
    integer, intent(in) :: k, c
    real(wp), intent(in) :: x, by_top, by_slowness
    type(sparse_row), intent(inout) :: row

    if (k > 1 .and. abs(by_top) > 0) call share_out(mesh, mesh%top_map, k, c, x, by_top, row)
    call share_out(mesh, mesh%slowness_map, k, c, x, by_slowness, row)
  end subroutine add_point

  !> Share an amount at x between the two parameters that it lies between. Each stands on a column.
  pure subroutine share_out(mesh, map, k, c, x, amount, row)
    type(mesh_type), intent(in) :: mesh
    type(column_map), intent(in) :: map
    integer, intent(in) :: k, c
    real(wp), intent(in) :: x, amount
    type(sparse_row), intent(inout) :: row

    real(wp) :: share

    share = map%share(c, k)
    if (x > mesh%x(c)) share = share + (x - mesh%x(c)) / (mesh%x(c + 1) - mesh%x(c)) &
                               * (merge(map%share(c + 1, k), 1.0_wp, map%index(c + 1, k) == map%index(c, k)) - share)
    call add_to_row(map%index(c, k), (1 - share) * amount, row)
    if (share > 0) call add_to_row(map%index(c, k) + 1, share * amount, row)
  end subroutine share_out
end module graded_derivatives
