#!/usr/bin/env bash
# Tries slurm/submit.sh on a private one-node Slurm on loopback, against a single run. Run it as root after
# `dotnet build`, with Debian's slurmctld, slurmd, slurm-client and munge installed.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
export SLURM_CONF=$work/slurm.conf GROMA=$repository/verify/Groma.Cli/bin/Groma.Cli
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$work"' EXIT
# As some sites have it.
export SBATCH_EXPORT=NONE
cd "$work"
chmod 755 .
mkdir state spool
port=$((20000 + RANDOM % 10000))

cat >slurm.conf <<CONF
ClusterName=groma
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=node Default=YES State=UP
CONF

daemon() {
  "$@" >"$1.log" 2>&1 &
  daemons+=($!)
}

await() {
  for _ in {1..300}; do
    "$@" 2>/dev/null && return
    sleep 1
  done
  tail ./*.log
  echo "Gave up waiting for: $*" >&2
  return 1
}

node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() { [[ $(squeue --noheader 2>&1) == "" ]]; }

# Submits, waits, and demands the merge's exit code.
expect() {
  local code=$1 job
  shift
  job=$("$repository/slurm/submit.sh" "$@")
  await queue_is_empty
  tail -n 2 "$2/logs/merge.txt"
  scontrol show job "$job" | grep -q " ExitCode=$code:0"
}

mungekey --create --keyfile=munge.key
daemon munged --foreground --force --socket="$work/munge.socket" --key-file="$work/munge.key" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed"
await test -S munge.socket
daemon slurmctld -D
daemon slurmd -D -N node
await node_is_idle

expect 0 3 "quick suite" verify
"$GROMA" verify --out single >/dev/null
"$GROMA" compare single "quick suite/merged"
diff -r single/tables "quick suite/merged/tables"

# With a limit of one minute, the warning signal comes at Slurm's next look at the clock, long before one core is done.
SBATCH_TIMELIMIT=1 expect 2 1 limited verify
grep '^Stopped' limited/logs/shard-1.txt
expect 0 --continue limited
grep -q '^Stopped' limited/logs/shard-1.txt
diff -r single/tables limited/merged/tables

expect 0 2 scripted script "$repository/scripts/mesh-sweep.fsx"
expect 1 2 unstable sweep "$repository/cases/table-1-as-printed.toml" --steps 200,2028,4056
echo "PASS: the merged shards equal a single run, also after a time limit, and a failed shard fails the merge."
