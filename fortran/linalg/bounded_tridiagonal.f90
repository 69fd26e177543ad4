!> The least of a quadratic whose Hessian is tridiagonal, with bounds on every unknown.
!> The method is the primal-dual active set of Hintermueller, Ito and Kunisch (2002), over Thomas's algorithm.
module bounded_tridiagonal
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: minimise_in_box

contains

  !> Minimise gradient'step + step'H step / 2, for lowest <= step <= highest. The bounds take in 0.
  pure subroutine minimise_in_box(n, diagonal, beside, gradient, lowest, highest, most_passes, step, gain, ratio, bound)
    integer, intent(in) :: n, most_passes
    real(wp), intent(in) :: diagonal(n), gradient(n), lowest(n), highest(n)
    real(wp), intent(in) :: beside(0:n)  !< H(i, i + 1); 0 at both ends
    real(wp), intent(out) :: step(0:n + 1)  !< 0 at both ends
    real(wp), intent(out) :: gain  !< the fall of the quadratic
    real(wp), intent(out) :: ratio(0:n)  !< work space, like `bound`
    logical, intent(out) :: bound(n)

    real(wp) :: slope, pivot, excess, most_excess
    logical :: settled
    integer :: i, pass, worst

    step = 0
    ratio(0) = 0
    bound = (gradient >= 0 .and. lowest >= 0) .or. (gradient <= 0 .and. highest <= 0)
    do pass = 1, most_passes
      do i = 1, n
        ratio(i) = 0
        if (bound(i)) cycle
        ! Far from a minimum the Hessian may be indefinite. The pivot's size still gives a way down.
        pivot = 1 / (abs(diagonal(i) - beside(i - 1) * ratio(i - 1)) + 1e-14_wp * abs(diagonal(i)) + 1e-100_wp)
        ratio(i) = beside(i) * pivot
        step(i) = -(gradient(i) + beside(i - 1) * step(i - 1)) * pivot
      end do
      do i = n - 1, 1, -1
        step(i) = step(i) - ratio(i) * step(i + 1)
      end do

      settled = .true.
      do i = 1, n
        if (.not. bound(i) .or. lowest(i) >= highest(i)) cycle
        slope = gradient(i) + beside(i - 1) * step(i - 1) + diagonal(i) * step(i) + beside(i) * step(i + 1)
        if ((slope < -1e-9_wp .and. step(i) <= lowest(i)) .or. (slope > 1e-9_wp .and. step(i) >= highest(i))) then
          bound(i) = .false.
          settled = .false.
        end if
      end do
      ! Of neighbours that all break their bounds only the worst is held, since the others could be freed only singly.
      worst = 0
      do i = 1, n
        excess = max(step(i) - highest(i), lowest(i) - step(i))
        if (excess <= 0) then
          worst = 0
          cycle
        end if
        step(i) = min(max(step(i), lowest(i)), highest(i))
        settled = .false.
        if (worst > 0) then
          if (excess <= most_excess) cycle
          bound(worst) = .false.
        end if
        worst = i
        most_excess = excess
        bound(i) = .true.
      end do
      if (settled) exit
    end do
    gain = -sum(step(1:n) * (gradient + diagonal * step(1:n) / 2 + beside(1:) * step(2:)))
  end subroutine minimise_in_box
end module bounded_tridiagonal
