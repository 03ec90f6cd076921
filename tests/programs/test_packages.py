"""The Debian packages, unpacked but not installed, and a build without the tests."""
import filecmp
import os
import re
import tempfile
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output

pytestmark = pytest.mark.full


@pytest.fixture(scope="module")
def packages():
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, timeout=110)
        yield {file.name.split("_")[0]: file for file in Path(folder).glob("*.deb")}


def unpacked(package):
    output("dpkg-deb", "--raw-extract", package, package.with_suffix(""))
    return package.with_suffix("")


def test_the_main_package_works_anywhere_and_needs_no_other_mpi(packages):
    prefix = unpacked(packages["pms-mpi"]) / "usr"
    needs = output("dpkg-deb", "--field", packages["pms-mpi"], "Depends")
    assert "libhwloc" in needs and "mpi" not in needs
    user = {"user": "nobody"} if os.geteuid() == 0 else {}
    assert "plaquette" in output(prefix / "bin/pmsrun", "-n", 2, prefix / "bin/pms-su3",
                                 "--lattice", "4x4x4x4", "--sweeps", 1, cwd="/", **user)
    assert (prefix / "share/man/man1/pmsrun.1").exists() and not (prefix / "src").exists()


def test_the_driver_package_hands_dkms_the_whole_source(packages):
    root = unpacked(packages["pms-mpi-dkms"])
    version = output("dpkg-deb", "--field", packages["pms-mpi-dkms"], "Version").strip()
    names = output("git", "ls-files", "*.[ch]", "Kbuild", "dkms.conf",
                   cwd=SOURCE / "kernel/driver").split()
    same, *_ = filecmp.cmpfiles(SOURCE / "kernel/driver", root / f"usr/src/pms-{version}", names)
    assert same == names and "dkms.conf" in same
    assert f"common.postinst pms {version} " in (root / "DEBIAN/postinst").read_text()
    assert (root / "usr/lib/udev/rules.d/60-pms.rules").exists()


def test_a_plain_build_looks_for_nothing_that_only_tests_need():
    output("cmake", "-S", SOURCE, "-B", "plain", "-G", "Ninja")
    plans = Path("plain/CMakeCache.txt").read_text() + Path("plain/build.ninja").read_text()
    plans = re.sub("(abi/|layers/|PMS_FACE=)openmpi", "", plans)  # That folder is our own.
    found = re.findall(r"(?i)gtest|gmock|open_?mpi|qemu|pytest",
                       plans.replace(os.getcwd(), "").replace(str(SOURCE), ""))
    assert "pmsrun" in plans and found == []
