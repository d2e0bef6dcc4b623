#!/usr/bin/env bash
# Measures which lines of the F# the tests reach, in the processes that they start too, into artifacts/coverage.xml (Cobertura).
# Run it after `dotnet build`. It takes over an hour on 2 cores; words after it, such as --filter conditions, go to Expecto.
# A function that the compiler has inlined counts as unreached.
set -euo pipefail
cd "$(dirname "$0")/.."
[[ -x artifacts/coverage-tool/dotnet-coverage ]] || dotnet tool install dotnet-coverage --tool-path artifacts/coverage-tool

cat >artifacts/coverage.config <<'SETTINGS'
<Configuration><CodeCoverage>
  <ModulePaths><Include><ModulePath>.*Groma\.(Formats|Verification|Sessions|Reports|Cli)\.dll$</ModulePath></Include></ModulePaths>
  <EnableStaticManagedInstrumentation>False</EnableStaticManagedInstrumentation>
  <EnableDynamicManagedInstrumentation>True</EnableDynamicManagedInstrumentation>
</CodeCoverage></Configuration>
SETTINGS

artifacts/coverage-tool/dotnet-coverage collect --settings artifacts/coverage.config --output-format cobertura --output artifacts/coverage.xml \
  -- dotnet verify/Groma.Tests/bin/Groma.Tests.dll --no-spinner "$@"
