#!/usr/bin/python3 -B
import importlib
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    prefix = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(prefix / "share/pms-mpi/python"))
    status = importlib.import_module("@package@.command").main(prefix, "@PROJECT_VERSION@")
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        print(f"@name@: cannot write standard output: {error.strerror}", file=sys.stderr)
        # Python would try again as it exits, and complain in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = status or 2
    sys.exit(status)
