#!/usr/bin/env bash
# Runs the nightly suite, and adds its results to the branch nightly-history of the remote, pass or fail.
# Only results.json is kept there: every page can be rendered from it. Options go to `groma verify`.
set -euo pipefail
cd "$(dirname "$0")/.."
branch=nightly-history history=artifacts/history night=$(date -u +%Y-%m-%d-%H%M%S)
groma() { dotnet verify/Groma.Cli/bin/Groma.Cli.dll "$@"; }
(($# > 0)) || set -- --suite nightly

if [[ ! -e $history ]]; then
  git worktree add --quiet --detach "$history"
  if [[ -n $(git ls-remote --heads origin $branch) ]]; then
    git -C $history fetch --quiet origin $branch
    git -C $history switch --quiet --detach FETCH_HEAD
  else
    git -C $history switch --quiet --orphan $branch
  fi
fi

verdict=0
groma verify "$@" --out "$history/$night" || verdict=$?
[[ -f $history/$night/summary.md ]] && cat "$history/$night/summary.md" >>"${GITHUB_STEP_SUMMARY:-/dev/null}"
groma report $history

git -C $history add "$night/results.json"
git -C $history -c user.name=Groma -c user.email=groma@example.invalid commit --quiet -m "Add the night of $night"
git -C $history push --quiet origin "HEAD:refs/heads/$branch"
exit $verdict
