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

# Only the CUDA module needs CUDA's libraries, and a module lends none of its code to another.
if ldd prefix/bin/mzles | grep libcu[df]; then
  exit 1
fi
modules=$(dirname "$(find prefix -name 'cpu-*.so' -print -quit)")
for module in "$modules"/*.so; do
  [[ $(nm -D --defined-only "$module" | grep -v ' _ZT[IS]' | cut -d ' ' -f 3) == mzles_module ]]
done

# A damaged installation says what is wrong.
check=(prefix/bin/mzles check prefix/share/mzles/cases/taylor-green.toml)
if [[ -f $modules/cuda.so ]]; then
  rm "$modules/cuda.so"
  "${check[@]}" | grep 'back end: cpu.*cuda.so is missing'
fi
truncate --size 10 "$modules"/cpu-*.so
status=0
"${check[@]}" 2>errors || status=$?
((status == 2))
grep 'no CPU module can run: .*cannot be loaded' errors
