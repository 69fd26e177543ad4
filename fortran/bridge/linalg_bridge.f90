!> Flat interface to sparse least squares. Row i is entries row_start(i) + 1 to row_end(i), with no parameter twice.
module linalg_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: weigh_rows, solve_rows

contains

  !> The sum of the rows, each times its factor.
  subroutine weigh_rows(parameters, rows, entries, row_start, row_end, row_parameter, row_value, factor, total)
    !f2py threadsafe
    integer, intent(in) :: parameters, rows, entries, row_start(rows), row_end(rows), row_parameter(entries)
    real(c_double), intent(in) :: row_value(entries), factor(rows)
    real(c_double), intent(out) :: total(parameters)

    integer :: i, k

    total = 0
    do i = 1, rows
      do k = row_start(i) + 1, row_end(i)
        total(row_parameter(k)) = total(row_parameter(k)) + factor(i) * row_value(k)
      end do
    end do
  end subroutine weigh_rows

  !> Solve (sum of weight * row * row') step = pull. If `assessed` is above 0, also give the variance of each
  !> parameter and of that many rows at the end.
  subroutine solve_rows(assessed, parameters, rows, entries, row_start, row_end, row_parameter, row_value, weight, &
                        pull, step, variance, assessed_variance)
    use normal_equations, only: widen_skyline, add_to_normal, row_variance
    use skyline, only: skyline_matrix, make_skyline, factorise, solve, invert
    !f2py threadsafe
    integer, intent(in) :: assessed, parameters, rows, entries, row_start(rows), row_end(rows), row_parameter(entries)
    real(c_double), intent(in) :: row_value(entries), weight(rows), pull(parameters)
    real(c_double), intent(out) :: step(parameters), variance(parameters), assessed_variance(assessed)

    type(skyline_matrix) :: normal
    real(c_double), allocatable :: covariance(:)
    integer, allocatable :: first(:)
    integer :: i

    allocate (first, source=[(i, i=1, parameters)])
    do i = 1, rows
      call widen_skyline(row_parameter(row_start(i) + 1:row_end(i)), first)
    end do
    call make_skyline(first, normal)
    do i = 1, rows
      call add_to_normal(row_end(i) - row_start(i), row_parameter(row_start(i) + 1:row_end(i)), &
                         row_value(row_start(i) + 1:row_end(i)), weight(i), normal)
    end do
    call factorise(normal)
    step = pull
    call solve(normal, step)
    variance = 0
    if (assessed == 0) return

    call invert(normal, covariance)
    variance = [(covariance(normal%base(i) + i), i=1, parameters)]
    do i = rows - assessed + 1, rows
      assessed_variance(i - rows + assessed) = row_variance(row_parameter(row_start(i) + 1:row_end(i)), &
                                                            row_value(row_start(i) + 1:row_end(i)), normal, covariance)
    end do
  end subroutine solve_rows
end module linalg_bridge
