#!/bin/bash
# Runs a compiler with the options for PMS-MPI. It finds them from its own place, so the
# installation can be moved.
set -eu

prefix=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
variable=@variable@
read -ra compiler <<<"${!variable:-@compiler@}"
compile_options=("-I$prefix/include/pms-mpi")
[[ $variable != PMS_FC ]] || compile_options+=("-I$prefix/lib/pms-mpi/fortran")
link_options=("-L$prefix/lib" "-Wl,-rpath,$prefix/lib" -lmpi_pms)

usage() {
  cat <<END
Compiles or links an MPI program with PMS-MPI.

Usage: @name@ [OPTIONS OF ${compiler[*]}]
  -show, --showme     print the command instead of running it
  --showme:compile    print the options for compiling
  --showme:link       print the options for linking
  --version           print the version of PMS-MPI and of the compiler
The variable $variable names another compiler.

Example: @name@ -O2 -o app main.o lattice.o
END
}

# Prints words so that a shell reads them back the same. CMake wants an option outside the quotes.
show() {
  local special word words=()
  for word in "$@"; do
    if [[ ! $word =~ ^[[:alnum:]_+=,.:/%@-]+$ && $word =~ ^(-I|-L|-Wl,)?(.*)$ ]]; then
      word=${BASH_REMATCH[2]}
      for special in \\ \" \$ \`; do word=${word//"$special"/\\"$special"}; done
      word=${BASH_REMATCH[1]}\"$word\"
    fi
    words+=("$word")
  done
  printf '%s\n' "${words[*]}"
  exit
}

action='exec'
links=true
arguments=()
for argument in "$@"; do
  case $argument in
    -show | -showme | --showme) action=show; continue ;;
    -showme:compile | --showme:compile) show "${compile_options[@]}" ;;
    -showme:link | --showme:link) show "${link_options[@]}" ;;
    -showme:incdirs | --showme:incdirs) show "$prefix/include/pms-mpi" ;;
    -showme:libdirs | --showme:libdirs) show "$prefix/lib" ;;
    -showme:libs | --showme:libs) show mpi_pms ;;
    -showme:version | --showme:version) show PMS-MPI @PROJECT_VERSION@ ;;
    -c | -S | -E | -M | -MM | -fsyntax-only) links=false ;;
  esac
  arguments+=("$argument")
done

case "$*" in
  '') usage >&2; exit 1 ;;
  --help) usage; exit ;;
  --version) "${compiler[@]}" --version; show PMS-MPI @PROJECT_VERSION@ ;;
  -v) links=false ;;
esac
$links || link_options=()
# Ours comes first, so that it wins over another MPI's mpi.h in a folder that the build names.
$action "${compiler[@]}" "${compile_options[@]}" "${arguments[@]}" "${link_options[@]}"
