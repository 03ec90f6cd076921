"""pms-mssm, as a user runs it."""
from pathlib import Path

import pytest
from harness import LINKS, output
from runs import EXAMPLES, MSSM, distance, mean, mssm, refusal, rows, run_file

SMALL = {"lattice": "4x4x4x4", "thermalise": 0, "start": "hot"}


def test_pure_su2_has_the_published_plaquette():
    found = mean(mssm(run_file("su2", thermalise=50, sweeps=150), ranks=2), "plaquette_su2")
    assert found[1] < 3e-4 and distance(found, (0.6018259, 4.6e-6)) < 3


def test_the_higgs_field_condenses_as_its_mass_falls():
    hot, cold = (mean(mssm(run_file("su2-higgs", lattice="6x6x6x2", thermalise=100, sweeps=100,
                                    mass2=mass2)), "length2_Hu")[0] for mass2 in [-0.1, -0.5])
    assert hot < 1 and cold > 5


@pytest.mark.parametrize("example", [path.stem for path in sorted(EXAMPLES.iterdir())])
def test_each_example_runs(example):
    table = rows(mssm(run_file(example, **SMALL, sweeps=40)))
    rates = [float(value) for key, value in table[-1].items() if key.startswith("accept")]
    assert len(table) == 41 and all(0.5 < rate <= 1 for rate in rates)


def test_no_bit_depends_on_ranks_or_link_or_on_a_stop():
    def outcome(*options, sweeps=4, **job):
        text = run_file("mssm", **SMALL, sweeps=sweeps, checkpoint="c")
        return rows(mssm(text, *options, **job)), Path("c").read_bytes()

    alone = outcome()
    for link in LINKS:
        Path("c").unlink()
        assert outcome(ranks=32, link=link) == alone
    Path("c").unlink()
    outcome(sweeps=1, ranks=2)
    assert outcome("--resume", ranks=4) == alone
    changed = run_file("mssm", **SMALL, checkpoint="c", yt=0.5)
    complaint = refusal(MSSM, "/dev/stdin", "--resume", input=changed)
    assert "potential.yt was 1, and here it is 0.5" in complaint


def test_a_file_as_an_editor_saves_it_reads_like_a_clean_one():
    text = run_file("mssm", **SMALL, sweeps=1)
    Path("run.toml").write_bytes(text.rstrip().replace("\n", "\r\n").encode("utf-8-sig"))
    assert rows(output(MSSM, "run.toml")) == rows(mssm(text))


@pytest.mark.parametrize("old, new, at, cause", [
    ("yb =", "yc =", "yc =", "there is no key 'yc' in [potential]"),
    ("[Hd]", "[Hx]", "[Hx]", "there is no key 'Hx'"),
    ("yb = 0.3", "", "[potential]", "the key 'yb' is missing in [potential]"),
    ("beta = 9.5", "beta = nan", "beta = nan", "beta in [su2] must be a finite number"),
    ("at = 0.4", "at = -inf", "at = -inf", "at in [potential] must be a finite number"),
    ("mu = 0.3", "mu = '0.3'", "mu = '", "mu in [potential] must be a finite number"),
    ("sweeps = 200", "sweeps = 2.5", "sweeps = 2.5", "sweeps must be a whole number"),
    ("8x8x8x4", "8x8x8x3", "lattice =", "the lattice 8x8x8x3 has an odd extent"),
    ("mu = 0.3", "mu 0.3", "mu 0.3", "expected '='")])
def test_a_bad_run_file_is_refused_with_its_line(old, new, at, cause):
    text = run_file("mssm").replace(old, new)
    Path("run.toml").write_text(text)
    line = text[:text.index("\n" + at)].count("\n") + 2
    complaint = refusal(MSSM, "run.toml")
    assert complaint.startswith(f"run.toml:{line}: ") and cause in complaint


@pytest.mark.parametrize("text, cause", [
    (run_file("su2", version=2), "reads files with version = 1"),
    ("lattice = '4x4x4x4'\nsweeps = 1", "switches no field on")])
def test_a_run_file_that_cannot_be_run_says_why(text, cause):
    assert cause in refusal(MSSM, "/dev/stdin", input=text)


@pytest.mark.parametrize("example, changes", [
    ("su2-higgs", {"g2": 0, "mass2": -1}), ("su2-higgs", {"g2": 0, "mass2": -1000}),
    ("two-doublets", {"b": 1}), ("two-doublets", {"b": 2, "g2": 5}), ("mssm", {"mass2": -3})])
def test_fields_that_run_away_stop_the_run(example, changes):
    text = run_file(example, **SMALL, sweeps=2000, **changes)
    assert "potential may be unbounded" in refusal(MSSM, "/dev/stdin", input=text)
