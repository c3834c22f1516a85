name: Apps
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Qt's system libraries
        if: runner.os == 'Linux'
        run: |
          sudo "$(which python)" packaging/dev.py setup
          sudo chown -R "$USER" .
      - run: python packaging/dev.py bundle
      - uses: actions/upload-artifact@v4
        with:
          name: epigui-${{ runner.os }}
          path: dist/epigui-*
