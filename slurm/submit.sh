#!/usr/bin/env bash
# Submits a suite, a sweep or a script as a job array, and a job that merges its shards. Prints the merge's job number.
#
#   slurm/submit.sh SHARDS OUT verify --suite nightly
#   slurm/submit.sh SHARDS OUT sweep case.toml --N 256,512,1024,2048
#   slurm/submit.sh SHARDS OUT script study.fsx
#   slurm/submit.sh --continue OUT        after a time limit: the unfinished shards, then the merge
#
# GROMA names the command if `groma` is not on the PATH, and GROMA_THREADS the cores of a shard.
# Slurm reads SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE and the like.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

refuse() {
  echo "$*" >&2
  exit 2
}

# begin SHARDS COMMAND...: records the submission, so that a continuation repeats it exactly.
begin() {
  # Shards left by an earlier submission could be merged in place of ones that failed to start.
  [[ ! -e $out ]] || refuse "$out exists already. Choose a new folder, or go on with: $0 --continue $(printf %q "$out")"
  mkdir -p "$out/logs"

  # One seed for all shards, even if they start on different days. --failed brings its own.
  local words=" ${*,,} "
  if [[ $words != *" --seed"* && ($2 == script || ($2 == verify && $words =~ \ --suite[\ =:]nightly && $words != *" --failed"*)) ]]; then
    set -- "$@" --seed "$(date +%s)"
  fi
  printf '%s\0' "$PWD" "${GROMA:-groma}" "${GROMA_THREADS:-1}" "$@" >"$out/submission"
}

refuse_while_queued() {
  local queued
  [[ -s $out/jobs ]] || return 0
  queued=$(squeue --noheader --all --format=%F) || refuse "squeue failed, so jobs of $out may still be running."
  if queued=$(grep -Fx -f "$out/jobs" <<<"$queued" | sort -u | xargs); then
    refuse "Jobs of $out are still in the queue. Wait for them, or: scancel $queued"
  fi
}

# Groma removes the second file last of all.
is_finished() { [[ -f $out/shard-$1/shard.bin && ! -e $out/shard-$1/.groma/results.json ]]; }

# submit CORES OPTION...: prints what sbatch prints, and notes the job's number.
submit() {
  local job options=(--parsable --cpus-per-task="$1")
  # A core runs one job at a time. The nightly suite announces 3.0 GB on two.
  [[ -n ${SBATCH_MEM_PER_NODE:-}${SBATCH_MEM_PER_CPU:-} ]] || options+=(--mem="$((1 + 2 * $1))G")
  # The jobs need GROMA, the PATH and whatever a solver or a script reads, though a site's default may be to export none.
  case ${SBATCH_EXPORT:-ALL} in
    [Aa][Ll][Ll],*) options+=(--export="$SBATCH_EXPORT") ;;
    *=*) options+=(--export="ALL,$SBATCH_EXPORT") ;;
    *) options+=(--export=ALL) ;;
  esac
  job=$(sbatch "${options[@]}" "${@:2}") || return
  echo "${job%%;*}" >>"$out/jobs"
  echo "$job"
}

[[ ${GROMA_THREADS:-1} =~ ^[1-9][0-9]*$ ]] || refuse "GROMA_THREADS must be a whole number from 1, but is '$GROMA_THREADS'."
out=${2:-}
[[ $out == /* ]] || out=$PWD/$out
if (($# == 2)) && [[ $1 == --continue ]]; then
  [[ -f $out/submission ]] || refuse "$out holds no submission to continue."
  refuse_while_queued
elif (($# >= 3)) && [[ $1 =~ ^[1-9][0-9]*$ ]]; then
  begin "$1" "${@:3}"
else
  refuse "usage: $0 SHARDS OUT (verify | sweep CASE.toml | script STUDY.fsx) [OPTIONS]
       $0 --continue OUT"
fi

recorded=()
while IFS= read -r -d '' word; do recorded+=("$word"); done <"$out/submission"
((${#recorded[@]} >= 5)) || refuse "$out/submission is damaged."
cd "${recorded[0]}" || refuse "The folder from which $out was submitted is gone."
export GROMA=${GROMA:-${recorded[1]}}
threads=${GROMA_THREADS:-${recorded[2]}} shards=${recorded[3]} logs=${out//%/%%}/logs

unfinished=()
for ((index = 1; index <= shards; index++)); do
  is_finished "$index" || unfinished+=("$index")
done

merge=(--output="$logs/merge.txt")
if ((${#unfinished[@]} > 0)); then
  indices=$(IFS=, && echo "${unfinished[*]}")
  ((${#unfinished[@]} < shards)) || indices=1-$shards
  array=$(submit "$threads" --array="$indices" --output="$logs/shard-%a.txt" "$here/shard.sh" "$shards" "$out" "${recorded[@]:4}")
  # After any ending, so that a failed shard gives a failed report and a lost one a refusal, not a job that waits forever.
  merge+=(--dependency="afterany:${array%%;*}")
fi
submit 1 "${merge[@]}" "$here/merge.sh" "$out"
