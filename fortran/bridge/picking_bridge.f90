!> Flat interface to the first-break picker.
module picking_bridge
  use, intrinsic :: iso_c_binding, only: c_double, c_float
  implicit none (type, external)
  private
  public :: mute, pick

contains

  subroutine mute(samples, n, traces, due, travel, per_ms, burst)
    use air_wave, only: mute_air_wave
    !f2py threadsafe
    integer, intent(in) :: samples, n
    real(c_float), intent(inout) :: traces(samples, n)
    real(c_double), intent(in) :: due(n), travel(n), per_ms
    real(c_double), intent(out) :: burst(n)

    integer :: i

    do i = 1, n
      call mute_air_wave(traces(:, i), due(i), travel(i), per_ms, burst(i))
    end do
  end subroutine mute

  subroutine pick(samples, n, traces, offset, zero, period, polarity, earliest, latest, guide, leeway, columns)
    use branch_picking, only: pick_branch
    use onset_timing, only: first_break
    !f2py threadsafe
    integer, intent(in) :: samples, n, polarity
    real(c_float), intent(in) :: traces(samples, n)
    real(c_double), intent(in) :: offset(n), zero, period(n), earliest(n), latest(n), guide(n), leeway(n)
    real(c_double), intent(out) :: columns(n, 9)  !< the parts of a first_break, in order

    type(first_break), allocatable :: picks(:)

    allocate (picks(n))
    call pick_branch(traces, offset, zero, period, polarity, earliest, latest, guide, leeway, picks)
    columns = reshape([picks%time, picks%error, picks%evidence, picks%clarity, picks%lobe_clarity, picks%lobe_share, &
      picks%likeness, picks%period, real(picks%polarity, c_double)], shape(columns))
  end subroutine pick
end module picking_bridge
