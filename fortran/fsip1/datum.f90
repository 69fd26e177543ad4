!> The sloping datum, and travel times corrected to it.
module fsip1_datum
  use kinds, only: wp
  use line_fit, only: fit, fitted_line
  use status_codes, only: success
  use fsip1_problem, only: problem, section, separation
  implicit none (type, external)
  private
  public :: sloping_datum, correct_to_datum

  type, public :: datum_plane
    real(wp) :: intercept, slope
  end type datum_plane

  !> The picks with a part of each path taken away: what a velocity analysis and a time-distance graph use.
  type, public :: reduced_times
    real(wp), allocatable :: time(:), distance(:)
    real(wp), allocatable :: x(:)  !< where the rest of the path ends, on the geophone's side
  end type reduced_times

contains

  !> The line through the control card's two points, or else the least-squares line through the geophones.
  pure function sloping_datum(line) result(datum)
    type(problem), intent(in) :: line
    type(datum_plane) :: datum

    type(fitted_line) :: fitted

    fitted = fit(line%datum_x, line%datum_z)
    if (fitted%status /= success) then
      fitted = fit(pack(line%node_x, line%has_geophone), pack(line%ground, line%has_geophone))
    end if
    datum = datum_plane(fitted%intercept, fitted%slope)
    if (fitted%status /= success) datum = datum_plane(sum(line%ground, line%has_geophone), 0)
  end function sloping_datum

  !> Move both ends of every refracted ray vertically onto the datum, at the velocity of layer 1.
  pure function correct_to_datum(line, model, datum) result(corrected)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    type(datum_plane), intent(in) :: datum
    type(reduced_times) :: corrected

    real(wp) :: correction(size(line%sites)), run
    integer :: i

    correction = (line%sites%z - datum%intercept - datum%slope * line%sites%x) / model%crossing(1, line%sites%spread)
    allocate (corrected%time(size(line%picks)), corrected%distance(size(line%picks)), corrected%x(size(line%picks)))
    do i = 1, size(line%picks)
      associate (arrival => line%picks(i))
        corrected%x(i) = line%sites(arrival%geophone)%x
        run = corrected%x(i) - line%sites(arrival%shot)%x
        corrected%distance(i) = separation(line, arrival, run, datum%slope * run)
        corrected%time(i) = arrival%time - correction(arrival%shot) - correction(arrival%geophone)
        if (arrival%layer == 1) corrected%time(i) = arrival%time
      end associate
    end do
  end function correct_to_datum
end module fsip1_datum
