# Sourced by the scripts. `require NAME...` makes sure that each is there: on Debian and Ubuntu it
# installs what is missing, and elsewhere it names it and stops.

has() { command -v "$1" >/dev/null; }

has_eigen() {
  pkg-config --exists eigen3 2>/dev/null && return
  local prefix
  for prefix in /usr /usr/local /opt/homebrew /opt/local; do
    [ -d "$prefix/include/eigen3" ] && return
  done
  return 1
}

# Prints the Debian packages for a requirement that is not met.
packages_for() {
  case $1 in
    compilers) { has cc && has c++ && has make; } || echo build-essential ;;
    eigen) has_eigen || echo libeigen3-dev ;;
    mpi) { has mpicc && has mpiexec; } || echo libopenmpi-dev openmpi-bin ;;
    venv) python3 -c 'import ensurepip, venv' 2>/dev/null || echo python3-venv ;;
    flang) has flang-new-19 || echo flang-19 ;;
    arm)
      { has qemu-aarch64 && has aarch64-linux-gnu-g++ && has aarch64-linux-gnu-gfortran; } ||
        echo qemu-user g++-aarch64-linux-gnu gfortran-aarch64-linux-gnu
      ;;
    *) has "$1" || echo "$1" ;;
  esac
}

install_packages() {
  local as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  if ! has apt-get || ! has "${as_root[0]:-apt-get}"; then
    echo "Please install these (the names are Debian's), and try again: $*" >&2
    exit 1
  fi
  echo "Installing with apt-get: $*"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

require() {
  has cargo || PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
  if ! has cargo; then
    echo "pyraquad needs a Rust toolchain: see https://rustup.rs" >&2
    exit 1
  fi

  local name missing=()
  for name in "$@"; do
    missing+=($(packages_for "$name"))
  done
  [ ${#missing[@]} -eq 0 ] || install_packages "${missing[@]}"
}

jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
