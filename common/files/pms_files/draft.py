"""A file that is written as NAME.unfinished, or .unfinished.1 and so on, and renamed when whole."""
import contextlib
import fcntl
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

LONGEST_STEM = 220
NUMBERS_SEARCHED = 16


def lock_file(path: Path) -> Path:
    return Path(f"{path}.pms-lock")


def has_name(descriptor: int, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False


@contextlib.contextmanager
def locked(path: Path) -> Iterator[bool]:
    """Raises BlockingIOError if another process holds it. False where there are no locks."""
    name = lock_file(path)
    while True:
        with open(os.open(name, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666), "rb") as file:
            is_exclusive = True
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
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


def draft_name(target: Path, number: int) -> Path:
    stem = os.fsdecode(os.fsencode(target.name)[:LONGEST_STEM])
    return target.with_name(f"{stem}.unfinished" + (f".{number}" if number else ""))


def remove_abandoned_drafts(target: Path) -> None:
    for number in itertools.count():
        name = draft_name(target, number)
        if os.path.lexists(lock_file(name)):
            with contextlib.suppress(OSError), locked(name) as is_exclusive:
                if is_exclusive:
                    name.unlink()
        elif number >= NUMBERS_SEARCHED:
            return


@contextlib.contextmanager
def draft(target: Path, mode: int) -> Iterator[tuple[BinaryIO, Path]]:
    """An open file and its name. It is removed afterwards, unless it has been renamed."""
    remove_abandoned_drafts(target)
    for number in itertools.count():
        name = draft_name(target, number)
        with contextlib.ExitStack() as stack:
            try:
                if stack.enter_context(locked(name)):
                    with contextlib.suppress(OSError):
                        name.unlink()
                descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
            except (BlockingIOError, FileExistsError):
                continue
            except PermissionError:
                if os.path.lexists(lock_file(name)) and os.access(target.parent, os.W_OK):
                    continue
                raise
            file = stack.enter_context(open(descriptor, "wb"))
            try:
                yield file, name
            finally:
                if has_name(descriptor, name):
                    name.unlink()
            return
