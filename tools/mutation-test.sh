#!/usr/bin/env bash
# Runs Stryker on the solver, and fails below 90%. The report with the survivors goes to artifacts/stryker.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
cd "$repository/verify/Groma.Solver.Tests"
dotnet tool restore
dotnet stryker --project Groma.Solver.csproj --output "$repository/artifacts/stryker" --skip-version-check \
  --reporter html --reporter json --reporter dots --concurrency "$(getconf _NPROCESSORS_ONLN)" \
  --break-at 90 --threshold-low 90 --threshold-high 95 "$@"
