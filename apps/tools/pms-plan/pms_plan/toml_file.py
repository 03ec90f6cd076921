"""The keys of pms-plan's machine file, by the rules of common/files/text.cpp and common/toml."""
import bisect
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from . import Failure

LONGEST_FILE = 16 * 2**20
MOST_DOTS = 256
FILE_VERSION = 1
OWN_FORMAT = "a machine file for pms-plan --machine"
# With keys that no other format has.
FORMATS = {OWN_FORMAT: {"memory_mb", "mflops", "bandwidth_mb_s"},
           "a machine file for pmsrun --machine": {"host", "cable"},
           "a run file for pms-mssm": {"lattice", "sweeps"}}


def refuse(path: Path, line: int, cause: str) -> NoReturn:
    raise Failure(f"{path}:{line}: {cause}")


def read_text(path: Path) -> str:
    try:
        with open(path, "rb") as file:
            content = file.read(LONGEST_FILE + 1)
    except OSError as error:
        raise Failure(f"cannot read {path}: {error.strerror}") from None
    if len(content) > LONGEST_FILE:
        raise Failure(f"{path} is longer than 16 MiB")
    text = content.decode("utf-8-sig", "surrogateescape").replace("\r\n", "\n")
    for pattern, cause in [("[\0\udc80-\udcff]", "this is not UTF-8 text; save it as such"),
                           ("\r", "a line must end with LF or CR LF, not with CR alone")]:
        if found := re.search(pattern, text):
            refuse(path, text.count("\n", 0, found.start()) + 1, cause)
    return text


def overflows(lines: list[str]) -> bool:
    """Whether they are nested too deeply for the parser, or have a number with too many digits."""
    try:
        tomllib.loads("\n".join(lines))
    except (RecursionError, ValueError) as error:
        return not isinstance(error, tomllib.TOMLDecodeError)
    return False


def parse(text: str, path: Path) -> dict[str, object]:
    lines = text.rstrip("\n").split("\n")
    for number, line in enumerate(lines, 1):
        if line.count(".") > MOST_DOTS:
            refuse(path, number, f"a line may have at most {MOST_DOTS} dots")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        if pasted := re.search("[^\0-\x7f]", lines[number - 1].partition("#")[0]):
            cause += (f"; the character in column {pasted.end()} is not ASCII; "
                      "if it was pasted, delete it or type it again")
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or a number is too long"
        number = bisect.bisect_left(range(len(lines)), True, key=lambda end: overflows(lines[:end]))
    refuse(path, number, f"this is not valid TOML: {cause}")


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
        self.text = read_text(path)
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
