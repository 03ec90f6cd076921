"""A short run of each fuzz target, from a fixed seed."""
import struct
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import BUILD, SOURCE, output, run

SOURCES = """tests/fuzz/parsers apps/cluster/machine_file apps/cluster/hostfile apps/cluster/machine
apps/cluster/note apps/cluster/parcel apps/cluster/text_file apps/files/text apps/toml/document
apps/toml/screen apps/toml/section libmpi_pms/fabric/frame_stream
libmpi_pms/fabric/router""".split()
SANITIZERS = ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
SEEDS = {
    "hostfile": b"s000 slots=2 max_slots=4 # a\r\nme@s001:3 user=x\n",
    "machine_file": b'version=1\nmesh="2"\n[[host]]\nname="a"\nslots=2\n[[host]]\nname="b"\n'
                    b'[[cable]]\nhosts=["a","b"]\naddresses=["10.0.0.1","10.0.0.2"]\n',
    "notes": struct.pack("<6I2s", 3, 0, 14, 1, 1, 2, b"ls"),
    "frames": struct.pack("<2I24x8s", 1, 8, b"payload!") * 40,
    "packets": struct.pack("<4I24x2I8s", 0, 1, 8, 0, 0, 0, b"payload!"),
    "parcel": struct.pack("<3I5s3I2s3I3I", 0, 0o644, 5, b"./a/b", 1, 0, 2, b"hi", 2, 0, 0, 4, 0, 0),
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
    layers = [BUILD / f"libmpi_pms/{name}/libpms_{name}.a" for name in ["net", "mesh", "base"]]
    layers.append(BUILD / "apps/files/libpms_files.a")
    output("clang++", *SANITIZERS, *folder.glob("*.o"), *layers, *toml, cwd=folder)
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
