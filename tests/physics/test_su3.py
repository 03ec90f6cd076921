"""pms-su3, as a user runs it."""
import os
import pty
import subprocess
from pathlib import Path

import pytest
from harness import LINKS, OPEN_MPI, PMSRUN, all_end, eventually, output, run, started
from runs import SU3, distance, figure, mean, refusal, rows, su3

SMALL = "--lattice 4x4x4x4 --start hot"
MEASURED = "--lattice 4x8x6x4 --start hot --sweeps 2 --loops 2 --flow 0.04"


@pytest.mark.full
@pytest.mark.parametrize("precision", ["single", "double"])
def test_the_plaquette_is_the_published_one(precision):
    printed = su3("--lattice 14x14x14x16 --beta 5.8941 --thermalise 50 --sweeps 150 "
                  f"--precision {precision}", ranks=2)
    assert mean(printed, "plaquette")[1] < 2e-4
    assert distance(mean(printed, "plaquette"), (0.5810697, 1.8e-6)) < 3


@pytest.mark.parametrize("precision, name", [("single", "a.ildg"), ("double", "a.nersc")])
def test_no_bit_depends_on_ranks_link_or_library(precision, name):
    options = f"{MEASURED} --precision {precision} --save {name}"

    def outcome(printed):
        saved = Path(name).read_bytes()
        Path(name).unlink()
        return rows(printed), saved

    alone = outcome(su3(options))
    for link in LINKS:
        for ranks in [2, 32]:
            assert outcome(su3(options, ranks, link)) == alone, (link, ranks)
    assert outcome(su3(options + " --grid 2x1x3x1", 6)) == alone
    for ranks in [2, 32]:
        printed = output(*OPEN_MPI, "-x", "LD_PRELOAD=libmpi.so.40", "-n", ranks, SU3,
                         *options.split())
        assert "Open MPI" in printed and outcome(printed) == alone


@pytest.mark.parametrize("simd", ["", "--simd scalar"])
def test_a_seed_gives_the_chain_that_it_gave_in_the_first_release(simd):
    # Few passes, because each one magnifies differences in rounding.
    chain = "--lattice 4x4x4x8 --start hot --seed 7 --beta 5.7 --sweeps 2 --overrelax 1"
    last = rows(su3(f"{chain} {simd}"))[-1]
    assert float(last["plaquette"]) == pytest.approx(0.400397591845, abs=1e-9)
    assert float(last["polyakov_re"]) == pytest.approx(-0.0596831835024, abs=1e-9)


def test_scalar_kernels_agree_to_rounding():
    vector, scalar = (rows(su3(f"{SMALL} --sweeps 1 --overrelax 1 {simd}"))
                      for simd in ["", "--simd scalar"])
    assert float(scalar[1]["plaquette"]) == pytest.approx(float(vector[1]["plaquette"]), abs=1e-9)


@pytest.mark.skipif(not all(f"avx512{part}" in Path("/proc/cpuinfo").read_text()
                            for part in ["f", "vl", "dq", "bw"]), reason="needs AVX-512")
def test_no_bit_depends_on_the_width_of_the_vectors():
    assert rows(su3(f"{MEASURED} --simd avx2")) == rows(su3(f"{MEASURED} --simd avx512"))


def test_the_output_is_csv_from_row_0_with_a_summary():
    printed = su3("--lattice 4x4x4x4 --sweeps 10 --loops 1 --measure-every 5 --peak", ranks=2)
    assert printed.startswith("sweep,plaquette,")
    table = rows(printed)
    assert [row["sweep"] for row in table] == list(map(str, range(11)))
    assert table[0]["plaquette"] == "1"
    assert [row["sweep"] for row in table if row["wilson_1x1"]] == ["0", "5", "10"]
    kept = [float(row["plaquette"]) for row in table[3:]]
    assert mean(printed, "plaquette")[0] == pytest.approx(sum(kept) / len(kept))
    assert figure(printed, "Sustained") * figure(printed, "Time") == pytest.approx(3054, rel=0.01)
    assert 0 < figure(printed, "Share") < 100 and figure(printed, "Peak") > 0


def test_progress_reaches_a_terminal_while_the_job_runs():
    screen, terminal = pty.openpty()
    with started(PMSRUN, "-n", 2, SU3, *SMALL.split(), "--sweeps", 10**8, stderr=terminal,
                 stdout=subprocess.DEVNULL), open(screen) as shown:
        assert shown.readline().startswith("sweep 1 of 100000000, ")
    os.close(terminal)


def test_the_random_numbers_are_those_of_philox():
    """The values are from a build that had the generator's constants from its authors' library."""
    printed = su3(f"{SMALL} --sweeps 2 --precision double")
    assert [float(row["plaquette"]) for row in rows(printed)] == pytest.approx(
        [-0.00131908738734, 0.354715572933, 0.430483123446], abs=1e-10)


def test_a_run_from_a_file_has_random_numbers_of_its_own():
    """At beta 0 a link is the old one times the random numbers', so equal ones would show."""
    first = rows(su3("--lattice 4x4x4x4 --beta 0 --sweeps 1 --overrelax 0"))
    su3("--lattice 4x4x4x4 --sweeps 0 --save cold.nersc")
    second = rows(su3("--load cold.nersc --beta 0 --sweeps 1 --overrelax 0"))
    assert first[0] == second[0] and first[1] != second[1]


@pytest.mark.parametrize("stop", [0, 2])
def test_streams_share_a_start_part_ways_and_resume(stop):
    options = f"{SMALL} --streams 4 --thermalise 3"
    whole = rows(su3(f"{options} --sweeps 4 --save whole.nersc", ranks=8))
    assert [(row["sweep"], row["stream"]) for row in whole[3:9]] == [
        ("3", "0"), ("4", "0"), ("4", "1"), ("4", "2"), ("4", "3"), ("5", "0")]
    assert len({row["plaquette"] for row in whole[4:8]}) == 4
    assert [row["plaquette"] for row in whole if row["stream"] == "0"] == [
        row["plaquette"] for row in rows(su3(f"{SMALL} --sweeps 7"))]

    su3(f"{options} --sweeps {stop} --checkpoint c --save part.nersc", ranks=4)
    assert len({path.read_bytes() for path in Path().glob("part.?.nersc")}) == (4 if stop else 1)
    assert rows(su3(f"{options} --sweeps 4 --checkpoint c --resume --save part.nersc", 16)) == whole
    assert Path("part.3.nersc").read_bytes() == Path("whole.3.nersc").read_bytes()


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_run_that_is_killed_while_it_writes_resumes_bit_for_bit(precision):
    options = f"--lattice 8x8x8x8 --overrelax 0 --precision {precision}"
    with started(SU3, *options.split(), "--sweeps", 10**6, "--checkpoint", "c",
                 "--checkpoint-every", 1, stdout=subprocess.DEVNULL) as job:
        assert eventually(lambda: Path("c").exists())
        while not Path("c.unfinished").exists():
            assert job.poll() is None
    assert all_end([job.pid])
    reached = refusal(SU3, *options.split(), "--sweeps", 0, "--checkpoint", "c", "--resume")
    options += f" --sweeps {int(reached.split('at sweep ')[1].split(',')[0]) + 2}"
    assert rows(su3(f"{options} --checkpoint c --resume --save a.ildg", 4)) == rows(
        su3(f"{options} --save b.ildg"))
    assert Path("a.ildg").read_bytes() == Path("b.ildg").read_bytes()


def test_a_checkpoint_is_neither_lost_nor_misused():
    options = [SU3, *SMALL.split(), "--sweeps", 2, "--checkpoint", "c"]
    assert "cannot read c: No such file" in refusal(SU3, "--checkpoint", "c", "--resume")
    output(*options)
    good = Path("c").read_bytes()
    assert "the checkpoint c exists" in refusal(*options)
    assert "whose beta was 6, and here it is 5.9" in refusal(*options, "--resume", "--beta", 5.9)
    assert Path("c").read_bytes() == good
    for bad, cause in [(good[:-5000], "truncated"), (b"sweep,plaquette", "not a checkpoint"),
                       (good.replace(b"version = 2", b"version = 3"), "of version 3"),
                       (good.replace(b"sweeps=2", b"sweeps=3"), "corrupt"),
                       (good.replace(b"made = 2", b"made = 1"), "corrupt"),
                       (good.replace(b"\n2 0 0.", b"\n2 0 1."), "corrupt"),
                       (good[:-5000] + b"12345678" + good[-4992:], "corrupt")]:
        Path("c").write_bytes(bad)
        assert cause in refusal(*options, "--resume")


@pytest.mark.parametrize("ranks, options, cause", [
    (5, "--lattice 8x8x8x8", "use 4 ranks, or the lattice 8x8x8x10"),
    (3, "--lattice 8x8x8x8 --grid 3x1x1x1", "it divides 12x8x8x8"),
    (2, "--lattice 8x8x8x8 --grid 2x2x1x1", "each of the lattice's 2 ranks"),
    (2, "--lattice 8x8x7x8", "try 8x8x8x8"),
    (2, "--lattice 8x8x8", "four positive extents"),
    (2, "--lattice 250x250x250x250", "GiB of memory"),
    (2, "--lattice 9998x9998x9998x9998", "too big"),
    (2, "--sweeps 1", "--lattice or --load"),
    (2, f"{SMALL} --beta nan", "--beta: takes a number"),
    (2, f"{SMALL} --seed -1", "--seed: takes a number"),
    (2, f"{SMALL} --streams 3", "3 streams cannot share 2 ranks"),
    (2, f"{SMALL} --simd mmx", "not available"),
    (2, f"{SMALL} --save a.lat", ".nersc or .ildg"),
    (2, f"{SMALL} --sweeps 100000000 --save no/a.nersc", "cannot write no/a.nersc: No such file"),
    (2, "--load .", "not a regular file")])
def test_bad_options_are_refused_once(ranks, options, cause):
    assert cause in refusal(SU3, *options.split(), ranks=ranks)


def test_output_that_cannot_be_written_is_an_error():
    with open("/dev/full", "w") as full:
        result = run(SU3, *SMALL.split(), stdout=full)
    assert result.returncode != 0 and "cannot write standard output" in result.stderr
