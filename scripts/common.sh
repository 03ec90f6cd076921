# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(g++ make cmake ninja-build ccache pkg-config libcli11-dev libfmt-dev libhwloc-dev
  libpmix-dev librandom123-dev python3 gfortran libtomlplusplus-dev libhwy-dev zlib1g-dev
  nlohmann-json3-dev libarchive-dev libsodium-dev libxxhash-dev libfabric-dev)

# Installs those of the named Debian packages that are missing, and those needed for building.
install_packages() {
  local package missing=() as_root=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; assuming that these are installed: ${build_packages[*]} $*" >&2
    return
  fi
  for package in "${build_packages[@]}" "$@"; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    as_root=(sudo)
    command -v sudo >/dev/null || { echo "That takes root, and there is no sudo." >&2; exit 1; }
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

# build PRESET CMAKE_OPTION...
# Builds in build/, with Ninja unless that is missing or the folder was made for make.
build() {
  local options=(--preset "$@") keep_going=(-k 0)
  if [[ -e build/Makefile ]] || ! command -v ninja >/dev/null; then
    options+=(-G "Unix Makefiles")
    keep_going=(-k)
  fi
  cmake "${options[@]}" --log-level=WARNING >/dev/null
  cmake --build build --parallel "$(nproc)" -- "${keep_going[@]}"
}

failed_steps=()

# step NAME COMMAND...
# Runs the command and says how long it took. A failure is kept for `finish`, so that one run shows
# every fault.
step() {
  local name=$1 start=$SECONDS status
  shift
  # Under `if` or `||`, bash would ignore -e inside the command too.
  set +e
  (set -e; "$@")
  status=$?
  set -e
  ((status == 0)) || failed_steps+=("$name")
  echo "-- $name took $((SECONDS - start)) s"
}

# await NAME PROCESS LOG
# The same for a command that has been started in the background.
await() {
  wait "$2" || failed_steps+=("$1")
  cat "$3"
  echo "-- $1 had ended after $SECONDS s"
}

finish() {
  ((${#failed_steps[@]})) || return 0
  echo "FAILED: ${failed_steps[*]}" >&2
  exit 1
}
