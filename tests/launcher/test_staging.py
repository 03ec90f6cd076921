"""What --stage and --collect carry, and the folder in which a staged job works."""
import contextlib
import os
import signal
import subprocess
from array import array
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, output, run, started

HOSTS = BUILD / "tests/file_hosts"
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


def test_a_failed_job_goes_on_only_with_the_inputs_that_it_had(home):
    job = shell("--stage count --collect count", f"{COUNT}; false")
    assert [run(*job).stdout for _ in range(2)] == ["1\n", "2\n"]
    [old] = home.iterdir()
    Path("count").write_text("10\n")
    result = run(*job)
    assert result.stdout == "11\n" and f"remain in localhost:{home}/sh-" in result.stderr
    assert "starting afresh" in result.stderr and str(old) in result.stderr
    Path("count").write_text("0\n")
    assert run(*job).stdout == "3\n"
    assert output(*shell(f"--stage count --wdir {old}", COUNT)) == "4\n"


def test_in_a_named_folder_a_changed_original_replaces_the_jobs_file_and_that_is_kept():
    job = shell("--stage count --wdir work", COUNT)
    assert [output(*job) for _ in range(2)] == ["1\n", "2\n"]
    Path("count").write_text("10\n")
    assert output(*job) == "11\n" and Path("work/count.~1~").read_text() == "2\n"


@pytest.mark.parametrize("change", ["echo 1 >in/a", "touch in/b", "rm in/a", "ln -s a in/b",
                                    "mkdir -p results/ada; touch results/ada/other"])
def test_a_requeued_job_goes_on_despite_its_own_outputs_but_not_after_another_change(change):
    def count(job):
        with open(f"job{job}.log", "a") as log:
            run("env", f"SLURM_JOB_ID={job}", f"SSH_TTY={job}", *shell(
                "-H ada --no-agent --stage . --collect state -outfile rows --report r.json",
                "echo x >>state; wc -l <state; false"), stderr=log)
        Path(f"slurm-{job}.out").write_text("a log")
        return int(Path("rows").read_text())

    output("sh", "-c", "mkdir in; touch in/a")
    assert [count(job) for job in [99, 99, 100]] == [1, 2, 3]
    output("sh", "-c", change)
    assert count(100) == 1


@pytest.mark.parametrize("staged, argument", [("results/ada", "-"), (".", "results/ada/a.dat")])
def test_another_jobs_result_that_is_named_is_an_input(staged, argument):
    Path("results/ada").mkdir(parents=True)
    job = shell(f"--stage {staged} --collect *.dat", "cp -n results/ada/a.dat b; cat b; false")
    for text in "12":
        Path("results/ada/a.dat").write_text(text)
        assert run(*job, argument).stdout == text


def test_other_commands_members_of_an_array_and_jobs_at_once_have_folders_of_their_own():
    job = shell("--stage count --stdin none", f"{COUNT}; while test -e {Path.cwd()}/hold; do "
                "sleep 0.05; done")
    Path("hold").touch()
    with started(*job) as first, contextlib.ExitStack() as stack:
        assert first.stdout.readline() == "1\n"
        others = [stack.enter_context(started(*command)) for command in [
            job, [*job, "argument"], ["env", "SLURM_ARRAY_TASK_ID=1", *job]]]
        assert [other.stdout.readline() for other in others] == ["1\n"] * 3
        Path("hold").unlink()
        assert [each.wait(60) for each in [first, *others]] == [0] * 4
    assert [output("env", "SLURM_ARRAY_TASK_ID=2", *job), output(*job)] == ["1\n", "2\n"]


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
                f"--start $(cat {Path.cwd()}/start) --sweeps 1000000 --checkpoint c --resume")
    rows = []
    for start in ["hot", "cold"]:
        Path("start").write_text(start)
        with started(*job, stdin=subprocess.DEVNULL) as running:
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


@pytest.mark.parametrize("way", ['"$@" <$0', 'cat $0 | "$@"', 'SEED=$0 "$@"',
                                 'run=$1; shift; $run -x SEED=$0 "$@"'])
def test_jobs_that_differ_in_a_variable_or_in_their_input_keep_apart(way):
    for name in "ab":
        Path(name).write_text(name)
    job = shell("--stage count", f"{COUNT}; cat; printf %s $SEED; false")
    assert [run("sh", "-c", way, name, *job).stdout for name in "aba"] == ["1\na", "1\nb", "2\na"]


def test_a_job_whose_input_is_still_to_come_takes_over_no_files():
    for _ in range(2):
        with started(*shell("--stage count", f"{COUNT}; false")) as job:
            assert job.stdout.readline() == "1\n" and job.wait(60) == 1


def on_two_hosts(*arguments):
    Path("staged").write_bytes(bytes(2400))
    return run(PMSRUN, "-H", "ada,bohr", "--no-agent", "--stage", "staged", "--collect", "staged",
               *arguments)


def test_a_file_that_separate_openings_have_split_fails_the_job_and_all_parts_are_kept(home):
    result = on_two_hosts(HOSTS, "apart")
    assert result.returncode == 1
    assert "ada and bohr have each written their own copy of staged" in result.stderr
    parts = [array("i", Path("results", host, "staged").read_bytes()) for host in ["ada", "bohr"]]
    assert list(map(max, *parts)) == list(range(1, 601)) and len(list(home.glob("*/staged"))) == 2


def test_a_common_opening_does_not_pass_over_what_a_separate_one_has_written():
    result = on_two_hosts(HOSTS, "apart", "tick")
    assert result.returncode == 1 and "a separate opening has written" in result.stderr
    assert array("i", Path("results/bohr/staged").read_bytes())[-1] == 600


@pytest.mark.parametrize("order", ["late", "synced"])
def test_no_host_reads_its_stale_copy_after_another_has_written(order):
    result = on_two_hosts(HOSTS, order)
    assert result.returncode == 1 and "wrong" not in result.stdout
    assert "(bohr): another host has written its own copy" in result.stderr
    assert array("i", Path("results/ada/staged").read_bytes())[0] == 1
    assert on_two_hosts("--wdir", "shared", HOSTS, order).returncode == 0


@pytest.mark.parametrize("order", ["early", "common"])
def test_a_host_reads_its_own_copy_while_that_is_current(order):
    result = on_two_hosts(HOSTS, order)
    assert result.returncode == 0, result.stdout + result.stderr


def test_separate_openings_are_fine_in_a_shared_folder_or_of_different_files(home):
    assert on_two_hosts("--wdir", "shared", HOSTS, "apart").returncode == 0
    assert list(array("i", Path("shared/staged").read_bytes())) == list(range(1, 601))
    assert on_two_hosts("--collect", "on*", "sh", "-c", f"mkdir on$PMS_RANK; cd on$PMS_RANK; "
                        f"exec {HOSTS} apart").returncode == 0
    assert list(home.iterdir()) == []


@pytest.mark.parametrize("collect", ["", "--collect count"])
def test_after_a_success_changed_inputs_start_afresh(home, collect):
    job = shell(f"--stage count {collect}", "test -e state || cp count state; cat state")
    assert output(*job) == "0\n"
    Path("count").write_text("10\n")
    assert output(*job) == "10\n"
    assert sorted(path.read_text() for path in home.glob("*/state")) == ["0\n", "10\n"]
