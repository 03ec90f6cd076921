"""Debian's kernel, the driver built for it and an initramfs. Nothing is installed on the host."""
import contextlib
import fcntl
import hashlib
import lzma
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import Failure
from .modules import copy_modules

PACKAGES = "qemu-system-x86 busybox-static cpio linux-headers-amd64"
# For sharing folders with the host.
STOCK_MODULES = ["virtio_pci", "9pnet_virtio", "9p"]
# As Debian 12 and 13 name them. Cloud and real-time kernels have a word before the architecture.
STOCK_HEADERS = re.compile(r"linux-headers-6\.(1\.0-\d+|12\.\d+\+deb13(\+\d+)?)-amd64")
INIT = Path(__file__).with_name("init.sh")


@dataclass
class Image:
    kernel: Path
    initramfs: Path
    modules: Path


def run(*command: object, folder: Path, given: bytes = b"") -> bytes:
    result = subprocess.run(list(map(str, command)), cwd=folder, input=given, capture_output=True)
    if result.returncode != 0:
        raise Failure(f"{command[0]} failed:\n{result.stderr.decode(errors='replace')}")
    return result.stdout


def newest_headers() -> Path:
    found = [path for path in Path("/usr/src").glob("linux-headers-*-amd64")
             if STOCK_HEADERS.fullmatch(path.name)]
    if not found or not all(map(shutil.which, ["qemu-system-x86_64", "busybox", "cpio", "make"])):
        raise Failure(f"this needs Debian 12 or 13, and: apt-get install {PACKAGES}")
    return max(found, key=lambda path: [int(number) for number in re.findall(r"\d+", path.name)])


def cached(path: Path, make: Callable[[Path], None]) -> Path:
    """A folder that is either whole or absent."""
    if not path.exists():
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            (Path(scratch) / "kept").mkdir()
            make(Path(scratch))
            (Path(scratch) / "kept").rename(path)
    return path


def root_with_kernel(release: str, scratch: Path) -> Path:
    """This host's if it has the kernel, as with Debian 13's headers; or else the package's."""
    if os.access(f"/boot/vmlinuz-{release}", os.R_OK):
        return Path("/")
    print(f"pms-vm: fetching Debian's kernel {release}", file=sys.stderr)
    try:
        run("apt-get", "download", f"linux-image-{release}", folder=scratch)
    except Failure as failure:
        raise Failure(f"{failure}Try: apt-get update && apt-get install linux-headers-amd64")
    run("dpkg-deb", "--extract", next(scratch.glob("*.deb")), "all", folder=scratch)
    return scratch / "all"


def uncompressed(kernel: bytes) -> bytes:
    """QEMU can start this form too, and the guest would take seconds to unpack the other."""
    start = kernel.find(b"\xfd7zXZ\0")
    with contextlib.suppress(lzma.LZMAError):
        if start >= 0 and (code := lzma.LZMADecompressor().decompress(kernel[start:])):
            return code
    return kernel


def unpack_kernel(release: str, scratch: Path) -> None:
    root = root_with_kernel(release, scratch)
    (scratch / "kept/kernel").write_bytes(
        uncompressed((root / f"boot/vmlinuz-{release}").read_bytes()))
    modules = next(path for lib in ["lib", "usr/lib"]
                   if (path := root / lib / "modules" / release).exists())
    if root == Path("/"):
        (scratch / "kept/modules").symlink_to(modules)
    else:
        modules.rename(scratch / "kept/modules")


def pack_initramfs(headers: Path, stock: Path, driver: Path, scratch: Path) -> None:
    print("pms-vm: building the driver", file=sys.stderr)
    build, root = scratch / "driver", scratch / "root"
    shutil.copytree(driver, build, copy_function=shutil.copyfile)
    run("make", f"-j{os.cpu_count()}", "-C", headers, f"M={build}", folder=scratch)
    for folder in ["bin", "stock", "driver"]:
        (root / folder).mkdir(parents=True)
    copy_modules(stock / "modules", STOCK_MODULES, root / "stock")
    for module in build.glob("*.ko"):
        run("strip", "--strip-debug", "-o", root / "driver" / module.name, module, folder=scratch)
    shutil.copy(str(shutil.which("busybox")), root / "bin")
    shutil.copy(INIT, root / "init")
    (root / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    archive = run("cpio", "-o", "-H", "newc", "-R", "0:0", folder=root, given=names.encode())
    (scratch / "kept/initramfs").write_bytes(archive)


def prepare(driver: Path) -> Image:
    headers = newest_headers()
    release = headers.name.removeprefix("linux-headers-")
    digest = hashlib.sha256(release.encode())
    for source in [*sorted(driver.iterdir()), INIT, Path(__file__)]:
        digest.update(source.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pms-mpi"
    cache.mkdir(parents=True, exist_ok=True)
    with open(cache / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        stock = cached(cache / f"debian-{release}",
                       lambda scratch: unpack_kernel(release, scratch))
        ours = cached(cache / digest.hexdigest()[:16],
                      lambda scratch: pack_initramfs(headers, stock, driver, scratch))
    return Image(stock / "kernel", ours / "initramfs", stock / "modules")
