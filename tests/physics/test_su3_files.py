"""NERSC and ILDG files, against a second reading of the two formats."""
import functools
import os
import re
import struct
import zlib
from pathlib import Path

import pytest
from harness import OPEN_MPI, PMSRUN, run, unshare
from runs import SU3, refusal, rows, su3

EXTENTS = (2, 4, 6, 4)
SITES = 2 * 4 * 6 * 4


@pytest.fixture
def links():
    """The numbers in a lattice that pms-su3 has saved."""
    su3("--lattice 2x4x6x4 --sweeps 2 --save own.nersc", ranks=2)
    data = Path("own.nersc").read_bytes().split(b"END_HEADER\n")[1]
    return struct.unpack(f">{72 * SITES}d", data)


def plaquette(links):
    def link(x, mu):
        site = functools.reduce(lambda n, axis: n * EXTENTS[axis] + x[axis] % EXTENTS[axis],
                                [3, 2, 1, 0], 0)
        first = 72 * site + 18 * mu
        return [complex(*links[first + k:first + k + 2]) for k in range(0, 18, 2)]

    def path(x, mu, nu):
        a, b = link(x, mu), link([at + (axis == mu) for axis, at in enumerate(x)], nu)
        return [sum(a[3 * i + k] * b[3 * k + j] for k in range(3)) for i in range(3)
                for j in range(3)]

    sites = [(n % 2, n // 2 % 4, n // 8 % 6, n // 48) for n in range(SITES)]
    return sum((a * b.conjugate()).real for x in sites for mu in range(4) for nu in range(mu)
               for a, b in zip(path(x, mu, nu), path(x, nu, mu))) / (18 * SITES)


def nersc(links, layout=">d", name="IEEE64BIG", two_rows=False, **changes):
    kept = [number for i, number in enumerate(links) if i % 18 < 12 or not two_rows]
    native = struct.pack(f"={len(kept)}{layout[1]}", *kept)
    header = {"DATATYPE": "4D_SU3_GAUGE" + ("" if two_rows else "_3x3"), "ENSEMBLE_LABEL": "",
              **{f"DIMENSION_{mu + 1}": extent for mu, extent in enumerate(EXTENTS)},
              "CHECKSUM": f"{sum(memoryview(native).cast('I')) % 2**32:x}",
              **({"FLOATING_POINT": name} if name else {}), **changes}
    lines = ["BEGIN_HEADER", *(f"{key} = {value}" for key, value in header.items()), "END_HEADER\n"]
    return "\n".join(lines).encode() + struct.pack(f"{layout[0]}{len(kept)}{layout[1]}", *kept)


def scidac_sums(data):
    size, sums = len(data) // SITES, [0, 0]
    for site in range(SITES):
        crc = zlib.crc32(data[site * size:][:size])
        for k, turn in enumerate([site % 29, site % 31]):
            sums[k] ^= (crc << turn | crc >> 32 - turn) % 2**32
    return "<suma>{:x}</suma><sumb>{:x}</sumb>".format(*sums).encode()


def ildg(links, kind="d", checksum=True, lt=4):
    data = struct.pack(f">{len(links)}{kind}", *links)
    records = {"ildg-format": f"<precision> {8 * struct.calcsize(kind)} </precision><lx>2</lx>"
                              f"<ly>4</ly><lz>6</lz><lt>{lt}</lt><unclosed>\0".encode(),
               "ildg-binary-data": data,
               **({"scidac-checksum": scidac_sums(data)} if checksum else {})}
    return b"".join(struct.pack(">IHHQ128s", 0x456789ab, 1, 0, len(body), name.encode()) + body +
                    bytes(-len(body) % 8) for name, body in records.items())


def test_every_dialect_loads_with_the_right_plaquette(links):
    expected = plaquette(links)
    for file in [nersc(links), nersc(links, "<d", "IEEE64LITTLE", True, CHECKSUM=""),
                 nersc(links, ">f", None, True), nersc(links, "<f", "IEEE32LITTLE"),
                 nersc(links, ">f", "IEEE32BIG"), nersc(links, ">f", "IEEE32"),
                 nersc(links, "<f", "IEEE32"), ildg(links), ildg(links, "f", checksum=False)]:
        Path("file").write_bytes(file)
        result = run(PMSRUN, "-n", 3, SU3, "--load", "file", "--sweeps", 0)
        assert result.returncode == 0
        assert float(rows(result.stdout)[0]["plaquette"]) == pytest.approx(expected, abs=1e-7)
        has_checksum = re.search(rb"CHECKSUM = \w|scidac-checksum", file)
        assert result.stderr.count("warning: file has no checksum") == (0 if has_checksum else 1)


def test_our_files_state_the_right_sums(links):
    def stated(key, file):
        return re.search(key + rb" = (.*)", file).group(1)

    own = Path("own.nersc").read_bytes()
    assert int(stated(b"CHECKSUM", own), 16) == int(stated(b"CHECKSUM", nersc(links)), 16)
    assert float(stated(b"PLAQUETTE", own)) == pytest.approx(plaquette(links), abs=1e-11)
    su3("--load own.nersc --sweeps 0 --save own.ildg", ranks=4)
    data = struct.pack(f">{len(links)}d", *links)
    written = Path("own.ildg").read_bytes()
    assert data in written and scidac_sums(data) in written
    su3("--load own.ildg --sweeps 0 --save again.nersc")
    assert Path("again.nersc").read_bytes().endswith(data)


def test_a_damaged_file_is_named_with_the_cause(links):
    def flipped(file):
        return file[:5000] + bytes([file[5000] ^ 1]) + file[5001:]

    for file, cause in [
            (b"", "is empty"), (b"hello", "neither"), (nersc(links)[:60], "no END_HEADER"),
            (nersc(links)[:-1], "is truncated"), (nersc(links) + b"1", "wrong size"),
            (flipped(nersc(links)), "checksum"), (nersc(links, DIMENSION_2="x"), "DIMENSION_2"),
            (nersc(links, DATATYPE="SU2"), "DATATYPE"), (nersc(links, name="VAX"), "VAX"),
            (nersc(links, DIMENSION_1=4, DIMENSION_2=2, PLAQUETTE=plaquette(links)), "plaquette"),
            (ildg(links)[:9000], "is truncated"), (ildg(links)[:100], "is truncated"),
            (flipped(ildg(links)), "checksums"), (ildg(links, lt=6), "wrong size"),
            (ildg(links).replace(b"ildg-format", b"ildg-former"), "no ildg-format record"),
            (ildg((float("nan"), *links[1:]), checksum=False), "1 of its links are not in SU(3)")]:
        Path("bad").write_bytes(file)
        assert re.match(f"bad .*{re.escape(cause)}", refusal(SU3, "--load", "bad"))
    assert "2x4x6x4, not 4x4x4x4" in refusal(SU3, "--load", "own.nersc", "--lattice", "4x4x4x4")


@pytest.mark.parametrize("launcher", [[PMSRUN], [*OPEN_MPI, "-x", "LD_PRELOAD=libmpi.so.40"]])
@pytest.mark.parametrize("name", ["a.nersc", "a.ildg"])
def test_a_full_disk_leaves_the_earlier_file_whole(launcher, name):
    Path("small").mkdir()
    script = f"""mount -t tmpfs -o size=200k none small && "$@" --sweeps 1 && cp small/{name} before
    "$@" --sweeps 2; status=$?; cp -r small after; exit $status"""
    result = run(*unshare("--mount"), "sh", "-c",
                 script, "sh", *launcher, "-n", 2, SU3, "--lattice", "4x4x4x4", "--save",
                 f"small/{name}")
    assert result.returncode == 1
    assert f"pms-su3: cannot write small/{name}: No space left on device" in result.stderr
    assert os.listdir("after") == [name]
    assert Path("after", name).read_bytes() == Path("before").read_bytes()
