# crackfe with finite elements, and no compiler. In a clone: conda env create --file environment.yml
name: crackfe
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - python-gmsh>=4.15
  - sfepy>=2026
  - pip
  - pip:
      - .
      - pymetis>=2025.2
      - psutil>=6
      - threadpoolctl>=3.5
