"""A file that is written as NAME.unfinished.NUMBER, and renamed when whole."""
import contextlib
import fcntl
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

LONGEST_STEM = 220
LOCK = ".pms-lock"


def has_name(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


@contextlib.contextmanager
def locked(path: Path, waits: bool = False) -> Iterator[bool]:
    """False where there are no locks. Unless it waits, raises BlockingIOError if it is held."""
    name = Path(f"{path}{LOCK}")
    while True:
        with open(os.open(name, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666), "rb") as file:
            is_exclusive = True
            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if waits else fcntl.LOCK_NB))
            except BlockingIOError:
                raise
            except OSError:
                is_exclusive = False
            # The last holder may have removed the file between our opening and our locking it.
            if not has_name(file.fileno(), name):
                continue
            try:
                yield is_exclusive
            finally:
                with contextlib.suppress(OSError):
                    name.unlink()
            return


def remove_abandoned_drafts(folder: Path, stem: str) -> None:
    for lock in folder.glob(f"*{LOCK}"):
        if re.fullmatch(rf"{re.escape(stem)}(\.\d+)?", lock.stem):
            with contextlib.suppress(OSError), locked(folder / lock.stem) as is_exclusive:
                if is_exclusive:
                    (folder / lock.stem).unlink()


@contextlib.contextmanager
def draft(target: Path, mode: int) -> Iterator[tuple[BinaryIO, Path]]:
    """An open file and its name. It is removed afterwards, unless it has been renamed."""
    stem = os.fsdecode(os.fsencode(target.name)[:LONGEST_STEM]) + ".unfinished"
    remove_abandoned_drafts(target.parent, stem)
    name = target.with_name(f"{stem}.{secrets.randbits(40)}")
    # Another writer may hold the new lock for a moment, taking it for an abandoned one.
    with locked(name, waits=True):
        descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        try:
            with open(descriptor, "wb") as file:
                yield file, name
        finally:
            name.unlink(missing_ok=True)
