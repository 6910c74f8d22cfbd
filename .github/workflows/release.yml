# Builds the binaries, the wheels and the workbench, and keeps them with the run. It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95.0"

defaults:
  run:
    shell: bash

jobs:
  command-and-wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-14, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo install --locked --path . --root dist
      - run: dist/bin/unfire reverse corpus/paper/one-spike.apt -o reversed.pnml
      - run: pip wheel --wheel-dir dist ./python
      - run: pip install dist/*.whl
      - run: python -c 'import unfire; assert unfire.verify("corpus/paper/one-spike.apt", "reversed.pnml")'
      - uses: actions/upload-artifact@v4
        with:
          name: unfire-${{ matrix.os }}
          path: |
            dist/bin/*
            dist/*.whl
          if-no-files-found: error

  workbench:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target wasm32-unknown-unknown
      - run: python3 workbench/build.py
      - uses: actions/upload-artifact@v4
        with:
          name: workbench
          path: workbench.html
          if-no-files-found: error
