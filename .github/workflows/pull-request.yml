name: Pull request

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - run: GROMA_CHROMIUM=$(command -v google-chrome) GROMA_FIREFOX=firefox .ci/run
      - if: always() && hashFiles('artifacts/ci/quick/summary.md') != ''
        run: cat artifacts/ci/quick/summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: reports
          path: artifacts/ci

  oldest-sdk:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - uses: mamba-org/setup-micromamba@v3
      - run: .ci/run oldest
