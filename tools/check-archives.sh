#!/usr/bin/env bash
# Runs the archives of tools/build-archives.sh where there is no .NET: Linux's as it is, Windows' under Wine and Arm's
# under QEMU. Their numbers must be those of Linux. Give it the absolute path of their folder, and then "linux" to try only that one.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"

archives=$1
unpack() { mkdir "$1" && tar -xzf "$archives"/groma-*-"$1".tar.gz -C "$1" --strip-components 1; }
unpack linux-x64
cmp "$repository/THIRD-PARTY-NOTICES.txt" linux-x64/THIRD-PARTY-NOTICES.txt
test -f linux-x64/docs/pictures/run.png

# against_baseline RUNNER STUDY
against_baseline() {
  expect 0 '^PASS' "$1" verify --only "$2" --out "$1-suite"
  expect 0 '^PASS' linux compare "$repository/reports/baseline" "$1-suite" --only "$2"
}

echo "-- Linux, through a link, in a folder with an odd name"
mv linux-x64 "Zoë's tools" && ln -s "Zoë's tools/groma" groma
linux() { env -i HOME="$work" PATH=/nowhere "$work/groma" "$@"; }
expect 0 Wrote linux init study
expect 0 '^PASS' linux run study/case.toml --out linux-run
expect 0 '^PASS' linux script study/study.fsx --out linux-script
# No file of an installed .NET is in use, and none was compiled against.
cat >maps.fsx <<'SCRIPT'
let files = System.IO.File.ReadAllText "/proc/self/maps"
printfn "%s" files
exit (if files.Contains "libcoreclr" then 3 else 1)
SCRIPT
expect 3 "tools/dotnet/shared" linux script maps.fsx
if grep -E 'Microsoft\.NETCore|hostfxr' log | grep -v "Zoë's tools/"; then fail "The archive used another .NET."; fi
printf '#r "nuget: Humanizer.Core"\nopen Humanizer\n' >package.fsx
expect 2 'needs a .NET SDK' linux script package.fsx
# A dotnet that lists no SDK, as a bare runtime.
mkdir runtime && ln -s /bin/true runtime/dotnet
expect 2 'needs a .NET SDK' env -i HOME="$work" PATH="$work/runtime" ./groma script package.fsx
# A culture can be named, and the default one does not follow the machine's.
cat >culture.fsx <<'SCRIPT'
printfn "%s %s" ((1.5).ToString(System.Globalization.CultureInfo "de-DE")) ((1.5).ToString())
exit 3
SCRIPT
expect 3 '^1,5 1\.5' env -i HOME="$work" LANG=de_DE.UTF-8 ./groma script culture.fsx

[[ ${2:-} != linux ]] || exit 0
unpack linux-arm64
unzip -q "$archives"/groma-*-win-x64.zip && mv groma-*-win-x64 win-x64

# Neither emulator can map code twice, once to write and once to run.
export DOTNET_EnableWriteXorExecute=0

echo "-- Windows, under Wine"
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree=,mshtml=
trap 'wineserver --kill || true; rm -rf "$work"' EXIT
wineboot --init >/dev/null 2>&1
unset WINEDLLOVERRIDES
windows() { timeout 600 wine win-x64/groma.exe "$@" | cat; }
against_baseline windows "second experiment"
expect 0 '^PASS' windows script 'study\study.fsx' --out windows-script
expect 0 '^PASS' linux compare linux-script windows-script
# A script and its solver end with groma.
printf '@echo. >started\r\n:again\r\n@goto again\r\n' >"endless-$$.bat"
cat >"killed-$$.fsx" <<SCRIPT
open Groma.Verification
[ Study.ofRun (Solver.command "./endless-$$.bat") [] Cases.blank ] |> Groma.Reports.Script.run fsi.CommandLineArgs "Killed" |> exit
SCRIPT
wine win-x64/groma.exe script "killed-$$.fsx" --out killed > >(cat >log) 2>&1 </dev/null &
await 'test -f started' 300
kill -KILL $!
await "! pgrep -f '(endless|killed)-$$[.]' >/dev/null"
expect 0 '^PASS' windows run study/case.toml --out open
cp -r open before
# cmd holds the file open while groma runs, as Excel would.
expect 2 'series.csv.*close it' wine cmd /c 'win-x64\groma.exe run study\case.toml --out open <open\series.csv'
diff -r before open

echo "-- Arm, under QEMU"
micromamba create -y -q -p "$work/arm" --platform linux-aarch64 -c conda-forge openssl >log 2>&1 || fail "$(cat log)"
arm() { timeout 600 qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH="$work/arm/lib" linux-arm64/groma "$@"; }
expect 0 '^PASS' arm run study/case.toml --out arm-run
grep -q 'Arm64.*128-bit' arm-run/results.json
expect 0 '^PASS' linux compare linux-run arm-run
against_baseline arm "Third order: two small cases"
