#!/usr/bin/env bash
# Follows docs/PAGE.md as a newcomer would, block by block, in an empty folder.
#   toml   is saved under the name in its first line, "# NAME.toml", or else as mine.toml
#   sh     each line must exit 0, or 1 if it says "# fails"
#   text   each line but "…" must be in the output of the sh block before it
# Usage: check-page.sh PAGE [DIR]. The reports stay in DIR, if that is given.
kept=${2:+$(mkdir -p "$2" && cd "$2" && pwd)}
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
export PATH=/usr/bin:$PATH
mock groma <<<"exec dotnet '$repository/verify/Groma.Cli/bin/Groma.Cli.dll' \"\$@\""

mkdir blocks
awk '/^```/ { file = file || $0 == "```" ? "" : sprintf("blocks/%03d.%s", ++count, substr($0, 4)); next } file { print >file }' \
  "$repository/docs/$1.md"

save() {
  local name
  name=$(sed -n '1s/^# \([a-z0-9-]*\.toml\)$/\1/p' "$1")
  if [[ -n $name ]]; then
    (($(wc -l <"$1") < 20)) || fail "$name is to have under 20 lines."
    cp "$1" "$name"
  else
    cat "$1" >>mine.toml
  fi
}

commands=0
run() {
  local command expected status
  : >"$work/output"
  while IFS= read -r command; do
    expected=0 status=0 commands=$((commands + 1))
    [[ $command != *'# fails'* ]] || expected=1
    eval "$command" >>"$work/output" 2>&1 </dev/null || status=$?
    ((status == expected)) || fail "$(cat "$work/output")"$'\n'"Exit code $status, not $expected: $command"
  done <"$1"
}

shown() {
  local line
  while IFS= read -r line; do
    [[ $line == *…* ]] || grep -qF -- "$line" "$work/output" || fail "$(cat "$work/output")"$'\n'"That lacks the line: $line"
  done <"$1"
}

cd "${kept:-.}"
for block in "$work"/blocks/*; do
  case $block in
    *.toml) save "$block" ;;
    *.sh) run "$block" ;;
    *.text) shown "$block" ;;
  esac
done

((commands > 0))
[[ $1 != defining && $1 != equation ]] || grep -q 'residual (step 1)' other/results.json
echo "The $commands commands of docs/$1.md do as it says."
