#!/usr/bin/env bash
# Tries bisect-study.sh on a small made-up history, with mocks of the build and of groma.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
export GIT_CONFIG_GLOBAL=/dev/null GROMA=groma MOCK=$work TMPDIR=$work/temporary
export GIT_{AUTHOR,COMMITTER}_NAME=Groma GIT_{AUTHOR,COMMITTER}_EMAIL=groma@example.invalid
bisect=$repository/tools/bisect-study.sh

# A commit's file `state` holds its traits, and a line for each study with its value.
mock dotnet <<'MOCK'
case "$1 $2 $3" in
  build*) echo restored >>lock && ! grep -q broken state ;;
  *--help) grep -q old state || echo '--only <TEXT>' ;;
  *)
    echo "$(git log -1 --format=%s) ${*:3:$#-4}" >>"$MOCK/runs"
    if [[ $7 == --only ]]; then ! grep -q old state && grep -q "^$8" state || exit 2; fi
    grep -q crash state && exit 134
    mkdir "${!#}" && cp state "${!#}" && ! grep -q red state
    ;;
esac
MOCK
mock groma <<'MOCK'
before=$(grep "^$5" "$2/state") || exit 2
[[ $before == "$(grep "^$5" "$3/state")" && $before != *NaN ]] || { echo "FAIL: it was $before" && exit 1; }
MOCK

mkdir temporary 'my work' && cd 'my work'
git init --quiet --initial-branch main
touch lock
# commit TAG TRAIT VALUE...: of the studies early, late, hidden, steady and invalid.
commit() {
  printf '%s\nearly one=%s\nlate=%s\nhidden=%s\nsteady=1\ninvalid=NaN\n' "${@:2:4}" >state
  echo "$1" >lock
  git add . && git commit --quiet -m "$1" && git tag "$1"
}
commit c0 old 1 1 1
commit c1 old 1 1 1
commit c2 old 2 1 1
commit c3 new 2 1 1
commit c4 broken 2 9 1
commit c5 crash 2 9 1
commit c6 new 2 1 2
commit c7 red 2 2 2
commit c8 red 2 2 2

# The user is in the middle of a bisection of their own, with unsaved work.
git bisect start c8 c0 >/dev/null
echo unsaved >>state
snapshot() { find . -type f -exec cksum {} + | sort; }
before=$(snapshot)

expect 0 "^'early one' changed at .* c2$" "$bisect" c0 c8 'early one'
grep -q '^FAIL: it was early one=1' "$work/log" || fail "The change is not shown."
same $'c0 --suite quick --seed 1\nc8 --suite quick --seed 1 --only early one' "$(head -n 2 "$work/runs")"
expect 0 "^'late' changed at .* c7$" "$bisect" c0 c8 late --seed 42 --suite nightly
grep -q 'It does not build' "$work/log" || fail "No commit was skipped."
same 'c7 --suite nightly --seed 42 --only late' "$(grep '^c7.*late' "$work/runs")"
GIT_DIR=$PWD/.git expect 0 'changed at .* c7$' "$bisect" c6 c7 late
expect 1 'No single commit' "$bisect" c0 c8 hidden

expect 2 'is the same at' "$bisect" c0 c8 steady
expect 2 'do not even equal themselves' "$bisect" c0 c8 invalid
expect 2 'lack the study' "$bisect" c0 c8 misspelt
expect 2 'verify exits 2' "$bisect" c3 c8 misspelt
expect 2 'cannot be run at' "$bisect" c0 c4 late
expect 2 'no ancestor' "$bisect" c8 c0 late
expect 2 "'c9' is no commit" "$bisect" c0 c9 late
expect 2 'not expected here' "$bisect" c0 c8 late --seed

same "$before" "$(snapshot)"
same '' "$(ls -A "$TMPDIR")"
