# fsip's compilers, libraries and test tools, with no root:
#   conda env create -f environment.yml
#   conda activate fsip
#   pip install --no-build-isolation .
name: fsip
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.10,<3.15  # segyio, which pip brings for SEG-Y files, has no wheel for 3.15
  # To build
  - gfortran
  - gcc
  - meson-python>=0.16
  - ninja
  - pip
  # To run
  - numpy>=1.26
  - matplotlib-base>=3.8
  - contourpy>=1.0.1
  - tabulate>=0.9
  # For Excel and DXF files
  - openpyxl>=3.1
  - ezdxf>=1.1
  # To test
  - pytest>=8
  - hypothesis>=6.100
  - meshio>=5.3.5
  - scipy>=1.11
