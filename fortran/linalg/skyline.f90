!> Solves A x = b for a symmetric positive definite A, by Cholesky's method in skyline (envelope) storage: each row is
!> kept from its first non-zero to the diagonal, where the factor also fits (Jennings 1966). A band is a special case.
!> With parameters in order along the line, a long roll-along line costs only in proportion to its length.
module skyline
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: make_skyline, factorise, solve, invert

  type, public :: skyline_matrix
    integer, allocatable :: first(:)  !< each row's first column
    integer, allocatable :: base(:)  !< element (i, j) is value(base(i) + j)
    real(wp), allocatable :: value(:)
  end type skyline_matrix

  real(wp), parameter :: least_pivot = 1e-13_wp  !< of the diagonal element; anything less is rounding error

  ! Rows are worked on this many at a time, so that each element of the rows above is fetched once for them all.
  integer, parameter :: together = 8

contains

  pure subroutine make_skyline(first, matrix)
    integer, intent(in) :: first(:)
    type(skyline_matrix), intent(out) :: matrix

    integer :: i, stored

    matrix%first = first
    allocate (matrix%base(size(first)))
    stored = 0
    do i = 1, size(first)
      matrix%base(i) = stored + 1 - first(i)
      stored = stored + i - first(i) + 1
    end do
    allocate (matrix%value(stored), source=0.0_wp)
  end subroutine make_skyline

  !> Cholesky's factor, in place. A pivot that rounding has eaten is raised, which damps that direction.
  pure subroutine factorise(matrix)
    type(skyline_matrix), intent(inout) :: matrix

    real(wp), allocatable :: rows(:, :)
    real(wp) :: left
    integer :: top, last, i, j, k, from

    allocate (rows(together, size(matrix%first)))
    associate (a => matrix%value, first => matrix%first, base => matrix%base)
      do top = 1, size(first), together
        last = min(top + together - 1, size(first))
        from = minval(first(top:last))
        call gather(matrix, a, top, from, rows)
        do j = from, top - 1
          k = max(from, first(j))
          call eliminate(j - k + 1, a(base(j) + k:base(j) + j), rows(:, k:j))
        end do
        do i = top, last
          a(base(i) + first(i):base(i) + top - 1) = rows(i - top + 1, first(i):top - 1)
          do j = max(first(i), top), i
            from = max(first(i), first(j))
            left = a(base(i) + j) - dot(j - from, a(base(i) + from:base(i) + j - 1), a(base(j) + from:base(j) + j - 1))
            if (j < i) then
              a(base(i) + j) = left / a(base(j) + j)
            else
              a(base(i) + i) = sqrt(max(left, least_pivot * a(base(i) + i), tiny(left)))
            end if
          end do
        end do
      end do
    end associate
  end subroutine factorise

  pure subroutine solve(factor, x)
    type(skyline_matrix), intent(in) :: factor
    real(wp), intent(inout), contiguous :: x(:)  !< the right-hand side, and then the solution

    integer :: i

    associate (a => factor%value, first => factor%first, base => factor%base)
      do i = 1, size(x)
        x(i) = (x(i) - dot(i - first(i), a(base(i) + first(i):base(i) + i - 1), x(first(i):i - 1))) / a(base(i) + i)
      end do
      do i = size(x), 1, -1
        x(i) = x(i) / a(base(i) + i)
        call subtract(i - first(i), x(i), a(base(i) + first(i):base(i) + i - 1), x(first(i):i - 1))
      end do
    end associate
  end subroutine solve

  !> The inverse's elements within the skyline. They are the derivatives of the logarithm of the determinant,
  !> so they come from running the factorisation backward.
  pure subroutine invert(factor, inverse)
    type(skyline_matrix), intent(in) :: factor
    real(wp), allocatable, intent(out) :: inverse(:)

    real(wp), allocatable :: shares(:, :), rows(:, :), columns(:, :)
    real(wp) :: share, now(together)
    integer :: top, last, i, j, k, from, own, other, reach(together)

    associate (a => factor%value, first => factor%first, base => factor%base)
      allocate (inverse(size(a)), source=0.0_wp)
      allocate (shares(together, size(first)), rows(together, size(first)), columns(size(first), together))
      do top = size(first) - mod(size(first) - 1, together), 1, -together
        last = min(top + together - 1, size(first))
        do i = last, top, -1
          own = base(i)
          share = (inverse(own + i) + 1 / a(own + i)) / a(own + i)
          inverse(own + i) = share
          call subtract(i - first(i), share, a(own + first(i):own + i - 1), inverse(own + first(i):own + i - 1))
          do j = i - 1, max(first(i), top), -1
            other = base(j)
            from = max(first(i), first(j))
            share = inverse(own + j) / a(other + j)
            inverse(own + j) = share
            call subtract(j - from, share, a(other + from:other + j - 1), inverse(own + from:own + j - 1))
            call subtract(j - from + 1, share, a(own + from:own + j), inverse(other + from:other + j))
          end do
        end do

        reach = top
        reach(:last - top + 1) = first(top:last)
        from = minval(reach)
        call gather(factor, inverse, top, from, shares)
        call gather(factor, a, top, from, rows)
        columns(from:top - 1, :) = transpose(rows(:, from:top - 1))
        do j = top - 1, from, -1
          other = base(j)
          now = merge(shares(:, j) / a(other + j), 0.0_wp, reach <= j)
          shares(:, j) = now
          k = max(from, first(j))
          call subtract_from_rows(j - k, now, a(other + k:other + j - 1), shares(:, k:j - 1))
          call subtract_columns(size(first), k, j, now, columns, inverse(other + k:other + j))
        end do
        do i = top, last
          inverse(base(i) + first(i):base(i) + top - 1) = shares(i - top + 1, first(i):top - 1)
        end do
      end do
    end associate
  end subroutine invert

  !> The block of rows that starts at `top`, in the columns from `from` up to it, with 0 outside the skyline.
  pure subroutine gather(matrix, values, top, from, rows)
    type(skyline_matrix), intent(in) :: matrix
    real(wp), intent(in) :: values(:)
    integer, intent(in) :: top, from
    real(wp), intent(inout) :: rows(:, :)

    integer :: i

    rows(:, from:top - 1) = 0
    do i = top, min(top + together - 1, size(matrix%first))
      associate (first => matrix%first(i), base => matrix%base(i))
        rows(i - top + 1, first:top - 1) = values(base + first:base + top - 1)
      end associate
    end do
  end subroutine gather

  !> The last column of a block of rows, given the factor's row above that ends in that column.
  pure subroutine eliminate(n, above, rows)
    integer, intent(in) :: n
    real(wp), intent(in) :: above(n)
    real(wp), intent(inout) :: rows(together, n)

    real(wp) :: sums(together)
    integer :: k

    sums = rows(:, n)
    !GCC$ novector
    do k = 1, n - 1
      sums = sums - rows(:, k) * above(k)
    end do
    rows(:, n) = sums / above(n)
  end subroutine eliminate

  pure subroutine subtract_from_rows(n, times, above, rows)
    integer, intent(in) :: n
    real(wp), intent(in) :: times(together), above(n)
    real(wp), intent(inout) :: rows(together, n)

    real(wp) :: change(together)
    integer :: k

    !GCC$ novector
    do k = 1, n
      change = times * above(k)
      rows(:, k) = rows(:, k) - change
    end do
  end subroutine subtract_from_rows

  pure subroutine subtract_columns(n, from, to, times, columns, row)
    integer, intent(in) :: n, from, to
    real(wp), intent(in) :: times(together), columns(n, together)
    real(wp), intent(inout) :: row(from:to)

    integer :: k

    do k = 1, together, 4
      row = row - (times(k) * columns(from:to, k) + times(k + 1) * columns(from:to, k + 1) &
                   + times(k + 2) * columns(from:to, k + 2) + times(k + 3) * columns(from:to, k + 3))
    end do
  end subroutine subtract_columns

  !> Eight running sums keep the processor busy, in an order that no compiler may change.
  pure real(wp) function dot(n, a, b)
    integer, intent(in) :: n
    real(wp), intent(in) :: a(n), b(n)

    real(wp) :: sums(8)
    integer :: i, whole

    sums = 0
    whole = n - mod(n, 8)
    do i = 1, whole, 8
      sums = sums + a(i:i + 7) * b(i:i + 7)
    end do
    dot = sum(sums(:4) + sums(5:)) + dot_product(a(whole + 1:), b(whole + 1:))
  end function dot

  pure subroutine subtract(n, times, a, b)
    integer, intent(in) :: n
    real(wp), value :: times
    real(wp), intent(in) :: a(n)
    real(wp), intent(inout) :: b(n)

    b = b - times * a
  end subroutine subtract
end module skyline
