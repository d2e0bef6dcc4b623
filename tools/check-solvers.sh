#!/usr/bin/env bash
# Judges real solvers in Python, Octave and Fortran: right, wrong and broken ones. Run it after `dotnet build`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tool=$root/verify/Groma.Cli/bin/Groma.Cli.dll
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
mkdir "$work"/{calls,code,out}
cd "$work/code"
cp "$root/cases/short.toml" .
export TMPDIR=$work/calls OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
python=/usr/bin/python3

groma() { timeout 120 dotnet "$tool" "$@"; }

# expect NAME CODE TEXT ARGUMENT...: runs groma into the folder NAME.
expect() {
  local code=0 log=$work/$1.log
  groma "${@:4}" --out "$work/out/$1" >"$log" 2>&1 </dev/null || code=$?
  ((code == $2)) && grep -q -- "$3" "$log" && return
  echo "groma ${*:4}: expected exit $2 and '$3', but got exit $code after:"
  cat "$log"
  exit 1
}

await() { timeout 60 sh -c "until $1; do sleep 0.1; done"; }
kept_folders() { find "$TMPDIR" -mindepth 1 -maxdepth 1 -name 'groma-*'; }
nothing_is_kept() { [[ -z $(kept_folders) ]] || { echo "Left behind: $(kept_folders)" && exit 1; }; }

all_are_gone() {
  local id
  test -s "$work/ids"
  while read -r id; do
    [[ $(ps -o stat= -p "$id") != [!Z]* ]] || { echo "Process $id is left." && exit 1; }
  done <"$work/ids"
  rm "$work/ids"
}

groma init --solvers >/dev/null
h5fc -O2 solver.f90 -o solver
sed 's/cshift(density, -1)/density/' solver.f90 >downwind.f90
h5fc -O2 downwind.f90 -o downwind

cat >changed.py <<'PYTHON'
"""The example with one change, which the first argument names."""
import os
import subprocess
import sys

import h5py
import numpy as np
import solver

change, example_step = sys.argv.pop(1), solver.step


def explicit(plus, minus, dt, a, s, L, *_, share=1):
    speed = a + share * solver.stress(s, plus, minus)
    return [solver.upwind(rho, (np.roll(rho, -1, axis=1) - rho) * len(rho) + L, sign * speed, dt)
            for rho, sign in ((plus, -1), (minus, 1))]


def loaded(plus, minus, dt, a, s, L, *rest):
    """Takes the extra stress from the text in IN."""
    with h5py.File(sys.argv[1], "r") as given:
        formula = given["extra_stress"].asstr()[()]
    x1, x2 = np.meshgrid(*[np.arange(len(s)) / len(s)] * 2)
    return example_step(plus, minus, dt, a + eval(formula, vars(np).copy(), {"x1": x1, "x2": x2}), s, L, *rest)


def hang(*_):
    orphan = subprocess.check_output("setsid sleep 300 >/dev/null & echo $!", shell=True, text=True)
    with open("../ids", "a") as ids:
        ids.write(f"{os.getpid()}\n{orphan}")
    print("Thinking")
    subprocess.run(["sleep", "300"])


def sharp(plus, minus, dt, a, s, *rest):
    p = abs(np.fft.fftfreq(len(s), 1 / len(s)))
    return example_step(plus, minus, dt, a, (s > 0) * (np.outer(p, p) / np.maximum(p**2 + p[:, None]**2, 1))**2, *rest)


solver.step = {
    "sharp": sharp,
    "loaded": loaded,
    "explicit": explicit,
    "halved": lambda *given: explicit(*given, share=0.5),
    "crash": lambda *_: 1 / 0,
    "nan": lambda plus, minus, *_: (plus * np.nan, minus),
    "hang": hang,
    "pausing": lambda plus, *rest: hang() if "PAUSE" in os.environ and len(plus) == 8 else example_step(plus, *rest),
}.get(change, example_step)

for in_path, out_path in zip(sys.argv[1::2], sys.argv[2::2]):
    solver.solve(in_path, out_path)
    if change == "malformed":
        with h5py.File(out_path, "a") as out:
            out["rho_plus"] = np.moveaxis(out.pop("rho_plus")[()], 0, -1)
PYTHON
changed="$python changed.py"

echo "-- conformance"
expect python 0 '^PASS' conform --solver "$python solver.py"
# With the command that `groma script` suggests for such a file.
advised=()
eval "advised=($(groma script solver.m 2>&1 | sed 's/.*test it with: groma //'))"
expect octave 0 '^PASS' "${advised[@]}"
expect fortran 0 '^PASS' conform --solver ./solver
expect downwind 1 'wrong.*residual' run short.toml --solver ./downwind
expect explicit 1 'wrong.*residual' conform --solver "$changed explicit"
expect other 0 '^PASS' conform --solver "$changed explicit" --scheme other --order 1
expect halved 1 '^ *fail .*Convergence to the true solution' conform --solver "$changed halved" --scheme other

echo "-- other weights"
expect none 0 '^PASS' conform --solver "$python solver.py" --regularisation none
expect jackson 0 '^PASS' run short.toml --solver 'octave-cli solver.m' --regularisation jackson
expect viscous 0 '^PASS' conform --solver "$python solver.py" --model "$root/cases/viscosity.toml"
expect loaded 0 '^PASS' run "$root/cases/varying-load.toml" --solver "$changed loaded"
expect unloaded 1 'without its extra stress' run "$root/cases/varying-load.toml" --solver 'octave-cli solver.m'
expect sharp 1 'pass --regularisation sharp' run short.toml --solver "$changed sharp"

echo "-- forcing"
# One script for all solvers. The explicit one ignores the forcing, and has no residual to give it away.
cat >forced.fsx <<'FSHARP'
open System
open Groma.Verification
open Groma.Reports

let plus t x1 x2 = 0.05 * exp (Double.SinPi(2.0 * (x1 + x2) - t))
let minus t x1 x2 = 0.1 * cos t * Double.CosPi(2.0 * (x1 - 2.0 * x2))

let study (solver: Solver) =
    { Cases.blank with Stress = Stress.Formula "0.1*sin(5*t)"; End = 0.5; Steps = Steps.Count 8 }
    |> Levels.refine Parameter.N [ 32; 64; 128 ]
    |> Levels.map (Manufactured.force plus minus)
    |> Work.sweep solver (Probe.errors (Truth.exact plus minus))
    |> Work.map (Evidence.errors "Errors against the solution" (Expectation.Order(1.0, 0.1)))
    |> Study.define $"{solver.Name}: A manufactured solution"

FSHARP
cat >>forced.fsx <<FSHARP
[ for command in [ "$python solver.py"; "octave-cli solver.m"; "./solver" ] do
      study (Solver.command command)
  study (Solver.command "$changed explicit" |> Solver.following Scheme.other) ]
|> Script.run fsi.CommandLineArgs "Forcing"
|> exit
FSHARP
expect forced 1 'seems to ignore' script forced.fsx
for name in solver.py solver.m solver; do
  grep -q "^ *pass .* $name: A manufactured" "$work/forced.log" || { cat "$work/forced.log" && exit 1; }
done
kept_folders | xargs rm -r

echo "-- run and sweep"
expect run 0 '^PASS' run short.toml --solver 'octave-cli solver.m'
expect audit 0 '^PASS' audit "$work/out/run/trajectory.h5"
sweep=(sweep short.toml --N '8,16,32,64' --threads 1 --solver "$changed pausing")
expect sweep 0 '^PASS' "${sweep[@]}"
nothing_is_kept

echo "-- signals and resuming"
# Not under `timeout`, so that the signal reaches Groma alone.
PAUSE=1 dotnet "$tool" "${sweep[@]}" --out "$work/out/resumed" >"$work/stopped.log" 2>&1 &
await 'test -s ../ids' || { cat "$work/stopped.log" && kill $! && exit 1; }
kill -TERM $!
code=0
wait $! || code=$?
((code == 130)) || { cat "$work/stopped.log" && exit 1; }
all_are_gone
nothing_is_kept
for file in changed.py solver.py; do
  cp "$file" "$work/before"
  echo 'version = 2' >>"$file"
  expect resumed 2 'another version of the solver' "${sweep[@]}" --resume
  cp "$work/before" "$file"
done
expect resumed 0 '^PASS' "${sweep[@]}" --resume
diff -r "$work"/out/{sweep,resumed}/tables

echo "-- broken solvers"
broken() {
  expect "$1" 1 "$2.*To repeat this problem" run short.toml --solver "${@:3}"
  grep -q '^FAIL' "$work/$1.log"
  test -f "$(kept_folders)/in-1.h5"
  # The line that is offered must run the solver on that problem again.
  [[ $1 != crash ]] || grep -q ZeroDivisionError <(sh -c "$(sed -n 's/.*To repeat this problem: //p' "$work/$1.log")" 2>&1)
  rm -r "$(kept_folders)"
}
broken crash 'exit code 1.*ZeroDivisionError' "$changed crash"
broken missing 'wrote no OUT' true
broken malformed 'must have shape .*the frame comes first' "$changed malformed"
broken nan 'not finite' "$changed nan"
broken hang '--timeout SECONDS.*Thinking' "$changed hang" --timeout 5
all_are_gone
