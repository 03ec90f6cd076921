#!/usr/bin/python3 -B
import importlib
import sys
from pathlib import Path

if __name__ == "__main__":
    prefix = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(prefix / "share/pms-mpi/python"))
    sys.exit(importlib.import_module("@package@.command").main(prefix, "@PROJECT_VERSION@"))
