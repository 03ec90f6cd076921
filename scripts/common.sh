# shellcheck shell=bash
# What the scripts share. Sourcing it moves to the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# shellcheck disable=SC2034 # For scripts/lint and scripts/test.
quick_linters="git clang-format-22 shellcheck flake8 mypy" slow_linters=clang-tidy-22

# Prints the packages for building, by their names in this column of the table.
build_packages() {
  awk -v column="$1" '!/^#/ && $column != "-" { gsub(",", " ", $column); printf " %s", $column }' \
    cmake/packages.txt
}

# Installs those of the named Debian packages that are missing, and those needed for building. Fails
# if they cannot be had. Where there is no apt-get, configuring and the tests say what they miss.
install_packages() {
  local package missing=() as_root=()
  command -v apt-get >/dev/null || return 0
  for package in $(build_packages 2) ninja-build ccache "$@"; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    as_root=(sudo)
    if ! command -v sudo >/dev/null; then
      echo "Installing these takes root, and there is no sudo: ${missing[*]}" >&2
      return 1
    fi
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y \
      -o Dpkg::Use-Pty=0 --no-install-recommends "${missing[@]}" >/dev/null
}

# configure PRESET CMAKE_OPTION...
# Prepares build/, for Ninja unless that is missing or the folder was made for make.
configure() {
  local options=(--preset "$@") version
  version=$(cmake --version 2>/dev/null | awk 'NR == 1 { print $3 }') || true
  if ! printf '%s\n' 3.25 "$version" | sort -CV || ! command -v "${CXX:-c++}" >/dev/null; then
    cat >&2 <<END
Building needs CMake 3.25 and GCC 12, or later ones, and some libraries. These install them all:
  Debian, Ubuntu:          apt-get install$(build_packages 2)
  Fedora, RHEL with EPEL:  dnf install$(build_packages 3)
  Without root:            conda install -c conda-forge$(build_packages 4)
END
    exit 1
  fi
  if [[ -e build/Makefile ]] || ! command -v ninja >/dev/null; then
    options+=(-G "Unix Makefiles")
  fi
  cmake "${options[@]}" --log-level=NOTICE >/dev/null
}

# build [TARGET...]
build() {
  local keep_going=(-k 0)
  [[ ! -e build/Makefile ]] || keep_going=(-k)
  cmake --build build --parallel "$(nproc)" --target "${@:-all}" -- "${keep_going[@]}"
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
