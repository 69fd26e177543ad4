!> Flat interface to sparse least squares. Row i is entries row_start(i) + 1 to row_end(i), with no parameter twice.
!> A symmetric matrix is stored by its skyline: row i from column first(i) to the diagonal, end to end.
module linalg_bridge
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none (type, external)
  private
  public :: skyline_of_rows, add_rows, factor_and_solve, row_variances

contains

  !> The skyline that has room for these rows as well.
  subroutine skyline_of_rows(parameters, rows, entries, first, row_start, row_end, row_parameter, widened)
    use normal_equations, only: widen_skyline
    !f2py threadsafe
    integer, intent(in) :: parameters, rows, entries, first(parameters), row_start(rows), row_end(rows)
    integer, intent(in) :: row_parameter(entries)
    integer, intent(out) :: widened(parameters)

    integer :: i

    widened = first
    do i = 1, rows
      call widen_skyline(row_parameter(row_start(i) + 1:row_end(i)), widened)
    end do
  end subroutine skyline_of_rows

  !> Add weight * row * row' to the matrix, and weight * misfit * row to the right-hand side.
  subroutine add_rows(parameters, stored, rows, entries, first, matrix, right, row_start, row_end, row_parameter, &
                      row_value, weight, misfit, new_matrix, new_right)
    use normal_equations, only: add_to_normal
    use skyline, only: skyline_matrix, make_skyline
    !f2py threadsafe
    integer, intent(in) :: parameters, stored, rows, entries, first(parameters), row_start(rows), row_end(rows)
    integer, intent(in) :: row_parameter(entries)
    real(c_double), intent(in) :: matrix(stored), right(parameters), row_value(entries), weight(rows), misfit(rows)
    real(c_double), intent(out) :: new_matrix(stored), new_right(parameters)

    type(skyline_matrix) :: normal
    integer :: i, k

    call make_skyline(first, normal)
    normal%value = matrix
    new_right = right
    do i = 1, rows
      if (weight(i) <= 0) cycle
      call add_to_normal(row_end(i) - row_start(i), row_parameter(row_start(i) + 1:row_end(i)), &
                         row_value(row_start(i) + 1:row_end(i)), weight(i), normal)
      do k = row_start(i) + 1, row_end(i)
        new_right(row_parameter(k)) = new_right(row_parameter(k)) + weight(i) * misfit(i) * row_value(k)
      end do
    end do
    new_matrix = normal%value
  end subroutine add_rows

  subroutine factor_and_solve(parameters, stored, first, matrix, right, factor, solution, log_determinant)
    use skyline, only: skyline_matrix, make_skyline, factorise, solve
    !f2py threadsafe
    integer, intent(in) :: parameters, stored, first(parameters)
    real(c_double), intent(in) :: matrix(stored), right(parameters)
    real(c_double), intent(out) :: factor(stored), solution(parameters), log_determinant

    type(skyline_matrix) :: normal
    integer :: i

    call make_skyline(first, normal)
    normal%value = matrix
    call factorise(normal)
    solution = right
    call solve(normal, solution)
    factor = normal%value
    log_determinant = 0
    do i = 1, parameters
      log_determinant = log_determinant + 2 * log(factor(normal%base(i) + i))
    end do
  end subroutine factor_and_solve

  !> The variance of each row's value, where the factored matrix is the inverse of the parameters' covariance.
  !> The skyline must have room for the rows.
  subroutine row_variances(parameters, stored, rows, entries, first, factor, row_start, row_end, row_parameter, &
                           row_value, variance)
    use normal_equations, only: row_variance
    use skyline, only: skyline_matrix, make_skyline, invert
    !f2py threadsafe
    integer, intent(in) :: parameters, stored, rows, entries, first(parameters), row_start(rows), row_end(rows)
    integer, intent(in) :: row_parameter(entries)
    real(c_double), intent(in) :: factor(stored), row_value(entries)
    real(c_double), intent(out) :: variance(rows)

    type(skyline_matrix) :: normal
    real(c_double), allocatable :: covariance(:)
    integer :: i

    call make_skyline(first, normal)
    normal%value = factor
    call invert(normal, covariance)
    do i = 1, rows
      variance(i) = row_variance(row_parameter(row_start(i) + 1:row_end(i)), row_value(row_start(i) + 1:row_end(i)), &
                                 normal, covariance)
    end do
  end subroutine row_variances
end module linalg_bridge
