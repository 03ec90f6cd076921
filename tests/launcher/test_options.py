import os
import shutil

import pytest
from harness import ISING, LINKS, OPEN_MPI, PMSRUN, SCENARIO, SOURCE, output, run, unshare


def map_of(*options, **environment):
    lines = output(PMSRUN, "--show-map", *options, env={**os.environ, **environment}).splitlines()
    return lines[0], [line.split() for line in lines if line[0].isdigit()]


@pytest.fixture(scope="module")
def open_mpis_result(tmp_path_factory):
    program = tmp_path_factory.mktemp("open_mpi") / "ising"
    output("mpicc.openmpi", "-O2", SOURCE / "examples/ising.c", "-o", program, "-lm")
    return output(*OPEN_MPI, "-n", 4, program, 16, 20)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("ranks", [1, 3, 7, 27, 32, 64, 320])
def test_any_number_of_ranks_gives_open_mpis_result(link, ranks, open_mpis_result):
    assert len(open_mpis_result.splitlines()) == 11
    assert output(PMSRUN, "-np", ranks, "--link", link, ISING, 16, 20) == open_mpis_result


def test_a_program_without_pmsrun_is_one_rank():
    assert output(SCENARIO, "hello").startswith("0 of 1, sum 0")


def test_nodes_have_the_papers_names():
    lines = output(PMSRUN, "--mesh", "2x4x4", "--link=emu", SCENARIO, "hello").splitlines()
    assert len(lines) == 32
    assert {"5 of 32, sum 496, on s011", "31 of 32, sum 496, on s133"} < set(lines)


@pytest.mark.parametrize("ranks, shape", [(32, "2x4x4"), (64, "2x4x8"), (27, "3x3x3")])
def test_the_default_mesh(ranks, shape):
    assert map_of("-n", ranks)[0].startswith(f"mesh {shape},")


def test_a_grid_moves_ranks_to_the_nodes_that_the_map_shows():
    assert "at most 1 hop apart" in output(PMSRUN, "--grid", "4x2x2x2", "--show-map")
    shown = {row[0]: row[1] for row in map_of("--grid", "8x4")[1]}
    lines = output(PMSRUN, "--grid", "8x4", "--link", "emu", SCENARIO, "hello").splitlines()
    assert {line.split()[0]: line.split()[-1] for line in lines} == shown
    assert shown != {row[0]: row[1] for row in map_of("-n", 32)[1]}


def test_neighbours_share_a_package_and_threads_get_cores():
    machine = {"HWLOC_SYNTHETIC": "package:2 core:8 pu:1"}
    assert [row[-1] for row in map_of("-n", 4, OMP_NUM_THREADS="4", **machine)[1]] == [
        "0-3", "4-7", "8-11", "12-15"]
    rows = map_of("--mesh", "1x2x8", **machine)[1]
    assert {row[1][3] for row in rows if int(row[-1]) < 8} == set("0123")


def test_ranks_stay_within_the_launchers_affinity():
    core = max(os.sched_getaffinity(0))
    allowed = output("taskset", "-c", core, PMSRUN, "-n", 3, "grep", "allowed_list",
                     "/proc/self/status")
    assert allowed.count(f"Cpus_allowed_list:\t{core}\n") == 3


def test_variables_and_arguments_reach_the_program_as_typed():
    script = 'echo "$PMS_RANK/$PMS_SIZE|$A|$1|$2"'
    lines = output(PMSRUN, "-n", 2, "-x", "A=b =c", "sh", "-c", script, "sh", "-n", "$(x y)")
    assert sorted(lines.splitlines()) == ["0/2|b =c|-n|$(x y)", "1/2|b =c|-n|$(x y)"]


@pytest.mark.parametrize("link", LINKS)
def test_a_wrapper_may_close_the_descriptors_that_it_inherits(link):
    wrapper = "import subprocess, sys; subprocess.run(sys.argv[1:], check=True)"
    assert "2 of 3" in output(PMSRUN, "-n", 3, "--link", link, "python3", "-c", wrapper, SCENARIO,
                              "hello")


def test_it_needs_no_network_no_path_and_no_dev_shm():
    mount = shutil.which("mount")
    script = f'{mount} -t tmpfs -o size=4k,ro none /dev/shm && PATH= exec "$@"'
    result = run(*unshare("--net", "--mount"), "sh", "-c", script, "sh",
                 PMSRUN, "-n", 32, SCENARIO, "hello")
    assert (result.returncode, result.stderr, result.stdout.count("sum 496")) == (0, "", 32)


@pytest.mark.parametrize("arguments, cause", [
    ("-n 30 --mesh 2x4x4 true", "--mesh 2x4x4 has 32 nodes, but -n is 30; use --mesh 2x3x5"),
    ("-n 32 --grid 4x4 true", "try --grid 8x4"),
    ("-n 0 true", "-n takes a number from 1"),
    ("-n 3x true", "not '3x'"),
    ("-n 99999999999 true", "-n takes a number from 1"),
    ("--mesh 2x0x4 true", "2x0x4"),
    ("--mesh 2x2x2x2 true", "goes in --grid"),
    ("--mesh 99999x99999x99999 true", "99999"),
    ("--link pigeon true", "not 'pigeon'"),
    ("--frobnicate true", "--frobnicate"),
    ("-x =1 true", "-x takes NAME"),
    ("-n 2", "name a program"),
])
def test_a_bad_command_line_is_refused_with_its_cause(arguments, cause):
    result = run(PMSRUN, *arguments.split())
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize("program, status", [("./absent", 127), ("/dev/null", 126)])
def test_a_program_that_cannot_start_is_named_once(program, status):
    result = run(PMSRUN, "-n", 32, program)
    assert (result.returncode, result.stderr.count(f"cannot run '{program}'")) == (status, 1)


def test_several_programs_make_one_job():
    script = f'echo $A$B$({SCENARIO} hello | cut -d, -f1-2)'
    lines = output(PMSRUN, "--genv", "A", "a", "-np", 1, "sh", "-c", script, ":", "-x", "B=b",
                   "-np", 2, "sh", "-c", script).splitlines()
    assert sorted(lines) == ["a0 of 3, sum 3", "ab1 of 3, sum 3", "ab2 of 3, sum 3"]


def test_options_for_other_libraries_get_one_notice_and_lines_may_be_tagged():
    result = run(PMSRUN, "--mca", "btl", "self", "-mca", "pml", "-x", "--tag-output", "-np", 2,
                 "sh", "-c", "printf 'a\\nb\\n'; echo c >&2")
    assert sorted(result.stdout.splitlines()) == [
        f"[1,{rank}]<stdout>:{line}" for rank in (0, 1) for line in "ab"]
    assert result.stderr.count("ignored") == 1 and "[1,1]<stderr>:c\n" in result.stderr


def test_copies_on_one_host_are_separate_jobs_that_each_read_the_input(tmp_path):
    (tmp_path / "input").write_text("6.0\n")
    with open("input") as given:
        lines = output(PMSRUN, "--copies", 3, "-n", 2, "sh", "-c",
                       f"{SCENARIO} prompt | sed s/^/$PMS_COPY/", stdin=given).splitlines()
    assert sorted(lines) == [f"{copy}beta? got 6.0" for copy in range(3)]
