#!/bin/bash
# Runs a command with two libraries preloaded: one replaces the other MPIs' launchers, and the other
# their libraries, also in a program that is started with no launcher.

refuse() {
  echo "pms-with: $*" >&2
  exit 2
}

case ${1-} in
  -h | --help)
    exec cat <<'END'
Usage: pms-with COMMAND [ARGUMENTS]

Runs a command, such as a test suite, on PMS-MPI. Whenever it starts Open MPI's or MPICH's launcher,
by any name or path, pmsrun runs instead. Its compilers are left alone. See ci.md in the manual.

  PMS_WITH=0  in the environment of a process leaves that one, and its children, to the other MPI

Example: pms-with ctest
END
    ;;
  -V | --version) exec echo "pms-with (PMS-MPI) @PROJECT_VERSION@" ;;
  --) shift ;;
  -*) refuse "there is no option $1; see pms-with --help" ;;
esac
(($#)) || refuse "name a command, as in: pms-with pytest"

# An outer pms-with, perhaps of another installation, takes its libraries away first.
if [[ ${LD_PRELOAD-} == *libpms_with.so* && ${PMS_WITH-} != 0 ]]; then
  PMS_WITH=0 exec "$BASH" "$0" -- "$@"
fi
unset PMS_WITH

# The names are unusual, since the command would inherit a change to an exported variable.
pms_folder=$(readlink -f "$0")
pms_folder=${pms_folder%/*/*}/lib/pms-mpi
[[ $pms_folder != *[:\;]* ]] ||
  refuse "a library path cannot hold $pms_folder; install where there is no : or ;"
for pms_library in libpms_with.so libpms_loader.so; do
  [[ -r $pms_folder/$pms_library ]] ||
    refuse "$pms_folder/$pms_library is missing; install PMS-MPI again"
  # A space would end the entry, so such a folder is left to the library path.
  [[ $pms_folder == *" "* ]] || pms_library=$pms_folder/$pms_library
  export LD_PRELOAD=${LD_PRELOAD:+$LD_PRELOAD:}$pms_library
done
[[ $pms_folder != *" "* ]] ||
  export LD_LIBRARY_PATH=$pms_folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export ASAN_OPTIONS=verify_asan_link_order=0${ASAN_OPTIONS:+:$ASAN_OPTIONS}
# Last, for a system with no launcher. CMake looks for the compilers beside the one that it finds.
export PATH=$PATH:$pms_folder/launchers

# In a second shell, so that the libraries see the command start too.
# shellcheck disable=SC2016
exec "$BASH" -c 'exec -- "$@"' pms-with "$@"
