name: Test and package

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test-and-package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update && sudo apt-get install --yes xvfb fakeroot
          # Ubuntu otherwise denies Chromium the namespaces that its sandbox needs.
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          echo "DISPLAY_WRAPPER=xvfb-run --auto-servernum" >> "$GITHUB_ENV"
      - run: npm ci
      - run: npm run lint
      - run: npm run typecheck
      - name: Download Electron
        run: |
          npx install-electron
          echo "UNKNOT_TEST_ELECTRON=$(node -p 'require("electron")')" >> "$GITHUB_ENV"
      - run: $DISPLAY_WRAPPER npm test
      - run: $DISPLAY_WRAPPER npm run test:slow
      - if: ${{ !cancelled() }}
        run: npm run make
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: unknot-${{ runner.os }}
          path: out/make
          if-no-files-found: error
