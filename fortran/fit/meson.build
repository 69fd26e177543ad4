algebra_sources += files('skyline.f90', 'least_squares.f90')
bridge_sources += files('../bridge/fit_bridge.f90')
