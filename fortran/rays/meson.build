core_sources += files('cubic_boundary.f90')
bridge_sources += files('../bridge/rays_bridge.f90')
