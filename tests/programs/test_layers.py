"""That the layers are kept apart."""
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output, run

COMMANDS = json.loads((BUILD / "compile_commands.json").read_text())


def compiles(entry, source):
    unit = Path(entry["file"])
    return unit == source or (unit.parent.name == "Unity" and f'"{source}"' in unit.read_text())


@pytest.mark.parametrize("source, above, below", [
    ("common/base/text.cpp", "mesh/mesh.hpp", "base/error.hpp"),
    ("common/job/job.cpp", "libpms/card.hpp", "mesh/mesh.hpp"),
    ("kernel/libpms/card.cpp", "fabric/link.hpp", "job/job.hpp"),
    ("libmpi_pms/fabric/core_share.cpp", "shm/shm_link.hpp", "job/job.hpp"),
    ("libmpi_pms/fabric/shm/shm_link.cpp", "tcp/tcp_connections.hpp", "fabric/link.hpp"),
    ("libmpi_pms/message/sender.cpp", "shm/shm_link.hpp", "fabric/link.hpp"),
    ("libmpi_pms/io/file.cpp", "mpi.h", "comm/group.hpp"),
    ("libmpi_pms/api/groups.cpp", "openmpi/face.hpp", "face.hpp"),
    ("libmpi_pms/api/groups.cpp", "fortran/convert.hpp", "io/file.hpp"),
    ("apps/launcher/pmsrun/head.cpp", "fabric/link.hpp", "job/job.hpp"),
    ("apps/launcher/options/options.cpp", "placement/mapping.hpp", "spec/job_spec.hpp"),
    ("apps/launcher/ranks/supervisor.cpp", "options/options.hpp", "streams/printer.hpp"),
    ("apps/physics/lattice/halo.cpp", "base/error.hpp", "mpi.h"),
])
def test_the_compiler_finds_the_headers_below_a_layer_and_no_others(source, above, below):
    commands = [each["command"] for each in COMMANDS if compiles(each, SOURCE / source)]
    assert commands
    probe = "".join(f'#if __has_include("{name}")\n{name}\n#endif\n' for name in [above, below])
    for command in commands:  # One for each face.
        folders = [word for word in shlex.split(command) if word.startswith("-I")]
        assert output("c++", "-E", "-P", "-xc++", *folders, "-", input=probe).split() == [below]


@pytest.mark.parametrize("source, include, is_allowed", [
    ("lib/low/a.cpp", "low/a.hpp", True),
    ("lib/low/a.cpp", "a.hpp", True),
    ("lib/low/a.cpp", "../high/a.hpp", False),
    ("lib/low/a.cpp", "low/../high/a.hpp", False),
    ("lib/low/a.cpp", "{top}/lib/high/a.hpp", False),
    ("lib/low/a.cpp", "../../../lib/high/a.hpp", False),
    ("lib/low/a.cpp", "inner/a.hpp", False),
    ("lib/high/a.cpp", "low/inner/a.hpp", False),
])
def test_no_spelling_gets_round_that(tmp_path, source, include, is_allowed):
    for folder in map(Path, ["lib/low", "lib/low/inner", "lib/high"]):
        folder.mkdir(parents=True)
        (folder / "CMakeLists.txt").touch()
        (folder / "a.hpp").touch()
        Path("layers", folder.name).mkdir(parents=True)
        Path("layers", folder.name, folder.name).symlink_to(folder.resolve())
    Path("cmake").mkdir()
    Path(source).write_text(f'\n#include "{include.format(top=tmp_path)}"\n')
    result = run(sys.executable, shutil.copy(SOURCE / "cmake/check_includes.py", "cmake"), "layers",
                 source)
    assert (result.returncode == 0, f"{source}:2: error" not in result.stderr) == (is_allowed,) * 2


@pytest.mark.parametrize("pattern, home", [
    (r"LinkKind|plan\(\)\.(link|cabled|loopback_relay)", "fabric"),
    (r"ompi_|OMPI_|pms_bytes|pms_cancelled|mpi_fortran_", "abi/openmpi"),
])
def test_only_one_folder_of_the_library_knows(pattern, home):
    library = SOURCE / "libmpi_pms"
    knowing = [file for file in library.rglob("*")
               if file.suffix in (".c", ".h", ".cpp", ".hpp", ".py")
               and re.search(pattern, file.read_text())]
    assert knowing and [file for file in knowing if library / home not in file.parents] == []
