import importlib
import re
import shutil
from pathlib import Path

from harness import BUILD, PMSRUN, output, run


def test_kbuild_and_sparse_find_nothing_to_say(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(BUILD / "share/pms-mpi/python")
    shutil.copytree(BUILD / "share/pms-mpi/driver", "driver")
    headers = importlib.import_module("pms_vm.image").newest_headers()
    result = run("make", "-j2", "-C", headers, f"M={tmp_path}/driver", "W=1", "C=2", timeout=110)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("CHECK ") >= len(list(Path("driver").glob("*[!d].c")))
    assert [line for line in result.stderr.splitlines() if "BTF" not in line] == []

    dkms = output("bash", "-c",
                  '. driver/dkms.conf; echo $PACKAGE_VERSION "${BUILT_MODULE_NAME[@]}"')
    version, *modules = dkms.split()
    assert version == re.search(r"[0-9.]+", output(PMSRUN, "--version")).group()
    assert set(modules) == {module.stem for module in Path("driver").glob("*.ko")}

    below = set()
    objects = re.search(r"pms-y := (.*)", Path("driver/Kbuild").read_text())[1].split()
    for name in reversed(objects):
        symbols = output("nm", "--extern-only", f"driver/{name}")
        assert set(re.findall(r" U (pms_\w+)", symbols)) <= below, f"{name} calls upwards"
        below |= set(re.findall(r" [TDR] (pms_\w+)", symbols))
    assert "pms_transfer_step" in below
