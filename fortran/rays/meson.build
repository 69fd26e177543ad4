core_sources += files(
  'cubic_boundary.f90',
  'ray_boundaries.f90',
  'ray_optics.f90',
  'ray_collection.f90',
  'ray_head_waves.f90',
  'ray_programs.f90',
)
bridge_sources += files('../bridge/rays_bridge.f90')
