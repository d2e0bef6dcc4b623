#!/usr/bin/env bash
#SBATCH --job-name=groma-shard
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60
# One task of the array that submit.sh starts. A minute before the time limit, Groma is told to save its checkpoints.
# The task goes on from them when it is requeued, or submitted again by `submit.sh --continue`.
set -euo pipefail
shards=$1 out=$2
shift 2
exec "${GROMA:-groma}" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$out/shard-$SLURM_ARRAY_TASK_ID" --resume
