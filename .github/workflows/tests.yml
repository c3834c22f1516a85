name: Tests
on: [push, pull_request]
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install Qt's system libraries, and lint
        if: runner.os == 'Linux'
        run: |
          sudo "$(which python)" packaging/dev.py setup
          sudo chown -R "$USER" .
          python packaging/dev.py check
      - run: python packaging/dev.py test
