"""NERSC, ILDG, SciDAC and MILC files, against a second reading of the formats."""
import functools
import os
import re
import struct
import zlib
from pathlib import Path

import pytest
from harness import OPEN_MPI, PMSRUN, SOURCE, run, unshare
from lime import lime
from runs import SU3, refusal, rows, su3

EXTENTS = (2, 4, 6, 4)
SITES = 2 * 4 * 6 * 4
SAMPLES = Path(os.environ.get("PMS_GAUGE_SAMPLES", SOURCE.parent / "shared/data"))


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


def stored(links, two_rows):
    return [number for i, number in enumerate(links) if i % 18 < 12 or not two_rows]


def nersc(links, layout=">d", name="IEEE64BIG", two_rows=False, **changes):
    kept = stored(links, two_rows)
    native = struct.pack(f"={len(kept)}{layout[1]}", *kept)
    header = {"DATATYPE": "4D_SU3_GAUGE" + ("" if two_rows else "_3x3"), "ENSEMBLE_LABEL": "",
              **{f"DIMENSION_{mu + 1}": extent for mu, extent in enumerate(EXTENTS)},
              "CHECKSUM": f"{sum(memoryview(native).cast('I')) % 2**32:x}",
              **({"FLOATING_POINT": name} if name else {}), **changes}
    lines = ["BEGIN_HEADER", *(f"{key} = {value}" for key, value in header.items()), "END_HEADER\n"]
    return "\n".join(lines).encode() + struct.pack(f"{layout[0]}{len(kept)}{layout[1]}", *kept)


def rotated_sums(terms):
    sums = [0, 0]
    for index, term in enumerate(terms):
        for k, turn in enumerate([index % 29, index % 31]):
            sums[k] ^= (term << turn | term >> 32 - turn) % 2**32
    return sums


def scidac_sums(data):
    size = len(data) // SITES
    sums = rotated_sums(zlib.crc32(data[site * size:][:size]) for site in range(SITES))
    return "<suma>{:x}</suma><sumb>{:x}</sumb>".format(*sums).encode()


def packed(links, kind, two_rows=False):
    kept = stored(links, two_rows)
    return struct.pack(f">{len(kept)}{kind}", *kept)


def ildg(links, kind="d", checksum=True, lt=4, two_rows=False, more=""):
    data = packed(links, kind, two_rows)
    return lime({"ildg-format": f"{more}<precision> {8 * struct.calcsize(kind)} </precision>"
                                f"<lx>2</lx><ly>4</ly><lz>6</lz><lt>{lt}</lt><unclosed>\0".encode(),
                 "ildg-binary-data": data,
                 **({"scidac-checksum": scidac_sums(data)} if checksum else {})})


def scidac(links, kind="d"):
    data = packed(links, kind)
    return lime({"scidac-private-file-xml": b"<version>1.1</version><spacetime>4</spacetime>"
                                            b"<dims>2 4 6 4 </dims><volfmt>0</volfmt>\0",
                 "scidac-private-record-xml": f"<precision>{kind.upper()}</precision>".encode(),
                 "scidac-binary-data": data, "scidac-checksum": scidac_sums(data)})


def milc(links, byte_order="<", magic=20103, stamp=b"Today", order=0):
    words = struct.unpack(f">{len(links)}I", packed(links, "f"))
    return struct.pack(f"{byte_order}5I64s{3 + len(words)}I", magic, *EXTENTS, stamp, order,
                       *rotated_sums(words), *words)


def test_every_dialect_loads_with_the_right_plaquette(links):
    expected = plaquette(links)
    for file in [nersc(links), nersc(links, "<d", "IEEE64LITTLE", True, CHECKSUM=""),
                 nersc(links, ">f", None, True), nersc(links, "<f", "IEEE32LITTLE"),
                 nersc(links, ">f", "IEEE32BIG"), nersc(links, ">f", "IEEE32"),
                 nersc(links, "<f", "IEEE32"), ildg(links), ildg(links, "f", checksum=False),
                 nersc(links, HDR_VERSION="1.0", BOUNDARY_4="periodic"),
                 ildg(links, two_rows=True, more="<version>1.2</version><rows>2</rows>"),
                 ildg(links, "f", two_rows=True), scidac(links), scidac(links, "f"),
                 milc(links, "<"), milc(links, ">")]:
        Path("file").write_bytes(file)
        result = run(PMSRUN, "-n", 3, SU3, "--load", "file", "--sweeps", 0)
        assert result.returncode == 0
        assert float(rows(result.stdout)[0]["plaquette"]) == pytest.approx(expected, abs=1e-7)
        has_checksum = re.search(rb"CHECKSUM = \w|scidac-checksum|^.{20}Today", file)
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
    su3("--load own.ildg --sweeps 0 --save own.milc", ranks=6)
    assert Path("own.milc").read_bytes() == milc(links, ">", stamp=b"pms-su3/1 6 2 1")


@pytest.mark.parametrize("kind, two_rows", [("d", False), ("d", True), ("f", False), ("f", True)])
def test_a_bare_data_record_loads_with_the_extents_given(links, kind, two_rows):
    Path("bare").write_bytes(lime({"ildg-binary-data": packed(links, kind, two_rows)}))
    result = run(SU3, "--measure", "bare", "--lattice", "2x4x6x4")
    assert float(rows(result.stdout)[0]["plaquette"]) == pytest.approx(plaquette(links), abs=1e-7)
    assert "only the volume of --lattice could be checked" in result.stderr
    assert "give them with --lattice" in refusal(SU3, "--load", "bare")
    assert "not the links of a 2x4x2x2" in refusal(SU3, "--load", "bare", "--lattice", "2x4x2x2")


def test_what_another_codes_file_states_is_taken_up(links):
    Path("file").write_bytes(nersc(links, ">f", "IEEE32BIG", SEQUENCE_NUMBER=500, BETA=5.7))
    printed = su3("--load file --sweeps 1")
    assert [row["sweep"] for row in rows(printed)] == ["500", "501"]
    assert "# Beta 5.7, seed 1, single precision" in printed
    Path("file").write_bytes(nersc(links, SEQUENCE_NUMBER=2**31 - 2, BETA=5.7))
    assert "the highest number" in refusal(SU3, "--load", "file")


def test_a_file_of_many_megabytes_is_the_same_on_any_grid():
    options = "--lattice 12x6x10x12 --start hot --sweeps 0"
    alone = rows(su3(f"{options} --save a.nersc"))
    su3(f"{options} --grid 3x2x1x2 --save b.nersc", 12)
    assert Path("a.nersc").read_bytes() == Path("b.nersc").read_bytes()
    assert rows(su3("--load a.nersc --sweeps 0 --grid 2x1x5x1", 10)) == alone


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="PMS_GAUGE_SAMPLES names no folder of samples")
@pytest.mark.parametrize("name, stated", [
    ("nersc.l8t4b3360", [0.5038664469, 0.005406083858]),
    *((f"lat.sample.l4444{suffix}", [0.594850, 0.646759]) for suffix in ["", ".ildg", ".scidac"])])
def test_other_codes_files_have_their_plaquette_and_link_trace(name, stated):
    result = run(PMSRUN, "-n", 2, SU3, "--measure", SAMPLES / name)
    found = [float(rows(result.stdout)[0][column]) for column in ["plaquette", "link_trace"]]
    assert found == pytest.approx(stated, abs=1e-6) and result.stderr == ""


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
            (nersc(links, HDR_VERSION="2.0"), "HDR_VERSION '2.0'"),
            (nersc(links, PMS_FORMAT=2), "version 2 of pms-su3's format"),
            (nersc(links, BOUNDARY_4="ANTIPERIODIC"), "BOUNDARY_4 = ANTIPERIODIC"),
            (nersc(links, BOUNDARY_1="OPEN"), "only periodic boundaries"),
            (ildg(links, more="<version>2.0</version>"), "ILDG version '2.0'"),
            (ildg(links, more="<field>su2gauge</field>"), "no SU(3) gauge field"),
            (ildg(links, more="<rows>2</rows>"), "wrong size"),
            (lime({"ildg-binary-data": b""}, version=2), "LIME version 2"),
            (flipped(scidac(links)), "checksums"),
            (scidac(links).replace(b"1.1<", b"2.0<"), "SciDAC version '2.0'"),
            (scidac(links).replace(b"<volfmt>0", b"<volfmt>2"), "in several files"),
            (scidac(links).replace(b"2 4 6 4", b"2 4 6  "), "no valid <dims>"),
            (flipped(milc(links)), "checksums"), (milc(links)[:-4], "is truncated"),
            (milc(links)[:50], "inside its header"), (milc(links, order=1), "MILC's nodes"),
            (milc(links, magic=59354), "before MILC's version 5"),
            (milc(links, stamp=b"pms-su3/2 6 2 1"), "version 2 of pms-su3's format"),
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
