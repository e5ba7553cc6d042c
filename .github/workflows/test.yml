name: Tests
on: [push, pull_request]
permissions:
  contents: read
jobs:
  everything:
    # Later Ubuntu images forbid the user namespaces that the agent tests run in.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - uses: actions/cache@v4
        with:
          path: ~/.cache/ruledeck-tools
          key: tools-${{ hashFiles('scripts/tools/install-*.ts') }}
      # The tests install these shells themselves only as root, and otherwise skip them.
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq zsh fish
      - run: bash .ci/run
        env: { RULEDECK_CHROMIUM: /usr/bin/google-chrome }
  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20, cache: npm }
      - run: npm ci
      - run: npm run test:unit
      - run: npm run test:electron
        if: ${{ !cancelled() }}
