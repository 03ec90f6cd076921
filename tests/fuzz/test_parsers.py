"""A short run of each fuzz target, from a fixed seed."""
import io
import struct
import tarfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output, run

pytestmark = pytest.mark.full
SOURCES = ["tests/fuzz/parsers", "common/files/text", "common/toml/document",
           "kernel/libpms/cabling",
           "libmpi_pms/fabric/tcp/replay_buffer", "libmpi_pms/fabric/tcp/session",
           *(f"libmpi_pms/fabric/card/{name}" for name in ["flows", "router", "routes"]),
           *(f"common/net/{name}" for name in ["address", "handshake", "record"]),
           *(f"apps/launcher/cluster/{name}" for name in """archive control_message hostfile
           incoming_file link_states machine machine_file tar text_file""".split())]
SANITIZERS = ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]


def small_archive():
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", format=tarfile.GNU_FORMAT) as tar:
        entry = tarfile.TarInfo("./a/" + "b" * 110)
        entry.size = 2
        tar.addfile(entry, io.BytesIO(b"hi"))
    return stream.getvalue()[:3072]


SEEDS = {
    "hostfile": b"s000 slots=2 max_slots=4 # a\r\nme@s001:3 user=x\n[fd00::1]:2\n",
    "machine_file": b'version=1\nmesh="2"\n[[host]]\nname="a"\nslots=2\n[[host]]\nname="b"\n'
                    b'[[cable]]\nhosts=["a","b"]\naddresses=["10.0.0.1","fe80::2%a"]\n',
    "messages": struct.pack("<2IQ24x3I2s", 8, 0, 14, 1, 1, 2, b"ls")
    + struct.pack("<2IQ24x6I", 2, 0, 24, 1, 2, 0, 0, 1, 1),
    "frames": struct.pack("<2Q24x4000s", 0, 1, b"payload") + struct.pack("<c2Q24x", b"\n", 0, 3)
    + b"\n!raw",
    "handshake": b"\x20PMS-MP2\0" + bytes(90),
    "packets": struct.pack("<2IQ24xIH2B8s", 0, 1, 0, 0, 8, 4, 0xc1, b"payload!")
    + struct.pack("<2IQ24xIH2B48x", 0, 1, 0, 0, 48, 4, 0xc4),
    "archive": small_archive(),
}


@pytest.fixture(scope="module")
def fuzzer(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzzer")
    toml = output("pkg-config", "--cflags", "--libs", "tomlplusplus").split()
    options = ["-std=c++20", "-w", '-DPMS_VERSION="0"', *SANITIZERS, *toml,
               *(f"-I{layer}" for layer in (BUILD / "layers").iterdir())]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: output("clang++", *options, "-c", SOURCE / f"{name}.cpp",
                                          cwd=folder, timeout=300), SOURCES))
    layers = [BUILD / f"{path}/libpms_{Path(path).name}.a" for path in
              ["kernel/libpms", *(f"common/{name}" for name in
                                  "job choices net mesh base files".split())]]
    # The layers hold plain copies of some sources. The instrumented ones come first, and win.
    output("clang++", *SANITIZERS, "-Wl,-z,muldefs", *folder.glob("*.o"), *layers, *toml,
           cwd=folder)
    return folder / "a.out"


@pytest.mark.timeout(500)
@pytest.mark.parametrize("target", SEEDS)
def test_no_input_does_worse_than_get_refused(fuzzer, target):
    Path("corpus").mkdir()
    Path("corpus/seed").write_bytes(SEEDS[target])
    result = run("env", f"PMS_FUZZ={target}", fuzzer, "-seed=1", "-runs=30000",
                 "-max_total_time=15",
                 "-max_len=4096", "corpus", errors="replace")
    assert result.returncode == 0, result.stderr[-3000:]
    assert len(list(Path("corpus").iterdir())) > 3
    assert [path.name for path in Path().glob("box/*") if path.name != "inside"] == []
