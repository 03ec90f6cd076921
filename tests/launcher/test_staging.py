"""What --stage and --collect carry, and the folder in which a staged job works."""
import os
import signal
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, output, run, started

COUNT = "n=$(cat count); echo $((n + 1)) | tee count"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_STATE_HOME", raising=False)
    Path("count").write_text("0\n")
    return tmp_path / "home/.local/state/pms-mpi"


def shell(options, script):
    return [PMSRUN, "-n", 1, *options.split(), "sh", "-c", script]


def test_empty_folders_links_modes_and_times_go_out_and_come_back(home):
    for folder in ["run/empty", "run/private", "run/fixed", "store"]:
        Path(folder).mkdir(parents=True)
    for name, mode in [("store/conf", 0o666), ("run/private/key", 0o400), ("run/fixed/a", 0o755)]:
        Path(name).write_text(name)
        Path(name).chmod(mode)
        os.utime(name, (10**9, 10**9))
    Path("run/private").chmod(0o700)
    Path("run/fixed").chmod(0o555)
    links = {"latest": "private/key", "loop": ".", "up": "..", "dangling": "absent"}
    for name, target in {**links, "configs": "../store"}.items():
        Path("run", name).symlink_to(target)
    os.mkfifo("run/fifo")
    result = run(*shell("--stage run --collect run", "true"), umask=0o027)
    assert result.returncode == 0 and "run/fifo is no file" in result.stderr
    back = Path("results/localhost/run")
    assert {path.name: os.readlink(path) for path in back.iterdir() if path.is_symlink()} == links
    for name in ["empty", "private", "fixed", "private/key", "fixed/a", "configs/conf"]:
        assert (back / name).stat().st_mode == Path("run", name).stat().st_mode, name
    assert (back / "configs/conf").read_text() == "store/conf"
    assert (back / "configs/conf").stat().st_mtime == 10**9
    assert list(home.iterdir()) == []


def test_a_collected_file_stays_in_a_private_folder():
    output(*shell("--stage count --collect own/*", "mkdir -m 700 own; touch own/a"))
    assert Path("results/localhost/own").stat().st_mode & 0o777 == 0o700


def test_a_failed_job_goes_on_with_its_own_files_until_their_originals_change(home):
    job = shell("--stage count --collect count", f"{COUNT}; false")
    assert [run(*job).stdout for _ in range(2)] == ["1\n", "2\n"]
    Path("count").write_text("10\n")
    result = run(*job)
    assert result.stdout == "11\n" and f"remain in localhost:{home}/sh-" in result.stderr
    assert [path.read_text() for path in home.glob("*/count.~1~")] == ["2\n"]


def test_other_commands_members_of_an_array_and_jobs_at_once_have_folders_of_their_own():
    job = shell("--stage count", f"{COUNT}; cat")
    with started(*job) as first:
        assert first.stdout.readline() == "1\n"
        assert [output(*job), output(*job, "argument"),
                output("env", "SLURM_ARRAY_TASK_ID=1", *job)] == ["1\n"] * 3
        first.communicate("")
    assert output(*job) == "2\n"


def test_a_named_folder_serves_any_command_and_any_number_of_hosts_and_is_kept():
    assert output(*shell("--stage count --wdir far/work --collect count", COUNT)) == "1\n"
    assert output(PMSRUN, "-H", "ada,bohr", "--no-agent", "--stage", "count", "--wdir",
                  Path("far/work").resolve(), "cat", "count") == "1\n1\n"
    assert output(*shell("--stage far --wdir far/work", "cat count; touch new")) == "1\n"
    assert sorted(path.name for path in Path("far/work").glob("[!.]*")) == ["count"]


def test_rank_0_finds_its_files_in_a_shared_home_on_other_hosts():
    def count(*hosts):
        return output(PMSRUN, *hosts, "--no-agent", "--stage", "count", "sh", "-c",
                      f"test $PMS_RANK != 0 || ({COUNT})")

    assert [count("-H", "ada,bohr"), count("-H", "curie,dirac"),
            count("-H", "curie,dirac", "--exclude", "curie")] == ["1\n", "2\n", "3\n"]


def test_a_requeued_run_goes_on_from_its_checkpoint():
    """It then prints the earlier rows again, whatever --start says."""
    job = shell("--stage count --collect c", f"exec {BUILD}/bin/pms-su3 --lattice 2x2x2x2 "
                "--start $START --sweeps 1000000 --checkpoint c --resume")
    rows = []
    for start in ["hot", "cold"]:
        with started("env", f"START={start}", *job) as running:
            assert running.stdout.readline().startswith("sweep,")
            rows.append(running.stdout.readline())
            running.send_signal(signal.SIGTERM)
            assert "stopped by SIGTERM" in running.communicate(timeout=60)[1]
    assert rows[0] == rows[1]


def test_a_file_from_staging_that_failed_does_not_pass_for_the_jobs_own():
    job = shell("--stage count --wdir work", "cat count")
    assert output(*job) == "0\n"
    Path("count").write_text("10\n")
    Path("unreadable").symlink_to("/proc/self/mem")
    result = run(*shell("--stage count --stage unreadable --wdir work", "true"))
    assert "cannot read unreadable" in result.stderr
    Path("count").write_text("0\n")
    assert output(*job) == "0\n"


def test_named_variables_and_the_standard_input_are_part_of_the_command():
    def count(beta, text):
        Path("input").write_text(text)
        job = shell(f"--stage count -x BETA={beta}", f"{COUNT}; false")
        return run("sh", "-c", 'exec "$@" <input', "sh", *job).stdout

    assert [count(5, "a"), count(6, "a"), count(5, "b"), count(5, "a")] == ["1\n"] * 3 + ["2\n"]


@pytest.mark.parametrize("collect", ["", "--collect count"])
def test_after_a_success_changed_inputs_start_afresh(home, collect):
    job = shell(f"--stage count {collect}", "test -e state || cp count state; cat state")
    assert output(*job) == "0\n"
    Path("count").write_text("10\n")
    assert output(*job) == "10\n"
    assert [path.read_text() for path in home.glob("*.~1~/state")] == ["0\n"]
