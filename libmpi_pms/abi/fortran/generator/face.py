"""The binary interface to write for: the folder of abi/ that PMS_FACE names."""
import os
import tomllib
from pathlib import Path

FORTRAN = Path(__file__).resolve().parents[1]
API = FORTRAN / "../../api"
FOLDER = FORTRAN.parent / os.environ["PMS_FACE"]
SETTINGS = tomllib.loads((FOLDER / "fortran.toml").read_text())
HEADER: str = (FOLDER / SETTINGS["header"]).read_text()
