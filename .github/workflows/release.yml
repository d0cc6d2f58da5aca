name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        # A Linux binary needs a glibc as new as the one it was built with, so this is the oldest runner that stays.
        # The Macs are one with Apple's processor and one with Intel's.
        os: [ubuntu-24.04, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - run: rustup update stable --no-self-update
      - run: cargo +stable xtask dist
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.os }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error

  wheels:
    strategy:
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: stable
          # It is the oldest Linux that Blender's extensions name.
          manylinux: "2_28"
          args: --release --locked --manifest-path crates/texkit-py/Cargo.toml --out dist
      - run: |
          python -m pip install dist/*.whl --requirement crates/texkit-py/requirements-dev.txt
          python -m pytest crates/texkit-py
      - run: maturin sdist --manifest-path crates/texkit-py/Cargo.toml --out dist
        if: matrix.os == 'macos-latest'
      - uses: actions/upload-artifact@v6
        with:
          name: python-${{ matrix.os }}
          path: dist
          if-no-files-found: error

  attach:
    needs: [build, wheels]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          path: dist
          merge-multiple: true
      - run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" dist/*.tar.gz dist/*.zip dist/*.whl --clobber
