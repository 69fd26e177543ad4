common_sources += files('kinds.f90', 'status_codes.f90', 'line_fit.f90', 'polyline.f90')
bridge_sources += files('../bridge/common_bridge.f90')
