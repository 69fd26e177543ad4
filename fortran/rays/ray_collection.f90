!> The rays that reach the detectors, and a count of what became of all the others.
module ray_collection
  use kinds, only: wp
  use ray_optics, only: traced_ray, arrived, beyond_detectors, fates
  implicit none (type, external)
  private
  public :: collect, is_full

  !> x, z, time, boundary, event, layer, and the x at which the ray was aimed.
  integer, parameter, public :: vertex_values = 7

  type, public :: collected_rays
    real(wp) :: detectors(2)  !< the range of x
    integer :: most_rays, most_vertices
    integer :: tally(fates) = 0
    integer :: used = 0
    real(wp), allocatable :: vertices(:, :)
  end type collected_rays

contains

  pure subroutine collect(collected, ray, fate)
    type(collected_rays), intent(inout) :: collected
    type(traced_ray), intent(in) :: ray
    integer, intent(in) :: fate

    integer :: outcome, i

    outcome = fate
    associate (x => ray%path(ray%last)%point(1))
      if (fate == arrived .and. (x < collected%detectors(1) .or. x > collected%detectors(2))) outcome = beyond_detectors
    end associate
    collected%tally(outcome) = collected%tally(outcome) + 1
    if (outcome /= arrived) return

    call make_room(collected, collected%used + ray%last)
    do i = 1, ray%last
      associate (v => ray%path(i))
        collected%vertices(:, collected%used + i) = &
          [v%point, v%time_ms, real([v%boundary, v%event, v%layer], wp), ray%aim_x]
      end associate
    end do
    collected%used = collected%used + ray%last
  end subroutine collect

  pure logical function is_full(collected)
    type(collected_rays), intent(in) :: collected

    is_full = sum(collected%tally) > collected%most_rays .or. collected%used > collected%most_vertices
  end function is_full

  pure subroutine make_room(collected, needed)
    type(collected_rays), intent(inout) :: collected
    integer, intent(in) :: needed

    real(wp), allocatable :: larger(:, :)

    if (allocated(collected%vertices)) then
      if (needed <= size(collected%vertices, 2)) return
    end if
    allocate(larger(vertex_values, 2 * needed))
    if (collected%used > 0) larger(:, :collected%used) = collected%vertices(:, :collected%used)
    call move_alloc(larger, collected%vertices)
  end subroutine make_room
end module ray_collection
