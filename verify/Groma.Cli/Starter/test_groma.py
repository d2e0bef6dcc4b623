"""Guards a solver: it must pass `groma conform`, with the results of the accepted baseline."""
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Your solver's command, a word an item. It runs in the folder of this file.
SOLVER = [sys.executable, "solver.py"]
# Further options of `groma conform`, such as ["--scheme", "other", "--order", "2"].
OPTIONS = []

HERE = Path(__file__).resolve().parent
RESULTS, BASELINE = "reports/conform", "reports/baseline"
ACCEPT = f'run this in {HERE}, and commit {BASELINE}:\n    groma accept {RESULTS} --out {BASELINE} --reason "WHY"'


def fail(message):
    pytest.fail(message, pytrace=False)


def groma(*words, otherwise):
    """Fails unless groma both exits with 0 and says PASS."""
    name = os.environ.get("GROMA") or "groma"
    program = shutil.which(name)
    if program is None:
        fail(f"The program {name} was not found. Put groma on the PATH, or set GROMA to its path.")
    done = subprocess.run([os.path.abspath(program), *words], cwd=HERE, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
    if done.returncode != 0 or not any(line.startswith("PASS") for line in done.stdout.splitlines()):
        fail(f"groma {words[0]} did not pass (exit code {done.returncode}):\n{done.stdout}\n{otherwise}")


def test_solver_conforms_and_matches_its_baseline():
    # Groma splits --solver into words itself, and reads these quotes on Windows too.
    groma("conform", "--solver", shlex.join(map(str, SOLVER)), *OPTIONS, "--out", RESULTS,
          otherwise=f"Mend the solver, or SOLVER and OPTIONS in {Path(__file__).name}.")
    baseline = HERE / BASELINE / "results.json"
    if not baseline.is_file() or baseline.stat().st_size == 0:
        fail(f"The solver conforms, but there is no baseline. To accept these results, {ACCEPT}")
    groma("compare", BASELINE, RESULTS, otherwise=f"If the new results are right, {ACCEPT}")


pytest_plugins = [__name__]  # so that pytest calls the hook below


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    """A guard that is skipped, or expected to fail, has shown nothing."""
    report = (yield).get_result()
    if report.skipped and getattr(item, "module", None) is sys.modules[__name__]:
        report.outcome, report.longrepr = "failed", "The solver's guard was skipped. Remove the skip or xfail mark."
        vars(report).pop("wasxfail", None)
