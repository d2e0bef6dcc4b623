# shellcheck shell=bash
# Runs and counts the steps of .ci/run, alone or two at a time. Source it.
passed=0
failed=0
# A run in which no test passed has failed.
least_passes=1
task_files=$(mktemp -d)
task_ids=()
task_names=()
tasks_shown=0

step() {
  local started=$SECONDS
  echo "== $*"
  if "$@"; then
    echo "   ok, $((SECONDS - started)) s"
  else
    echo "   FAILED: $*"
    failed=$((failed + 1))
    return 1
  fi
}

is_running() { kill -0 "${task_ids[$1]}" 2>/dev/null; }

running_tasks() {
  local task count=0
  for ((task = tasks_shown; task < ${#task_ids[@]}; task++)); do
    is_running "$task" && count=$((count + 1))
  done
  echo "$count"
}

# Prints the next task's log, and adds its counts. One that left none was cut short, and has failed.
show_next_task() {
  local own_passed own_failed files=$task_files/$tasks_shown
  cat "$files.log"
  if ! read -r own_passed own_failed 2>/dev/null <"$files.counts"; then
    echo "   FAILED, cut short: ${task_names[tasks_shown]}"
    own_passed=0 own_failed=1
  fi
  passed=$((passed + own_passed)) failed=$((failed + own_failed)) tasks_shown=$((tasks_shown + 1))
}

show_ended_tasks() {
  while ((tasks_shown < ${#task_ids[@]})) && ! is_running "$tasks_shown"; do show_next_task; done
}

# run_task COUNTS COMMAND...
run_task() {
  # Bash makes a background job ignore these, and its children would too.
  trap - INT QUIT
  passed=0 failed=0
  "${@:2}" || ((failed > 0)) || failed=1
  echo "$passed $failed" >"$1"
}

# beside COMMAND...: starts a task, which is a step or a function of steps, once fewer than two are running.
# Logs are printed whole, in the order of starting.
beside() {
  local files=$task_files/${#task_ids[@]}
  while (($(running_tasks) >= 2)); do sleep 0.2; done
  show_ended_tasks
  : >"$files.log"
  run_task "$files.counts" "$@" >"$files.log" 2>&1 </dev/null &
  task_ids+=($!) task_names+=("$*")
}

finish() {
  while ((tasks_shown < ${#task_ids[@]})); do
    wait "${task_ids[tasks_shown]}"
    show_next_task
  done
  rm -rf "$task_files"
  echo "$passed passed, $failed failed"
  ((passed >= least_passes && failed == 0))
  exit
}

end_with_children() {
  local child children
  children=$(pgrep -P "$1")
  kill "$1" 2>/dev/null
  for child in $children; do end_with_children "$child"; done
}

# When time is up, the logs of the unfinished tasks show where it went.
stop() {
  local task
  for ((task = tasks_shown; task < ${#task_ids[@]}; task++)); do
    is_running "$task" && end_with_children "${task_ids[task]}"
  done
  echo "   FAILED: stopped by a signal"
  failed=$((failed + 1))
  finish
}
trap stop INT TERM
