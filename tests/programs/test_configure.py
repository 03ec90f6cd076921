"""Building from source on machines that lack something."""
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output, run

PARTS = ["PMIX", "LIBFABRIC", "FORTRAN", "LATTICE"]


def configure(*options, **settings):
    return run("cmake", "-S", SOURCE, "-B", "made", "-G", "Ninja", *options, **settings)


def without_headers(*names):
    """Options with which headers are found only in a folder that has all but these."""
    Path("root/usr/include").mkdir(parents=True)
    for entry in Path("/usr/include").iterdir():
        if entry.name not in names:
            Path("root/usr/include", entry.name).symlink_to(entry)
    return [f"-DCMAKE_FIND_ROOT_PATH={Path('root').resolve()}",
            "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]


def path_with(*programs):
    Path("bin").mkdir()
    for program in programs:
        Path("bin", program).symlink_to(shutil.which(program))
    return {"PATH": str(Path("bin").resolve())}


def write_script(name, text):
    Path(name).write_text(f"#!/bin/sh\n{text}\n")
    Path(name).chmod(0o755)


def test_one_run_names_all_that_is_missing_and_how_to_get_it():
    options = without_headers("sodium.h", "hwloc.h")
    Path("root/usr/include/hwloc.h").write_text("#define HWLOC_API_VERSION 0x10b00\n")
    result = configure(*options, "-DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON")
    assert result.returncode != 0
    advice = result.stderr.partition("cannot be built without")[2]
    for line in ["hwloc 2.1 or later", "apt-get install libfmt-dev libhwloc-dev libsodium-dev\n",
                 "dnf install fmt-devel hwloc-devel libsodium-devel\n",
                 "conda-forge fmt libhwloc libsodium\n"]:
        assert line in advice


def test_an_optional_part_is_left_out_with_the_reason_unless_it_was_asked_for():
    result = configure(*without_headers("rdma", "hwy"), "-DPMS_FORTRAN=OFF")
    assert result.returncode == 0, result.stderr
    for line in ["Left out: the ofi link, for want of\n  - libfabric", "install libhwy-dev\n",
                 "mpi_f08, because PMS_FORTRAN is OFF"]:
        assert line in result.stderr
    targets = output("ninja", "-C", "made", "-t", "targets", "all")
    assert "pmsrun:" in targets
    assert [name for name in ["pms_ofi", "pms-su3", "mpi_f08.mod"] if name in targets] == []

    result = configure("-DPMS_LIBFABRIC=ON")
    assert result.returncode != 0
    assert "libfabric-dev" in result.stderr.partition("cannot be built without")[2]
    Path("root/usr/include/rdma").symlink_to("/usr/include/rdma")
    result = configure()
    assert result.returncode == 0 and "ofi link" not in result.stderr


def test_an_old_compiler_is_named():
    write_script("old", 'exec g++ -w -U__GNUC__ -D__GNUC__=11 "$@"')
    result = configure(f"-DCMAKE_CXX_COMPILER={Path('old').resolve()}")
    assert result.returncode != 0 and "GCC 12 or Clang 16 or later" in result.stderr


def test_a_recent_python_is_found_beside_an_old_python3():
    path = path_with("dirname", "readlink")
    write_script("bin/python3", "exit 1")
    result = run(BUILD / "bin/pms-plan", "--version", env=path)
    assert result.returncode == 2 and "needs Python 3.11 or later" in result.stderr
    write_script("bin/python3.12", f'echo used >>"{Path.cwd()}/log"; exec {sys.executable} "$@"')
    assert "PMS-MPI" in output(BUILD / "bin/pms-plan", "--version", env=path)
    assert Path("log").read_text() == "used\n" * 2
    configure(env={**os.environ, "PATH": f"{path['PATH']}:{os.environ['PATH']}"})
    found = re.search("^PYTHON:FILEPATH=(.*)", Path("made/CMakeCache.txt").read_text(), re.M)[1]
    output(found, "-c", "import tomllib")


def test_without_apt_the_demo_says_what_to_install():
    result = run(SOURCE / "scripts/demo", env=path_with("awk", "cat", "dirname", "sort"))
    assert result.returncode == 1 and result.stderr.count("\n") == 4
    for words in ["dnf install gcc-c++ libstdc++-static cmake", " hwloc-devel ", " libhwloc "]:
        assert words in result.stderr


@pytest.mark.full
@pytest.mark.timeout(1500)
def test_clang_builds_it_with_nothing_optional_and_what_is_left_out_says_so():
    result = configure("-DPMS_WERROR=ON", "-DPMS_CCACHE=ON", "-DCMAKE_C_COMPILER=clang-22",
                       "-DCMAKE_CXX_COMPILER=clang++-22", *(f"-DPMS_{part}=OFF" for part in PARTS))
    assert result.returncode == 0, result.stderr
    output("nice", "ninja", "-C", "made", "-j", 2, timeout=1400)
    output("cmake", "--install", "made", "--prefix", "prefix")
    pmsrun, ising = "prefix/bin/pmsrun", "made/examples/ising"
    output(pmsrun, "-n", 3, "-x", "PMS_EXPECTED_MPI=PMS-MPI", BUILD / "tests/compat_test",
           timeout=300)
    assert not Path("prefix/bin/pms-su3").exists()
    for command, cause in [([pmsrun, "--link", "ofi", "-n", 2], "built without the ofi link"),
                           (["env", "PMIX_NAMESPACE=job"], "built without PMIx")]:
        result = run(*command, ising, 8, 1)
        assert result.returncode != 0 and cause in result.stderr
