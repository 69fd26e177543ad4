core_sources += files(
  'problem.f90',
  'datum.f90',
  'velocities.f90',
  'interfaces.f90',
  'time_terms.f90',
  'delay_times.f90',
  'ray_tracing.f90',
  'adjustment.f90',
  'fsip1.f90',
)
bridge_sources += files('../bridge/fsip1_bridge.f90')
