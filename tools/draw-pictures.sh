#!/usr/bin/env bash
# Draws docs/pictures again: runs the pages that show them, and takes the top of each report. Run it after `dotnet build`.
# The picture NAME.png is that of the report in a folder called NAME.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
as_root=()
((EUID != 0)) || as_root=(--no-sandbox)
mkdir -p "$repository/docs/pictures"

for page in start examples; do
  "$repository/tools/check-page.sh" "$page" "$work/$page"

  grep -o 'pictures/[a-z-]*\.png' "$repository/docs/$page.md" | while read -r picture; do
    report=$(find "$work/$page" -path "*/$(basename "$picture" .png)/index.html")
    [[ -f $report ]] || fail "docs/$page.md writes no one report for $picture."
    "${GROMA_CHROMIUM:-chromium}" --headless "${as_root[@]}" --disable-background-networking --hide-scrollbars --user-data-dir="$work/profile" \
      --virtual-time-budget=10000 --window-size=1060,720 --screenshot="$repository/docs/$picture" "file://$report" >/dev/null 2>&1 </dev/null
  done
done
