core_sources += files(
  'layered_model.f90',
  'section_mesh.f90',
  'route_graph.f90',
  'route_search.f90',
  'alternative_routes.f90',
  'taut_path.f90',
  'anchor_motion.f90',
  'ray_bending.f90',
  'curved_rays.f90',
  'shot_arrivals.f90',
  'time_derivatives.f90',
)
bridge_sources += files('../bridge/arrivals_bridge.f90')
