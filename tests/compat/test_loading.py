"""However a program finds its MPI, it gets this one, and tools and other programs still work."""
import os
import re
import shlex
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SOURCE, SYSTEM, output, run

WHICH = SOURCE / "tests/compat/which.c"
RPATH = f"-Wl,--disable-new-dtags,-rpath,{SYSTEM}"
SONAMES = {"openmpi": "libmpi.so.40", "mpich": "libmpich.so.12"}
both = pytest.mark.parametrize("mpi", SONAMES)


def python(script, *arguments):
    return ["/usr/bin/python3", "-c", f"import ctypes, os, sys; {script}", *arguments]


@both
@pytest.mark.parametrize("ranks", [1, 4])
def test_an_rpath_loses(mpi, ranks):
    output(f"mpicc.{mpi}", WHICH, RPATH)
    assert output(PMSRUN, "-n", ranks, "./a.out") == f"{ranks} on PMS-MPI\n"


@both
@pytest.mark.parametrize("change", [f"LD_LIBRARY_PATH={SYSTEM}:$LD_LIBRARY_PATH",
                                    "env -u LD_LIBRARY_PATH"])
def test_a_script_may_change_the_library_path(mpi, change):
    output(f"mpicc.{mpi}", WHICH)
    output(f"mpicc.{mpi}", WHICH, "-shared", "-fPIC", "-o", "which.so")
    for command in [["./a.out"], python("ctypes.CDLL('./which.so').main(0)")]:
        assert output(PMSRUN, "-n", 2, "sh", "-c",
                      f"{change} {shlex.join(command)}") == "2 on PMS-MPI\n"


@both
def test_an_extension_with_an_rpath_never_loads_the_other_mpi(mpi):
    output(f"mpicc.{mpi}", WHICH, "-shared", "-fPIC", RPATH, "-Wl,-z,now", "-o", "which.so")
    text = output(PMSRUN, "-n", 1, *python(
        "ctypes.CDLL('./which.so').main(0); print(open('/proc/self/maps').read())"))
    assert "1 on PMS-MPI" in text and f"{SYSTEM}/libmpi" not in text


@both
def test_a_library_that_is_needed_by_its_full_path_loses(mpi):
    output(f"mpicc.{mpi}", WHICH)
    output("patchelf", "--replace-needed", SONAMES[mpi], SYSTEM / SONAMES[mpi], "a.out")
    assert output(PMSRUN, "-n", 2, "./a.out") == "2 on PMS-MPI\n"


@pytest.mark.parametrize("mpi, start", [
    ("openmpi", r"Open MPI v\d+\.\d+\.\d+"), ("mpich", r"MPICH Version:\s+\d+\.\d+\n")])
def test_dlopen_gets_the_interface_that_it_would_have_found_and_tools_know_it(mpi, start):
    Path("libmpi.so").symlink_to(SYSTEM / SONAMES[mpi])
    script = """text = ctypes.create_string_buffer(8192); \
ctypes.CDLL(sys.argv[1]).MPI_Get_library_version(text, ctypes.byref(ctypes.c_int())); \
print(text.value.decode())"""
    for name in ["libmpi.so", "./libmpi.so", SONAMES[mpi], (SYSTEM / SONAMES[mpi]).resolve()]:
        text = output(PMSRUN, "-n", 1, "env", f"LD_LIBRARY_PATH={os.getcwd()}",
                      *python(script, name))
        assert re.match(start, text) and "PMS-MPI" in text, name


def test_dlopen_still_searches_its_callers_runpath_and_reports_what_is_missing():
    Path("inside").mkdir()
    output("gcc", "-shared", "-xc", "-", "-o", "inside/plugin.so", input="")
    output("gcc", "-xc", "-", "-Wl,-rpath,$ORIGIN/inside", input="""#include <dlfcn.h>
        #include <stdio.h>
        int main() { puts(dlopen("plugin.so", RTLD_NOW) && !dlerror() ? "found" : "missing");
                     dlopen("./libmpi.so", RTLD_NOW); puts(dlerror()); }""")
    assert output(PMSRUN, "-n", 1, "./a.out").startswith("found\n./libmpi.so: cannot open")


@pytest.mark.parametrize("link", [[], [RPATH]], ids=["plain", "rpath"])
class TestTools:
    def test_asan_runs_and_finds_a_fault(self, link):
        output("mpicc.mpich", "-fsanitize=address", WHICH, *link)
        start = ["setarch", "-R", PMSRUN, "-n", 2, "env", "ASAN_OPTIONS=exitcode=9", "./a.out"]
        assert output(*start) == "2 on PMS-MPI\n"
        assert "heap-buffer-overflow" in run(*start, "x").stderr

    def test_tsan_runs(self, link):
        output("mpicc.openmpi", "-fsanitize=thread", WHICH, *link)
        assert output("setarch", "-R", PMSRUN, "-n", 2, "./a.out") == "2 on PMS-MPI\n"

    def test_valgrind_runs_and_finds_a_fault(self, link):
        output("mpicc.mpich", "-g", WHICH, *link)
        start = [PMSRUN, "-n", 2, "valgrind", "-q", "--error-exitcode=9", "./a.out"]
        assert output(*start) == "2 on PMS-MPI\n"
        assert "Invalid read" in run(*start, "x").stderr

    def test_gdb_stops_in_the_program(self, link):
        output("mpicc.openmpi", "-g", WHICH, *link)
        text = output(PMSRUN, "-n", 1, "gdb", "-nx", "-batch", "-ex", "break main", "-ex", "run",
                      "-ex", "continue", "./a.out")
        assert "main (argc=1" in text and "1 on PMS-MPI" in text


def test_a_child_inherits_no_mpi_and_the_program_keeps_its_name_and_arguments():
    output("mpicc.mpich", "-xc", "-", RPATH, "-o", "named", input="""#include <mpi.h>
        #include <stdio.h>
        #include <stdlib.h>
        int main(int count, char** words) {
          MPI_Init(0, 0); printf("%d <%s> <%s>\\n", count, words[1], words[2]); fflush(stdout);
          return system("cat /proc/$PPID/comm /proc/self/maps") + MPI_Finalize(); }""")
    text = output(PMSRUN, "-n", 1, "./named", "", "a b")
    assert text.startswith("3 <> <a b>\nnamed\n") and "libmpi" not in text


def test_the_loader_can_be_turned_off_and_keeps_the_users_preloads_first():
    show = [PMSRUN, "-n", 1, "-x", "LD_PRELOAD=libm.so.6"]
    assert output(*show, "-x", "PMS_PRELOAD=0", "printenv", "LD_PRELOAD") == "libm.so.6\n"
    assert re.fullmatch(r"libm.so.6:.*libpms_loader.so\n", output(*show, "printenv", "LD_PRELOAD"))


def test_programs_for_all_three_interfaces_share_a_job():
    output("mpicc.openmpi", WHICH, "-o", "openmpi")
    output("mpicc.mpich", WHICH, "-o", "mpich")
    output(BUILD / "bin/pmscc", "-mpi-abi", WHICH, "-o", "standard")
    assert "[libmpi_abi.so.1]" in output("readelf", "-d", "standard")
    assert output(PMSRUN, "-n", 1, "./mpich", ":", "-n", 2, "./standard", ":", "-n", 1,
                  "./openmpi") == "4 on PMS-MPI\n"
