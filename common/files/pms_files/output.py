"""Files that the user names for a program to write."""
import contextlib
import errno
import fcntl
import os
import resource
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from . import FileError
from .draft import draft

ACCESS_LIST = "system.posix_acl_access"


def resolved(path: Path) -> Path:
    return Path(os.path.realpath(path))


def is_same_file(one: Path, other: Path) -> bool:
    """Whether writing one would change the other. They need not exist."""
    try:
        return one.samefile(other) and one.is_file()
    except OSError:
        return resolved(one) == resolved(other)


def system_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


@contextlib.contextmanager
def errors_named(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from None


def own_stream(path: Path) -> int | None:
    for number in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(number)):
                return number
    return None


def can_replace(path: Path) -> bool:
    """Raises the cause if it cannot be written at all."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return True
    if stat.S_ISDIR(status.st_mode):
        raise system_error(errno.EISDIR)
    if not os.access(path, os.W_OK):
        raise system_error(errno.EROFS if os.statvfs(path).f_flag & os.ST_RDONLY else errno.EACCES)
    target = resolved(path)
    if not target.is_file() or not os.access(target.parent, os.W_OK):
        return False
    folder = target.parent.stat()
    return not folder.st_mode & stat.S_ISVTX or os.geteuid() in (0, status.st_uid, folder.st_uid)


def copy_permissions(source: Path, descriptor: int) -> None:
    """As far as this user and this file system allow."""
    with contextlib.suppress(OSError):
        status = source.stat()
        for owner in (-1, status.st_uid):
            with contextlib.suppress(OSError):
                os.chown(descriptor, owner, status.st_gid)
        os.chmod(descriptor, status.st_mode & 0o777)
        os.setxattr(descriptor, ACCESS_LIST, os.getxattr(source, ACCESS_LIST))


def replace(path: Path, fill: Callable[[BinaryIO], object], model: Path) -> None:
    """The new file has the permissions of `model`, if that exists."""
    target = resolved(path)
    with draft(target, 0o600 if model.exists() else 0o666) as (file, name):
        fill(file)
        file.flush()
        copy_permissions(model, file.fileno())
        os.fsync(file.fileno())
        name.replace(target)


def write_in_place(path: Path, content: bytes) -> None:
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError as error:
        if error.errno != errno.ENXIO or not path.is_fifo():
            raise
        print(f"{Path(sys.argv[0]).name}: waiting for a reader of {path}", file=sys.stderr)
        descriptor = os.open(path, os.O_WRONLY)
    os.set_blocking(descriptor, True)
    with open(descriptor, "wb") as file:
        if not path.is_file():
            file.write(content)
            return
        with contextlib.suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX)
        if 0 <= resource.getrlimit(resource.RLIMIT_FSIZE)[0] < len(content):
            raise system_error(errno.EFBIG)
        os.posix_fallocate(descriptor, 0, len(content))
        file.write(content)
        file.truncate()


def check_writable(path: Path) -> None:
    """Fails now if write_file would, as far as can be told. The file stays as it is."""
    with errors_named(path):
        if own_stream(path) is None and can_replace(path):
            with draft(resolved(path), 0o600) as (file, _):
                file.write(b"\n")


def write_file(path: Path, text: str) -> None:
    """In one step where possible. A pipe, a device, the program's own output or a file that may be
    changed but not replaced is written in place."""
    content = text.encode()
    with errors_named(path):
        if stream := own_stream(path):
            sys.stdout.flush()
            with open(stream, "wb", closefd=False) as file:
                file.write(content)
            return
        try:
            if can_replace(path):
                return replace(path, lambda file: file.write(content), path)
        except OSError as error:
            # A file that is mounted by itself, as in a container, shows only now.
            if error.errno != errno.EBUSY:
                raise
        write_in_place(path, content)


def copy_file(source: Path, path: Path) -> None:
    """In one step, with the source's permissions and times."""
    with open(source, "rb") as original, errors_named(path):
        replace(path, lambda file: shutil.copyfileobj(original, file), source)
        with contextlib.suppress(OSError):
            shutil.copystat(source, path)
