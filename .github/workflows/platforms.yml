# Tests on Linux, macOS and Windows, and builds a binary and a wheel for each. It publishes nothing.
name: Platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: "0"
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  checks:
    name: All checks, on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: .ci/run

  test:
    name: Test and build on ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu that is offered, so that the binary asks for an old C library.
          - { name: linux-x86_64, runner: ubuntu-22.04 }
          - { name: linux-aarch64, runner: ubuntu-22.04-arm }
          - { name: macos-aarch64, runner: macos-14 }
          - { name: windows-x86_64, runner: windows-2022 }
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: Install lavapipe
        if: runner.os == 'Linux'
        run: sudo apt-get update -qq && sudo apt-get install -qq mesa-vulkan-drivers
      # Windows has WARP, a software adapter, so there the shaders meet Direct3D 12's compiler.
      - name: Test
        run: cargo test --release --locked --no-fail-fast
        env:
          RIMLIGHT_REQUIRE_GPU: ${{ runner.os == 'macOS' && '0' || '1' }}
          WGPU_BACKEND: ${{ runner.os == 'Windows' && 'dx12' || runner.os == 'macOS' && 'metal' || 'vulkan' }}
          WGPU_DX12_COMPILER: fxc
      - name: Draw the examples, and pack the binary
        run: |
          cargo build --release --locked
          .ci/draw-examples pictures target/release/rimlight
          mkdir -p "rimlight-$NAME"
          cp "target/release/rimlight$SUFFIX" README.md LICENSE-* "rimlight-$NAME"
          tar -czf "rimlight-$NAME.tar.gz" "rimlight-$NAME"
        env:
          NAME: ${{ matrix.name }}
          SUFFIX: ${{ runner.os == 'Windows' && '.exe' || '' }}
      - uses: actions/upload-artifact@v4
        with:
          name: binary-${{ matrix.name }}
          path: rimlight-*.tar.gz
      - uses: actions/upload-artifact@v4
        with:
          name: pictures-${{ matrix.name }}
          path: pictures

  same-bytes:
    name: The CPU back end gives the same bytes everywhere
    needs: test
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: pictures-*
      - run: for other in pictures-*; do diff -rq pictures-linux-x86_64 "$other"; done

  wheel:
    name: Wheel for ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: linux-x86_64, runner: ubuntu-24.04 }
          - { name: linux-aarch64, runner: ubuntu-24.04-arm }
          - { name: macos-aarch64, runner: macos-14 }
          - { name: windows-x86_64, runner: windows-2022 }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: "2_28"
          args: --release --out wheels
      - name: Test the wheel
        run: |
          python -m pip install opencv-python-headless pillow pycocotools pytest scipy trimesh "$(echo wheels/rimlight-*.whl)[dask]"
          python -m pytest --quiet crates/python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.name }}
          path: wheels
