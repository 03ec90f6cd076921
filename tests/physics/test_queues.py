"""What a batch queue does to a run: signals, and starting the same command again."""
import contextlib
import re
import signal
import zlib
from pathlib import Path

import pytest
from harness import PMSRUN, eventually, output, run, started
from lime import lime, records_of
from runs import MSSM, SU3, mssm, refusal, rows, run_file, su3

SMALL = "--lattice 4x4x4x4 --start hot"
RESUME = ["--checkpoint", "c", "--resume"]


def log():
    return Path("log").read_text()


@contextlib.contextmanager
def running(*command, until):
    """Under pmsrun, from when its output has that text."""
    with open("out", "w") as out, open("log", "w") as err:
        with started(PMSRUN, "-n", 2, *command, stdout=out, stderr=err) as job:
            assert eventually(lambda: until in Path("out").read_text(), 60), log()
            yield job


def stop(job, number=signal.SIGTERM):
    """The sweep at which it stops."""
    job.send_signal(number)
    assert job.wait(60) == 128 + number, log()
    said = re.search(rf"stopped by {number.name} at sweep (\d+); go on with --checkpoint c ", log())
    return int(said.group(1))


@pytest.mark.parametrize("number, options", [
    (signal.SIGTERM, "--beta 5.7 --seed 5 --precision single --thermalise 1 --streams 2"),
    (signal.SIGINT, "--overrelax 1 --plaquettes --loops 1 --potential 1x2 --smear 2 "
                    "--smear-weight 0.1 --correlators 1 --flow-to 0.1 --measure-every 3")])
def test_a_signal_writes_a_checkpoint_from_which_the_run_goes_on(number, options):
    options = f"{SMALL} {options}"
    with running(SU3, *options.split(), "--sweeps", 10**8, "--checkpoint-every", 10**8, *RESUME,
                 until="\n2,") as job:
        sweeps = stop(job, number) + 2
    assert "there is no checkpoint c yet" in log()
    assert rows(su3(f"--checkpoint c --resume --sweeps {sweeps}", 4)) == rows(
        su3(f"{options} --sweeps {sweeps}", 2))


def test_sigusr1_writes_a_checkpoint_and_the_run_goes_on():
    with running(SU3, *SMALL.split(), "--sweeps", 10**8, "--checkpoint-every", 10**8, *RESUME,
                 until="\n1,") as job:
        assert not Path("c").exists()
        job.send_signal(signal.SIGUSR1)
        assert eventually(lambda: "wrote c at sweep" in log(), 60)
        sweep = int(re.findall(r"^made = (\d+)", Path("c").read_text("latin1"), re.M)[0])
        assert eventually(lambda: f"\n{sweep + 1}," in Path("out").read_text(), 60)
        assert stop(job) > sweep


def test_without_a_checkpoint_sigusr1_does_no_harm_and_sigterm_ends_the_run():
    with running(SU3, *SMALL.split(), "--sweeps", 10**8, until="\n1,") as job:
        job.send_signal(signal.SIGUSR1)
        assert eventually(lambda: "asks for a checkpoint, but the run has none" in log(), 60)
        job.terminate()
        assert job.wait(60) == 128 + signal.SIGTERM


def test_a_signal_does_not_wait_for_a_long_measurement():
    """This flow would take days."""
    with running(SU3, *SMALL.split(), "--flow", 10**4, "--flow-step", 1e-4, "--streams", 2, *RESUME,
                 until="sweep,") as job:
        assert stop(job) == 0
    assert records_of(Path("c").read_bytes())["pms-history"] == b""


def rewrite_checkpoint(change):
    records = records_of(Path("c").read_bytes())
    head = dict(re.findall(rb"(\w+) = (.*)", records["pms-checkpoint"]))
    change(head, records)
    summed = [head[b"key"], records["pms-settings"], records["pms-history"],
              head.get(b"origin", b""), head.get(b"made", b""), records.get("pms-plan", b"")]
    head[b"crc"] = b"%x" % zlib.crc32(b"".join(summed))
    records["pms-checkpoint"] = b"".join(b"%s = %s\n" % pair for pair in head.items())
    Path("c").write_bytes(lime(records))


def test_a_measurement_that_was_cut_short_is_made_on_resuming():
    def drop_last_row(head, records):
        records["pms-history"] = b"".join(records["pms-history"].splitlines(True)[:-1])

    whole = rows(su3(f"{SMALL} --sweeps 3 --flow 0.1 --checkpoint c --save b.milc"))
    finished, last = Path("c").read_bytes(), Path("b.milc").read_bytes()
    su3(f"{SMALL} --sweeps 0 --save b.milc")
    rewrite_checkpoint(drop_last_row)
    assert rows(su3("--checkpoint c --resume", 2)) == whole and Path("c").read_bytes() == finished
    assert Path("b.milc").read_bytes() == last


def as_version_1(head, records):
    head[b"version"] = b"1"
    del head[b"origin"], head[b"made"], records["pms-plan"]


def test_a_checkpoint_of_version_1_needs_only_what_it_does_not_hold():
    options = f"{SMALL} --beta 5.7 --thermalise 2 --loops 1"
    su3(f"{options} --sweeps 2 --checkpoint c")
    rewrite_checkpoint(as_version_1)
    assert rows(su3("--checkpoint c --resume --sweeps 4")) == rows(su3(f"{options} --sweeps 4"))

    Path("c").unlink()
    text = run_file("su2", lattice="4x4x4x4", thermalise=0, sweeps=2)
    whole = rows(mssm(text, "--checkpoint", "c"))
    rewrite_checkpoint(as_version_1)
    assert "does not hold its run file" in refusal(MSSM, *RESUME)
    assert rows(mssm(text, *RESUME)) == whole


def test_a_checkpoint_may_hold_a_run_file_that_was_pasted_into_an_earlier_release():
    def as_pasted(head, records):
        pasted = records["pms-plan"].replace(b" = ", "\xa0=\u202f".encode())
        records["pms-plan"] = b"```toml\n# caf\xe9\x7f\n" + pasted + b"```"

    whole = rows(mssm(run_file("su2", lattice="2x2x2x2", thermalise=0, sweeps=2), *RESUME))
    rewrite_checkpoint(as_pasted)
    assert rows(output(MSSM, *RESUME)) == whole


def test_one_command_starts_an_ensemble_and_finishes_it_after_any_number_of_kills():
    su3("--lattice 8x8x8x4 --sweeps 3 --save start.nersc")
    options = "--load start.nersc --sweeps 297 --save-every 30"
    whole = su3(f"{options} --save whole.nersc")
    command = [SU3, *options.split(), "--save", "b.nersc", *RESUME]
    for sweep, number in [(35, signal.SIGKILL), (95, signal.SIGTERM)]:
        with running(*command, until=f"\n{sweep},") as job:
            job.send_signal(number)
            job.wait(60)
    Path("start.nersc").unlink()
    assert rows(output(*command)) == rows(whole)
    # As after a kill between the checkpoint and the lattice.
    Path("b.000300.nersc").unlink()
    output(SU3, *RESUME)
    for sweep in range(30, 301, 30):
        assert len({Path(f"{name}.{sweep:06}.nersc").read_bytes() for name in ["b", "whole"]}) == 1


def test_a_finished_run_does_not_save_again_over_later_work():
    first = su3(f"{SMALL} --sweeps 2 --checkpoint c --save b.nersc")
    su3("--load b.nersc --sweeps 1 --save b.nersc")
    later = Path("b.nersc").read_bytes()
    assert rows(output(SU3, *RESUME)) == rows(first) and Path("b.nersc").read_bytes() == later
    output(SU3, *RESUME, "--sweeps", 4)
    assert b"SEQUENCE_NUMBER = 4\n" in Path("b.nersc").read_bytes()


def test_pms_mssm_stops_and_goes_on_in_the_same_way():
    def text(sweeps):
        return run_file("su2-higgs", lattice="4x4x4x4", thermalise=0, sweeps=sweeps, grid="1x1x1x2",
                        checkpoint="c", checkpoint_every=10**8)

    Path("run.toml").write_text(text(10**8))
    with running(MSSM, "run.toml", "--resume", until="\n1,") as job:
        first = stop(job)
    with running(MSSM, *RESUME, until=f"\n{first + 1},") as job:
        sweeps = stop(job) + 2
    finished = rows(mssm(text(sweeps), "--resume", ranks=2))
    assert finished == rows(mssm(text(sweeps), "--checkpoint", "other", ranks=2))
    assert rows(output(MSSM, *RESUME)) == finished
    assert run(MSSM, "--resume").returncode == 2
