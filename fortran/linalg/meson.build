linalg_sources += files(
  'sparse_rows.f90',
  'skyline.f90',
  'normal_equations.f90',
  'conjugate_gradients.f90',
  'bounded_tridiagonal.f90',
)
bridge_sources += files('../bridge/linalg_bridge.f90')
