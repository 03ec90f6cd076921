"""The packages that scripts/package has left in dist/, as a user who is not root gets them."""
import os
import re
import shutil
import tempfile
from pathlib import Path

import conda
import pytest
from harness import BUILD, OPEN_MPI, SOURCE, output, run, skip_outside_ci, unshare

pytestmark = [pytest.mark.full, pytest.mark.timeout(900)]
MPIS = ["openmpi", "mpich"]
NOBODY = 65534
USER = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
GLIBC = r"(ld-linux-x86-64|libc|libdl|libm|libpthread|librt)\.so\.\d"
SU3 = ["pms-su3", "--lattice", "8x8x8x8", "--start", "hot", "--sweeps", 2]
WHICH_LIBRARY = """from mpi4py import MPI
if MPI.COMM_WORLD.allreduce(1) == 4 and MPI.COMM_WORLD.rank == 0:
    print(*{line.split(maxsplit=5)[5].rpartition("/lib/")[0]
            for line in open("/proc/self/maps") if "/libmpi" in line})"""


def package(pattern):
    found = list(SOURCE.glob(f"dist/{pattern}"))
    if not found:
        skip_outside_ci("scripts/package has not been run")
    return found[0]


@pytest.fixture(scope="module")
def place():
    """A folder outside the checkout, in which anybody may write."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        yield Path(folder)


@pytest.fixture(autouse=True)
def in_a_folder_of_the_users(in_a_folder_of_its_own, place):
    os.chdir(tempfile.mkdtemp(dir=place))
    os.chmod(".", 0o777)


def as_user(prefix, *command, **variables):
    return output(*command, timeout=120, **USER,
                  env={"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": os.getcwd(), **variables})


def micromamba(action, prefix, *wanted):
    if not shutil.which("micromamba"):
        skip_outside_ci("conda-forge's packages need micromamba, which is not installed")
    output("micromamba", action, "--quiet", "--yes", "--prefix", prefix, *wanted, timeout=480)


def with_mpi4py(prefix, mpi):
    micromamba("create", prefix, "--override-channels", "--channel", "conda-forge", "mpi4py", "pip",
               f"{mpi}=5.0")
    return prefix


@pytest.fixture(scope="module")
def pythons(place):
    return {mpi: with_mpi4py(place / mpi, mpi) / "bin/python" for mpi in MPIS}


def virtual_environment(folder, pythons):
    """Returns the start of a command of pip for it."""
    as_user("", pythons["mpich"], "-m", "venv", "--without-pip", folder)
    return [pythons["mpich"], "-m", "pip", "--python", folder / "bin/python"]


@pytest.fixture(scope="module")
def tarball(place):
    """Unpacked and then moved."""
    as_user("", "tar", "-xf", shutil.copy(package("*.tar.gz"), place), "-C", place)
    return next(place.glob("pms-mpi-*/")).rename(place / "moved here")


@pytest.fixture(scope="module")
def wheel(place, pythons):
    pip = virtual_environment(place / "venv", pythons)
    as_user("", *pip, "install", "--no-index", shutil.copy(package("*.whl"), place))
    return place / "venv"


@pytest.fixture(scope="module")
def debian(place):
    output("dpkg-deb", "--extract", package("pms-mpi_*.deb"), place / "debian")
    return place / "debian/usr"


def measurements(printed):
    return [line for line in printed.splitlines() if not line.startswith("#")]


@pytest.fixture(scope="module")
def native():
    """What this machine's own build prints."""
    return output(BUILD / "bin/pmsrun", "-n", 2, BUILD / "bin" / SU3[0], *SU3[1:])


def assert_works(prefix, pythons, native, start=()):
    printed = as_user(prefix, *start, "pmsrun", "-n", 32, *SU3)
    assert measurements(printed) == measurements(native) != []
    assert re.findall(r"\w+ kernels", printed) == re.findall(r"\w+ kernels", native) != []
    for python in pythons:
        assert as_user(prefix, *start, "pmsrun", "-n", 4, python, "-c", WHICH_LIBRARY) == (
            f"{prefix}\n")


@pytest.mark.parametrize("kind", ["tarball", "wheel", "debian"])
def test_it_runs_the_lattice_program_and_mpi4py(kind, request, pythons, native):
    assert_works(request.getfixturevalue(kind), pythons.values(), native)


@pytest.mark.parametrize("mpi", MPIS)
def test_the_conda_package_sits_beside_another_mpi(mpi, native):
    prefix = with_mpi4py(Path("beside").resolve(), mpi)

    def files():
        return {file: file.lstat().st_ino for file in prefix.rglob("*")
                if not file.is_dir() and not {"conda-meta", "__pycache__"} & {*file.parts}}

    before = files()
    micromamba("install", prefix, "--offline", package("*.conda"))
    assert before.items() < files().items()
    assert_works(prefix, [prefix / "bin/python"], native)
    micromamba("remove", prefix, "pms-mpi")
    assert files() == before


def test_the_tarball_runs_in_a_root_that_has_only_glibc_2_17(tarball, pythons, place, native):
    libc = conda.sysroot("2.17") / "lib64"
    for folder in ["lib64", "proc", "dev", f"./{place}"]:
        Path("root", folder).mkdir(parents=True)
    for library in libc.iterdir():
        if re.fullmatch(rf"{GLIBC}|libutil\.so\.1", library.name):
            shutil.copy(library, "root/lib64")
    enter = ('for each in /proc /dev "$0"; do mount --rbind "$each" "root$each"; done; '
             f'exec {shutil.which("chroot", path="/usr/sbin:/usr/bin")} "$@"')
    start = [*unshare("--mount"), "sh", "-ec", enter, place,
             *([f"--userspec={NOBODY}:{NOBODY}"] if USER else []), "root"]
    variables = {**os.environ, "PATH": f"{tarball}/bin:/usr/bin:/bin"}
    for link in ["shm", "tcp"]:
        printed = output(*start, "pmsrun", "--link", link, "-n", 32, *SU3, env=variables)
        assert measurements(printed) == measurements(native)
    script = f"import os; assert os.confstr('CS_GNU_LIBC_VERSION') == 'glibc 2.17'\n{WHICH_LIBRARY}"
    for python in pythons.values():
        assert output(*start, "pmsrun", "-n", 4, python, "-c", script,
                      env=variables) == f"{tarball}\n"


def binaries(prefix):
    return [file for file in prefix.rglob("*") if file.is_file() and not file.is_symlink()
            and file.suffix != ".o" and file.read_bytes().startswith(b"\x7fELF")]


def test_the_tarball_is_small_and_needs_only_glibc_2_17(tarball):
    assert package("*.tar.gz").stat().st_size < 25e6
    text = output("readelf", "--wide", "--dynamic", "--version-info", *binaries(tarball))
    own = {file.name for file in tarball.rglob("lib*")}
    assert {name for name in re.findall(r"NEEDED.*\[(.*)\]", text)
            if not re.fullmatch(GLIBC, name)} < own
    assert 14 <= max(map(int, re.findall(r"Name: GLIBC_2\.(\d+)", text))) <= 17
    folders = ":".join(re.findall(r"PATH\).*\[(.*)\]", text)).split(":")
    assert [folder for folder in folders if not folder.startswith("$ORIGIN")] == []


def test_no_file_names_a_folder_of_the_build(tarball):
    found = run("grep", "-rlF", "-e", f"{SOURCE}/", "-e", "pms-mpi/portable/", tarball)
    assert (found.returncode, found.stdout) == (1, "")


def test_what_is_carried_has_a_name_of_its_own_and_its_licence(tarball):
    libraries = [file.name for file in tarball.glob("lib/**/*.so*")]
    assert [name for name in libraries if not re.match("lib(pms|mpi|oshmem)", name)] == []
    carried = re.findall(r"libpms_carried_(\w+)", " ".join(libraries))
    assert "hwloc" in carried
    for name in carried:
        assert list(tarball.glob(f"share/doc/pms-mpi/licences/*{name}*/*"))
        assert "SYMBOLIC" in output("readelf", "-d",
                                    tarball / f"lib/pms-mpi/libpms_carried_{name}.so")


def test_a_job_on_two_hosts_loads_nothing_of_theirs_but_glibc(tarball):
    Path("agent").write_text('#!/bin/sh\nexec sh -c "$2"\n')
    Path("agent").chmod(0o755)
    Path("staged").write_text("there and back")
    as_user(tarball, "pmsrun", "--agent", Path("agent").resolve(), "-H", "localhost,127.0.0.2",
            "--encrypt", "--stage", "staged", "--collect", "staged", *SU3,
            LD_DEBUG="libs", LD_DEBUG_OUTPUT=f"{os.getcwd()}/loaded")
    assert {file.read_text() for file in Path().glob("results/*/staged")} == {"there and back"}
    logs = "".join(file.read_text() for file in Path().glob("loaded.*"))
    loaded = {Path(path).name for path in re.findall("calling init: (.*)", logs)}
    assert {name for name in loaded if not re.match(f"{GLIBC}|libpms_loader|libmpi_pms", name)} == {
        f"libpms_carried_{name}.so" for name in ["archive", "hwloc", "sodium", "xml2", "z"]}


def test_it_uses_the_hosts_libfabric_and_pmix(tarball, native):
    printed = as_user(tarball, "pmsrun", "--link", "ofi", "-n", 2, *SU3, FI_PROVIDER="tcp")
    assert measurements(printed) == measurements(native)
    printed = output(*OPEN_MPI, "-n", 2, tarball / "bin" / SU3[0], *SU3[1:])
    assert measurements(printed) == measurements(native)


@pytest.mark.parametrize("kind", ["tarball", "wheel"])
def test_the_wrappers_use_this_machines_compilers(kind, request):
    prefix = request.getfixturevalue(kind)
    examples = prefix / "share/pms-mpi/examples"
    as_user(prefix, "sh", "-ec", 'pmscc "$0/ising.c" -lm -o ising; pmsfort "$0/heat.f90" -o heat',
            examples)
    as_user(prefix, "./heat")
    as_user(prefix, "pmsrun", "-n", 2, "./heat")
    usual = prefix / "lib/pms-mpi"
    assert as_user(usual, "sh", "-ec", 'mpicc "$0" -lm; mpiexec -n 8 ./a.out 8 1',
                   examples / "ising.c") == as_user(prefix, "./ising", 8, 1)


@pytest.mark.parametrize("interface", ["-openmpi", "-mpich"])
def test_pmsfort_works_with_the_gfortran_of_rhel_8(tarball, interface):
    tools = conda.prefix_with("gfortran-8", "gfortran_impl_linux-64=8", "gcc_impl_linux-64=8",
                              "sysroot_linux-64=2.28")
    output(tarball / "bin/pmsfort", interface, SOURCE / "examples/heat.f90",
           env={**os.environ, "PMS_FC": f"{tools}/bin/x86_64-conda-linux-gnu-gfortran"})
    assert output(tarball / "bin/pmsrun", "-n", 2, "./a.out")


def test_the_wrappers_objects_do_not_pass_for_the_work_of_the_users_gfortran(tarball):
    objects = list(tarball.glob("lib/**/*.[ao]"))
    assert objects and ".comment" not in output("readelf", "--wide", "--sections", *objects)


def test_the_wheels_pms_with_replaces_mpiexec(wheel):
    assert "PMS-MPI" in as_user(wheel, "pms-with", "/usr/bin/mpiexec", "--version")
    assert "(Open MPI)" in as_user(wheel, "pms-with", "sh", "-c", "mpirun --version")


@pytest.mark.parametrize("compiler", ["mpicc.openmpi", "mpicc.mpich", "mpifort.openmpi",
                                      "mpifort.mpich"])
def test_the_wheel_needs_no_symbolic_link_to_replace_another_mpi(wheel, tarball, compiler):
    output(compiler, SOURCE / "examples" / ("heat.f90" if "fort" in compiler else "halo.c"))
    job = ["pmsrun", "-n", 4, "./a.out"]
    assert as_user(wheel, *job) == as_user(tarball, *job) != ""
    assert f"{wheel}/lib" in as_user(wheel, "pmsrun", "-n", 1, "ldd", "./a.out")


def test_pip_installs_the_wheel_for_one_user_and_removes_it(pythons):
    pip = [pythons["mpich"], "-m", "pip"]
    as_user("", *pip, "install", "--user", "--no-index", shutil.copy(package("*.whl"), "."))
    assert "plaquette" in as_user(Path(".local").resolve(), "pmsrun", "-n", 2, *SU3)
    as_user("", *pip, "uninstall", "--yes", "pms-mpi")
    assert [file for file in Path(".local").rglob("*") if not file.is_dir()] == []


def test_the_module_file_finds_a_moved_installation(tarball):
    Path("modules").mkdir()
    Path("modules/pms-mpi").symlink_to(tarball / "share/pms-mpi/modulefiles/pms-mpi")
    for folder in [tarball / "share/pms-mpi/modulefiles", Path("modules").resolve()]:
        assert as_user("", "sh", "-ec", 'eval "$(modulecmd sh load pms-mpi)"; command -v pmsrun',
                       MODULEPATH=str(folder)) == f"{tarball}/bin/pmsrun\n"


@pytest.fixture
def repository(pythons):
    """The git URL of the checkout as it is now, and pip for a new environment."""
    output("git", "init", "repository")
    output("git", "-C", "repository", f"--work-tree={SOURCE}", "add", "--all")
    output("git", "-C", "repository", "-c", "user.name=A", "-c", "user.email=a@localhost", "commit",
           "-m", "All")
    pip = virtual_environment(Path("venv").resolve(), pythons)
    return [*pip, "install", "--no-index", f"git+file://{os.getcwd()}/repository"]


def test_pip_builds_from_a_git_url(repository, pythons, native):
    output(*repository, "--config-settings", "CMAKE_BUILD_TYPE=Unoptimised", timeout=800)
    assert_works(Path("venv").resolve(), pythons.values(), native)


def test_pip_shows_what_configure_lacks(repository):
    result = run(*repository, "--config-settings", "CMAKE_DISABLE_FIND_PACKAGE_CLI11=ON")
    assert result.returncode != 0 and "apt-get install libcli11-dev" in result.stderr
