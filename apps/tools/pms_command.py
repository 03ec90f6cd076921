"""Runs the command NAME of this folder.

usage: pms_command.py NAME VERSION ARGUMENT...
"""
import importlib
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(__file__).resolve().parent
    sys.path.insert(0, str(folder))
    name, version, *arguments = sys.argv[1:]
    sys.argv = [name, *arguments]
    command = importlib.import_module(f"{name.replace('-', '_')}.command")
    status = command.main(folder.parents[2], version)
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        print(f"{name}: cannot write standard output: {error.strerror}", file=sys.stderr)
        # Python would try again as it exits, and complain in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = status or 2
    sys.exit(status)
