"""That scripts/tidy.py repeats what it must, and sees what a newer compiler would refuse."""
import json
import sys
import uuid
from pathlib import Path

import pytest
from harness import SOURCE, run

pytestmark = pytest.mark.full
SETTINGS = "{Checks: '-*,modernize-use-nullptr', WarningsAsErrors: '*', HeaderFilterRegex: '.*'}"
HEADER = """inline int* none() { return 0; }  // NOLINT
#ifdef OTHER
inline int* other() { return 0; }
#endif
"""


@pytest.fixture(autouse=True)
def project():
    source = Path("a.cpp").resolve()
    # The comment keeps this run from finding an earlier one's verdict.
    source.write_text(f'#include "a.hpp"  // {uuid.uuid4()}\ntypedef int Number;\n')
    Path("a.hpp").write_text(HEADER)
    Path(".clang-tidy").write_text(SETTINGS)
    Path("compile_commands.json").write_text(json.dumps([{
        "directory": str(source.parent), "file": str(source),
        "command": f"/usr/bin/c++ -std=c++20 -c {source}"}]))


def tidy():
    return run(sys.executable, SOURCE / "scripts/tidy.py", ".", "a.cpp", timeout=110)


@pytest.mark.parametrize("file, old, new", [
    ("a.cpp", "Number;", "Number; int* pointer = 0;"),
    ("a.hpp", "NOLINT", ""),
    (".clang-tidy", "use-nullptr", "use-using"),
    ("compile_commands.json", " -c ", " -DOTHER -c "),
])
def test_a_file_is_checked_again_only_when_an_input_changes(file, old, new):
    assert "0 unchanged, 1 passed" in tidy().stdout
    assert "1 unchanged, 0 passed" in tidy().stdout
    Path(file).write_text(Path(file).read_text().replace(old, new))
    for _ in range(2):
        result = tidy()
        assert result.returncode == 1 and "[modernize-use-" in result.stdout


def test_files_that_are_compiled_together_are_each_checked_as_a_main_file():
    Path(".clang-tidy").write_text(SETTINGS.replace("modernize-use-nullptr", "misc-unused-*"))
    Path("b.cpp").write_text("namespace space {}\nnamespace unused = space;\n")
    unit = Path("Unity/unity_0_cxx.cxx").resolve()
    unit.parent.mkdir()
    unit.write_text("".join(f'#include "{Path(name).resolve()}"\n' for name in ["a.cpp", "b.cpp"]))
    Path("compile_commands.json").write_text(json.dumps([{
        "directory": ".", "file": str(unit), "command": f"/usr/bin/c++ -o unit.o -c {unit}"}]))
    result = tidy()
    assert result.returncode == 1 and "/b.cpp:2:11: error: namespace alias" in result.stdout
    Path("b.cpp").write_text("namespace space {}\n")
    assert "0 unchanged, 1 passed" in tidy().stdout


def test_an_include_that_only_gcc_12_can_do_without_is_missed():
    code = "#include <filesystem>\n#include <fstream>\nint least = std::min({1, 2, 3});\n"
    Path("a.cpp").write_text(code)
    result = tidy()
    if "without micromamba" in result.stderr and result.returncode == 0:
        pytest.skip(result.stderr)
    assert result.returncode == 1 and "no matching function for call to 'min'" in result.stdout
    Path("a.cpp").write_text("#include <algorithm>\n" + code)
    assert tidy().returncode == 0
