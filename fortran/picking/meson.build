core_sources += files(
  'resampling.f90',
  'air_wave.f90',
  'onset_evidence.f90',
  'arrival_path.f90',
  'lobe_onset.f90',
  'neighbour_stack.f90',
  'onset_timing.f90',
  'branch_picking.f90',
)
bridge_sources += files('../bridge/picking_bridge.f90')
