#!/usr/bin/env bash
# Proves, outside the checkout, that the tool and the libraries work once installed. Run it after `dotnet build`.
# Given the absolute path of a folder of packages, it tries those, and writes nothing in the checkout.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# try_tool NAME COMMAND...
try_tool() {
  local name=$1 groma=$work/$1/tool/groma
  dotnet tool install Groma.Cli --source "$work/$name/feed" --tool-path "$work/$name/tool"
  "$groma" "${@:2}" --out "$name/command" | grep '^PASS'
  "$groma" init "$name/my study" >/dev/null
  "$groma" script "$name/my study/study.fsx" --out "$name/script" | grep '^PASS'
}

echo "-- from packages built here"
if (($# > 0)); then
  mkdir packaged && cp -r "$1" packaged/feed
else
  dotnet pack "$repository" --no-build --configuration Debug -v quiet --output packaged/feed
fi
try_tool packaged verify
dotnet fsi "packaged/my study/study.fsx" --out packaged/fsi | grep '^PASS'
# Here the libraries that groma.fsx names do not exist, so only the tool's can serve.
cp -r "$repository/scripts" "$repository/cases" packaged
for script in theorem-2 theorem-3 own-solution own-quantity; do
  packaged/tool/groma script "packaged/scripts/$script.fsx" --out "packaged/$script" | grep '^PASS'
done

echo "-- from a clone"
git clone --quiet "file://$repository" cloned/source
dotnet pack cloned/source/verify/Groma.Cli -v quiet --output cloned/feed
try_tool cloned run cloned/source/cases/short.toml

echo "-- from a bare script"
cat >bare.fsx <<SCRIPT
#i "nuget: $work/packaged/feed"
#r "nuget: Groma.Reports"

open Groma.Verification
open Groma.Reports

[ Study.ofCase Catalogue.all Cases.secondExperiment ] |> Script.run fsi.CommandLineArgs "Bare" |> exit
SCRIPT
# An empty cache, so that an older package of the same version cannot stand in.
NUGET_PACKAGES=$work/cache dotnet fsi bare.fsx --out bare | grep '^PASS'
for library in Solver Formats Verification Sessions Reports; do
  grep -q '<summary>' "$work/cache/groma.${library,,}"/*/lib/*/"Groma.$library.xml"
done
