"""Guards any code that prints a convergence table: its orders must hold, and its numbers be the accepted baseline's."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

# Your code's command, a word an item. It runs in the folder of this file, and prints the table.
COMMAND = [sys.executable, "heat.py"]
# What the table must show, as options of `groma order`.
DEMAND = ["--errors", "--expect", "2"]

HERE = Path(__file__).resolve().parent
TABLE, RESULTS, BASELINE = "reports/orders.txt", "reports/orders", "reports/orders-baseline"
ACCEPT = f'run this in {HERE}, and commit {BASELINE}:\n    groma accept {RESULTS} --out {BASELINE} --reason "WHY"'


def groma(*words, says, otherwise):
    """Ends the guard unless groma both exits with 0 and says that it passed."""
    program = shutil.which(os.environ.get("GROMA") or "groma")
    if program is None:
        sys.exit("groma was not found. Put it on the PATH, or set GROMA to its path.")
    done = subprocess.run([os.path.abspath(program), *words], cwd=HERE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    sys.stdout.buffer.write(done.stdout)
    sys.stdout.flush()
    if done.returncode != 0 or not any(line.startswith(says) for line in done.stdout.splitlines()):
        sys.exit(f"groma {words[0]} did not pass. {otherwise}")


(HERE / TABLE).parent.mkdir(exist_ok=True)
with open(HERE / TABLE, "wb") as table:
    code = subprocess.run(COMMAND, cwd=HERE, stdin=subprocess.DEVNULL, stdout=table).returncode
if code != 0:
    sys.exit(f"Your code ended with exit code {code}, so its table is not judged.")

groma("order", TABLE, *DEMAND, "--out", RESULTS, says=b"The report's verdict: pass",
      otherwise=f"Mend the code, or DEMAND in {Path(__file__).name}.")
if not (HERE / BASELINE / "results.json").is_file():
    sys.exit(f"The orders hold, but there is no baseline. To accept these numbers, {ACCEPT}")
groma("compare", BASELINE, RESULTS, says=b"PASS", otherwise=f"If the new numbers are right, {ACCEPT}")
