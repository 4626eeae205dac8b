name: Test and bundle

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # The bundles' notices need these texts, which only Linux has at hand.
  licences:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/upload-artifact@v4
        with:
          name: licences
          path: /usr/share/common-licenses

  test-and-bundle:
    needs: licences
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu on offer, because a bundle needs at least the glibc it was built with.
        system: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - name: Install what Qt needs
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y libegl1 libgl1 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 \
            libxcb-shape0 libxkbcommon-x11-0 poppler-utils
      - name: Lint
        if: runner.os == 'Linux'
        run: python packaging/bootstrap.py lint
      - name: Test
        run: python packaging/bootstrap.py test
      - uses: actions/download-artifact@v4
        with:
          name: licences
          path: build/licences
      - name: Build the bundle
        env:
          ANCHORPLAN_LICENCES: ${{ github.workspace }}/build/licences
        run: |
          python -m pip install --prefer-binary ".[bundle,ifc]"
          python packaging/build_bundle.py dist
      - name: Try the bundle
        env:
          ANCHORPLAN_BUNDLE: dist/anchorplan
        run: python packaging/bootstrap.py test tests/bundle
      # An artifact alone would lose symbolic links and the right to execute.
      - name: Pack
        run: tar -czf "anchorplan-$RUNNER_OS.tar.gz" -C dist .
      - uses: actions/upload-artifact@v4
        with:
          name: anchorplan-${{ runner.os }}
          path: anchorplan-*.tar.gz
          if-no-files-found: error
