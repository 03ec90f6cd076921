# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build_packages=(g++ make cmake pkg-config libcli11-dev libfmt-dev libhwloc-dev libpmix-dev
  librandom123-dev python3 gfortran libtomlplusplus-dev libhwy-dev zlib1g-dev nlohmann-json3-dev)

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

# Builds in build/, with the given CMake options.
build() {
  cmake -S . -B build --log-level=WARNING "$@"
  cmake --build build --parallel "$(nproc)"
}
