"""pms-with, and pmsrun under other launchers' names."""
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SOURCE, SYSTEM, output, run
from no_ssh import disable_ssh
from test_loading import compiler_for

WITH = BUILD / "bin/pms-with"
WHICH = SOURCE / "tests/compat/which.c"
HYDRA = shutil.which("mpiexec.hydra")
JOB = f"{HYDRA} -n 2 printenv PMS_SIZE"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """Each says how many ranks it has, and on which MPI. They are built under pms-with."""
    folder = tmp_path_factory.mktemp("programs")
    for mpi in ["openmpi", "mpich"]:
        output(WITH, f"mpicc.{mpi}", WHICH, "-o", folder / mpi)
    return folder


def shell(script, *before):
    return output(*before, WITH, "sh", "-ec", script)


@pytest.mark.parametrize("name", ["mpiexec", "mpirun", "mpiexec.openmpi", "mpirun.openmpi",
                                  "mpiexec.mpich", "mpirun.mpich", "mpiexec.hydra"])
def test_a_launcher_is_replaced_by_name_and_by_path(programs, name):
    job = f"-n 1 {programs}/openmpi : -n 2 {programs}/mpich"
    assert shell(f"{name} {job}; {shutil.which(name)} {job}") == "3 on PMS-MPI\n" * 2


@pytest.mark.parametrize("name", ["orterun", "prterun", "mpiexec.gforker"])
def test_so_is_one_that_an_environment_puts_first_on_the_path_or_links_to(name):
    Path("bin").mkdir()
    shutil.copy(shutil.which("false"), f"bin/{name}")
    Path("bin/launch").symlink_to(name)
    assert shell(f"PATH=$PWD/bin:$PATH; {name} -n 1 echo a; launch -n 1 echo b") == "a\nb\n"


def test_a_script_with_a_launchers_name_still_runs():
    Path("mpiexec").write_text(f'#!/bin/sh\nexec {HYDRA} -n 2 "$@"\n')
    Path("mpiexec").chmod(0o755)
    assert output(WITH, "./mpiexec", "printenv", "PMS_SIZE") == "2\n2\n"


def test_a_system_with_no_launcher_gets_one_and_no_compiler():
    Path("readlink").symlink_to(shutil.which("readlink"))
    script = "mpiexec -n 1 /bin/echo a; mpirun -n 1 /bin/echo b; ! command -v mpicc"
    assert output(WITH, "/bin/sh", "-ec", script, env={"PATH": Path.cwd()}) == "a\nb\n"


@pytest.mark.parametrize("mpi", ["openmpi", "mpich"])
def test_a_program_with_no_launcher_is_ours_too_but_was_built_for_its_own_mpi(programs, mpi):
    assert output(WITH, programs / mpi) == "1 on PMS-MPI\n"
    needed = re.findall(r"\[(libmpi\S*)\]", output("readelf", "-d", programs / mpi))
    assert needed == ["libmpi.so.40" if mpi == "openmpi" else "libmpich.so.12"]


def test_pytest_can_use_mpi_and_then_start_jobs_that_start_jobs():
    Path("test_it.py").write_text(f"""if True:
        import subprocess
        from mpi4py import MPI
        def test_it():
            assert "PMS-MPI" in MPI.Get_library_version()
            inner = "{JOB}"
            assert subprocess.check_output(f"mpirun -n 2 {{inner}}".split()) == b"2\\n" * 4
        """)
    assert "1 passed" in output(WITH, sys.executable, "-m", "pytest", "test_it.py",
                                env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"})


STARTS = r"""
#define _GNU_SOURCE
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
extern char** environ;
int main(int count, char** words) {
  char *shell[] = {"sh", "-c", words[1], NULL}, *none[] = {NULL};
  pid_t child;
  for (int way = 0; way < 11; ++way) {
    clearenv();
    if (way == 0) posix_spawn(&child, "/bin/sh", NULL, NULL, shell, none);
    else if (way == 1) posix_spawnp(&child, "sh", NULL, NULL, shell, none);
    else if (way == 2) system(words[1]);
    else if (way == 3) pclose(popen(words[1], "w"));
    else if (vfork() == 0) {
      if (way == 4) execve("/bin/sh", shell, NULL);
      if (way == 5) execv("/bin/sh", shell);
      if (way == 6) execvp("sh", shell);
      if (way == 7) execvpe("sh", shell, none);
      if (way == 8) execl("/bin/sh", "sh", "-c", words[1], NULL);
      if (way == 9) execlp("sh", "sh", "-c", words[1], NULL);
      if (way == 10) execle("/bin/sh", "sh", "-c", words[1], NULL, none);
      _exit(1);
    }
    wait(NULL);
  }
}"""


def test_an_empty_environment_is_no_way_round_it(programs):
    output("cc", "-w", "-xc", "-", input=STARTS)
    assert output(WITH, "./a.out", f"{JOB}; {programs}/mpich") == "2\n2\n1 on PMS-MPI\n" * 11


@pytest.mark.parametrize("libc", ["2.12", "2.17", "2.28", "musl"])
def test_a_child_with_another_c_library_starts_its_own_in_every_way(libc):
    output(*compiler_for(libc), "-w", "-xc", "-", input=STARTS)
    result = run(WITH, "./a.out", "echo ${LD_PRELOAD:+kept}.")
    assert (result.stdout, result.stderr) == ((".\n" if libc == "musl" else "kept.\n") * 11, "")


def test_a_sanitized_program_is_replaced_and_still_checked():
    output("mpicc.mpich", "-fsanitize=address", WHICH)
    assert output(WITH, "./a.out") == "1 on PMS-MPI\n"
    assert "heap-buffer-overflow" in run(WITH, "./a.out", "overrun").stderr


def test_a_childs_own_preloads_and_other_variables_are_kept():
    text = output(WITH, "env", "-i", "A=1", "LD_PRELOAD=libm.so.6", "B=2", "/usr/bin/env")
    assert re.fullmatch(r"A=1\nLD_PRELOAD=libm.so.6:\S+with.so:\S+loader.so\nB=2\n", text)
    assert shell("PMS_WITH=0 printenv LD_PRELOAD", "env", "LD_PRELOAD=libm.so.6") == "libm.so.6\n"


def test_it_can_be_switched_off_and_on_again_and_nested(programs):
    job = f"{HYDRA} -n 2 {programs}/mpich"
    assert shell(f"export PMS_WITH=0; {job}; {WITH} {job}") == "2 on another\n2 on PMS-MPI\n"
    assert output(WITH, WITH, "printenv", "LD_PRELOAD") == output(WITH, "printenv", "LD_PRELOAD")


def test_pms_compare_still_gets_the_other_mpi(programs):
    assert "2 on another" in run(WITH, BUILD / "bin/pms-compare", programs / "mpich").stdout


@pytest.mark.parametrize("command", ["ompi_info --version", "mpichversion", "mpicc.mpich -show",
                                     "mpif90.openmpi --showme", f"ldd {SYSTEM}/libmpichfort.so"])
def test_what_tells_a_build_about_the_other_mpi_says_the_same(command):
    plain, under = (re.sub(r"0x\w+", "", output(*start, *command.split()))
                    for start in [[], [WITH]])
    assert under == plain


def test_cmake_finds_the_systems_mpi_and_ctest_uses_ours_only_under_it():
    Path("CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.20)
        project(which C)
        find_package(MPI REQUIRED)
        add_executable(which {WHICH})
        target_link_libraries(which MPI::MPI_C)
        enable_testing()
        add_test(NAME which COMMAND ${{MPIEXEC_EXECUTABLE}} -n 2 $<TARGET_FILE:which>)""")
    shell("cmake -B build -DMPI_EXECUTABLE_SUFFIX=.mpich; cmake --build build")
    assert str(BUILD) not in Path("build/CMakeCache.txt").read_text()
    assert "2 on PMS-MPI" in output(WITH, "ctest", "--test-dir", "build", "-V")
    assert "2 on another" in output("ctest", "--test-dir", "build", "-V")


def test_a_moved_installation_works_with_a_space_in_its_path(programs):
    prefix = Path("a b").resolve()
    (prefix / "bin").mkdir(parents=True)
    (prefix / "lib").symlink_to(BUILD / "lib")
    for program in [WITH, PMSRUN]:
        shutil.copy(program, prefix / "bin")
    Path("link").symlink_to(prefix / "bin/pms-with")
    result = run("./link", "sh", "-ec", f"env -i {JOB}; env -i {programs}/openmpi; mpichversion")
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("2\n2\n1 on PMS-MPI\nMPICH")


def test_the_command_gets_its_arguments_and_gives_its_status():
    Path("a=b").symlink_to("/bin/sh")
    result = run(WITH, "--", "./a=b", "-c", 'printf "<%s>" "$@"; exit 7', "sh", "", "$x *", "-h")
    assert (result.returncode, result.stdout) == (7, "<><$x *><-h>")


@pytest.mark.parametrize("words, status, cause", [
    ([], 2, "name a command"), (["-n", "2"], 2, "no option -n"), (["absent"], 127, "not found")])
def test_a_mistake_is_named(words, status, cause):
    result = run(WITH, *words)
    assert (result.returncode, cause in result.stderr) == (status, True)


def test_an_incomplete_installation_runs_nothing_under_the_other_mpi():
    shutil.copytree(BUILD / "lib/pms-mpi", "lib/pms-mpi", symlinks=True)
    Path("bin").mkdir()
    shutil.copy(WITH, "bin")
    result = run("bin/pms-with", HYDRA, "echo", "ran")
    assert (result.returncode, result.stdout, "cannot run" in result.stderr) == (127, "", True)
    Path("lib/pms-mpi/libpms_with.so").unlink()
    result = run("bin/pms-with", HYDRA, "echo", "ran")
    assert (result.returncode, result.stdout, "is missing" in result.stderr) == (2, "", True)


@pytest.mark.parametrize("name, mpi", [("mpirun.openmpi", "Open MPI"), ("mpiexec.mpich", "MPICH")])
def test_the_version_is_the_replaced_launchers_with_a_line_of_ours(name, mpi):
    version = output(name, "--version")
    version += f"This is pmsrun of PMS-MPI, in place of {mpi}'s launcher.\n"
    for options in ["--version", "-version", "-V", "-info", "--allow-run-as-root --version"]:
        assert output(WITH, name, *options.split()) == version
    assert output(WITH, name, "-help", "all").startswith(version)


@pytest.mark.parametrize("name, start", [
    ("mpirun", r"mpirun \(Open MPI\) \d\.\d\.\d\n"), ("mpiexec", r"mpiexec \(Open MPI\) "),
    ("mpiexec.hydra", r"HYDRA build details:\n +Version: \d.*MPICH")])
def test_a_link_with_a_usual_name_gives_a_version_in_that_form(name, start):
    Path(name).symlink_to(PMSRUN)
    for command in [f"./{name}", f"PATH=. {name}", f"{shlex.quote(str(WITH))} ./{name}"]:
        version = output("sh", "-c", f"{command} --version")
        assert re.match(start, version, re.S) and version.count("PMS-MPI") == 1


def test_in_hydras_place_it_has_hydras_defaults(tmp_path, monkeypatch):
    disable_ssh(tmp_path, monkeypatch)
    monkeypatch.setenv("HWLOC_SYNTHETIC", "core:3 pu:1")
    Path("hosts").write_text("a:2\nb:2\n")
    found = [(shell(f"{name} printenv PMS_SIZE").split(),
              "MPIR_CVAR_CH3" in shell(f"{name} -n 1 printenv"),  # PETSc looks for this.
              re.findall(r"^\d.* ([ab])$",
                         shell(f"{name} -machinefile hosts -n 6 --show-map --do-not-launch"), re.M))
             for name in ["mpiexec.mpich", "mpirun.openmpi"]]
    assert found == [(["1"], True, list("aabbaa")), (["3"] * 3, False, list("aaabbb"))]
    assert run(WITH, HYDRA, HYDRA, "true").stderr == ""
