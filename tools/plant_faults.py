"""Plants one fault at a time in the solver's source, and demands that the path study of `groma verify` fails.

Run it after `dotnet build`. It takes about five minutes, and leaves the checkout as it is.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent

# The file under src/Groma.Solver, a piece of it, and what takes its place.
FAULTS = [
    ("Transforms/Butterflies.cs", "Write(x, s, w, 1, a - b)", "Write(x, s, w, 1, b - a)"),
    ("Transforms/Butterflies.cs", "0.86602540378443864676", "0.8660254"),
    ("Transforms/Butterflies.cs", "0.58778525229247312917", "0.5877852"),
    ("Transforms/Butterflies.cs", "Write(x, s, w, k, even.PlusI(odd))", "Write(x, s, w, k, even.MinusI(odd))"),
    ("Transforms/ChirpFft.cs", "Range(2 * n - 2, 2 * n)", "Range(n + 8, 2 * n)"),
    ("Transforms/FourierTransform.cs", "k < n - highest; k++", "k < n - highest - 1; k++"),
    ("Transforms/BandTransform.cs", "k < stride * stride; k++", "k < Math.Min(stride * stride, 2400); k++"),
    ("Transforms/HartleyBasis.cs", "modes[k] & 1", "k & 1"),
    ("Hardware/WorkerTeam.cs", "work!(worker, first, end)", "work!(worker, first, (worker + turn) % Size == 1 ? end - 1 : end)"),
    ("Stepping/StressHistory.cs", "state.Slice(1, Depth).CopyTo(times)", "state.Slice(0, Depth).CopyTo(times)"),
    ("Stepping/Simulation.State.cs", "state[2], state[3], state[4]);", "state[2], 9 * state[3] + 9, state[4]);"),
    ("Stepping/ImexScheme.cs", "double applied = problem.AppliedStress(time)", "double applied = problem.AppliedStress(time - dt)"),
    ("Stepping/Simulation.cs", "IsFinished => Time >= stepping.End", "IsFinished => Time >= stepping.End || Step + 1 == stepCount"),
    ("Stepping/ForcingSampler.cs", "dt * forcing.Minus(time, x1, x2)", "dt * forcing.Minus(time - dt, x1, x2)"),
    ("Stepping/FixedPoint.cs", "2 / (2 + dt * stiffness)", "1"),
    ("Stepping/AutoSteps.cs", "LargestCourant = 0.95", "LargestCourant = 95"),
    ("Stepping/TimeStepping.cs", "new(end, outputTimes,", "new(end, outputTimes[..0],"),
    ("Stepping/TheoremSteps.cs", "2 * problem.L * speed", "problem.L * speed"),
    ("Stepping/TheoremSteps.cs", "Math.Abs(a(t))", "Math.Abs(a(t)) / 2"),
    ("Solution.cs", "after.ValueAt(species, x1, x2), fraction)", "after.ValueAt(species, x1, x2), 1 - fraction)"),
    ("Model/KernelMean.cs", "Math.Max(Math.Max(1024, 2 * m), (int)(128 * Math.Sqrt(m)))", "2 * m"),
]

STUDY = """open Groma.Verification
open Groma.Reports

[ Studies.solverPaths () ] |> Script.run fsi.CommandLineArgs "Paths" |> exit
"""


def misfits() -> list[str]:
    """A piece must occur exactly once, or its fault would land nowhere or in the wrong place."""
    found = []
    for name, right, _ in FAULTS:
        file = REPOSITORY / "src/Groma.Solver" / name
        count = file.read_text().count(right) if file.exists() else 0
        if count != 1:
            found.append(f"{name} holds this {count} times, not once: {right}")
    return found


def exit_code(work: Path) -> int:
    """Builds the copied solver into the copied tool, and runs the study."""
    subprocess.run(["dotnet", "build", "-v", "quiet", "src/Groma.Solver"], cwd=work, check=True, capture_output=True)
    shutil.copy(work / "src/Groma.Solver/bin/Groma.Solver.dll", work / "tool")
    command = ["dotnet", "tool/Groma.Cli.dll", "script", "paths.fsx", "--out", "out"]
    return subprocess.run(command, cwd=work, capture_output=True).returncode


def survivors(work: Path) -> int:
    count = 0
    for name, right, wrong in FAULTS:
        file = work / "src/Groma.Solver" / name
        text = file.read_text()
        file.write_text(text.replace(right, wrong))
        caught = exit_code(work) == 1
        file.write_text(text)
        print("caught  " if caught else "SURVIVED", name, wrong, flush=True)
        count += not caught
    return count


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--check", action="store_true", help="only check that every fault can be planted")
options = parser.parse_args()

if stale := misfits():
    sys.exit("\n".join(stale))
if options.check:
    print(f"All {len(FAULTS)} faults can be planted.")
    sys.exit(0)

with tempfile.TemporaryDirectory() as folder:
    copy = Path(folder)
    shutil.copytree(REPOSITORY / "src", copy / "src", ignore=shutil.ignore_patterns("bin", "obj"))
    shutil.copytree(REPOSITORY / "verify/Groma.Cli/bin", copy / "tool")
    for shared in [*REPOSITORY.glob("Directory.*.props"), REPOSITORY / ".editorconfig", REPOSITORY / "README.md"]:
        shutil.copy(shared, copy)
    (copy / "paths.fsx").write_text(STUDY)
    if exit_code(copy) != 0:
        sys.exit("The study does not pass on the solver as it is.")
    left = survivors(copy)
    print(f"{len(FAULTS) - left} of {len(FAULTS)} planted faults were caught.")
    sys.exit(left > 0)
