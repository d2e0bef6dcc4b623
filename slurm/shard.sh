#!/usr/bin/env bash
#SBATCH --job-name=groma-shard
#SBATCH --requeue
# One task of the array that submit.sh starts. A requeued task continues from its checkpoints.
set -euo pipefail
shards=$1 out=$2
shift 2
exec "${GROMA:-groma}" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$out/shard-$SLURM_ARRAY_TASK_ID" --resume
