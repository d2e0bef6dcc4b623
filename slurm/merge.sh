#!/usr/bin/env bash
#SBATCH --job-name=groma-merge
#SBATCH --open-mode=append
# The job that submit.sh starts after the array. Its exit code is the verdict.
set -euo pipefail
code=0
"${GROMA:-groma}" merge "$1"/shard-* --out "$1/merged" || code=$?
((code != 2)) || printf 'If a shard ran out of time or memory, go on with: slurm/submit.sh --continue %q\n' "$1" >&2
exit "$code"
