name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  archives:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-dotnet@v6
        with:
          global-json-file: global.json
      - run: tools/build-archives.sh artifacts/archives
      - name: Run the quick suite and the starter script from the archive
        run: |
          mkdir unpacked && tar -xzf artifacts/archives/*-linux-x64.tar.gz -C unpacked --strip-components 1
          unpacked/groma verify --out artifacts/quick
          unpacked/groma compare reports/baseline artifacts/quick
          unpacked/groma init artifacts/starter
          unpacked/groma script artifacts/starter/study.fsx --out artifacts/starter/report
      - name: Attach the archives to the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          (cd artifacts/archives && sha256sum groma-* >SHA256SUMS)
          gh release view "$GITHUB_REF_NAME" >/dev/null || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" artifacts/archives/* --clobber
