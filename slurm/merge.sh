#!/usr/bin/env bash
#SBATCH --job-name=groma-merge
# The job that submit.sh starts after the array. Its exit code is the verdict.
set -euo pipefail
exec "${GROMA:-groma}" merge "$1"/shard-* --out "$1/merged"
