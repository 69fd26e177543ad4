!> Flat interface to Continuous Refraction Profiling.
!> A band is (offset + 1, station). A window is DELSP, FOLAP, NOLAP, and 1 for a phantom reciprocal time.
module crp_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: legacy_table, find_complete_pairs, profile_interface, strip_layers

contains

  !> FINDH1, FINDH2 or FINDH3, as the previous table has 1, 3 or 5 columns.
  subroutine legacy_table(m, n, columns, times, span, spacing, v1, previous, table)
    use crp_legacy, only: findh1, findh2, findh3
    use crp_pairs, only: window_from
    !f2py threadsafe
    integer, intent(in) :: m, n, columns, span(4)
    real(c_double), intent(in) :: times(m, n), spacing, v1, previous(n, columns)
    real(c_double), intent(out) :: table(n, columns + 2)

    select case (columns)
    case (1)
      table = findh1(times, window_from(span), spacing, v1)
    case (3)
      table = findh2(times, window_from(span), spacing, v1, previous)
    case default
      table = findh3(times, window_from(span), spacing, v1, previous)
    end select
  end subroutine legacy_table

  subroutine find_complete_pairs(m, n, times, span, complete)
    use crp_corrected, only: complete_pairs
    use crp_pairs, only: window_from
    !f2py threadsafe
    integer, intent(in) :: m, n, span(4)
    real(c_double), intent(in) :: times(m, n)
    integer, intent(out) :: complete(n)

    complete = merge(1, 0, complete_pairs(times, window_from(span)))
  end subroutine find_complete_pairs

  !> The outputs' columns are the refractor's velocity, the delay time and the thickness.
  subroutine profile_interface(m, n, layers, times, heights, x, ground, span, above, velocities, mean, deviation, pairs)
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
    use crp_corrected, only: roll_window
    use crp_pairs, only: station_means, window_from
    !f2py threadsafe
    integer, intent(in) :: m, n, layers, span(4)
    real(c_double), intent(in) :: times(m, n), heights(m, n), x(n), ground(n)
    real(c_double), intent(in) :: above(n, layers)  !< thicknesses; the last column is not read
    real(c_double), intent(in) :: velocities(n, layers)
    real(c_double), intent(out) :: mean(n, 3), deviation(n, 3)
    integer, intent(out) :: pairs(n, 3)

    real(c_double), allocatable :: values(:, :, :)
    integer :: k

    allocate(values(span(3), n, 3))
    call roll_window(times, heights, x, ground, window_from(span), above(:, :layers - 1), velocities, &
      values(:, :, 1), values(:, :, 2), values(:, :, 3))
    do k = 1, 3
      call station_means(values(:, :, k), .not. ieee_is_nan(values(:, :, k)), window_from(span), &
        mean(:, k), deviation(:, k), pairs(:, k))
    end do
  end subroutine profile_interface

  !> The thickness that a plus time, or an intercept time, leaves for the last layer.
  subroutine strip_layers(layers, plus, above, velocities, refractor, found)
    use crp_pairs, only: cosine, thickness
    !f2py threadsafe
    integer, intent(in) :: layers
    real(c_double), intent(in) :: plus, above(layers), velocities(layers), refractor
    real(c_double), intent(out) :: found

    found = thickness(plus, above(:layers - 1), velocities, cosine(velocities, refractor))
  end subroutine strip_layers
end module crp_bridge
