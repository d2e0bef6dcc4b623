#!/usr/bin/env bash
# Finds the commit at which a study's results changed by more than round-off, and says what changed.
#
#   tools/bisect-study.sh GOOD BAD STUDY [--suite quick|nightly] [--seed S]
#
# STUDY is a piece of a study's name, as for `groma verify --only`. The commits are built in a temporary clone, and judged
# by this checkout's `groma compare`, or by the command that GROMA names. The seed is 1 unless given.
# Exit codes: 0 found; 1 hidden among skipped commits; 2 bad input, or no change.
set -euo pipefail

refuse() {
  echo "$*" >&2
  exit 2
}

compare() {
  local groma=(dotnet "$work/judge/Groma.Cli.dll")
  [[ -z ${GROMA:-} ]] || groma=("$GROMA")
  "${groma[@]}" compare "$work/results/$1" "$work/results/$2" --only "$study"
}

# Builds the clone's commit and runs the study, unless that was done. Fails if there is nothing to compare.
measure() {
  local commit code=0 only=() groma=(dotnet verify/Groma.Cli/bin/Groma.Cli.dll)
  commit=$(git rev-parse HEAD)
  [[ ! -e $work/results/$commit.measured ]] || return 0
  echo "Building and running $(git log -1 --format='%h %s')"

  # With the commit in the version, every project would be compiled again at every step.
  dotnet build verify/Groma.Cli -v quiet -p:Version=0.0.1 -p:IncludeSourceRevisionInInformationalVersion=false >"$work/log" 2>&1 || code=$?
  # A restore may rewrite lock files, which would stop the next checkout.
  git reset --quiet --hard
  ((code == 0)) || { echo "  It does not build." && return 1; }

  # Before there was --only, the whole suite has to run.
  [[ $("${groma[@]}" verify --help 2>&1) != *--only* ]] || only=(--only "$study")
  "${groma[@]}" verify --suite "$suite" --seed "$seed" "${only[@]}" --out "$work/results/$commit" >"$work/log" 2>&1 || code=$?
  ((code <= 1)) || { echo "  groma verify exits $code." && return 1; }

  compare "$commit" "$commit" >"$work/log" 2>&1 || code=$?
  ((code <= 1)) || { echo "  Its results cannot be read, or lack the study." && return 1; }
  touch "$work/results/$commit.measured"
}

# For git bisect run: 0 as at GOOD, 1 changed, 125 skip.
judge() {
  local code=0
  measure || return 125
  compare "$good" "$(git rev-parse HEAD)" >"$work/log" 2>&1 || code=$?
  ((code <= 1)) || return 125
  return "$code"
}

(($# >= 3)) || refuse "usage: $0 GOOD BAD STUDY [--suite quick|nightly] [--seed S]"
good=$(git rev-parse --quiet --verify "$1^{commit}") || refuse "'$1' is no commit of the repository that you are in."
bad=$(git rev-parse --quiet --verify "$2^{commit}") || refuse "'$2' is no commit of the repository that you are in."
git merge-base --is-ancestor "$good" "$bad" || refuse "The good commit comes first, but '$1' is no ancestor of '$2'."
study=$3 suite=quick seed=1
shift 3
while (($# > 0)); do
  case "$1 ${2:-}" in
    "--suite quick" | "--suite nightly") suite=$2 ;;
    "--seed "[0-9]*) seed=$2 ;;
    *) refuse "'$1 ${2:-}' is not expected here. The options are --suite quick|nightly and --seed S." ;;
  esac
  shift 2
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/results"
if [[ -n ${GROMA:-} ]]; then
  GROMA=$(command -v "$GROMA") || refuse "GROMA names no command."
  [[ $GROMA == /* ]] || GROMA=$PWD/$GROMA
else
  bin=$(dirname "$0")/../verify/Groma.Cli/bin
  [[ -f $bin/Groma.Cli.dll ]] || refuse "Run 'dotnet build verify/Groma.Cli' first: this checkout's groma compares the results."
  # A copy, so that you can go on building meanwhile.
  cp -r "$bin" "$work/judge"
fi

source=$(git rev-parse --path-format=absolute --git-common-dir)
# shellcheck disable=SC2046 # one name a word. Left set, these would aim the clone's commands at the user's repository.
unset $(git rev-parse --local-env-vars)
git clone --quiet --shared --no-checkout "$source" "$work/clone"
cd "$work/clone"

for end in "$good" "$bad"; do
  git checkout --quiet --detach "$end"
  measure || refuse "$(tail -n 20 "$work/log")"$'\n'"The study cannot be run at ${end:0:7}, so there is nothing to search for."
done
compare "$good" "$good" >"$work/log" 2>&1 ||
  refuse "$(cat "$work/log")"$'\n'"The results at ${good:0:7} do not even equal themselves. Choose a good commit at which the study passes."
code=0
judge || code=$?
((code != 0)) || refuse "'$study' is the same at ${good:0:7} and ${bad:0:7}, to round-off, in the $suite suite with the seed $seed."
((code == 1)) || refuse "$(cat "$work/log")"

{ declare -p work good study suite seed && declare -f compare measure judge && echo judge; } >"$work/judge.sh"
git bisect start "$bad" "$good" >/dev/null
if ! git bisect run bash "$work/judge.sh"; then
  echo "No single commit was found: commits that could not be tried hide the change." >&2
  exit 1
fi

first=$(git rev-parse refs/bisect/bad)
echo
compare "$good" "$first" || true
echo "'$study' changed at $(git log -1 --format='%h %s' "$first")"
