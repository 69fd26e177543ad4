!> A head wave's time through the section as it stands: a slant ray at each end, and the run between them.
module fsip1_head_waves
  use kinds, only: wp
  use polyline, only: value_at
  use fsip1_problem, only: problem, section, site, slant_ray, picks_of_layer, heading, separation, least_burial
  use fsip1_level_layers, only: delay_per_length
  implicit none (type, external)
  private
  public :: trace_head_waves

  !> The head waves of one refractor, a value for each of its picks.
  type, public :: traced_picks
    integer, allocatable :: chosen(:)
    type(slant_ray), allocatable :: entry(:), emergence(:)
    logical, allocatable :: enters(:)  !< false if the charge is inside the refractor, and so says nothing of its top
    real(wp), allocatable :: time(:)
    real(wp), allocatable :: drop(:)  !< how far the two ends must sink, between them, to match the pick
    real(wp), allocatable :: entry_drop(:), emergence_drop(:)  !< its split, which is left to the caller
  end type traced_picks

  abstract interface
    pure function ray_tracer(line, model, target, towards, refractor, local_dip) result(ray)
      import :: problem, section, site, slant_ray
      implicit none (type, external)
      type(problem), intent(in) :: line
      type(section), intent(in) :: model
      type(site), intent(in) :: target
      integer, intent(in) :: towards  !< the side of the site on which the wave runs along the refractor: +1 or -1
      integer, intent(in) :: refractor
      logical, intent(in) :: local_dip  !< leave the refractor by its dip at the point, not by its mean dip
      type(slant_ray) :: ray
    end function ray_tracer
  end interface

contains

  pure function trace_head_waves(line, model, layer, local_dip, trace_to_site) result(rays)
    type(problem), intent(in) :: line
    type(section), intent(in) :: model
    integer, intent(in) :: layer
    logical, intent(in) :: local_dip
    procedure(ray_tracer) :: trace_to_site
    type(traced_picks) :: rays

    ! All the picks on one side of a site share a slant ray, so each is traced once.
    type(slant_ray), allocatable :: slant(:, :)
    logical, allocatable :: known(:, :)
    integer :: i, which, ends(2), towards(2), picks

    allocate (rays%chosen, source=picks_of_layer(line, layer))
    picks = size(rays%chosen)
    allocate (rays%entry(picks), rays%emergence(picks), rays%enters(picks), rays%time(picks), rays%drop(picks))
    allocate (slant(-1:1, size(line%sites)))
    allocate (known(-1:1, size(line%sites)), source=.false.)
    do i = 1, picks
      associate (arrival => line%picks(rays%chosen(i)), down => rays%entry(i), up => rays%emergence(i))
        ends = [arrival%shot, arrival%geophone]
        towards = [1, -1] * heading(line, arrival)
        do which = 1, 2
          if (known(towards(which), ends(which))) cycle
          slant(towards(which), ends(which)) = &
            trace_to_site(line, model, line%sites(ends(which)), towards(which), layer, local_dip)
          known(towards(which), ends(which)) = .true.
        end do
        down = slant(towards(1), ends(1))
        up = slant(towards(2), ends(2))
        rays%enters(i) = down%z > value_at(line%node_x, model%top(:, layer), down%x) - least_burial * line%spacing
        associate (along => model%along(layer, line%sites(ends(1))%spread), &
          crossing => model%crossing(layer - 1, line%sites(ends(1))%spread))
          rays%time(i) = down%time + separation(line, arrival, up%x - down%x, up%z - down%z) / along + up%time
          rays%drop(i) = (arrival%time - rays%time(i)) / delay_per_length(crossing, along)
        end associate
      end associate
    end do
  end function trace_head_waves
end module fsip1_head_waves
