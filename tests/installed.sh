#!/usr/bin/env bash
# Installs a build, moves it, and uses it from outside the tree: the program, a case and the library.
# Usage: tests/installed.sh BUILD_FOLDER
set -euo pipefail
source=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cmake --install "$1" --prefix "$work/first" >/dev/null
mv "$work/first" "$work/prefix"
cp -r "$source/examples/spectrum" "$work"
cd "$work"
prefix/bin/mzles run prefix/share/mzles/cases/burgers-les.toml --quiet
grep -q '^[0-9]*,15,[^,]*,0.00696163' runs/burgers-les/history.csv
cmake -S spectrum -B built -G Ninja -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build built
built/spectrum | grep 'energy 0.11916'
