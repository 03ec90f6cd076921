"""The lattice programs' files, on hosts that share no folder."""
import os
import signal
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, output
from lab import Lab, ring

SU3, MSSM = BUILD / "bin/pms-su3", BUILD / "bin/pms-mssm"
PCS = ["ada", "bohr", "curie"]
SMALL = "--lattice 4x4x4x6 --start hot".split()


def table(printed):
    return [line for line in printed.splitlines() if not line.startswith("#")]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Each host has a working folder of its own, and ada is also the head."""
    top = tmp_path_factory.mktemp("apart")
    with Lab(top, PCS, ring(PCS), management=False, shared_work=False) as lab:
        lab.pmsrun = [PMSRUN, *lab.machine_file("3")]
        file_on(lab, "ada", "lab.toml").write_text((lab.work / "lab.toml").read_text())
        yield lab


def file_on(lab, host, name):
    return Path(f"/proc/{lab[host].pid}/root{lab.work}") / name


def su3(lab, *options):
    return lab.head.output(*lab.pmsrun, SU3, *options)


def test_lattices_and_checkpoints_are_written_and_read_on_the_first_host(lab):
    alone = output(SU3, *SMALL, "--sweeps", 4, "--save", "b.nersc", "--save-every", 2)
    su3(lab, *SMALL, "--sweeps", 2, "--save", "b.nersc", "--save-every", 2, "--checkpoint", "c")
    assert table(su3(lab, "--checkpoint", "c", "--resume", "--sweeps", 4)) == table(alone)
    names = ["b.000002.nersc", "b.000004.nersc"]
    for name in names:
        assert file_on(lab, "ada", name).read_bytes() == Path(name).read_bytes()
    assert list(file_on(lab, "bohr", ".").glob("[bc]*")) == []
    file_on(lab, "bohr", names[0]).write_text("Another file of the same name.")
    assert table(su3(lab, "--measure", *names)) == table(output(SU3, "--measure", *names))


def test_so_are_those_of_streams_on_other_hosts_and_of_pms_mssm(lab):
    options = [*SMALL, "--sweeps", 1, "--streams", 3, "--save", "s.ildg"]
    output(PMSRUN, "-n", 3, SU3, *options)
    su3(lab, *options)
    assert file_on(lab, "ada", "s.2.ildg").read_bytes() == Path("s.2.ildg").read_bytes()

    file_on(lab, "ada", "run.toml").write_text('lattice = "4x4x4x6"\nsweeps = 2\n[su2]\nbeta = 2.3')
    first = lab.head.output(*lab.pmsrun, MSSM, "run.toml", "--checkpoint", "m")
    again = lab.head.output(*lab.pmsrun, MSSM, "--checkpoint", "m", "--resume")
    assert table(again) == table(first) and len(table(first)) == 4


def test_a_file_is_found_on_any_host_and_a_checkpoint_stays_where_it_is(lab):
    output(SU3, *SMALL, "--sweeps", 1, "--checkpoint", "far", "--save", "far.milc")
    for name in ["far", "far.milc"]:
        file_on(lab, "curie", name).write_bytes(Path(name).read_bytes())
    for options in ["--load far.milc --sweeps 1", "--checkpoint far --resume --sweeps 2"]:
        assert table(su3(lab, *options.split())) == table(output(SU3, *options.split()))
    assert file_on(lab, "curie", "far").read_bytes() == Path("far").read_bytes()
    assert not file_on(lab, "ada", "far").exists()


def test_staged_files_go_out_and_come_back(lab):
    su3(lab, *SMALL, "--sweeps", 1, "--checkpoint", "staged")
    lab.head.output(*lab.pmsrun, "--stage", "staged", "--collect", "out.*", SU3, "--checkpoint",
                    "staged", "--resume", "--sweeps", 2, "--save", "out.nersc")
    output(SU3, *SMALL, "--sweeps", 2, "--save", "out.nersc")
    assert file_on(lab, "ada", "results/ada/out.nersc").read_bytes() == Path(
        "out.nersc").read_bytes()


def test_sigterm_writes_a_checkpoint(lab):
    with lab.head.started(*lab.pmsrun, SU3, *SMALL, "--sweeps", 10**6, "--checkpoint", "stopped",
                          "--checkpoint-every", 10**6) as job:
        assert job.stdout.readline().startswith("sweep,")
        for launcher in lab.head.processes("pmsrun"):
            os.kill(launcher, signal.SIGTERM)
        assert "stopped by SIGTERM" in job.communicate(timeout=60)[1]
    assert file_on(lab, "ada", "stopped").exists()


def test_an_error_says_where_the_file_was_looked_for(lab):
    missing = lab.head.run(*lab.pmsrun, SU3, "--load", "nowhere.nersc")
    assert "cannot read nowhere.nersc: no host of the job has it" in missing.stderr
    unwritable = lab.head.run(*lab.pmsrun, SU3, *SMALL, "--save", "no/a.nersc")
    assert "cannot write no/a.nersc: No such file or directory (on ada)" in unwritable.stderr
