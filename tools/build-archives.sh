#!/usr/bin/env bash
# Builds archives of groma that need no .NET, and prints their paths. Any one platform builds them all.
# Usage: tools/build-archives.sh [FOLDER [PLATFORM...]]
set -euo pipefail
project=$(cd "$(dirname "$0")/../verify/Groma.Cli" && pwd)
out=${1:-artifacts/archives}
platforms=("${@:2}")
((${#platforms[@]} > 0)) || platforms=(linux-x64 linux-arm64 win-x64 osx-arm64)
mkdir -p -- "$out"
out=$(cd -- "$out" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

publish() { dotnet publish "$project" -c "${CONFIGURATION:-Release}" -v quiet --output "$work/$name" -p:Archive="$platform" "$@" >"$work/log" 2>&1; }

version=$(dotnet msbuild "$project" -t:VersionFromGit -getProperty:Version)
for platform in "${platforms[@]}"; do
  name=groma-$version-$platform
  if ! publish; then
    if grep -qiE 'error.*(Crossgen2|NETSDK1094|NETSDK1095)' "$work/log" && publish -p:PublishReadyToRun=false; then
      echo "$platform is not precompiled, and will start slower: the precompiler could not be had." >&2
    else
      cat "$work/log" >&2
      exit 1
    fi
  fi

  if [[ $platform == win-* ]]; then
    archive=$out/$name.zip
    rm -f "$archive"
    (cd "$work" && zip -qr "$archive" "$name")
  else
    archive=$out/$name.tar.gz
    tar -czf "$archive" -C "$work" "$name"
  fi
  rm -r "${work:?}/$name"
  echo "$archive"
done
