!> The rays that reach the detectors, and a count of what became of all the others.
module ray_record
  use kinds, only: wp
  use ray_optics, only: ray, arrived, beyond_detectors, fates
  implicit none (type, external)
  private
  public :: note, is_full

  !> x, z, time, boundary, event, layer, and the x at which the ray was aimed.
  integer, parameter, public :: vertex_values = 7

  type, public :: record
    real(wp) :: detectors(2)  !< the range of x
    integer :: most_rays, most_vertices
    integer :: tally(fates) = 0
    integer :: used = 0
    real(wp), allocatable :: vertices(:, :)
  end type record

contains

  pure subroutine note(kept, beam, fate)
    type(record), intent(inout) :: kept
    type(ray), intent(in) :: beam
    integer, intent(in) :: fate

    integer :: outcome, i

    outcome = fate
    associate (x => beam%path(beam%last)%point(1))
      if (fate == arrived .and. (x < kept%detectors(1) .or. x > kept%detectors(2))) outcome = beyond_detectors
    end associate
    kept%tally(outcome) = kept%tally(outcome) + 1
    if (outcome /= arrived) return

    call make_room(kept, kept%used + beam%last)
    do i = 1, beam%last
      associate (v => beam%path(i))
        kept%vertices(:, kept%used + i) = [v%point, v%time_ms, real([v%boundary, v%event, v%layer], wp), beam%aim_x]
      end associate
    end do
    kept%used = kept%used + beam%last
  end subroutine note

  pure logical function is_full(kept)
    type(record), intent(in) :: kept

    is_full = sum(kept%tally) > kept%most_rays .or. kept%used > kept%most_vertices
  end function is_full

  pure subroutine make_room(kept, needed)
    type(record), intent(inout) :: kept
    integer, intent(in) :: needed

    real(wp), allocatable :: larger(:, :)

    if (allocated(kept%vertices)) then
      if (needed <= size(kept%vertices, 2)) return
    end if
    allocate(larger(vertex_values, 2 * needed))
    if (kept%used > 0) larger(:, :kept%used) = kept%vertices(:, :kept%used)
    call move_alloc(larger, kept%vertices)
  end subroutine make_room
end module ray_record
