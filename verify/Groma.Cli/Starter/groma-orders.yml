# Runs guard_orders.py, every night too. Set the repository variable GROMA_ARCHIVE to the URL of groma-VERSION-linux-x64.tar.gz.
name: Groma orders

on:
  push:
  pull_request:
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

jobs:
  guard:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - name: Download Groma
        env:
          GROMA_ARCHIVE: ${{ vars.GROMA_ARCHIVE }}
        run: |
          if [ -z "$GROMA_ARCHIVE" ]; then
            echo "::error::Set the repository variable GROMA_ARCHIVE to the URL of groma-VERSION-linux-x64.tar.gz, under Settings > Secrets and variables > Actions > Variables."
            exit 1
          fi
          mkdir "$RUNNER_TEMP/groma"
          curl --fail --silent --show-error --location --retry 3 --output "$RUNNER_TEMP/groma.tar.gz" "$GROMA_ARCHIVE"
          tar -xzf "$RUNNER_TEMP/groma.tar.gz" -C "$RUNNER_TEMP/groma" --strip-components=1
          echo "GROMA=$RUNNER_TEMP/groma/groma" >> "$GITHUB_ENV"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      # Install or build here whatever your code needs.
      - run: python guard_orders.py
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: groma-report
          path: reports/orders
