graded_sources += files(
  'graded_mesh.f90',
  'graded_routes.f90',
  'graded_rays.f90',
  'graded_bending.f90',
  'graded_derivatives.f90',
  'graded_arrivals.f90',
)
bridge_sources += files('../bridge/graded_bridge.f90')
