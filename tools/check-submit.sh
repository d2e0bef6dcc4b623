#!/usr/bin/env bash
# Tries slurm/ with a mock of Slurm and the real groma. Run it after `dotnet build`; check-slurm.sh uses a real Slurm.
# shellcheck disable=SC2016 # the mocks expand these
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
unset "${!SBATCH_@}" GROMA GROMA_THREADS
export MOCK=$work TOOL=$repository/verify/Groma.Cli/bin/Groma.Cli.dll
submit=$repository/slurm/submit.sh

mock groma <<<'exec dotnet "$TOOL" "$@"'
mock squeue <<<'cat "$MOCK/queue"'
mock date <<<'cat "$MOCK/today"'
# It notes its words, and runs the job at once if RUN is set, but not the task LOST.
# As in Slurm, --export overrides SBATCH_EXPORT, and a job without ALL gets a clean environment.
mock sbatch <<'MOCK'
echo "$*" >>"$MOCK/calls"
tasks=0 exported=${SBATCH_EXPORT:-ALL}
while [[ $1 == --* ]]; do
  case $1 in
    --array=*-*) tasks=$(seq "${1##*-}") ;;
    --array=*) tasks=$(tr , ' ' <<<"${1#*=}") ;;
    --output=*) log=${1#*=} ;;
    --export=*) exported=${1#*=} ;;
  esac
  shift
done
environment=(env)
[[ $exported == ALL || $exported == ALL,* ]] || environment+=(-i PATH=/usr/bin:/bin)
for word in ${exported//,/ }; do
  [[ $word != *=* ]] || environment+=("$word")
done
for task in ${RUN:+$tasks}; do
  [[ $task == "${LOST:-}" ]] || "${environment[@]}" SLURM_ARRAY_TASK_ID="$task" bash "$@" >>"${log/\%a/$task}" 2>&1
done
echo "$(wc -l <"$MOCK/calls");cluster"
MOCK
echo 111 >today
echo 99 >queue
called() { tail -n 2 "$work/calls" | grep -q -- "$1" || fail "No '$1' in: $(tail -n 2 "$work/calls")"; }

echo "-- a lost shard, continued on another day from another folder"
mkdir elsewhere
RUN=1 LOST=2 GROMA_THREADS=2 expect 0 '^2;' "$submit" 3 'a night' verify --suite Nightly --only 'linear decay'
called '--cpus-per-task=2 --mem=5G --export=ALL --array=1-3 .* --seed 111$'
called '--dependency=afterany:1 '
expect 0 'missing: 2/3' cat 'a night/logs/merge.txt'
expect 0 'submit.sh --continue' cat 'a night/logs/merge.txt'
expect 2 'exists already.*--continue' "$submit" 3 'a night' verify

echo 2 >>queue
expect 2 'still in the queue.*scancel 2$' "$submit" --continue 'a night'
rm queue
expect 2 'squeue failed' "$submit" --continue 'a night'
: >queue
echo 222 >today
(cd elsewhere && RUN=1 expect 0 '^4;' "$submit" --continue '../a night')
called '--cpus-per-task=2 --mem=5G --export=ALL --array=2 .* --seed 111$'
called '--dependency=afterany:3 '
expect 0 '^PASS' cat 'a night/logs/merge.txt'

echo "-- what is submitted"
expect 0 '^5;' "$submit" --continue 'a night'
if tail -n 1 calls | grep -e --dependency -e shard.sh; then fail "Finished shards need only the merge."; fi
for shard in 1 3; do mkdir "a night/shard-$shard/.groma" && touch "a night/shard-$shard/.groma/results.json"; done
GROMA_THREADS=1 expect 0 '^7;' "$submit" --continue 'a night'
called '--cpus-per-task=1 --mem=3G --export=ALL --array=1,3 '

SBATCH_MEM_PER_NODE=9G expect 0 '^9;' "$submit" 2 again verify --failed reports/nightly
if tail -n 2 calls | grep -e --mem -e --seed; then fail "The user's memory and the failed run's seed must stand."; fi
expect 0 '^11;' "$submit" 2 seeded script study.fsx --seed 7
called 'study.fsx --seed 7$'

echo "-- a site that exports nothing, or only a list"
mock other-groma <<<'echo "$1 with $FACTOR${EXTRA:-}"'
while read -r setting seen; do
  RUN=1 SBATCH_EXPORT=$setting GROMA=other-groma FACTOR=5 expect 0 ';cluster' "$submit" 1 "$setting" verify
  same "verify with $seen" "$(cat "$setting/logs/shard-1.txt")"
  same "merge with $seen" "$(cat "$setting/logs/merge.txt")"
done <<<'NONE 5
NIL 5
HOME,TERM 5
EXTRA=x 5x
ALL,EXTRA=x 5x'

expect 2 'no submission' "$submit" --continue elsewhere
expect 2 usage "$submit" 0 new verify
GROMA_THREADS=many expect 2 'GROMA_THREADS must' "$submit" 2 new verify
mock sbatch <<<'echo "invalid partition" >&2; exit 1'
expect 1 'invalid partition' "$submit" 2 new verify
same 1 "$(wc -l <log)"
