#!/bin/bash
# Runs a compiler with the options for PMS-MPI. It finds them from its own place, so the
# installation can be moved.
# There is no set -u, under which bash 4.2 takes an empty array for an unset one.
set -e

prefix=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
language=@language@
drop_ins=$prefix/lib/pms-mpi
specs=$prefix/share/pms-mpi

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

# Prints the option for the interface of the ancestor that is an MPI program. One that has started
# ours maps a file of that name. Otherwise only the libraries tell, unless it has all, as Python does.
interface_of_caller() {
  local process=$PPID status maps=() found
  while ((process > 0)) && read -r status 2>/dev/null <"/proc/$process/stat"; do
    maps+=("/proc/$process/maps")
    read -r _ process _ <<<"${status##*) }"
  done
  found=$(grep -EHos 'memfd:pmscc-[a-z-]+|/libmpi(_pms|_pms_mpich|_pms_abi|ch)?\.so\.(1|12)\b' \
    "${maps[@]}" </dev/null) || [[ -n $found ]] || return 0
  case $found in
    *memfd:pmscc*) found=${found#*memfd:pmscc}; echo "${found%%$'\n'*}" ;;
    *_pms.so*) ;;
    *_abi.so*) echo -mpi-abi ;;
    *) echo -mpich ;;
  esac
}

interface=''
sources=()
for argument in "$@"; do
  case $argument in
    -openmpi | -mpich | -mpi[-_]abi) interface=${argument/_/-} ;;
    [!-]*.[fF] | [!-]*.[fF][0-9][0-9] | [!-]*.[fF][oOpPtT][rRpPnN]) sources+=("$argument") ;;
  esac
done
[[ $language$interface != FC-mpi-abi ]] ||
  refuse "-mpi-abi is not supported: the standard interface has no Fortran"
interface=${interface:-$(interface_of_caller)}
[[ $language$interface != FC-mpi-abi ]] || interface=-openmpi

# Whether a line of the Fortran sources matches, once it is without spaces.
sources_have() {
  [[ ${#sources[@]} != 0 ]] || return 1
  cat -- "${sources[@]}" 2>/dev/null | tr -d ' \t' | grep -qaiE "$1"
}

headers=("$prefix/include/pms-mpi")
fortran=$drop_ins/fortran
case $interface in
  -mpich)
    headers=("$drop_ins/mpich" "${headers[@]}")
    fortran=$drop_ins/mpich folder=$drop_ins/mpich run_path=$drop_ins library=mpi
    # Debian's MPICH has other names. Programs get it without a path, unless pmsrun starts them.
    if compgen -G '/usr/lib/*/libmpich.so.12' >/dev/null; then library=mpich run_path=''; fi
    libraries=("$library")
    [[ $language != FC ]] || libraries=(pms_mpich_support "${library}fort" "$library") ;;
  -mpi-abi) folder=$drop_ins/standard run_path=$drop_ins libraries=(mpi_abi) ;;
  *) folder=$prefix/lib run_path=$prefix/lib libraries=(mpi_pms) ;;
esac

compiler_variables=("PMS_$language" "OMPI_$language" "OMPI_MPI$language" "MPICH_$language")
flags_variables=("OMPI_${language/#CC/C}FLAGS")
compile_options=("${headers[@]/#/-I}")
[[ $interface != -mpi-abi ]] || compile_options+=(-DMPI_ABI)
if [[ $language == FC ]]; then
  compiler_variables+=(OMPI_F90 OMPI_F77 MPICH_F90 MPICH_F77)
  flags_variables+=(OMPI_F90FLAGS OMPI_FFLAGS)
  [[ $interface == -mpich ]] || compile_options+=("-I$fortran")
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
      -fdefault-real-*) real=$option ;;
      -fno-default-real-*) real='' ;;
      -fdefault-double-8) double='' ;;
      -freal-4-real-*) real_4=$option ;;
      -fdefault-integer-8 | -finteger-4-integer-8 | -freal-8-real-*) other=$option ;;
      -fno-default-integer-8) other=${other#-fdefault-integer-8} ;;
    esac
  done
  [[ -z $real || -z $real_4 ]] || other=$real_4
  [[ $interface != -mpich ]] || other=${other:-${real_4:-$real}}
  [[ -z $other ]] || refuse "$other is not supported: MPI's arguments and datatypes keep their" \
    "usual sizes; set PMS_FIXED_KINDS=1 if the program is written for that"
  [[ -z $real ]] || modules=$fortran/wide-real$double
  [[ -z $real_4 ]] || modules=$fortran/wide-real-4
}
minds_copies=false
if [[ $language == FC ]]; then
  modules=$fortran
  if [[ ${PMS_FIXED_KINDS:-0} == 0 ]]; then
    choose_modules "${compiler[@]}" "${compile_options[@]}" "$@"
  elif [[ $interface != -mpich ]]; then
    compile_options=("-I$fortran/fixed-kinds" "${compile_options[@]}")
  fi
  [[ $modules == "$fortran" ]] || compile_options=("-I$modules" "${compile_options[@]}")
  if [[ ! -e $fortran/mpi.mod ]] && sources_have '(^|;)use(::)?mpi(_f08)?\b'; then
    refuse "this installation was built without Fortran's modules mpi and mpi_f08; build it again" \
      "where gfortran is installed, or include mpif.h"
  fi
  # Its copies of array sections then lie on the heap, where the library sees them being freed.
  # gfortran has had the option only since release 10.
  if [[ ${compiler[*]} == *gfortran* ]] && sources_have '(call|^&?|^[0-9])p?mpi_' &&
    [[ $("${compiler[@]}" -dumpversion 2>/dev/null) == [1-9][0-9]* ]]; then
    compile_options+=("-specs=$specs/no-inline-arg-packing.specs")
    minds_copies=true
  fi
fi

read -ra more <<<"${OMPI_LDFLAGS:-}"
link_options=("-L$folder" ${run_path:+"-Wl,-rpath,$run_path"} "${more[@]}" "${libraries[@]/#/-l}")
# LD_LIBRARY_PATH must be able to lead to another MPI.
[[ $run_path != "$drop_ins" ]] || link_options+=("-Wl,--enable-new-dtags")
read -ra more <<<"${OMPI_LIBS:-}"
link_options+=("${more[@]}")
# This lists Fortran's common blocks, for when no symbol will show them.
if [[ $interface != -mpi-abi && ($language == FC || $* == *-version-script*) ]]; then
  link_options+=("-Wl,$fortran/block_list.o")
fi

usage() {
  cat <<END
Compiles or links an MPI program with PMS-MPI.

Usage: @name@ [OPTIONS OF ${compiler[*]}]
  -show, --showme     print the command instead of running it
  --showme:compile    print the options for compiling
  --showme:link       print the options for linking
  -openmpi, -mpich    build for that MPI's binary interface
  -mpi-abi            build for MPI-5's standard binary interface
  --version           print the version of PMS-MPI and of the compiler
The interface is that of the MPI program that calls @name@, or else Open MPI's. The variable
PMS_$language names another compiler. The manual's mpirun.md has the options and variables
of Open MPI's and MPICH's wrappers.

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
    -showme:incdirs) show "${headers[@]}" ;;
    -showme:libdirs) show "$folder" ;;
    -showme:libs) show "${libraries[@]}" ;;
    -showme:version) show PMS-MPI @PROJECT_VERSION@ ;;
    -showme:help | -help) usage; exit ;;
    -showme:*) refuse "there is no option $argument; see @name@ --help" ;;
    -cc=* | -cxx=* | -CC=* | -fc=* | -f77=* | -f90=*) read -ra compiler <<<"${argument#*=}" ;;
    -openmpi | -mpich | -mpi[-_]abi) ;;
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
[[ $action == show ]] || command -v "${compiler[0]}" >/dev/null ||
  refuse "there is no compiler ${compiler[0]}; install it, or name another in PMS_$language"
if [[ $* == --version ]]; then
  "${compiler[@]}" --version
  show PMS-MPI @PROJECT_VERSION@
fi
# gfortran cannot make a descriptor for a buffer that has come to a procedure without one.
if [[ $language$action == FCexec ]] && sources_have 'no_arg_check|type\(\*\)' &&
  LC_ALL=C "${compiler[@]}" "${compile_options[@]}" "${arguments[@]}" -fsyntax-only 2>&1 |
  grep -q 'must be assumed-shape or assumed-rank'; then
  compile_options=("-I$modules/by-address" "${compile_options[@]}")
fi

# The calls that use a buffer after they have returned.
transfer='[bprs]?send|[mp]?recv|sendrecv(_replace)?|bcast|(ex)?scan|(all)?reduce(_scatter(_block)?)?'
transfer+='|(neighbor_)?(all)?(gather|scatter|toall)[vw]?'
keeping="mpi_(i($transfer)|($transfer)_init|r?(put|get|(get_)?accumulate)|(get_)?address"
keeping+='|win_(create|attach)|buffer_attach|(comm|session)_attach_buffer)'
# Prints the first such call whose buffer is a copy on the stack, which the library cannot tell from
# a local array. In gfortran's tree it is the first argument, or one that is copied back.
call_with_copy_on_stack() {
  "${compiler[@]}" "${compile_options[@]}" "${arguments[@]}" -fsyntax-only \
    -fdump-tree-original=stdout </dev/null 2>/dev/null | awk -v keeping="^p?$keeping\$" '
    match($0, /atmp[.][0-9]+[.]data/) {
      copy = substr($0, RSTART, RLENGTH)
      if (copy in given) found = given[copy]
      if ($1 == copy && $NF ~ /^&?A[.][0-9]+;$/) on_stack[copy]
    }
    $1 ~ keeping {
      for (copy in on_stack) {
        place = index($0, copy)
        if (place) given[copy] = $1
        if (place && place < index($0, ",")) found = $1
      }
    }
    /^}/ { delete on_stack; delete given }
    found && !told++ { print toupper(found) }'
}
if $minds_copies && [[ $action == exec ]] && sources_have "$keeping" &&
  [[ -n $(call_with_copy_on_stack) ]]; then
  compile_options+=("-specs=$specs/no-stack-arrays.specs")
  call=$(call_with_copy_on_stack)
  [[ -z $call ]] || refuse "${sources[*]}: $call would get a temporary copy, as of a(:)%x or of an" \
    "expression, which is gone when the call returns; pass a contiguous array, or use the module mpi"
fi
# A question to the compiler, such as -v, must not turn into a link.
[[ $action == show ]] || $has_input || links=false
$links || link_options=()
# Ours comes first, so that it wins over another MPI's mpi.h in a folder that the build names.
$action "${compiler[@]}" "${compile_options[@]}" "${arguments[@]}" "${link_options[@]}"
