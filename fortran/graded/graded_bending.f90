!> Ray bending (Julian and Gubbins, 1977): Newton's method moves a ray's points until its time is least.
!> A crossing slides along its interface and any other point along its column, so the Hessian is tridiagonal, and
!> a layer's faces are bounds. Diving waves, head waves and diffractions are then all the same problem.
module graded_bending
  use kinds, only: wp
  use bounded_tridiagonal, only: minimise_in_box
  use graded_mesh, only: mesh_type
  use graded_rays, only: ray_type, ray_point, sensor, inside, lay_on_columns, evaluate, swap, copy_points, run_end
  use polyline, only: last_at_or_before
  implicit none (type, external)
  private
  public :: bend, time_by_point

  type, public :: bending_settings
    real(wp) :: tolerance  !< the share of the time that a step must promise to save
    integer :: most_steps
    integer :: stride  !< the most columns that a crossing passes in one step
  end type bending_settings

  integer, parameter :: most_active_sets = 16, most_halvings = 3

contains

  !> The ray comes evaluated and leaves so. `promised` is what one more step was expected to save.
  pure subroutine bend(mesh, settings, ray, moved, trial, promised)
    type(mesh_type), intent(in) :: mesh
    type(bending_settings), intent(in) :: settings
    type(ray_type), intent(inout) :: ray
    type(ray_type), intent(inout) :: moved, trial  !< work space
    real(wp), intent(out) :: promised

    integer :: iteration, stride, halving
    logical :: stopped_short
    real(wp) :: gain

    stride = settings%stride
    do iteration = 1, settings%most_steps
      block
        real(wp) :: step(0:ray%count + 1), slope(ray%count)

        call newton_step(mesh, ray, stride, step, slope, promised, stopped_short)
        if (abs(promised) < settings%tolerance * ray%time .and. .not. stopped_short) return
        do halving = 0, merge(0, most_halvings, stride > 1)
          call move_points(mesh, ray, step(1:ray%count) / 2**halving, slope, moved)
          call lay_on_columns(mesh, moved, .false., trial)
          call evaluate(mesh, trial)
          if (trial%time < ray%time) exit
        end do
      end block
      if (trial%time < ray%time) then
        ! A step that gained what it promised has found the bottom, and one that gained little will not.
        gain = ray%time - trial%time
        call swap(ray, trial)
        if (halving > 0 .and. gain < settings%tolerance * ray%time / 4) exit
        if (halving == 0 .and. abs(gain - promised) < settings%tolerance * ray%time / 2 .and. .not. stopped_short &
            .and. gain < 10 * settings%tolerance * ray%time) exit
      else if (stride > 1) then
        stride = 1  ! it may have passed a corner that it should have stopped at
      else
        exit
      end if
    end do
    promised = 0
  end subroutine bend

  !> The derivatives of leg i's time by the x and the z of its start (side 1) or its end (side 2).
  pure function time_by_point(mesh, ray, i, side) result(derivative)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    integer, intent(in) :: i, side
    real(wp) :: derivative(2)

    associate (leg => ray%legs(i))
      derivative = leg%flatness * leg%slowness * ((2 * side - 3) * leg%direction &
                                                  - leg%length / 2 * relative_gradient(mesh, ray, i, side))
    end associate
  end function time_by_point

  !> The gradient of the logarithm of the velocity at one end of leg i, as the leg's mean slowness feels it.
  pure function relative_gradient(mesh, ray, i, side) result(gradient)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    integer, intent(in) :: i, side
    real(wp) :: gradient(2)

    associate (leg => ray%legs(i), cell => mesh%cells(ray%legs(i)%cell, ray%points(i)%layer))
      gradient(2) = 2 * leg%by_velocity(side) * mesh%gradient(ray%points(i)%layer)
      gradient(1) = 2 * leg%by_top_velocity(side) * cell%slowness_slope * leg%top_velocity(side)**2 &
                    - gradient(2) * cell%top_slope
    end associate
  end function relative_gradient

  !> The step is in x for a crossing, whose track has dz/dx = `slope`, and in z for a point inside a layer.
  pure subroutine newton_step(mesh, ray, stride, step, slope, promised, stopped_short)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    integer, intent(in) :: stride
    real(wp), intent(out) :: step(0:ray%count + 1), slope(ray%count), promised
    logical, intent(out) :: stopped_short  !< a crossing would have gone further

    real(wp), dimension(ray%count) :: gradient, diagonal, lowest, highest
    real(wp) :: beside(0:ray%count), track(2, ray%count), along(2), normal(2), change(2), first(2), curving, weight
    real(wp) :: ratio(0:ray%count)
    logical :: bound(ray%count)
    integer :: i, side

    do i = 1, ray%count
      associate (point => ray%points(i))
        slope(i) = 0
        track(:, i) = [0, 1]
        if (point%on == inside) then
          lowest(i) = min(mesh%top(point%column, point%layer + 1) - point%z, 0.0_wp)
          highest(i) = max(mesh%top(point%column, point%layer) - point%z, 0.0_wp)
        else if (point%on == sensor) then
          lowest(i) = 0
          highest(i) = 0
        else
          call choose_track(mesh, ray, i, stride, slope(i), lowest(i), highest(i))
          track(:, i) = [1.0_wp, slope(i)]
        end if
      end associate
    end do

    gradient = 0
    diagonal = 0
    beside = 0
    do i = 1, ray%count - 1
      associate (leg => ray%legs(i), length => ray%legs(i)%length, t => ray%legs(i)%direction)
        do side = 1, 2
          associate (d => track(:, i + side - 1))
            along(side) = (2 * side - 3) * (t(1) * d(1) + t(2) * d(2))
            normal(side) = t(1) * d(2) - t(2) * d(1)
            change(side) = dot_product(relative_gradient(mesh, ray, i, side), d)
          end associate
        end do
        if (length < 1e-20_wp) normal = 1  ! two points at one place move as one
        first = along - length * change / 2
        weight = leg%flatness * leg%slowness
        curving = (weight * mesh%cells(leg%cell, ray%points(i)%layer)%gradient)**2 * length / 4
        gradient(i:i + 1) = gradient(i:i + 1) + weight * first
        diagonal(i:i + 1) = diagonal(i:i + 1) + weight * (normal**2 / max(length, 1e-9_wp * ray%time / leg%slowness) &
                                                          - along * change + 0.75_wp * length * change**2 &
                                                          - curving * first**2)
        beside(i) = weight * (-normal(1) * normal(2) / max(length, 1e-9_wp * ray%time / leg%slowness) &
                              - (along(1) * change(2) + along(2) * change(1)) / 2 &
                              + length * change(1) * change(2) / 4 - curving * first(1) * first(2))
      end associate
    end do
    call minimise_in_box(ray%count, diagonal, beside, gradient, lowest, highest, most_active_sets, step, promised, &
                         ratio, bound)
    stopped_short = any(ray%points(:ray%count)%on > inside .and. abs(step(1:ray%count)) > 0 &
                        .and. (step(1:ray%count) <= lowest .or. step(1:ray%count) >= highest))
  end subroutine newton_step

  !> At a corner of its interface, a crossing takes the side that saves time; if neither does, the ray is diffracted.
  pure subroutine choose_track(mesh, ray, i, stride, slope, lowest, highest)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    integer, intent(in) :: i, stride
    real(wp), intent(out) :: slope, lowest, highest

    real(wp), parameter :: slight_corner = 0.02_wp
    real(wp) :: by_point(2), left_slope, leftward, rightward
    integer :: before

    associate (point => ray%points(i), c => ray%points(i)%column)
      slope = mesh%cells(c, point%on)%top_slope
      before = c - merge(1, 0, point%x <= mesh%x(c))
      lowest = mesh%x(max(before - stride + 1, 2)) - point%x
      highest = mesh%x(min(c + stride, mesh%columns - 1)) - point%x
      if (before == c) return

      by_point = time_by_point(mesh, ray, i - 1, 2) + time_by_point(mesh, ray, i, 1)
      left_slope = mesh%cells(before, point%on)%top_slope
      rightward = (by_point(1) + by_point(2) * slope) / sqrt(1 + slope**2)
      leftward = -(by_point(1) + by_point(2) * left_slope) / sqrt(1 + left_slope**2)
      if (abs(left_slope - slope) > slight_corner) then
        if (leftward >= min(rightward, 0.0_wp)) lowest = 0
        if (rightward > min(leftward, 0.0_wp)) highest = 0
      end if
      if (leftward < rightward) slope = left_slope
    end associate
  end subroutine choose_track

  !> A run that comes back to the interface that it left is dropped once its two ends have met.
  pure subroutine move_points(mesh, ray, step, slope, moved)
    type(mesh_type), intent(in) :: mesh
    type(ray_type), intent(in) :: ray
    real(wp), intent(in) :: step(:), slope(:)
    type(ray_type), intent(inout) :: moved

    real(wp) :: was, now, tilt, share
    integer :: a, b, i, kept

    call copy_points(ray, moved)
    do i = 2, ray%count - 1
      if (ray%points(i)%on > inside .and. abs(step(i)) > 0) call slide(mesh, step(i), moved%points(i))
    end do
    a = 1
    kept = 0
    do while (a < ray%count)
      b = run_end(ray, a)
      was = ray%points(b)%x - ray%points(a)%x
      now = moved%points(b)%x - moved%points(a)%x
      if (was * now > 0) then
        ! Newton's step is linear, but the z at which a steep run meets a column is far from linear in its ends' x.
        associate (rise => ray%points(b)%z - ray%points(a)%z)
          tilt = (rise + slope(b) * step(b) - slope(a) * step(a)) / now - rise / was
        end associate
        do i = a + 1, b - 1
          share = (ray%points(i)%x - ray%points(a)%x) / was
          moved%points(i)%z = ray%points(i)%z + step(i) - tilt * (step(a) + share * (step(b) - step(a)))
        end do
      else if (ray%points(a)%on == ray%points(b)%on .and. ray%points(a)%on > inside) then
        a = b + 1
        b = b + 1
        if (ray%points(a)%on == inside) b = run_end(ray, a)
        moved%points(kept + 1:kept + b - a) = moved%points(a:b - 1)
        kept = kept + b - a
        a = b
        cycle
      end if
      if (kept + 1 < a) moved%points(kept + 1:kept + b - a) = moved%points(a:b - 1)
      kept = kept + b - a
      a = b
    end do
    moved%count = kept + 1
    moved%points(moved%count) = ray%points(ray%count)
  end subroutine move_points

  pure subroutine slide(mesh, step, point)
    type(mesh_type), intent(in) :: mesh
    real(wp), intent(in) :: step
    type(ray_point), intent(inout) :: point

    real(wp) :: rounding

    rounding = 4 * epsilon(step) * (abs(point%x) + abs(step))
    point%x = point%x + step
    if (point%x < mesh%x(point%column) .or. point%x + rounding >= mesh%x(point%column + 1)) then
      point%column = last_at_or_before(mesh%x, point%x + rounding)
    end if
    associate (cell => mesh%cells(point%column, point%on))
      if (point%x - cell%x < rounding) point%x = cell%x
      point%z = cell%top + (point%x - cell%x) * cell%top_slope
    end associate
  end subroutine slide
end module graded_bending
