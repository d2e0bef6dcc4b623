name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

concurrency: nightly

permissions:
  contents: write

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - run: dotnet build verify/Groma.Cli
      # The history lives on a branch of its own, since caches and artifacts expire.
      - run: tools/nightly-history.sh
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: nightly-reports
          path: artifacts/history

  platforms:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - uses: mamba-org/setup-micromamba@v3
      - run: .ci/run platforms
