"""pms.h and pms-linktest on the emulator."""
import shutil

import pytest
from guest import TESTS, link_table
from harness import BUILD, PMSRUN, SOURCE, output, run

LINKTEST = [PMSRUN, "--link", "emu", "--mesh", "2x4x4", BUILD / "bin/pms-linktest"]


def test_a_c_program_learns_its_place_and_its_neighbours():
    output(BUILD / "bin/pmscc", SOURCE / "kernel/tests/pms_program.c", "-lpms")
    lines = output(PMSRUN, "--link", "emu", "-n", 32, "./a.out").splitlines()
    assert len(lines) == 32
    assert {"0 0: 16 16 4 12 1 3", "7 0: 23 23 11 3 4 6", "31 1: 15 15 19 27 28 30"} < set(lines)


@pytest.mark.parametrize("switch", [["--strict"], ["-x", "PMS_CHECK_CABLES=1"]])
def test_the_check_of_the_cables_leaves_no_packet_for_the_program(switch):
    lines = output(PMSRUN, "--link", "emu", "--mesh", "1x2x3", *switch, TESTS / "pms_program")
    assert "0 0: 0 0 3 3 1 2" in lines.splitlines()


@pytest.mark.parametrize("name", ["fixed.f", "free.f90"])
def test_so_does_a_fortran_program(name):
    shutil.copy(SOURCE / "kernel/tests/pms_program.f", name)
    output("gfortran", "-Wall", "-Werror", "-Wno-unused-parameter", f"-I{BUILD}/include/pms-mpi",
           name, f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lpms")
    lines = output(PMSRUN, "--link", "emu", "--mesh", 3, "./a.out").splitlines()
    assert sorted(map(str.split, lines)) == [["0", "0", "2"], ["1", "1", "0"], ["2", "0", "1"]]


@pytest.mark.parametrize("launcher, cause", [
    ([PMSRUN, "-n", 2], "this job has no cards"),
    ([PMSRUN, "--link", "pms"], "run the program with pms-vm"),
    ([], "is none of s000 to s133 in the mesh 2x4x4"),
])
def test_a_program_without_cards_is_told_what_to_do(launcher, cause):
    result = run(*launcher, TESTS / "pms_program")
    assert result.returncode == 1
    assert cause in result.stderr


def test_the_link_test_counts_repeats():
    table = link_table(output("env", "PMS_EMU_CORRUPT=3", *LINKTEST, "--volume", "300K"))
    assert len(table) == 192
    assert {(row["bytes"], row["errors"], row["verdict"]) for row in table.values()} == {
        ("307200", "0", "ok")}
    assert all(int(row["repeats"]) > 0 for row in table.values())


@pytest.mark.parametrize("mesh", ["1x1x1", "1x2x3", "3x3x3"])
def test_the_link_test_passes_on_short_and_odd_axes(mesh):
    table = output(PMSRUN, "--link", "emu", "--mesh", mesh, BUILD / "bin/pms-linktest")
    assert {row["verdict"] for row in link_table(table).values()} == {"ok"}


@pytest.mark.parametrize("option", ["--volume=0", "--volume=lots", "--volume=-1", "--timeout=0"])
def test_the_link_test_refuses_a_bad_option(option):
    result = run(BUILD / "bin/pms-linktest", option)
    assert result.returncode == 2
    assert option.split("=")[0] in result.stderr
