"""Saved lattices and checkpoints: beside each other, beside other jobs, and without room."""
import os
import signal
import stat
import subprocess
from pathlib import Path

import pytest
from harness import PMSRUN, eventually, output, run, started, state_of, unshare
from runs import MSSM, SU3, refusal, rows, run_file, su3

SMALL = "--lattice 4x4x4x4 --start hot"
ENDLESS = [SU3, *SMALL.split(), "--sweeps", 10**8]


def stop_while_it_writes(job, draft):
    def try_to_stop():
        job.send_signal(signal.SIGCONT)
        while not draft.exists():
            assert job.poll() is None
        job.send_signal(signal.SIGSTOP)
        return eventually(lambda: state_of(job.pid) == "T") and draft.exists()

    assert eventually(try_to_stop, 60)


def test_jobs_that_save_under_one_name_all_succeed_and_leave_one_lattice_whole():
    script = '''for n in 1 2 3 4 5; do "$@" --seed $PMS_COPY --sweeps 0 --save a.nersc || exit; done
    '''
    printed = output(PMSRUN, "--copies", 3, "-n", 1, "sh", "-c", script, "sh", PMSRUN, "-n", 1, SU3,
                     "--lattice", "8x8x8x8", "--start", "hot")
    loaded = rows(su3("--load a.nersc --sweeps 0"))[0]
    assert loaded in rows(printed) and os.listdir() == ["a.nersc"]


def test_a_job_that_is_submitted_twice_is_refused_and_a_killed_one_leaves_nothing_for_long():
    options = ["--checkpoint", "c.ildg", "--checkpoint-every", 1]
    Path("link").symlink_to("c.ildg")
    with started(*ENDLESS, *options, stdout=subprocess.DEVNULL) as job:
        assert eventually(Path("c.ildg").exists, 60)
        stop_while_it_writes(job, Path("c.ildg.unfinished"))
        assert refusal(*ENDLESS, "--checkpoint", "link", "--resume") == (
            "the checkpoint link is in use by a job that is still running")
        Path("c.ildg").unlink()
        assert "another run's checkpoint" in refusal(*ENDLESS, "--save", "c.ildg")
        job.send_signal(signal.SIGCONT)
        assert eventually(Path("c.ildg").exists, 60)
        stop_while_it_writes(job, Path("c.ildg.unfinished"))
    reached = refusal(SU3, *SMALL.split(), "--sweeps", 0, *options, "--resume").split()[4]
    output(SU3, *SMALL.split(), "--sweeps", int(reached[:-1]) + 1, *options, "--resume")
    assert sorted(os.listdir()) == ["c.ildg", "link"]


@pytest.mark.parametrize("options", [
    "--checkpoint a.ildg --save a.ildg", "--checkpoint here/a.ildg --save ./a.ildg",
    "--checkpoint c --save link.nersc", "--checkpoint link.nersc --save c.ildg",
    "--checkpoint a.1.ildg --save a.ildg --streams 2"])
def test_a_saved_lattice_may_not_take_the_checkpoints_name(options):
    Path("here").symlink_to(".")
    Path("link.nersc").symlink_to("c")
    Path("c.ildg").symlink_to("c")
    assert "is also the run's checkpoint" in refusal(*ENDLESS, *options.split())
    assert len(os.listdir()) == 3


def test_no_file_is_taken_for_one_of_another_kind():
    su3(f"{SMALL} --sweeps 1 --checkpoint c --save a.ildg")
    os.link("c", "c.ildg")
    Path("run.toml").write_text(run_file("su2", lattice="4x4x4x4", checkpoint="run.toml"))
    Path("su2.toml").write_text(run_file("su2", lattice="4x4x4x4", checkpoint="c"))
    os.mkfifo("fifo.ildg")
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    for command, cause in [
            ([*ENDLESS, "--checkpoint", "c", "--resume", "--save", "c.ildg"], "also the run's"),
            ([*ENDLESS, "--save", "c.ildg"], "c.ildg is another run's checkpoint"),
            ([*ENDLESS, "--save", "fifo.ildg"], "not a regular file"),
            ([*ENDLESS, "--checkpoint", "fifo.ildg"], "not a regular file"),
            ([*ENDLESS, "--checkpoint", ""], "name is empty"),
            ([*ENDLESS, "--checkpoint", "a.ildg", "--resume"], "a.ildg is not a checkpoint"),
            ([SU3, "--load", "a.ildg", "--checkpoint", "a.ildg"], "exists and is not a checkpoint"),
            ([SU3, "--load", "c"], "go on from it with --checkpoint c --resume"),
            ([MSSM, "run.toml"], "run.toml exists and is not a checkpoint"),
            ([MSSM, "su2.toml", "--resume"], "c is a checkpoint of pms-su3, not pms-mssm")]:
        assert cause in refusal(*command)
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before


def test_a_saved_lattice_may_not_replace_the_measurements():
    with open("a.nersc", "w") as log:
        result = run(*ENDLESS, "--save", "a.nersc", stdout=log)
    assert result.returncode == 1 and "also the program's standard output" in result.stderr


def test_a_run_of_no_sweeps_has_a_checkpoint_and_a_finished_run_can_still_save():
    whole = su3(f"{SMALL} --sweeps 2 --streams 2 --save whole.ildg", 2)
    options = f"{SMALL} --streams 2 --checkpoint c"
    su3(f"{options} --sweeps 0", 2)
    assert rows(su3(f"{options} --sweeps 2 --resume", 4)) == rows(whole)
    finished = Path("c").stat()
    assert rows(su3(f"{options} --sweeps 2 --resume --save late.ildg", 2)) == rows(whole)
    assert Path("late.1.ildg").read_bytes() == Path("whole.1.ildg").read_bytes()
    assert Path("c").stat().st_mtime_ns == finished.st_mtime_ns


def test_a_run_file_that_names_no_checkpoint_is_told_so():
    result = run(MSSM, "/dev/stdin", input=run_file("su2", lattice="2x2x2x2", checkpoint_every=5))
    assert result.returncode == 0 and "so none is written" in result.stderr


def test_a_checkpoints_name_is_taken_as_it_is():
    name = "run\xa0#\xe9"
    text = f"checkpoint = '{name}'\n" + run_file("su2", lattice="2x2x2x2")
    output(MSSM, "/dev/stdin", input=text)
    assert os.listdir() == [name]


def test_a_lattice_may_be_saved_over_its_start_and_keeps_links_and_permissions():
    Path("a.nersc").symlink_to("real")
    su3(f"{SMALL} --sweeps 0 --save a.nersc")
    Path("real").chmod(0o640)
    last = rows(su3("--load a.nersc --sweeps 1 --save a.nersc", 2))[-1]
    assert rows(su3("--load real --sweeps 0")) == [last]
    assert Path("a.nersc").is_symlink() and stat.S_IMODE(Path("real").stat().st_mode) == 0o640


@pytest.mark.parametrize("option", ["--save", "--checkpoint"])
def test_a_file_size_limit_is_named_before_the_first_sweep(option):
    complaint = refusal("prlimit", "--fsize=10000000", SU3, "--lattice", "12x12x12x12",
                        "--sweeps", 10**8, option, "a.nersc", ranks=1)
    assert complaint.startswith("cannot write a.nersc: File too large") and os.listdir() == []


def test_a_disk_that_fills_during_the_run_leaves_the_last_checkpoint_whole():
    Path("small").mkdir()
    script = """mount -t tmpfs -o size=200k none small
    "$@" --checkpoint small/c --checkpoint-every 1; cp -r small after"""
    result = run(*unshare("--mount"), "sh", "-c", script, "sh", PMSRUN, "-n", 2, *ENDLESS)
    assert "pms-su3: cannot write small/c: No space left on device\n" in result.stderr
    assert os.listdir("after") == ["c"]
    assert rows(su3(f"{SMALL} --sweeps 2 --checkpoint after/c --resume")) == rows(result.stdout)
