# shellcheck shell=bash
# For the checks of shell scripts: a temporary working folder, and assertions. Source it.
set -euo pipefail
# shellcheck disable=SC2034 # for the scripts that source this
repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "$*"
  exit 1
}

# expect CODE TEXT COMMAND...: its output stays in $work/log.
expect() {
  local code=0
  "${@:3}" >"$work/log" 2>&1 </dev/null || code=$?
  ((code == $1)) && grep -q -- "$2" "$work/log" && return
  echo "${*:3}: expected exit $1 and '$2', but got exit $code after:"
  fail "$(cat "$work/log")"
}

same() { [[ $1 == "$2" ]] || fail "Expected:"$'\n'"$1"$'\n'"but got:"$'\n'"$2"; }

# await CONDITION [SECONDS]
await() { timeout "${2:-60}" sh -c "until $1; do sleep 0.1; done" || fail "This never came true: $1"; }

# mock NAME: a command on the PATH, whose text is the standard input.
mock() {
  mkdir -p "$work/mocks"
  { echo '#!/usr/bin/env bash' && cat; } >"$work/mocks/$1"
  chmod +x "$work/mocks/$1"
  [[ $PATH == "$work/mocks:"* ]] || PATH=$work/mocks:$PATH
}
