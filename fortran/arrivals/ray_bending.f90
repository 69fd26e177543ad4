!> Ray bending: a route from the graph becomes the least-time path near it (as in Moser, Nolet and Snieder 1992).
!> The anchors slide until Snell's law holds at each, by Newton's method with bounds and a backtracking line search.
!> Each anchor is coupled only to its neighbours, so the Hessian is tridiagonal.
module ray_bending
  use kinds, only: wp
  use anchor_motion, only: anchor_freedom, free_to_slide, slide
  use section_mesh, only: mesh_type
  use taut_path, only: ray_path, funnel_type, pull_taut, swap, contact
  implicit none (type, external)
  private
  public :: bend_ray

  integer, parameter :: most_backtracks = 8
  real(wp), parameter :: backtrack_factor = 0.4_wp
  !> A share of the time that is not worth a step. A curved ray is drawn as chords, which err by far more.
  real(wp), parameter :: least_gain_curved = 1e-7_wp
  real(wp), parameter :: gain_margin = 4  !< all further steps may gain this many times what the next one promises
  !> Floors for a pivot: as a share of the curvature, to keep a step within 1000 times its range, and outright.
  real(wp), parameter :: least_pivot_share = 1e-14_wp, per_longest_step = 1e-3_wp, least_pivot = 1e-100_wp

  !> Kept from path to path.
  type, public :: bending_workspace
    type(ray_path) :: anchors, trial
    type(funnel_type) :: funnel
    type(anchor_freedom), allocatable :: freedoms(:)
    logical, allocatable :: blocked(:)
  end type bending_workspace

contains

  !> Make the least-time path out of work%anchors. It gives up on one that cannot come under `to_beat`.
  pure subroutine bend_ray(mesh, work, to_beat, path)
    type(mesh_type), intent(in) :: mesh
    type(bending_workspace), intent(inout) :: work
    real(wp), intent(in) :: to_beat
    type(ray_path), intent(inout) :: path

    integer :: iteration, n
    real(wp) :: mismatch, gain, least_gain
    logical :: moved, unhindered

    call pull_taut(mesh, work%anchors, path, work%funnel)
    n = work%anchors%count - 2
    if (n < 1) return
    if (allocated(work%freedoms)) then
      if (size(work%freedoms) < n) deallocate (work%freedoms, work%blocked)
    end if
    if (.not. allocated(work%freedoms)) allocate (work%freedoms(2 * n + 16), work%blocked(2 * n + 16))
    work%blocked(:n) = .false.
    least_gain = merge(-1.0_wp, least_gain_curved, all(mesh%uniform))

    do iteration = 1, mesh%settings%most_iterations
      call find_freedoms(mesh, path, work%blocked(:n), work%freedoms(:n), mismatch)
      if (mismatch < mesh%settings%snell_tolerance) return
      call solve_steps(work%freedoms(:n), gain, unhindered)
      if (unhindered .and. path%time - gain_margin * gain > to_beat .and. iteration > 1) return
      if (gain < least_gain * path%time) return
      call take_step(mesh, work, n, path, moved)
      ! Slopes cannot foresee a corner a hair away, as at a pinch-out. The anchor that promised most has met one.
      if (.not. moved) work%blocked(minloc(work%freedoms(:n)%slope * work%freedoms(:n)%step, 1)) = .true.
    end do
  end subroutine bend_ray

  pure subroutine find_freedoms(mesh, path, blocked, freedoms, mismatch)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path
    logical, intent(in) :: blocked(:)
    type(anchor_freedom), intent(inout) :: freedoms(:)
    real(wp), intent(out) :: mismatch  !< the worst breach of Snell's law, as a sine

    integer :: k, i

    i = 0
    mismatch = 0
    do k = 2, path%count - 1
      if (path%points(k)%constraint == contact) cycle
      i = i + 1
      call free_to_slide(mesh, path%points, k, freedoms(i))
      if (blocked(i)) then
        freedoms(i)%slope = 0
        freedoms(i)%back = 0
        freedoms(i)%ahead = 0
      end if
      mismatch = max(mismatch, abs(freedoms(i)%slope) / max(path%points(k - 1)%slowness, path%points(k)%slowness))
    end do
  end subroutine find_freedoms

  !> The tridiagonal Newton step. An anchor that it would push back past its stop is held, and the rest solved again.
  pure subroutine solve_steps(freedoms, gain, unhindered)
    type(anchor_freedom), intent(inout) :: freedoms(:)
    real(wp), intent(out) :: gain  !< the fall in time that the step promises
    logical, intent(out) :: unhindered  !< no anchor had to be held

    integer :: i
    logical :: again

    unhindered = .true.
    do
      call eliminate(freedoms)
      again = .false.
      gain = 0
      do i = size(freedoms), 1, -1
        associate (this => freedoms(i))
          if (i < size(freedoms)) this%step = this%step - freedoms(i + 1)%coupling * freedoms(i + 1)%step
          this%step = this%step / this%pivot
          gain = gain - this%slope * this%step / 2
          if ((this%step < 0 .and. this%back <= 0) .or. (this%step > 0 .and. this%ahead <= 0)) then
            this%back = 0
            this%ahead = 0
            again = .true.
          end if
        end associate
      end do
      if (.not. again) exit
      unhindered = .false.
    end do
  end subroutine solve_steps

  pure subroutine eliminate(freedoms)
    type(anchor_freedom), intent(inout) :: freedoms(:)

    integer :: i, previous

    previous = 0
    do i = 1, size(freedoms)
      associate (this => freedoms(i))
        this%coupling = 0
        if (this%back <= 0 .and. this%ahead <= 0) then
          this%pivot = 1
          this%step = 0
          previous = 0
          cycle
        end if
        this%pivot = this%curvature
        this%step = -this%slope
        if (previous /= 0) then
          associate (last => freedoms(previous))
            if (last%point + 1 == this%point) then
              this%coupling = -min(last%stiffness(2), this%stiffness(1)) &
                              * (dot_product(last%tangent, this%tangent) + last%alignment(2) * this%alignment(1))
              this%pivot = this%pivot - this%coupling**2 / last%pivot
              this%step = this%step - this%coupling / last%pivot * last%step
            end if
          end associate
        end if
        this%pivot = max(this%pivot, least_pivot_share * this%curvature, &
                         per_longest_step * abs(this%slope) / (this%back + this%ahead), least_pivot)
        previous = i
      end associate
    end do
  end subroutine eliminate

  !> First the whole step, each anchor stopping where its range ends; then as far as the first stop; then ever less.
  pure subroutine take_step(mesh, work, n, path, moved)
    type(mesh_type), intent(in) :: mesh
    type(bending_workspace), intent(inout) :: work
    integer, intent(in) :: n
    type(ray_path), intent(inout) :: path
    logical, intent(out) :: moved

    real(wp) :: share, to_first_stop
    integer :: attempt, i

    to_first_stop = 1
    do i = 1, n
      associate (this => work%freedoms(i))
        if (this%step > this%ahead) to_first_stop = min(to_first_stop, this%ahead / this%step)
        if (-this%step > this%back) to_first_stop = min(to_first_stop, -this%back / this%step)
      end associate
    end do

    share = 1
    do attempt = 1, most_backtracks
      do i = 1, n
        work%anchors%points(i + 1) = path%points(work%freedoms(i)%point)
        call slide(mesh, work%freedoms(i), share * work%freedoms(i)%step, work%anchors%points(i + 1))
      end do
      call pull_taut(mesh, work%anchors, work%trial, work%funnel)
      moved = work%trial%time <= path%time * (1 + 4 * epsilon(share))
      if (moved) then
        call swap(path, work%trial)
        return
      end if
      share = merge(to_first_stop, backtrack_factor * share, to_first_stop < share)
    end do
  end subroutine take_step
end module ray_bending
