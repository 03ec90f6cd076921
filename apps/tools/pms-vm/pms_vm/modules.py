"""Picks modules of Debian's kernel for a guest, which has no modprobe."""
import lzma
import re
from collections.abc import Iterable
from pathlib import Path

from . import Failure


def module_name(file: str) -> str:
    return Path(file).name.split(".")[0].replace("-", "_")


def copy_modules(tree: Path, names: Iterable[str], folder: Path) -> None:
    """With all that they depend on, as files that sort in the order in which they must load."""
    files = {module_name(path.name): path for path in (tree / "kernel").rglob("*.ko*")}
    present = set(map(module_name, (tree / "modules.builtin").read_text().split()))
    copied: list[str] = []

    def add(name: str) -> None:
        if name in present or name in copied:
            return
        if name not in files:
            raise Failure(f"Debian's kernel has no module '{name}'")
        code = files[name].read_bytes()
        if files[name].suffix == ".xz":
            code = lzma.decompress(code)
        needs = re.search(rb"\0depends=([^\0]*)", code)
        for other in re.findall("[^,]+", needs[1].decode() if needs else ""):
            add(module_name(other))
        (folder / f"{len(copied):03}-{name}.ko").write_bytes(code)
        copied.append(name)

    for name in names:
        add(name.replace("-", "_"))
