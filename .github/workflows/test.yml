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
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo sh .ci/system-packages make calculix-ccx chromium
      - run: PYTHON=python3 .ci/run

  wheels:
    name: ${{ matrix.os }}, from wheels alone
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install --only-binary=":all:" --no-binary=crackfe ".[section]"
      - name: Solve a deck's weld from nothing, away from the checkout
        working-directory: ${{ runner.temp }}
        run: |
          crackfe example rib_to_deck_toe
          crackfe run rib_to_deck_toe.toml --fresh --figures pdf

  conda:
    name: Linux, by conda
    runs-on: ubuntu-latest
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
      - run: sudo sh .ci/system-packages calculix-ccx chromium
      - name: Test
        run: |
          python -m pip install --editable ".[cluster,dev]"
          python -m pytest --numprocesses auto
