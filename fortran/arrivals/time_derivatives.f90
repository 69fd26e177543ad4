!> How a first arrival's time changes with the model. By Fermat's principle the path need not be traced again.
module time_derivatives
  use kinds, only: wp
  use layered_model, only: curve
  use polyline, only: last_at_or_before
  use sparse_rows, only: sparse_row, clear_row, add_to_row
  use taut_path, only: ray_path, path_point
  implicit none (type, external)
  private
  public :: differentiate

contains

  !> One row of the Jacobian. The parameters are every top's elevations, then every layer's slownesses.
  pure subroutine differentiate(tops, slownesses, path, row)
    type(curve), intent(in) :: tops(:), slownesses(:)
    type(ray_path), intent(in) :: path
    type(sparse_row), intent(inout) :: row

    integer :: k, vertices

    vertices = points_in(tops)
    call clear_row(vertices + points_in(slownesses), row)
    do k = 1, path%count - 1
      call add_leg(slownesses(path%points(k)%layer), vertices, path%points(k), path%points(k + 1)%x, row)
    end do
    do k = 2, path%count - 1
      associate (before => path%points(k - 1), here => path%points(k))
        if (here%boundary < 2 .or. here%boundary > size(tops)) cycle
        ! Raising a boundary raises the point on it: the time changes by the jump in vertical slowness there.
        call share_out(tops(here%boundary), 0, last_at_or_before(tops(here%boundary)%x, here%x), here%x, &
                       before%slowness * before%direction(2) - here%slowness * here%direction(2), row)
      end associate
    end do
  end subroutine differentiate

  pure integer function points_in(curves)
    type(curve), intent(in) :: curves(:)

    points_in = curves(size(curves))%first + size(curves(size(curves))%x) - 1
  end function points_in

  !> The leg's length, shared among the knots whose slowness it meets.
  pure subroutine add_leg(knots, offset, leg, far_x, row)
    type(curve), intent(in) :: knots
    integer, intent(in) :: offset
    type(path_point), intent(in) :: leg
    real(wp), intent(in) :: far_x
    type(sparse_row), intent(inout) :: row

    real(wp) :: left, right, from, to
    integer :: i

    if (size(knots%x) == 1) then
      call add_to_row(offset + knots%first, leg%length, row)
      return
    end if
    left = min(leg%x, far_x)
    right = max(leg%x, far_x)
    i = last_at_or_before(knots%x, left)
    if (right <= left) then
      if (i > 1) then
        if (knots%x(i - 1) >= left .and. knots%value(i - 1) < knots%value(i)) then
          call add_to_row(offset + knots%first + i - 2, leg%length, row)  ! along the fast face of a step
          return
        end if
      end if
      call share_out(knots, offset, i, left, leg%length, row)
      return
    end if
    from = left
    do while (from < right)
      to = right
      if (i < size(knots%x)) to = min(right, knots%x(i + 1))
      if (to > from) call share_out(knots, offset, i, (from + to) / 2, leg%length * (to - from) / (right - left), row)
      from = to
      i = i + 1
    end do
  end subroutine add_leg

  !> Share an amount at x between the curve's points i and i + 1, as linear interpolation weighs them.
  pure subroutine share_out(line, offset, i, x, amount, row)
    type(curve), intent(in) :: line
    integer, intent(in) :: offset, i
    real(wp), intent(in) :: x, amount
    type(sparse_row), intent(inout) :: row

    real(wp) :: share

    if (i == 0 .or. i == size(line%x)) then
      call add_to_row(offset + line%first + max(i, 1) - 1, amount, row)
    else
      share = (x - line%x(i)) / (line%x(i + 1) - line%x(i))
      call add_to_row(offset + line%first + i - 1, (1 - share) * amount, row)
      if (share > 0) call add_to_row(offset + line%first + i, share * amount, row)
    end if
  end subroutine share_out
end module time_derivatives
