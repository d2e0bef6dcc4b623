#!/usr/bin/env bash
# Proves, outside the checkout, that the tool and the libraries work once installed. Run it after `dotnet build`.
# Given the absolute path of a folder of packages, it tries those, and writes nothing in the checkout.
# With old-sdk after that, it also tries the oldest SDK, and an upgrade that is built with it.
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
try_tool packaged run "$repository/cases/short.toml"
find packaged/tool -name THIRD-PARTY-NOTICES.txt | grep -q .
dotnet fsi "packaged/my study/study.fsx" --out packaged/fsi | grep '^PASS'
# Here the libraries that groma.fsx names do not exist, so only the tool's can serve.
cp -r "$repository/scripts" "$repository/cases" packaged
for script in theorem-2 theorem-3 own-solution own-quantity; do
  packaged/tool/groma script "packaged/scripts/$script.fsx" --out "packaged/$script" | grep '^PASS'
done

echo "-- from a bare script"
cat >bare.fsx <<SCRIPT
#i "nuget: $work/packaged/feed"
#r "nuget: Groma.Reports"

open Groma.Verification
open Groma.Reports

[ Study.ofCase Catalogue.all Cases.secondExperiment ] |> Script.run fsi.CommandLineArgs "Bare" |> exit
SCRIPT
# A cache of its own, so that these packages do not stay on the machine.
bare() { NUGET_PACKAGES=$work/cache dotnet fsi bare.fsx --out bare | grep '^PASS'; }
bare
for library in Solver Formats Verification Sessions Reports; do
  grep -q '<summary>' "$work/cache/groma.${library,,}"/*/lib/*/"Groma.$library.xml"
done

[[ ${2:-} == old-sdk ]] || exit 0

echo "-- on the SDK that Linux distributions ship"
micromamba create -y -q -p "$work/sdk" -c conda-forge dotnet-sdk=10.0.100 >sdk.log 2>&1 || { cat sdk.log && exit 1; }
use_old_sdk() { export DOTNET_ROOT=$work/sdk/lib/dotnet PATH=$work/sdk/lib/dotnet:$PATH; }
(
  use_old_sdk
  [[ $(dotnet --version) == 10.0.100 ]]
  mkdir old && cp -r packaged/feed old
  try_tool old run packaged/cases/short.toml
  printf '#r "nuget: Humanizer.Core, 2.14.1"\nprintfn "%%s" (Humanizer.InflectorExtensions.Pluralize "index")\n' >package.fsx
  old/tool/groma script package.fsx | grep '^indices'
)

echo "-- an upgrade, from a shallow clone with one more commit, built by that SDK"
git clone --quiet --depth 1 "file://$repository" source
echo '# Upgraded.' >>source/verify/Groma.Cli/Starter/case.toml
GIT_COMMITTER_DATE="@$(($(git -C source log -1 --format=%ct) + 60)) +0000" \
  git -C source -c user.name=Groma -c user.email=groma@example.invalid commit --quiet --all --message Upgrade
(use_old_sdk && dotnet pack source -v quiet --output packaged/feed)
dotnet tool update Groma.Cli --source "$work/packaged/feed" --tool-path packaged/tool
packaged/tool/groma init upgraded >/dev/null
grep Upgraded upgraded/case.toml
bare
grep -q "$(git -C source rev-parse HEAD)" bare/results.json
