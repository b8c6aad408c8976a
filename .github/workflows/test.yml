name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  pip:
    name: Linux, by pip
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo sh .ci/system-packages make calculix-ccx
      - run: .ci/run

  conda:
    name: ${{ matrix.os }}, by conda
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-file: environment.yml
      - name: Solve a crack, away from the checkout
        working-directory: ${{ runner.temp }}
        run: |
          crackfe verify penny
          crackfe example plate_with_hole
          crackfe run plate_with_hole.toml --figures pdf
      - if: runner.os == 'Linux'
        run: sudo sh .ci/system-packages calculix-ccx
      - name: Test
        run: |
          python -m pip install --editable ".[cluster,dev]"
          python -m pytest
