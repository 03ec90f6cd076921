"""However a program finds its MPI, it gets this one, and tools and other programs still work."""
import os
import platform
import re
import shlex
import shutil
from pathlib import Path

import conda
import pytest
from harness import BUILD, PMSRUN, SOURCE, SYSTEM, output, run, skip_outside_ci

WHICH = SOURCE / "tests/compat/which.c"
CHILD = SOURCE / "tests/compat/child.c"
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


def compiler_for(libc):
    """Its programs run with musl, or with that version of glibc."""
    if libc == "musl":
        if not shutil.which("musl-gcc"):
            skip_outside_ci("musl-gcc is not installed")
        return ["musl-gcc"]
    if platform.machine() != "x86_64":
        pytest.skip("the older glibcs are for x86-64")
    root = conda.sysroot(libc)
    return ["gcc", f"--sysroot={root}", f"-B{root}/usr/lib64",
            f"-Wl,--dynamic-linker={root}/lib64/ld-linux-x86-64.so.2",
            f"-Wl,--disable-new-dtags,-rpath,{root}/lib64"]


def make_library(compiler, name, source, *options):
    output(*compiler, "-shared", "-fPIC", "-o", name, f"-Wl,-soname,{name}", "-xc", "-", "-L.",
           *options, "-Wl,--disable-new-dtags,-rpath,$ORIGIN", input=source)


def as_a_child(*command):
    result = run(PMSRUN, "-n", 1, "sh", "-c", '"$@" && echo ended', "sh", *command)
    return result.stdout + result.stderr


@pytest.mark.parametrize("libc", ["2.12", "2.17", "2.28", "musl"])
def test_a_child_with_another_c_library_runs_and_opens_libraries_in_threads(libc):
    compiler = compiler_for(libc)
    output(*compiler, "-xc", "-", "-o", "plain", input="int main(void) { return 0; }")
    assert as_a_child("./plain") == "ended\n"
    make_library(compiler, "plugin.so", "int answer(void) { return 42; }")
    output(*compiler, CHILD, "-pthread", "-ldl", "-Wl,-rpath,$ORIGIN")
    assert as_a_child("./a.out", "plugin.so") == "42\nended\n"
    assert re.fullmatch(r".*absent.so.*No such file.*\nended\n", as_a_child("./a.out", "absent.so"))


def test_a_module_of_an_older_glibc_may_call_dlopen_in_a_program_that_has_no_libdl():
    compiler = compiler_for("2.17")
    make_library(compiler, "module.so", """#include <dlfcn.h>
        #include <stdio.h>
        __attribute__((constructor)) void start(void) {
          puts(dlopen("libm.so.6", RTLD_NOW) ? "opened" : dlerror()); }""", "-ldl")
    output(*compiler, "-xc", "-", input="""void* __libc_dlopen_mode(const char*, int);
        int main(void) { return !__libc_dlopen_mode("./module.so", 1); }""")
    assert as_a_child("./a.out") == "opened\nended\n"


def test_an_mpi_program_whose_glibc_is_too_old_is_told_so():
    compiler = compiler_for("2.12")
    make_library(compiler, "libmpi.so.40", "int MPI_Finalize(void) { return 0; }")
    source = "int MPI_Finalize(void); int NAME(void) { return MPI_Finalize(); }"
    for rpath in [[], ["-Wl,-rpath,$ORIGIN"]]:
        output(*compiler, "-DNAME=main", "-xc", "-", "-L.", "-l:libmpi.so.40", *rpath, input=source)
        assert re.search(r"version `GLIBC_2.\d+' not found \(required by .*pms",
                         as_a_child("./a.out"))
    make_library(compiler, "plugin.so", source, "-DNAME=answer", "-l:libmpi.so.40")
    output(*compiler, CHILD, "-pthread", "-ldl")
    assert "another MPI, because its glibc 2.12 is too old" in as_a_child("./a.out", "./plugin.so")


@pytest.mark.parametrize("name", ["libgcc_s.so.1", "libstdc++.so.6", "libm.so.6"])
def test_a_library_that_is_opened_after_mpi_init_gets_its_own_copy_of(name):
    make_library(["gcc"], name, "int only_here(void) { return 42; }")
    make_library(["gcc"], "plugin.so",
                 "int only_here(void); int answer(void) { return only_here(); }", f"-l:{name}")
    output("gcc", CHILD, "-o", "plain")
    assert as_a_child("./plain", "./plugin.so") == "42\nended\n"
    output(BUILD / "bin/pmscc", CHILD, "-Wl,--no-as-needed", f"-L{BUILD}/lib", "-lpms", "-xc", "-",
           input="""#include <mpi.h>
        __attribute__((constructor)) void start(void) { MPI_Init(0, 0); }
        __attribute__((destructor)) void end(void) { MPI_Finalize(); }""")
    assert output(PMSRUN, "-n", 2, "./a.out", "./plugin.so") == "42\n42\n"


def test_the_loader_takes_the_place_of_no_other_function():
    names = output("nm", "-Dj", "--defined-only", BUILD / "lib/pms-mpi/libpms_loader.so").split()
    assert names == ["__asan_default_options", "dlopen"]


@pytest.mark.parametrize("options, ways", [
    ([], "throw exit cancel"),
    (["-shared", "-fPIC"], "throw exit cancel"),
    (["-static-libgcc", "-static-libstdc++"], "throw"),  # It aborts in pthread_exit by itself.
    (["-l:libunwind.so.8"], "throw"),
], ids=["shared", "plugin", "static", "libunwind"])
def test_a_callback_may_throw_or_end_its_thread_whatever_the_programs_unwinder(options, ways):
    output(BUILD / "bin/pmscxx", SOURCE / "tests/compat/unwinding.cpp", *options)
    start = ["./a.out"] if "-shared" not in options else python(
        "ctypes.CDLL('./a.out').unwind(sys.argv[1].encode())")
    for way in ways.split():
        caught = "caught 7, " * 3 if way == "throw" else ""
        assert output(PMSRUN, "-n", 1, *start, way) == f"unwound, {caught}refused\n"
