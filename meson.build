project('fsip', 'c', meson_version: '>=1.1')

if not add_languages('fortran', required: false, native: false)
  error(
    'fsip needs a Fortran compiler. Install gfortran, then try again:\n' +
    '  Debian, Ubuntu: sudo apt-get install gfortran\n' +
    '  Fedora:         sudo dnf install gcc-gfortran\n' +
    '  macOS:          brew install gcc\n' +
    '  With no root:   conda install -c conda-forge gfortran gcc',
  )
endif

fortran = meson.get_compiler('fortran')
python = import('python').find_installation(pure: false)

# Fused multiply-add and vector maths change the last bits, and printouts must repeat on every machine.
# -frecursive keeps local arrays off static storage, so that threads can share the core.
fortran_flags = ['-ffp-contract=off', '-fno-tree-vectorize', '-frecursive', '-fno-semantic-interposition']
if get_option('checked')
  fortran_flags += ['-fcheck=all,no-array-temps', '-g', '-O1', '-finit-real=nan', '-finit-integer=-99999']
endif
fortran_flags = fortran.get_supported_arguments(fortran_flags)

# Each folder adds its modules to one of four libraries, and its flat interface to bridge_sources.
common_sources = []
linalg_sources = []
core_sources = []
graded_sources = []
bridge_sources = []
foreach folder : ['common', 'linalg', 'fsip1', 'crp', 'rays', 'arrivals', 'graded', 'picks', 'picking']
  subdir('fortran' / folder)
endforeach

strict_flags = fortran_flags + fortran.get_supported_arguments('-std=f2018', '-Wall', '-Wno-maybe-uninitialized')
# The solvers only add and multiply, in a fixed order, so vector instructions give the same bits in half the time.
vector_flags = get_option('checked') ? [] : fortran.get_supported_arguments('-O3', '-ftree-vectorize', '-funroll-loops')

common = static_library('fsip_common', common_sources, fortran_args: strict_flags, pic: true)
linalg = static_library(
  'fsip_linalg',
  linalg_sources,
  fortran_args: strict_flags + vector_flags,
  link_with: common,
  pic: true,
)
core = static_library('fsip_core', core_sources, fortran_args: strict_flags, link_with: [linalg, common], pic: true)
# The fit spends its time here, on work arrays that are no longer than a ray.
graded = static_library(
  'fsip_graded',
  graded_sources,
  fortran_args: strict_flags + vector_flags + fortran.get_supported_arguments('-fstack-arrays'),
  link_with: [linalg, common],
  pic: true,
)

wrappers = custom_target(
  'f2py',
  input: bridge_sources,
  output: ['_coremodule.c', '_core-f2pywrappers2.f90'],
  command: [python, '-m', 'numpy.f2py', '@INPUT@', '-m', '_core', '--lower', '--quiet', '--build-dir', '@OUTDIR@'],
)

numpy_folders = run_command(
  python, '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().split('\n')
fortranobject = configure_file(input: numpy_folders[1] / 'fortranobject.c', output: 'fortranobject.c', copy: true)

python.extension_module(
  '_core',
  [bridge_sources, wrappers, fortranobject],
  # include_directories() refuses numpy's folder when the environment lies inside the tree.
  c_args: ['-I' + numpy_folders[0], '-I' + numpy_folders[1]],
  fortran_args: fortran_flags,
  link_with: [core, graded, linalg, common],
  link_language: 'fortran',
  subdir: 'fsip',
  install: true,
)

install_subdir('src/fsip', install_dir: python.get_install_dir(), install_tag: 'python-runtime')
install_subdir('reference_outputs', install_dir: python.get_install_dir() / 'fsip', install_tag: 'python-runtime')
