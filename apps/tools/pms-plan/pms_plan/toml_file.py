"""The keys of pms-plan's machine file, by the rules of common/toml/document.cpp and section.cpp."""
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from . import Failure
from .toml_text import read_text, refuse, screened

FILE_VERSION = 1
OWN_FORMAT = "a machine file for pms-plan --machine"
# With keys that no other format has.
FORMATS = {OWN_FORMAT: {"memory_mb", "mflops", "bandwidth_mb_s"},
           "a machine file for pmsrun --machine": {"host", "cable"},
           "a run file for pms-mssm": {"lattice", "sweeps"}}


def parse(text: str, path: Path) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = re.match(r"line (\d+)", place)
        refuse(path, int(line[1]) if line else text.rstrip("\n").count("\n") + 1,
               f"this is not valid TOML: {cause}")


def check_format(keys: set[str], path: Path) -> None:
    if not keys:
        raise Failure(f"{path} is empty; it should be {OWN_FORMAT}")
    found = next((name for name, marks in FORMATS.items() if marks & keys), OWN_FORMAT)
    if found != OWN_FORMAT:
        raise Failure(f"{path} is {found}, not {OWN_FORMAT}")


class Table:
    """Its keys are known in advance, and may be in any letter case."""

    def __init__(self, path: Path, keys: Sequence[str]):
        self.path = path
        self.text = screened(read_text(path), path)
        given = sorted(parse(self.text, path).items())
        check_format({key.lower() for key, _ in given}, path)
        for key, value in given:
            if key.lower() == "version" and (type(value), value) != (int, FILE_VERSION):
                self.refuse(key, f"this release reads files with version = {FILE_VERSION}" +
                            (", without quotes" if isinstance(value, str) else ""))
        self.values: dict[str, object] = {}
        for key, value in given:
            if key.lower() not in keys:
                shown = re.sub("[^ -~]", "?", key[:60])
                self.refuse(key, f"there is no key '{shown}'; the keys are {', '.join(keys)}")
            if key.lower() in self.values:
                self.refuse(key, f"'{key.lower()}' is given twice")
            self.values[key.lower()] = value

    def __getitem__(self, key: str) -> object:
        if key not in self.values:
            refuse(self.path, 1, f"the key '{key}' is missing")
        return self.values[key]

    def refuse(self, key: str, cause: str) -> NoReturn:
        """With the key's line, which tomllib does not keep."""
        pattern = rf"""^[ \t\[]*+["']?{re.escape(key[:100])}["']?[ \t]*[=.\]]"""
        found = re.search(pattern, self.text, re.M) or re.search(pattern, self.text, re.M | re.I)
        refuse(self.path, self.text.count("\n", 0, found.start() if found else 0) + 1, cause)
