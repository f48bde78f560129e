# What the two runners share. It enters a scratch folder, outside the checkout. Linux only.
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -R "$root/tests/consumers" .

# Runs one check in a shell of its own, and shows its output only if it fails.
check() {
  local start=$SECONDS status
  set +e
  (set -ex; "$1") >log 2>&1
  status=$?
  set -e
  if [ $status -ne 0 ]; then
    cat log
    echo "$1: FAILED"
    exit 1
  fi
  echo "$1: passed in $((SECONDS - start)) s"
}

fails() { if "$@"; then return 1; fi; }

# Runs a command with the system's tools, less any Rust.
without_rust() {
  if [ ! -d tools ]; then
    mkdir tools
    ln -s /usr/bin/* tools
    ln -sf "$(command -v cmake)" tools
    rm -f tools/cargo* tools/rust*
  fi
  env -u CARGO_HOME HOME="$scratch" PATH="$scratch/tools" "$@"
}

run_programs() {
  for language in c cpp f90; do
    "$1/shared_$language" 2>warnings
    "$1/static_$language" 2>>warnings
    fails grep . warnings
    readelf -d "$1/shared_$language" | grep 'NEEDED.*\[libpyraquad\.so\.[0-9]*\]'
    readelf -d "$1/static_$language" >needed
    fails grep 'NEEDED.*pyraquad' needed
  done
}

find_package_in() {
  without_rust cmake -S consumers/find_package -B "$2" -DCMAKE_PREFIX_PATH="$1"
  grep -F "pyraquad_DIR:PATH=$1/" "$2/CMakeCache.txt"
  without_rust cmake --build "$2"
  "$2/solver"
  run_programs "$2"
}
