#!/bin/bash
# Runs a command that is written in Python. On RHEL the right one is not the system's python3.
prefix=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
for python in "$prefix/bin/python3" python3 python3.{19..11}; do
  if "$python" -S -c 'import sys; sys.exit(sys.version_info < (3, 11))' &>/dev/null; then
    exec "$python" -B "$prefix/share/pms-mpi/python/pms_command.py" @name@ @PROJECT_VERSION@ "$@"
  fi
done
echo "@name@: this needs Python 3.11 or later, and PATH has none; on RHEL, install python3.12" >&2
exit 2
