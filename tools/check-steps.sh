#!/usr/bin/env bash
# Tries .ci/steps.sh on stub steps: two at a time, whole logs in order, exact counts, and no failure lost.
# shellcheck disable=SC2016 # the stubs' own shell expands these
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"

ci() {
  timeout 60 bash -uo pipefail -c 'source "$0"
    tests() { passed=$((passed + $1)) failed=$((failed + $2)); }
    await() { until [[ -e $1 ]]; do sleep 0.05; done; }
    '"$1"'
    finish' "$repository/.ci/steps.sh"
}

# The first cannot end before the third has begun, nor the third begin before the second has ended.
expect 0 '^9 passed, 0 failed$' ci '
  first() { echo one; await third; echo two >&2; tests 2 0; }
  second() { echo three; sleep 0.5; touch second; tests 3 0; }
  third() { touch third; test -e second; }
  step tests 4 0; beside step first; beside step second; beside step third'
same '== tests 4 0,== first,one,two,== second,three,== third,9 passed, 0 failed' "$(grep -v '^   ok' log | paste -sd,)"

expect 1 '^0 passed, 0 failed$' ci 'beside step true'
expect 1 '^3 passed, 4 failed$' ci 'both() { step false; step tests 3 2; }; step false; beside both'
expect 1 '^1 passed, 1 failed$' ci 'step tests 1 0; beside step false; beside step true'
for ending in 'step sh -c "kill -9 \$\$"' 'step eval "kill -9 \$BASHPID"' 'step exit 0' 'step eval "echo \$unset"' misspelt; do
  expect 1 '^1 passed, 1 failed$' ci "beside step tests 1 0; beside $ending"
done

# A step can be interrupted, as in the foreground; a runner started with Ctrl-C ignored cannot undo that.
if ! sh -c 'kill -INT $$'; then
  expect 1 '^1 passed, 1 failed$' ci 'step tests 1 0; beside step sh -c "kill -INT \$\$"'
fi

expect 1 '^1 passed, 2 failed$' ci '
  step tests 1 0; beside step sh -c "echo so far; echo \$\$ >id; touch begun; exec sleep 50"; await begun; kill $$'
grep -q '^so far' log || fail "The log of a stopped step is lost."
timeout 20 sh -c 'while ps -o stat= -p "$(cat id)" | grep -qv Z; do sleep 0.1; done' || fail "A stopped step is left running."
