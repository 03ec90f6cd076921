import re
from pathlib import Path

import pytest
from harness import BUILD, LINKS, OPEN_MPI, PMSRUN, SOURCE, output

PMSFORT = BUILD / "bin/pmsfort"
HEAT = SOURCE / "examples/heat.f90"
BINDINGS = ["-fallow-argument-mismatch", "-w", SOURCE / "tests/programs/bindings.f"]


def result_of(*command):
    Path("heat.dat").unlink(missing_ok=True)
    return output(*command), Path("heat.dat").read_bytes()


def test_the_lattice_example_gives_open_mpis_result_compiled_relinked_or_as_it_is():
    output(PMSFORT, HEAT, "-o", "compiled")
    output("mpifort.openmpi", "-c", HEAT)
    output(PMSFORT, "heat.o", "-o", "relinked")
    output("mpifort.openmpi", "heat.o", "-o", "theirs")
    expected = result_of(*OPEN_MPI, "-n", 6, "./theirs")
    assert len(expected[0].splitlines()) == 4 and len(expected[1]) == 4 * 48 * 48
    for program, link in zip(["compiled", "relinked", "theirs"], LINKS):
        assert result_of(PMSRUN, "-n", 32, "--link", link, f"./{program}") == expected


@pytest.mark.parametrize("compiler", [PMSFORT, "mpifort.openmpi"])
def test_texts_indices_and_callbacks_behave_as_under_open_mpi(compiler):
    output("mpifort.openmpi", *BINDINGS, "-o", "theirs")
    output(compiler, *BINDINGS)
    expected = sorted(output(*OPEN_MPI, "-n", 3, "./theirs").splitlines())
    assert len(expected) == 3 * 8
    assert sorted(output(PMSRUN, "-n", 3, "./a.out").splitlines()) == expected


def parameters_in(files):
    text = "".join(path.read_text() for path in files)
    found = re.findall(r"^ +parameter *\((MPI_\w+) *= *(-?\d+)(-1)?\)", text, re.M)
    return {name: int(value) + int(less or 0) for name, value, less in found}


def test_every_constant_is_open_mpis():
    folder = Path(output("pkg-config", "--variable=includedir", "ompi-c").strip())
    theirs = parameters_in(folder.glob("mpif*.h"))
    ours = parameters_in([BUILD / "lib/pms-mpi/fortran/mpif.h"])
    common = ours.keys() & theirs.keys()
    assert len(common) > 250
    assert {name: ours[name] for name in common} == {name: theirs[name] for name in common}
