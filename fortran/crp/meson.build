core_sources += files('crp_pairs.f90', 'crp_legacy.f90', 'crp_corrected.f90')
bridge_sources += files('../bridge/crp_bridge.f90')
