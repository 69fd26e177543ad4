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

    integer :: i, j, from
    real(wp) :: left

    associate (a => matrix%value, first => matrix%first, base => matrix%base)
      do i = 1, size(first)
        do j = first(i), i
          from = max(first(i), first(j))
          left = a(base(i) + j) - dot(j - from, a(base(i) + from:base(i) + j - 1), a(base(j) + from:base(j) + j - 1))
          if (j < i) then
            a(base(i) + j) = left / a(base(j) + j)
          else
            a(base(i) + i) = sqrt(max(left, least_pivot * a(base(i) + i), tiny(left)))
          end if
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

    integer :: i, j, from, own, other
    real(wp) :: share

    associate (a => factor%value, first => factor%first, base => factor%base)
      allocate (inverse(size(a)), source=0.0_wp)
      do i = size(first), 1, -1
        own = base(i)
        share = (inverse(own + i) + 1 / a(own + i)) / a(own + i)
        inverse(own + i) = share
        call subtract(i - first(i), share, a(own + first(i):own + i - 1), inverse(own + first(i):own + i - 1))
        do j = i - 1, first(i), -1
          other = base(j)
          from = max(first(i), first(j))
          share = inverse(own + j) / a(other + j)
          inverse(own + j) = share
          call subtract(j - from, share, a(other + from:other + j - 1), inverse(own + from:own + j - 1))
          call subtract(j - from + 1, share, a(own + from:own + j), inverse(other + from:other + j))
        end do
      end do
    end associate
  end subroutine invert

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
