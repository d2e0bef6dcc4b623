# Runs test_groma.py.
name: Groma

on: [push, pull_request]

# Set this to groma-VERSION-linux-x64.tar.gz: a URL that needs no login, or a path in this repository.
# It stands here since pull requests from forks get no variables.
env:
  GROMA_ARCHIVE: ""

permissions:
  contents: read

jobs:
  guard:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - name: Download Groma
        run: |
          if [ -z "$GROMA_ARCHIVE" ]; then
            echo "::error::Set GROMA_ARCHIVE at the top of this workflow. In a clone of Groma, tools/build-archives.sh builds the archive."
            exit 1
          fi
          mkdir "$RUNNER_TEMP/groma"
          if [ -f "$GROMA_ARCHIVE" ]; then
            cp "$GROMA_ARCHIVE" "$RUNNER_TEMP/groma.tar.gz"
          else
            curl --fail --silent --show-error --location --retry 3 --output "$RUNNER_TEMP/groma.tar.gz" "$GROMA_ARCHIVE"
          fi
          tar -xzf "$RUNNER_TEMP/groma.tar.gz" -C "$RUNNER_TEMP/groma" --strip-components=1
          echo "GROMA=$RUNNER_TEMP/groma/groma" >> "$GITHUB_ENV"
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      # Install or build here whatever your solver needs.
      - run: python -m pip install pytest numpy h5py
      # The project's own options for pytest could leave the test out.
      - run: python -m pytest -o addopts= test_groma.py
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: groma-report
          path: reports/conform
