#!/usr/bin/env bash
# Follows docs/PAGE.md as a newcomer would: its TOML file, and each of its commands with the exit code that it promises.
# Usage: check-page.sh PAGE
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
page=$repository/docs/$1.md
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export PATH=/usr/bin:$PATH

groma() { dotnet "$repository/verify/Groma.Cli/bin/Groma.Cli.dll" "$@"; }
blocks() { awk -v start="^\`\`\`$1" '/^```/ { inside = $0 ~ start; next } inside' "$page"; }

blocks toml >mine.toml
mapfile -t commands < <(blocks sh)
((${#commands[@]} > 0))

for command in "${commands[@]}"; do
  expected=0 status=0
  [[ $command != *'# fails' ]] || expected=1
  eval "$command" >log 2>&1 || status=$?
  if ((status != expected)); then
    cat log
    echo "Exit code $status, not $expected: $command"
    exit 1
  fi
done

[[ $1 == truth ]] || grep -q 'residual (step 1)' other/results.json
echo "The ${#commands[@]} commands of docs/$1.md do as it says."
