linalg_sources += files('skyline.f90', 'normal_equations.f90', 'conjugate_gradients.f90')
bridge_sources += files('../bridge/linalg_bridge.f90')
