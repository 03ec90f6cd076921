"""Refuses an #include that reaches into another folder other than by that layer's name.

usage: check_includes.py LAYERS FILE...

The compiler finds "NAME/file.hpp" only for the targets that use the layer NAME. But it would also
follow a relative path, an absolute one, or a path through a layer into a folder inside it.
"""
import functools
import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)')
TOP = Path(__file__).resolve().parents[1]


@functools.cache
def owner(folder: Path) -> Path:
    """The nearest folder that is built as a unit."""
    is_unit = (folder / "CMakeLists.txt").exists() or folder.parent in (TOP, folder)
    return folder if is_unit else owner(folder.parent)


def faults(source: Path, layers: dict[str, Path]) -> Iterator[str]:
    for number, line in enumerate(source.read_text(errors="replace").splitlines(), 1):
        if not (match := INCLUDE.match(line)):
            continue
        name, _, rest = match[1].partition("/")
        if (target := source.parent / match[1]).is_file():
            allowed = owner(source.parent)
        elif name in layers and (target := layers[name] / rest).is_file():
            allowed = layers[name]
        elif ".." in Path(match[1]).parts:
            yield f'{source}:{number}: error: "{match[1]}" leaves its include folder'
            continue
        else:
            continue
        if (reached := owner(target.resolve().parent)) != allowed:
            yield (f'{source}:{number}: error: "{match[1]}" reaches into {reached}; include it by '
                   "the name of its layer, which must be below this one")


def main(roots: str, *files: str) -> int:
    layers = {link.name: link.resolve() for link in Path(roots).glob("*/*") if link.is_dir()}
    found = [fault for file in files for fault in faults(Path(file).resolve(), layers)]
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
