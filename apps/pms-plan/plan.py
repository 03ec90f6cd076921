#!/usr/bin/python3 -B
import sys
from pathlib import Path

if __name__ == "__main__":
    prefix = Path(__file__).resolve().parent.parent
    sys.path.insert(0, str(prefix / "share/pms-mpi/python"))
    from pms_plan.command import main
    sys.exit(main(prefix, "@PROJECT_VERSION@"))
