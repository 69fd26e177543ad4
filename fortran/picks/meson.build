core_sources += files('time_terms.f90', 'layer_search.f90')
bridge_sources += files('../bridge/picks_bridge.f90')
