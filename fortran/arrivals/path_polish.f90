!> Fermat's principle by Newton's method: the anchors slide until Snell's law holds at each.
module path_polish
  use kinds, only: wp
  use path_rails, only: slider, free_to_slide, slide
  use section_mesh, only: mesh_type
  use taut_path, only: ray_path, funnel_type, pull_taut, swap, contact
  implicit none (type, external)
  private
  public :: polish

  integer, parameter :: most_halvings = 8

  !> Room to work in, kept from path to path.
  type, public :: polish_room
    type(ray_path) :: anchors, trial
    type(funnel_type) :: funnel
    type(slider), allocatable :: sliders(:)
    logical, allocatable :: snagged(:)
  end type polish_room

contains

  !> Make the least-time path out of room%anchors. It gives up on one that cannot come under `to_beat`.
  pure subroutine polish(mesh, room, to_beat, path)
    type(mesh_type), intent(in) :: mesh
    type(polish_room), intent(inout) :: room
    real(wp), intent(in) :: to_beat
    type(ray_path), intent(inout) :: path

    integer :: iteration, n
    real(wp) :: mismatch, gain, least_gain
    logical :: moved, unhindered

    call pull_taut(mesh, room%anchors, path, room%funnel)
    n = room%anchors%count - 2
    if (n < 1) return
    if (allocated(room%sliders)) then
      if (size(room%sliders) < n) deallocate (room%sliders, room%snagged)
    end if
    if (.not. allocated(room%sliders)) allocate (room%sliders(2 * n + 16), room%snagged(2 * n + 16))
    room%snagged(:n) = .false.
    ! A curved ray is drawn as chords, which err by far more than this.
    least_gain = merge(-1.0_wp, 1e-7_wp, all(mesh%uniform))
    if (.not. mesh%settings%thorough) least_gain = 5e-5_wp

    do iteration = 1, merge(60, 12, mesh%settings%thorough)
      call find_sliders(mesh, path, room%snagged(:n), room%sliders(:n), mismatch)
      if (mismatch < mesh%settings%snell_tolerance) return
      call solve_steps(room%sliders(:n), gain, unhindered)
      if (unhindered .and. path%time - 4 * gain > to_beat .and. iteration > 1) return
      if (gain < least_gain * path%time) return
      call take_step(mesh, room, n, path, moved)
      ! Slopes cannot foresee a corner a hair away, as at a pinch-out. The anchor that promised most has met one.
      if (.not. moved) room%snagged(minloc(room%sliders(:n)%slope * room%sliders(:n)%step, 1)) = .true.
    end do
  end subroutine polish

  pure subroutine find_sliders(mesh, path, snagged, sliders, mismatch)
    type(mesh_type), intent(in) :: mesh
    type(ray_path), intent(in) :: path
    logical, intent(in) :: snagged(:)
    type(slider), intent(inout) :: sliders(:)
    real(wp), intent(out) :: mismatch  !< the worst breach of Snell's law, as a sine

    integer :: k, i

    i = 0
    mismatch = 0
    do k = 2, path%count - 1
      if (path%points(k)%rail == contact) cycle
      i = i + 1
      call free_to_slide(mesh, path%points, k, sliders(i))
      if (snagged(i)) then
        sliders(i)%slope = 0
        sliders(i)%back = 0
        sliders(i)%ahead = 0
      end if
      mismatch = max(mismatch, abs(sliders(i)%slope) / max(path%points(k - 1)%slowness, path%points(k)%slowness))
    end do
  end subroutine find_sliders

  !> The tridiagonal Newton step. An anchor that it would push back past its stop is held, and the rest solved again.
  pure subroutine solve_steps(sliders, gain, unhindered)
    type(slider), intent(inout) :: sliders(:)
    real(wp), intent(out) :: gain  !< the fall in time that the step promises
    logical, intent(out) :: unhindered  !< no anchor had to be held

    integer :: i
    logical :: again

    unhindered = .true.
    do
      call eliminate(sliders)
      again = .false.
      gain = 0
      do i = size(sliders), 1, -1
        associate (this => sliders(i))
          if (i < size(sliders)) this%step = this%step - sliders(i + 1)%coupling * sliders(i + 1)%step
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

  pure subroutine eliminate(sliders)
    type(slider), intent(inout) :: sliders(:)

    integer :: i, previous

    previous = 0
    do i = 1, size(sliders)
      associate (this => sliders(i))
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
          associate (last => sliders(previous))
            if (last%point + 1 == this%point) then
              this%coupling = -min(last%stiffness(2), this%stiffness(1)) &
                              * (dot_product(last%tangent, this%tangent) + last%alignment(2) * this%alignment(1))
              this%pivot = this%pivot - this%coupling**2 / last%pivot
              this%step = this%step - this%coupling / last%pivot * last%step
            end if
          end associate
        end if
        this%pivot = max(this%pivot, 1e-14_wp * this%curvature, 1e-3_wp * abs(this%slope) / (this%back + this%ahead), &
                         1e-100_wp)
        previous = i
      end associate
    end do
  end subroutine eliminate

  !> First the whole step, each anchor stopping where its room ends; then as far as the first stop; then halves.
  pure subroutine take_step(mesh, room, n, path, moved)
    type(mesh_type), intent(in) :: mesh
    type(polish_room), intent(inout) :: room
    integer, intent(in) :: n
    type(ray_path), intent(inout) :: path
    logical, intent(out) :: moved

    real(wp) :: share, to_first_stop
    integer :: attempt, i

    to_first_stop = 1
    do i = 1, n
      associate (this => room%sliders(i))
        if (this%step > this%ahead) to_first_stop = min(to_first_stop, this%ahead / this%step)
        if (-this%step > this%back) to_first_stop = min(to_first_stop, -this%back / this%step)
      end associate
    end do

    share = 1
    do attempt = 1, most_halvings
      do i = 1, n
        room%anchors%points(i + 1) = path%points(room%sliders(i)%point)
        call slide(mesh, room%sliders(i), share * room%sliders(i)%step, room%anchors%points(i + 1))
      end do
      call pull_taut(mesh, room%anchors, room%trial, room%funnel)
      moved = room%trial%time <= path%time * (1 + 4 * epsilon(share))
      if (moved) then
        call swap(path, room%trial)
        return
      end if
      share = merge(to_first_stop, 0.4_wp * share, to_first_stop < share)
    end do
  end subroutine take_step
end module path_polish
