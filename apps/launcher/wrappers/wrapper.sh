#!/bin/bash
# Runs a compiler with the options for PMS-MPI. It finds them from its own place, so the
# installation can be moved.
set -eu

prefix=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
language=@language@
fortran=$prefix/lib/pms-mpi/fortran

# Prints the first of these variables that is set.
first_of() {
  local name
  for name in "$@"; do
    [[ -z ${!name:-} ]] || { printf %s "${!name}"; return; }
  done
}

refuse() {
  echo "@name@: $*" >&2
  exit 1
}

compiler_variables=("PMS_$language" "OMPI_$language" "OMPI_MPI$language" "MPICH_$language")
flags_variables=("OMPI_${language/#CC/C}FLAGS")
compile_options=("-I$prefix/include/pms-mpi")
if [[ $language == FC ]]; then
  compiler_variables+=(OMPI_F90 OMPI_F77 MPICH_F90 MPICH_F77)
  flags_variables+=(OMPI_F90FLAGS OMPI_FFLAGS)
  compile_options+=("-I$fortran")
fi
named=$(first_of "${compiler_variables[@]}")
read -ra compiler <<<"${named:-@compiler@}"
# Open MPI lets these replace its own options. Here they add to ours, which no program can do without.
read -ra more <<<"${OMPI_CPPFLAGS:-} $(first_of "${flags_variables[@]}")"
compile_options+=("${more[@]}")

# Options that change Fortran's kinds need modules in which the datatypes of those kinds are refused.
choose_modules() {
  local option real='' double=-and-double real_4='' other=''
  for option in "$@"; do
    case $option in
      -fdefault-real-*) real=wide-real ;;
      -fno-default-real-*) real='' ;;
      -fdefault-double-8) double='' ;;
      -freal-4-real-*) real_4=$option ;;
      -fdefault-integer-8 | -finteger-4-integer-8 | -freal-8-real-*) other=$option ;;
      -fno-default-integer-8) other=${other#-fdefault-integer-8} ;;
    esac
  done
  [[ -z $real || -z $real_4 ]] || other=$real_4
  [[ -z $other ]] || refuse "$other is not supported: MPI's arguments and datatypes keep their" \
    "usual sizes; set PMS_FIXED_KINDS=1 if the program is written for that"
  [[ -z $real ]] || compile_options=("-I$fortran/$real$double" "${compile_options[@]}")
  [[ -z $real_4 ]] || compile_options=("-I$fortran/wide-real-4" "${compile_options[@]}")
}
if [[ $language == FC && ${PMS_FIXED_KINDS:-0} != 0 ]]; then
  compile_options=("-I$fortran/fixed-kinds" "${compile_options[@]}")
elif [[ $language == FC ]]; then
  choose_modules "${compiler[@]}" "${compile_options[@]}" "$@"
fi

read -ra more <<<"${OMPI_LDFLAGS:-}"
libraries=$prefix/lib library=mpi_pms
if [[ " $* " == *" -mpi"[-_]"abi "* ]]; then
  [[ $language != FC ]] || refuse "-mpi-abi is not supported: the standard interface has no Fortran"
  libraries=$prefix/lib/pms-mpi library=mpi_abi
  compile_options+=(-DMPI_ABI)
fi
link_options=("-L$libraries" "-Wl,-rpath,$libraries" "${more[@]}" "-l$library")
read -ra more <<<"${OMPI_LIBS:-}"
link_options+=("${more[@]}")
# This lists Fortran's common blocks, for when no symbol will show them.
if [[ $library == mpi_pms && ($language == FC || $* == *-version-script*) ]]; then
  link_options+=("-Wl,$fortran/block_list.o")
fi

usage() {
  cat <<END
Compiles or links an MPI program with PMS-MPI.

Usage: @name@ [OPTIONS OF ${compiler[*]}]
  -show, --showme     print the command instead of running it
  --showme:compile    print the options for compiling
  --showme:link       print the options for linking
  -mpi-abi            use MPI-5's standard binary interface
  --version           print the version of PMS-MPI and of the compiler
The variable PMS_$language names another compiler. The manual's mpirun.md has the options and
variables of Open MPI's and MPICH's wrappers.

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
has_input=false
arguments=()
for argument in "$@"; do
  # Open MPI's options have one dash or two.
  case ${argument/#--show/-show} in
    -show | -showme | -link[-_]info) action=show ;;
    -compile[-_]info) action=show links=false ;;
    -showme:compile | -show-compile-info) show "${compile_options[@]}" ;;
    -showme:link | -show-link-info) show "${link_options[@]}" ;;
    -showme:command) show "${compiler[@]}" ;;
    -showme:incdirs) show "$prefix/include/pms-mpi" ;;
    -showme:libdirs) show "$libraries" ;;
    -showme:libs) show "$library" ;;
    -showme:version) show PMS-MPI @PROJECT_VERSION@ ;;
    -showme:help | -help) usage; exit ;;
    -showme:*) refuse "there is no option $argument; see @name@ --help" ;;
    -cc=* | -cxx=* | -CC=* | -fc=* | -f77=* | -f90=*) read -ra compiler <<<"${argument#*=}" ;;
    -mpi[-_]abi) ;;
    -echo) set -x ;;
    -nativelinking | --openmpi:linkall)
      echo "@name@: $argument is ignored: there is only one library to link" >&2 ;;
    -static-mpi) refuse "$argument is not supported: the library is shared, and found by its path" ;;
    -config=*) refuse "$argument is not supported: name the compiler in PMS_$language" ;;
    -profile=*) refuse "$argument is not supported: link with -l${argument#*=}, or try pmsrun --report" ;;
    *)
      arguments+=("$argument")
      case $argument in
        -c | -S | -E | -M | -MM | -fsyntax-only) links=false ;;
        - | -l* | -Wl,* | -shared | [!-]*) has_input=true ;;
      esac ;;
  esac
done

case "$*" in
  '') usage >&2; exit 1 ;;
  --help) usage; exit ;;
esac
profile=$(first_of "MPI${language}_PROFILE" "MPI${language/FC/FORT}_PROFILE")
[[ -z $profile ]] || refuse "the profile $profile is not supported: unset its variable, and link with -l$profile"
[[ ${#compiler[@]} != 0 ]] || refuse "the compiler's name is empty"
[[ -z ${PMS_INSIDE_WRAPPER:-} ]] || refuse "an MPI wrapper cannot be the compiler; look at ${compiler_variables[*]}"
export PMS_INSIDE_WRAPPER=1
if [[ $* == --version ]]; then
  "${compiler[@]}" --version
  show PMS-MPI @PROJECT_VERSION@
fi
# A question to the compiler, such as -v, must not turn into a link.
[[ $action == show ]] || $has_input || links=false
$links || link_options=()
# Ours comes first, so that it wins over another MPI's mpi.h in a folder that the build names.
$action "${compiler[@]}" "${compile_options[@]}" "${arguments[@]}" "${link_options[@]}"
