"""Ensembles: numbered files, what they say of their origin, --measure, and copies."""
import os
import re
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, SOURCE, eventually, output, run, started
from runs import MSSM, SU3, mean, refusal, rows, run_file, su3

SMALL = "--lattice 4x4x4x4 --start hot"
FORMATS = ["nersc", "ildg", "milc"]


def names(pattern="*"):
    return sorted(map(str, Path().glob(pattern)))


def test_the_manuals_study_runs_as_it_is_written():
    study = (SOURCE / "docs/lattice.md").read_text().split("## A first study")[1].split("\n## ")[0]
    script = "".join(re.findall(r"```\n(.*?)```", study, re.S)).replace("16x16x16x16", "4x4x4x4")
    output("sh", "-ec", script.replace("pmsrun", "pmsrun -n 2"),
           env={**os.environ, "PATH": f"{BUILD}/bin:{os.environ['PATH']}"})
    measured = Path("measured.csv").read_text()
    assert [row["file"] for row in rows(measured)] == names("b6.*.nersc")
    assert len(rows(measured)) == 20 and re.search("^# (No t0|t0 =)", measured, re.M)


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_saved_lattice_measures_as_it_did_in_the_run(suffix):
    measured = "--loops 2 --flow 0.1 --plaquettes"
    chain = rows(su3(f"{SMALL} --thermalise 2 --sweeps 6 --save b.{suffix} --save-every 2 "
                     f"{measured}", 2))
    assert names() == [f"b.00000{sweep}.{suffix}" for sweep in [4, 6, 8]]
    printed = su3(f"--measure {' '.join(names())} {measured}", 4)
    assert [row.pop("file") for row in rows(printed)] == names()
    for found, made in zip(rows(printed), chain[4::2]):
        assert list(found) == [*made, "file"]
        assert {key: float(found[key]) for key in made} == pytest.approx(
            {key: float(value) for key, value in made.items()}, abs=1e-6 * (suffix == "milc"))
    assert mean(printed, "plaquette")[0] == pytest.approx(
        sum(float(row["plaquette"]) for row in chain[4::2]) / 3)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_run_from_a_file_goes_on_from_its_sweep_with_its_beta_and_seed(suffix):
    su3(f"{SMALL} --beta 5.7 --seed {2**64 - 1} --sweeps 7 --save a.{suffix}")
    assert str(2**64 - 1).encode() in Path(f"a.{suffix}").read_bytes()[:1000]
    options = [SU3, "--load", f"a.{suffix}", "--sweeps", 3]
    same = run(*options, "--beta", 5.7, "--save", "b.nersc", "--save-every", 5)
    assert [row["sweep"] for row in rows(same.stdout)] == ["7", "8", "9", "10"]
    assert names("b*") == ["b.000010.nersc"] and "warning" not in same.stderr
    bare = run(*options, "--save", f"c.{suffix}")
    assert rows(bare.stdout) == rows(output(*options, "--beta", 5.7, "--seed", 2**64 - 1))
    assert f"# Beta 5.7, seed {2**64 - 1}, double precision" in output(SU3, "--load", f"c.{suffix}",
                                                                       "--sweeps", 1)
    other = run(*options, "--beta", 6, "--seed", 2)
    assert f"a.{suffix} was made at beta 5.7, and this run is at 6" in other.stderr
    assert "# Beta 6, seed 2," in other.stdout and "warning" not in bare.stderr


def test_a_file_in_single_precision_stays_so_unless_told_and_is_measured_in_double():
    su3(f"{SMALL} --precision single --sweeps 1 --save a.ildg")
    su3("--load a.ildg --sweeps 0 --save b.ildg")
    assert Path("b.ildg").read_bytes() == Path("a.ildg").read_bytes()
    assert "single precision" in su3("--load a.ildg --sweeps 1")
    assert "double precision" in su3("--load a.ildg --sweeps 1 --precision double")
    assert rows(su3("--measure a.ildg")) == rows(su3("--measure a.ildg --precision double"))


def test_a_conversion_keeps_the_origin_and_the_number_does_not_change_the_chain():
    su3(f"{SMALL} --beta 5.7 --seed 3 --sweeps 7 --save a.ildg")
    assert "warning" not in run(SU3, "--load", "a.ildg", "--sweeps", 0, "--save", "a.nersc").stderr
    file = Path("a.nersc").read_bytes()
    assert b"BETA = 5.7\nPMS_FORMAT = 1\nSEED = 3\nSEQUENCE_NUMBER = 7\n" in file
    Path("first-release.nersc").write_bytes(file.replace(b"PMS_FORMAT = 1\n", b""))
    new, old = (rows(su3(f"--load {name}.nersc --sweeps 2 --beta 5.7 --seed 3"))
                for name in ["a", "first-release"])
    for options in ["--sweeps 1", "--sweeps 0 --thermalise 1", "--sweeps 0 --checkpoint c",
                    "--sweeps 0 --save b.nersc --save-every 1"]:
        result = run(SU3, "--load", "first-release.nersc", *options.split())
        assert result.returncode == 2 and "states no beta; give it with --beta" in result.stderr
    su3("--load first-release.nersc --sweeps 0 --save b.nersc")
    assert b"BETA" not in Path("b.nersc").read_bytes()
    assert [row.pop("sweep") for row in new + old] == list("789012") and new == old


def test_no_lattice_of_an_ensemble_is_replaced():
    options = [SU3, *SMALL.split(), "--save", "b.nersc", "--save-every", 2]
    output(*options, "--sweeps", 4)
    before = {name: Path(name).read_bytes() for name in names()}
    result = run(*options, "--sweeps", 10**9, "--thermalise", 2, "--seed", 2)
    assert "b.000004.nersc exists, and this run would replace it" in result.stderr
    assert result.returncode == 1 and result.stdout == ""
    assert {name: Path(name).read_bytes() for name in names()} == before


def test_two_jobs_cannot_make_one_ensemble():
    options = [SU3, *SMALL.split(), "--save", "b.nersc", "--save-every", 10**8, "--sweeps", 10**8]
    with started(*options, stdout=subprocess.DEVNULL):
        assert eventually(lambda: names("*.pms-lock") == ["b.NNNNNN.nersc.pms-lock"], 60)
        assert "still running saves to b.NNNNNN.nersc" in refusal(*options)


def test_a_last_sweep_that_is_not_saved_gets_a_warning():
    result = run(SU3, *SMALL.split(), "--sweeps", 3, "--save", "b.nersc", "--save-every", 2)
    assert "the last sweep, 3, is no multiple of --save-every" in result.stderr


def test_each_stream_has_an_ensemble():
    chain = rows(su3(f"{SMALL} --streams 2 --sweeps 2 --save b.nersc --save-every 1", 4))
    assert names() == [f"b.{stream}.00000{sweep}.nersc" for stream in "01" for sweep in "12"]
    assert [row["plaquette"] for row in rows(su3("--measure " + " ".join(names())))] == [
        row["plaquette"] for stream in "01" for row in chain[1:] if row["stream"] == stream]


def test_streams_of_one_row_have_a_mean_and_a_finished_run_saves_what_is_missing():
    printed = su3(f"{SMALL} --streams 2 --sweeps 1 --save b.nersc --checkpoint c", 2)
    assert mean(printed, "plaquette")[0] == pytest.approx(
        sum(float(row["plaquette"]) for row in rows(printed)[1:]) / 2)
    assert re.search(r"^# plaquette .*, tau [\d.]+ \+- [\d.]+ \(too few rows", printed, re.M)
    first = Path("b.0.nersc").read_bytes()
    Path("b.0.nersc").unlink()
    Path("b.1.nersc").write_text("later")
    su3("--checkpoint c --resume", 2)
    assert Path("b.0.nersc").read_bytes() == first and Path("b.1.nersc").read_text() == "later"


def test_a_list_of_files_is_checked_before_any_is_measured():
    su3(f"{SMALL} --sweeps 1 --save a.nersc")
    su3(f"{SMALL} --sweeps 1 --beta 5.7 --save b,c.nersc")
    su3("--lattice 4x4x4x2 --sweeps 1 --save flat.nersc")
    for name, cause in [("no.nersc", "cannot read no.nersc"), ("flat.nersc", "4x4x4x2, not 4x4x")]:
        result = run(SU3, "--measure", "a.nersc", name)
        assert result.returncode == 1 and cause in result.stderr and result.stdout == ""
    mixed = run(SU3, "--measure", "a.nersc", "b,c.nersc")
    assert "b,c.nersc was made at beta 5.7, and a.nersc at 6" in mixed.stderr
    assert rows(mixed.stdout)[1]["file"] == "b,c.nersc"


@pytest.mark.parametrize("options, cause", [
    (f"{SMALL} --save-every 2", "--save-every requires --save"),
    (f"{SMALL} --save a.lat --save-every 2", "must end in"),
    (f"{SMALL} --save no/a.nersc --save-every 2", "cannot write no/a."),
    ("--measure a.nersc --sweeps 2", "excludes")])
def test_bad_options_are_refused(options, cause):
    assert cause in refusal(SU3, *options.split())


def copies(*command):
    """The plaquettes of each of two copies."""
    output(PMSRUN, "--copies", 2, "-n", 1, "-outfile", "out", *command)
    tables = [rows(Path(f"out.{copy}").read_text()) for copy in "01"]
    assert [{row["copy"] for row in table} for table in tables] == [{"0"}, {"1"}]
    return [[list(row.values())[1] for row in table] for table in tables]


def test_copies_have_chains_and_files_of_their_own():
    first, second = copies(SU3, *SMALL.split(), "--sweeps", 2, "--checkpoint", "c", "--save",
                           "b.nersc", "--save-every", 2)
    assert first == [row["plaquette"] for row in rows(su3(f"{SMALL} --sweeps 2"))]
    assert not {*first} & {*second}
    longer = copies(SU3, "--checkpoint", "c", "--resume", "--sweeps", 4)
    assert [chain[:3] for chain in longer] == [first, second]
    assert names("[bc]*") == [f"b.copy{copy}.00000{sweep}.nersc" for copy in "01"
                              for sweep in "24"] + ["c.copy0", "c.copy1"]

    Path("run.toml").write_text(run_file("su2", lattice="4x4x4x4", sweeps=1, checkpoint="m.ckpt"))
    first, second = copies(MSSM, "run.toml")
    assert first[-1] != second[-1] and names("m*") == ["m.copy0.ckpt", "m.copy1.ckpt"]


@pytest.mark.parametrize("name", ["b5.1", "run0-1/b", "b.copy1"])
def test_no_digit_in_a_name_passes_for_a_copys_number(name):
    Path(name).parent.mkdir(exist_ok=True)
    copies(SU3, *SMALL.split(), "--sweeps", 1, "--save", f"{name}.nersc", "--checkpoint",
           f"{name}.ckpt")
    first, second = copies(SU3, "--sweeps", 2, "--checkpoint", f"{name}.ckpt", "--resume")
    assert names(f"{name}*") == [f"{name}.copy{copy}.{suffix}" for copy in "01"
                                 for suffix in ["ckpt", "nersc"]]
    saved = rows(su3("--measure " + " ".join(names(f"{name}*.nersc"))))
    assert [row["plaquette"] for row in saved] == [first[-1], second[-1]]


def test_the_manuals_copies_go_on_from_their_own_lattices():
    manual = (SOURCE / "docs/lattice.md").read_text()
    recipe = re.search("pmsrun --copies 8 sh -c '(.*)'", manual)[1]
    before = copies(SU3, *SMALL.split(), "--beta", 5.7, "--sweeps", 1, "--save", "b.nersc")
    after = copies("sh", "-c", recipe.replace("pms-su3", f"{SU3} --sweeps 1"))
    assert [chain[0] for chain in after] == [chain[-1] for chain in before]
    assert names("b*") == ["b.copy0.nersc", "b.copy1.nersc"]
    assert all(b"BETA = 5.7\n" in Path(name).read_bytes() for name in names("b*"))


def test_a_copy_goes_on_from_a_checkpoint_that_it_wrote_and_from_no_other():
    command = [SU3, *SMALL.split(), "--sweeps", 1, "--checkpoint", "c", "--resume"]
    chains = copies(*command)
    Path("c.copy1").rename("c")
    Path("c.copy0").unlink()
    assert copies(*command) == chains and names("c*") == ["c", "c.copy0"]
    Path("c.copy1").write_bytes(Path("c.copy0").read_bytes())
    result = run(PMSRUN, "--copies", 2, "-n", 1, *command)
    assert result.returncode == 1 and "checkpoint of copy 0, and this is copy 1" in result.stderr


def test_copies_that_are_given_a_plain_runs_checkpoint_part_ways():
    su3(f"{SMALL} --sweeps 1 --save b.nersc --checkpoint c")
    result = run(PMSRUN, "--copies", 2, "-n", 1, SU3, "--checkpoint", "c", "--resume")
    assert result.returncode == 1 and "rename it to c.copy1 if" in result.stderr
    for copy in "01":
        Path(f"c.copy{copy}").write_bytes(Path("c").read_bytes())
    first, second = copies(SU3, "--checkpoint", "c", "--resume", "--sweeps", 2)
    assert first[:2] == second[:2] and first[2] != second[2]
    assert names("b*") == ["b.copy0.nersc", "b.copy1.nersc", "b.nersc"]
