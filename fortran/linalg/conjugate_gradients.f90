!> Sparse linear least squares by conjugate gradients on the normal equations, scaled by their diagonal (CGLS: Hestenes
!> and Stiefel 1952). Unlike the skyline solver it needs neither full rank nor unknowns in order along the line.
module conjugate_gradients
  use kinds, only: wp
  implicit none (type, external)
  private
  public :: no_equations, add_equation, improve

  !> Equation i has the terms from first(i) to first(i + 1) - 1.
  type, public :: equations
    integer :: count = 0
    integer, allocatable :: first(:), unknown(:)
    real(wp), allocatable :: factor(:), target(:)
  end type equations

  integer, parameter :: most_steps = 300
  real(wp), parameter :: tolerance = 1.0e-12_wp  !< of the targets' size

contains

  pure function no_equations(most_equations, most_terms) result(system)
    integer, intent(in) :: most_equations, most_terms
    type(equations) :: system

    allocate (system%first(most_equations + 1), system%target(most_equations))
    allocate (system%unknown(most_terms), system%factor(most_terms))
    system%first(1) = 1
  end function no_equations

  !> Ask that sum(factor * x(unknown)) be the target. The weight multiplies the squared error.
  pure subroutine add_equation(system, unknown, factor, target, weight)
    type(equations), intent(inout) :: system
    integer, intent(in) :: unknown(:)
    real(wp), intent(in) :: factor(:), target, weight

    integer :: first

    system%count = system%count + 1
    first = system%first(system%count)
    system%first(system%count + 1) = first + size(unknown)
    system%unknown(first:first + size(unknown) - 1) = unknown
    system%factor(first:first + size(unknown) - 1) = sqrt(weight) * factor
    system%target(system%count) = sqrt(weight) * target
  end subroutine add_equation

  !> Move x to the least-squares solution. What the equations leave open keeps its starting value.
  pure subroutine improve(system, x)
    type(equations), intent(in) :: system
    real(wp), intent(inout) :: x(:)

    real(wp), dimension(size(x)) :: diagonal, gradient, direction
    real(wp) :: residual(system%count), change(system%count), slope, last_slope, enough, length
    integer :: step, term

    diagonal = 0
    do term = 1, system%first(system%count + 1) - 1
      diagonal(system%unknown(term)) = diagonal(system%unknown(term)) + system%factor(term)**2
    end do
    where (diagonal <= 0) diagonal = 1
    enough = tolerance**2 * sum(system%target(:system%count)**2)
    residual = system%target(:system%count) - left_sides(system, x)
    direction = 0
    last_slope = 1
    do step = 1, most_steps
      gradient = gathered(system, residual, size(x))
      slope = sum(gradient**2 / diagonal)
      if (slope <= enough) exit
      direction = gradient / diagonal + slope / last_slope * direction
      change = left_sides(system, direction)
      length = slope / sum(change**2)
      x = x + length * direction
      residual = residual - length * change
      last_slope = slope
    end do
  end subroutine improve

  pure function left_sides(system, x) result(sides)
    type(equations), intent(in) :: system
    real(wp), intent(in) :: x(:)
    real(wp) :: sides(system%count)

    integer :: row, term

    sides = 0
    do row = 1, system%count
      do term = system%first(row), system%first(row + 1) - 1
        sides(row) = sides(row) + system%factor(term) * x(system%unknown(term))
      end do
    end do
  end function left_sides

  !> The transpose of left_sides.
  pure function gathered(system, values, unknowns) result(sums)
    type(equations), intent(in) :: system
    real(wp), intent(in) :: values(:)
    integer, intent(in) :: unknowns
    real(wp) :: sums(unknowns)

    integer :: row, term

    sums = 0
    do row = 1, system%count
      do term = system%first(row), system%first(row + 1) - 1
        sums(system%unknown(term)) = sums(system%unknown(term)) + system%factor(term) * values(row)
      end do
    end do
  end function gathered
end module conjugate_gradients
