#!/usr/bin/env bash
# Measures which lines of the F# the tests reach, in the processes that they start too, into artifacts/coverage.xml (Cobertura).
# It works on a clone of the last commit, since it rewrites the assemblies. A word after it runs only the tests that have it in their names.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD clone=$(mktemp -d)
trap 'rm -rf "$clone"' EXIT

git clone -q . "$clone"
cd "$clone"
dotnet tool install coverlet.console --tool-path coverlet
# A function that is inlined would count as unreached.
dotnet build -v quiet -p:OtherFlags='--inlinethreshold:0 --nowarn:75'

# Coverlet rewrites only the tests' copies, so the command that they start gets those too.
cat >run-tests.sh <<'RUN'
cp verify/Groma.Tests/bin/Groma.{Formats,Verification,Sessions,Reports,Cli}.dll verify/Groma.Cli/bin
dotnet test --no-build verify/Groma.Tests --filter "$FILTER"
RUN

mkdir -p "$root/artifacts"
# The counts are written as the tests' process ends, which by default it gets only a moment for.
export VSTEST_TESTHOST_SHUTDOWN_TIMEOUT=60000
export FILTER="FullyQualifiedName~${1:-.}"
DOTNET_ROLL_FORWARD=Major coverlet/coverlet verify/Groma.Tests/bin/Groma.Tests.dll --target bash --targetargs run-tests.sh --single-hit \
  --include '[Groma.*]*' --exclude '[Groma.Solver]*' --format cobertura --output "$root/artifacts/coverage.xml"
