#!/usr/bin/env bash
# Runs real scripts under both runners, for exit codes, --resume, shards and signals. Run it after `dotnet build`.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
bin=$repository/verify/Groma.Cli/bin

groma() { timeout 120 dotnet "$bin/Groma.Cli.dll" script "$@"; }
merge() { timeout 120 dotnet "$bin/Groma.Cli.dll" merge "$@"; }
fsi() { timeout 120 dotnet fsi "$@"; }

# Every script names the tool's folder, which `groma script` references too.
script() {
  cat >"$1" <<HEAD
#I "$bin"
#r "Groma.Solver.dll"
#r "Groma.Verification.dll"
#r "Groma.Reports.dll"
open Groma.Verification
open Groma.Reports
let below limit = [ Study.ofCase [ Check.create "c" "" (fun _ -> [ Comparison.atMost "" 1.0 (limit ()) 0.0 ]) ] Cases.blank ]
let run limit = Script.run fsi.CommandLineArgs "Mine" (below limit)
HEAD
  cat >>"$1"
}

echo "-- exit codes"
script dropped.fsx <<<'run (fun () -> 0.0)'
script twice.fsx <<<$'run (fun () -> 0.0) |> ignore\nrun (fun () -> 2.0) |> exit'
script asserted.fsx <<<$'let bad, good = run (fun () -> 0.0), run (fun () -> 2.0)\nexit (if bad = 1 && good = 0 then 0 else 1)'
for runner in groma fsi; do
  expect 1 '^FAIL' "$runner" dropped.fsx
  expect 1 '^PASS' "$runner" twice.fsx
done
expect 0 '^FAIL' fsi asserted.fsx
script idle.fsx <<<'let main () = Run.check Catalogue.all Cases.blank'
expect 2 'ran nothing' groma idle.fsx
script unfinished.fsx <<<$'below (fun () -> 0.0)\nScript.run fsi.CommandLineArgs "Mine"'
expect 2 'ran nothing' groma unfinished.fsx
expect 1 'replaces .* did not pass' groma twice.fsx --out both
script direct.fsx <<<'printfn "%A" (Run.check Catalogue.all Cases.blank).Verdict'
expect 0 '^Pass' groma direct.fsx
expect 2 "'--foo' is not expected" groma dropped.fsx --foo

echo "-- what dotnet fsi allows"
echo 'let words = fsi.CommandLineArgs' >loaded.fsx
script plain.fsx <<'SCRIPT'
#load "loaded.fsx"
fsi.AddPrinter(fun (x: float) -> string x)
1 + 1
printfn "%s %s" (String.concat " " Loaded.words) ((1.5).ToString(System.Globalization.CultureInfo "de-DE"));;
try exit 7 with _ -> ()
SCRIPT
expect 7 '^plain.fsx -- --mine 1,5' groma plain.fsx --mine
expect 7 '^plain.fsx --mine 1,5' fsi plain.fsx --mine
script wrong.fsx <<<$'let f () =\n    1 + 1\n    2\nlet x: int = "text"'
expect 2 'wrong.fsx(12,14): error FS0001' groma wrong.fsx
sed -i '$s/.*/eprintfn "error FS0001: mine"; (failwith "Mine.": unit)/' wrong.fsx
expect 1 'warning FS0020' groma wrong.fsx
script refused.fsx <<<'CaseFile.read "none.toml"'
expect 2 '^groma: none.toml' groma refused.fsx
same 1 "$(wc -l <log)"

echo "-- resuming"
mkdir -p study/parts elsewhere
library() {
  echo "module Library
let limit () = System.Math.Abs $1" >study/library.fs
  dotnet "$compiler" --nologo --target:library --targetprofile:netcore --simpleresolution --nocopyfsharpcore \
    study/library.fs -o study/library.dll
}
compiler=$(dotnet msbuild "$bin/../Groma.Cli.fsproj" -getProperty:MSBuildToolsPath)/FSharp/fsc.dll
library 2.0
echo 'let limit () = float (Array.min [| 2; 3; 4; 5; 6; 7; 8; 9 |])' >study/parts/inner.fsx
printf '#load "inner.fsx"\nlet limit () = Inner.limit ()\n' >study/parts/outer.fsx
echo 2 >study/limit.txt
# The second study stops the run once the first job is stored, unless the environment says to go on.
script study/resumed.fsx <<'SCRIPT'
#r "library.dll"
#load "parts/outer.fsx"
let started = System.DateTime.Now
let read = float (System.IO.File.ReadAllText(__SOURCE_DIRECTORY__ + "/limit" + ".txt"))
let limit () =
    eprintfn "computing"
    List.min [ Outer.limit (); Library.limit (); read ]
let stop () =
    if isNull (System.Environment.GetEnvironmentVariable "GO_ON") then System.Environment.Exit 130
    2.0
below limit @ below stop |> Script.run fsi.CommandLineArgs "Mine" |> exit
SCRIPT
options=(--threads 1 --out "$work/out" --resume)
expect 130 computing groma study/resumed.fsx "${options[@]}"
cp -r out stopped
cp -r study unchanged
export GO_ON=1
reset() { rm -r out study && cp -r stopped out && cp -r unchanged study; }

(cd elsewhere && expect 0 '^PASS' fsi ../study/resumed.fsx "${options[@]}")
if grep computing log; then
  echo "The finished job of an unchanged script was computed again."
  exit 1
fi
expect 0 computing groma study/resumed.fsx "${options[@]}"

reset && sed -i 's/9/0/' study/parts/inner.fsx
(cd elsewhere && expect 1 'has changed' fsi ../study/resumed.fsx "${options[@]}")
reset && library 0.0
expect 1 'has changed' groma study/resumed.fsx "${options[@]}"
reset && echo 0 >study/limit.txt
expect 1 'has changed' groma study/resumed.fsx "${options[@]}"

echo "-- shards"
mkdir sharded
echo 'let factor () = 1.0' >sharded/factor.fsx
echo 2 >sharded/limit.txt
# It has an option of its own, and reads a file in the working folder.
script sharded/study.fsx <<'SCRIPT'
#load "factor.fsx"
let at = Array.findIndex ((=) "--scale") fsi.CommandLineArgs
let limit = float (System.IO.File.ReadAllText "limit.txt") * float fsi.CommandLineArgs.[at + 1]
let sweep = Sweep.over Parameter.Steps [ 32; 64; 128 ] (CaseFile.read "short.toml") |> Sweep.toStudy
sweep :: below (fun () -> limit * Factor.factor ()) |> Script.run (Array.removeManyAt at 2 fsi.CommandLineArgs) "Mine" |> exit
SCRIPT
cp "$bin/../../../cases/short.toml" sharded
(
  cd sharded
  expect 0 '^PASS' groma study.fsx --scale 3 --out ../single
  expect 0 'One shard' groma study.fsx --scale 3 --shard 1/2 --out ../1
  expect 0 'One shard' fsi study.fsx --scale 3 --shard 2/2 --out ../2
)
expect 0 '^PASS' merge 2 1 --out merged
expect 0 '^PASS' dotnet "$bin/Groma.Cli.dll" compare single merged
diff -r single/tables merged/tables
(cd sharded && expect 0 'One shard' fsi study.fsx --scale 3 --shard 1/1 --out ../whole)
expect 0 '^PASS' merge whole --out merged
sed -i 's/1.0/0.0/' sharded/factor.fsx
expect 2 'code or data that it uses has changed' merge 1 2 --out merged
echo >>sharded/study.fsx
expect 2 'the script has changed' merge 1 2 --out merged
expect 2 'only once' groma twice.fsx --shard 1/1 --out twice

echo "-- signals and bars"
# A job that can stop, or with STUCK one that cannot; then a second run, which must not start.
script long.fsx <<'SCRIPT'
System.IO.File.WriteAllText("interpreter.pid", string System.Environment.ProcessId)
let stuck () =
    eprintfn "started"
    System.IO.File.WriteAllText("stuck", "")
    System.Threading.Thread.Sleep 100_000
    2.0
let long = [ Study.ofCase Catalogue.all { CaseFile.read "sharded/short.toml" with Steps = Steps.Count 100_000_000 } ]
let isStuck = not (isNull (System.Environment.GetEnvironmentVariable "STUCK"))
Script.run fsi.CommandLineArgs "Long" (if isStuck then below stuck else long) |> ignore
run (fun () -> 2.0) |> exit
SCRIPT
groma_process() { ps -o ppid= -p "$(cat interpreter.pid)" | tr -d ' '; }
interpreter_is_gone() { [[ $(ps -o stat= -p "$(cat interpreter.pid)") != [!Z]* ]]; }

# util-linux's script supplies a terminal.
printf -v line '%q ' dotnet "$bin/Groma.Cli.dll" script long.fsx --out long --checkpoint-every 0
expect 130 'To continue' env TERM=xterm SHELL=bash timeout 120 script -qec "stty cols 120 rows 40; $line; exit \$?" /dev/null &
await 'test -f long/.groma/jobs/0.checkpoint && grep -q ━ log'
kill -TERM "$(groma_process)"
wait $!
interpreter_is_gone
test -f long/.groma/jobs/0.checkpoint

# One signal to both processes, as a scheduler sends it, is not yet the second.
STUCK=1 expect 130 started groma long.fsx --out stuck-out &
await 'test -f stuck'
kill -TERM "$(groma_process)" "$(cat interpreter.pid)"
sleep 1
kill -0 "$(cat interpreter.pid)"
kill -TERM "$(groma_process)"
wait $!
interpreter_is_gone

echo "-- kill -9"
# The solver computes only when it is resumed, so a kill that was stored as its crash would fail that run.
cat >slow.sh <<SOLVER
test -n "\${RESUMED:-}" && exec /usr/bin/python3 "$repository/examples/solver.py" "\$@"
sleep 600 &
echo "\$PPID,\$\$,\$!" >"$work/family.pids"
wait
SOLVER
script killed.fsx <<'SCRIPT'
[ Study.ofRun (Solver.command "sh slow.sh") Catalogue.all Cases.blank ] |> Script.run fsi.CommandLineArgs "Killed" |> exit
SCRIPT
for flag in '' --watch; do
  rm -f family.pids
  TMPDIR=$work dotnet "$bin/Groma.Cli.dll" script killed.fsx $flag --out "killed$flag" >log 2>&1 </dev/null &
  await 'test -s family.pids'
  kill -KILL $!
  await "! ps -o stat= -p $(cat family.pids) | grep -qv Z"
  RESUMED=1 expect 0 '^PASS' groma killed.fsx --out "killed$flag" --resume
done

echo "-- watching"
# watched N TEXT: the Nth run ends in that text.
watched() {
  await "test \$(grep -c 'Waiting for' watch.log) -ge $1"
  same "$2" "$(grep -o '^Exit code [0-9]*' watch.log | sed -n "$1p")"
}
mkdir watching && cd watching 
echo 'let limit = 2.0' >limit.fsx
script watched.fsx <<<$'#load "limit.fsx"\nrun (fun () -> Limit.limit) |> exit'
: >watch.log
dotnet "$bin/Groma.Cli.dll" script watched.fsx --watch --out watched >watch.log 2>&1 </dev/null &
watcher=$!
trap 'kill "$watcher" 2>/dev/null || true; rm -rf "$work"' EXIT
watched 1 'Exit code 0'
sed -i 's/2.0/0.0/' limit.fsx
watched 2 'Exit code 1'
echo 'let limit = nothing' >limit.fsx
watched 3 'Exit code 2'
# A run that never ends gives way to the next save.
echo 'let limit = System.IO.File.WriteAllText("asleep", ""); System.Threading.Thread.Sleep -1; 0.0' >limit.fsx
await 'test -f asleep'
echo 'let limit = 2.0' >limit.fsx
watched 4 'Exit code 0'
# A file beside the script that it does not name, as a solver's module.
sleep 1 && echo 1 >module.py
watched 5 'Exit code 0'
await "pgrep -P $watcher >spare"
kill -TERM "$watcher"
await "! ps -o stat= -p $(cat spare) | grep -qv Z"
cd ..

echo "-- the starter"
odd="Zoë's \\new tool, again"
cp -r "$bin" "$odd"
dotnet "$odd/Groma.Cli.dll" init 'my study' >/dev/null
expect 0 'Usage' fsi 'my study/study.fsx' -- --help
printf '#r "Tomlyn.dll"\nprintfn "%%s" typeof<Tomlyn.TomlException>.Name\nexit 3\n' >beside.fsx
expect 3 TomlException timeout 120 dotnet "$odd/Groma.Cli.dll" script beside.fsx
same TomlException "$(cat log)"

echo "-- packages"
printf '#r "nuget: Tomlyn, 0.19.0"\nprintfn "%%s" typeof<Tomlyn.TomlException>.Assembly.Location\nexit 3\n' >older.fsx
expect 3 'gets Tomlyn .* in place of 0.19.0' groma older.fsx
grep -q "^$bin/Tomlyn.dll" log
