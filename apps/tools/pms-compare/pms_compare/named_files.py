"""The files that --file names. Both runs start from what was there, and that is kept."""
import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from pms_files.draft import locked
from pms_files.output import copy_file, errors_named, is_same_file, resolved

from . import Failure


def backup_of(path: Path) -> Path:
    return Path(f"{path}.before")


def distinct(paths: Sequence[Path]) -> list[Path]:
    return [path for count, path in enumerate(paths)
            if not any(is_same_file(path, earlier) for earlier in paths[:count])]


@contextlib.contextmanager
def claimed(paths: Sequence[Path]) -> Iterator[None]:
    """Two comparisons at once would take each other's files for their own."""
    with contextlib.ExitStack() as stack:
        for path in paths:
            if path.exists() and not path.is_file():
                raise Failure(f"--file {path} is not a regular file")
            target = resolved(path)
            # The program may make the folder itself, and may itself lock the file's name.
            with errors_named(path), contextlib.suppress(FileNotFoundError):
                try:
                    stack.enter_context(locked(backup_of(target)))
                except BlockingIOError:
                    raise Failure(f"{path} is in use by another pms-compare") from None
        yield


def back_up(paths: Sequence[Path]) -> list[Path]:
    """Returns those that exist."""
    existing = [path for path in paths if path.exists()]
    for path in existing:
        backup = backup_of(path)
        if backup.exists() or backup.is_symlink():
            raise Failure(f"{backup} is in the way; move it or {path}")
        if any(is_same_file(backup, other) for other in paths):
            raise Failure(f"--file {backup} is where {path} would be kept")
    with contextlib.ExitStack() as undo:
        for path in existing:
            copy_file(path, backup_of(path))
            undo.callback(backup_of(path).unlink)
        undo.pop_all()
    return existing


def restore(paths: Sequence[Path], existing: Sequence[Path]) -> None:
    for path in paths:
        if path in existing:
            copy_file(backup_of(path), path)
        else:
            resolved(path).unlink()
