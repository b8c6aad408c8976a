# crackfe with finite elements and no compiler. In the checkout: conda env create --file environment.yml
name: crackfe
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - sfepy>=2026
  - python-gmsh>=4.15
  - pip
  - pip:
      - .
