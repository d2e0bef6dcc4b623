#!/usr/bin/env bash
# The notices are current, and a package with no licence is refused. Run it after `dotnet build`.
# shellcheck source=tools/expect.sh
source "$(dirname "$0")/expect.sh"
notices=(python3 "$repository/tools/notices.py" --check)

"${notices[@]}"
mkdir bare
echo '<package><metadata><authors>Nobody</authors></metadata></package>' >bare/bare.nuspec
echo "{\"libraries\": {\"Bare/1.0\": {\"type\": \"package\", \"path\": \"$work/bare\"}}}" >deps.json
expect 1 'Bare/1.0 has no licence' "${notices[@]}" --deps deps.json
echo '{"libraries": {}}' >deps.json
expect 1 'is stale' "${notices[@]}" --deps deps.json
