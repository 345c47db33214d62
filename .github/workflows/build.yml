name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: .ci/system-packages && make lint && .ci/wheel
      - run: python -m pip install -e '.[dev]'
      - run: python -m pytest

  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container:
      image: debian:12
      options: --privileged # the smoke test mounts and chroots
    steps:
      - uses: actions/checkout@v4
      - run: .ci/system-packages ca-certificates debootstrap libpython3.11 python3-venv
      - run: make smoke
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: |
            dist/*.deb
            dist/*.tar.xz
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: linux-screenshots
          path: build/smoke

  installer:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build
        run: |
          python -m venv build/env
          bin=$PWD/build/env/${{ runner.os == 'Windows' && 'Scripts' || 'bin' }}
          "$bin/python" -m pip install --no-deps -r packaging/requirements.txt
          "$bin/python" packaging/build.py
          "$bin/python" packaging/package.py
      - name: Install, try and remove
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $app = Join-Path $env:RUNNER_TEMP 'Phase Explorer'
          $setup = (Get-Item dist/*-setup.exe).FullName
          Start-Process $setup '/VERYSILENT', '/SUPPRESSMSGBOXES', "/DIR=`"$app`"" -Wait
          build/env/Scripts/python packaging/smoke.py $app
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Start-Process "$app/unins000.exe" '/VERYSILENT', '/SUPPRESSMSGBOXES' -Wait
          if (Test-Path "$app/phase-explorer.exe") { throw 'The uninstaller left the app behind.' }
      - name: Mount and try
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/image"
          build/env/bin/python packaging/smoke.py "$RUNNER_TEMP/image/Phase Explorer.app"
          hdiutil detach "$RUNNER_TEMP/image"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: |
            dist/*-setup.exe
            dist/*.dmg
