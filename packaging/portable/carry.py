"""carry.py TOOLS PREFIX: copies the libraries that a portable build carries into its PREFIX.

TOOLS is the environment from conda-forge. A rank has lib/pms-mpi on its library path and may use
these same libraries itself. So each copy gets a name of its own, and binds to its own symbols.
"""
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
GLIBC = re.compile(r"(ld-linux-x86-64|libc|libdl|libm|libpthread|librt)\.so\.\d")
DT_SYMBOLIC, DT_BIND_NOW, DT_FLAGS_1 = 16, 24, 0x6ffffffb


def output(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True)


def carried_name(name: str) -> str:
    return f"libpms_carried_{name.removeprefix('lib').partition('.')[0]}.so"


def replace(file: Path, old: bytes, new: bytes) -> int:
    content = file.read_bytes()
    file.write_bytes(content.replace(old, new))
    return content.count(old)


def carry(library: Path, tools: Path, folder: Path, scratch: Path) -> None:
    copy = Path(shutil.copy(library, scratch / carried_name(library.name)))
    output(tools / "bin/x86_64-conda-linux-gnu-strip", copy)
    # patchelf cannot add DT_SYMBOLIC. It takes the place of an entry that the next one repeats.
    entries = [struct.pack("<QQQ", tag, 0, DT_FLAGS_1) for tag in (DT_BIND_NOW, DT_SYMBOLIC)]
    if replace(copy, *entries) != 1:
        sys.exit(f"{library} does not have the dynamic entries that were expected")
    # Folders that conda has pointed at the environment, such as etc/xml, become the host's.
    replace(copy, bytes(tools), b"/" * len(bytes(tools)))

    def patch(*options: object) -> str:
        return output(tools / "bin/patchelf", *options, copy)

    for needed in patch("--print-needed").split():
        if needed.startswith("libiconv."):  # glibc has its functions, without the "lib".
            names = scratch / "names"
            names.write_text("".join(f"libiconv{x} iconv{x}\n" for x in ["", "_open", "_close"]))
            patch("--rename-dynamic-symbols", names)
            patch("--remove-needed", needed)
        elif not GLIBC.fullmatch(needed):
            patch("--replace-needed", needed, carried_name(needed))
            carry(tools / "lib" / needed, tools, folder, scratch)
    patch("--set-soname", copy.name)
    patch("--set-rpath", "$ORIGIN")
    copy.chmod(0o755)
    shutil.move(copy, folder / copy.name)


def tar_part_of_libarchive(tools: Path, scratch: Path) -> Path:
    """The whole library would bring OpenSSL and five compressors."""
    calls = re.findall(r"^ +PMS_FUNCTION\((\w+)\);",
                       (SOURCE / "apps/launcher/cluster/tar.cpp").read_text(), re.MULTILINE)
    library, exports = scratch / "libarchive.so", scratch / "exports"
    exports.write_text(f"{{ global: {''.join(f'archive_{call};' for call in calls)} local: *; }};")
    output(tools / "bin/x86_64-conda-linux-gnu-gcc", "-shared", "-o", library,
           f"-Wl,--version-script={exports},--gc-sections,--no-undefined,-z,now",
           "-Wl,--disable-new-dtags", *(f"-uarchive_{call}" for call in calls),
           tools / "lib/libarchive.a", tools / "lib/libiconv.so")
    return library


def main(tools: Path, prefix: Path) -> None:
    folder = prefix / "lib/pms-mpi"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for library in (tools / "lib/libhwloc.so", tools / "lib/libsodium.so",
                        tar_part_of_libarchive(tools, scratch)):
            carry(library, tools, folder, scratch)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
