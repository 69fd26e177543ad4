!> What FSIP1 is given and what it builds. Times are milliseconds, and velocities are lengths per millisecond.
module fsip1_problem
  use kinds, only: wp, missing
  implicit none (type, external)
  private
  public :: picks_of_layer, heading, separation

  integer, parameter, public :: no_velocity = 10  !< neither the picks nor a card give a layer's velocity
  integer, parameter, public :: slower_below = 11  !< a layer is no faster than the one above it
  real(wp), parameter, public :: least_burial = 0.01_wp  !< of the spacing: a charge less deep in a layer is on its top

  !> A charge or a geophone, as one spread sees it.
  type, public :: site
    real(wp) :: x, y, z
    integer :: spread
    integer :: node  !< the node directly beneath it; 0 for a shot that stands among the geophones
  end type site

  type, public :: pick
    integer :: shot, geophone  !< sites
    integer :: layer  !< 1 is the direct wave
    real(wp) :: time
  end type pick

  type, public :: problem
    integer :: layers
    integer :: shots  !< the first so many sites
    type(site), allocatable :: sites(:)
    type(pick), allocatable :: picks(:)
    real(wp), allocatable :: uphole_velocity(:)  !< of each shot: its depth over its uphole time, or 0
    !> Interfaces are straight between nodes. There is one under each geophone; when refined, under distant shots too.
    real(wp), allocatable :: node_x(:), ground(:)
    logical, allocatable :: has_geophone(:)
    real(wp) :: spacing  !< the usual distance between geophones
    real(wp), allocatable :: crossing_card(:, :), along_card(:, :)  !< (layer, spread); 0 is to be computed
    real(wp) :: datum_x(2), datum_z(2)  !< two points at one x ask for a fitted datum
  end type problem

  !> The layered model as it stands.
  type, public :: section
    real(wp), allocatable :: top(:, :)  !< (node, layer): elevation; the first is the ground
    logical, allocatable :: measured(:, :)  !< (node, layer): false where the top was filled in
    real(wp), allocatable :: crossing(:, :), along(:, :)  !< (layer, spread): velocities through it and on its top
  end type section

  !> The part of a head wave's path between the refractor and a shot or geophone.
  type, public :: slant_ray
    real(wp) :: x = missing, z = missing  !< its end on the refractor
    real(wp) :: time = missing
    logical :: traced = .false.
  end type slant_ray

contains

  pure function picks_of_layer(line, layer) result(chosen)
    type(problem), intent(in) :: line
    integer, intent(in) :: layer
    integer, allocatable :: chosen(:)

    integer :: i

    chosen = pack([(i, i = 1, size(line%picks))], line%picks%layer == layer)
  end function picks_of_layer

  !> +1 for a wave that travels towards greater x, and -1 for one that travels back.
  pure integer function heading(line, arrival)
    type(problem), intent(in) :: line
    type(pick), intent(in) :: arrival

    heading = merge(1, -1, line%sites(arrival%geophone)%x >= line%sites(arrival%shot)%x)
  end function heading

  !> The distance between two points of a pick's path, with the pick's offset across the line.
  !> Ends that have passed each other count backward, which continues the head wave inside its critical distance.
  pure real(wp) function separation(line, arrival, run, rise)
    type(problem), intent(in) :: line
    type(pick), intent(in) :: arrival
    real(wp), intent(in) :: run, rise  !< from the shot's end to the geophone's

    associate (shot => line%sites(arrival%shot), geophone => line%sites(arrival%geophone))
      separation = sign(hypot(run, rise), heading(line, arrival) * run) &
        + hypot(geophone%x - shot%x, geophone%y - shot%y) - abs(geophone%x - shot%x)
    end associate
  end function separation
end module fsip1_problem
