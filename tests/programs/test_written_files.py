"""The files of pmsrun, pms-plan, pms-race and pms-compare are whole, and harm no other."""
import contextlib
import errno
import fcntl
import json
import os
import shlex
import stat
from pathlib import Path

import pytest
from harness import BUILD, PMSRUN, eventually, output, run, started, unshare

PLAN, RACE, COMPARE = (BUILD / "bin" / name for name in ["pms-plan", "pms-race", "pms-compare"])
# Each writes more than 4 KiB to out.html. One is in C++, and the other in Python.
WRITERS = {"report": [PMSRUN, "-n", 4, "--report", "out.html", "true"],
           "chart": [PLAN, "--theory=su3", "--theory=mssm", "--theory=mssm-paper",
                     "--svg=out.html"]}
each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
OUT = Path("out.html")
# As the first release began its pages, which a report may replace.
OLD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
"""


def is_whole(text):
    return text.startswith(("<svg", "<!")) and text.rstrip().endswith(("</svg>", "</html>"))


def names(folder="."):
    return sorted(os.listdir(folder))


@contextlib.contextmanager
def being_written(name):
    """As a writer that is alive leaves its draft."""
    with open(f"{name}.pms-lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        Path(name).write_text("half")
        yield


@each_writer
def test_a_living_writers_draft_is_left_alone_and_a_dead_ones_is_removed(writer):
    with being_written("out.html.unfinished"), being_written("out.html.unfinished.2"):
        output(*writer)
        assert is_whole(OUT.read_text()) and Path("out.html.unfinished").read_text() == "half"
        assert len(names()) == 5
    output(*writer)
    assert names() == ["out.html"]


@each_writer
def test_links_and_permissions_stay(writer):
    real = Path("deep", "x" * 255)
    real.parent.mkdir()
    OUT.symlink_to(real)
    output(*writer, umask=0o027)
    assert is_whole(real.read_text()) and stat.S_IMODE(real.stat().st_mode) == 0o640
    real.chmod(0o604)
    real.write_text(OLD)
    output(*writer)
    assert is_whole(real.read_text()) and stat.S_IMODE(real.stat().st_mode) == 0o604
    assert OUT.is_symlink() and names("deep") == [real.name]


@each_writer
def test_a_full_disk_leaves_the_earlier_file(writer):
    Path("small").mkdir()
    OUT.symlink_to("small/real")
    script = """mount -t tmpfs -o size=8k none small && printf %s "$0" >small/real
    "$@"; status=$?; cp -r small after; exit $status"""
    result = run(*unshare("--mount"), "sh", "-c", script, OLD, *writer)
    assert result.returncode == 1 and "cannot write out.html: No space left" in result.stderr
    assert names("after") == ["real"] and Path("after/real").read_text() == OLD


def test_a_file_size_limit_leaves_the_earlier_file():
    OUT.write_text("old")
    result = run("prlimit", "--fsize=1000", *WRITERS["chart"])
    assert result.returncode == 1 and "cannot write out.html: File too large" in result.stderr
    assert names() == ["out.html"] and OUT.read_text() == "old"


@each_writer
def test_standard_output_is_added_to_and_a_fifo_is_waited_for(writer):
    OUT.symlink_to("/dev/stdout")
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        output(*writer, stdout=log)
    before, mark, rest = Path("log").read_text().partition("<")
    assert before.startswith("earlier\n") and is_whole(mark + rest)
    OUT.unlink()
    os.mkfifo(OUT)
    with started(*writer) as job:
        assert "waiting for a reader of out.html" in job.stderr.readline()
        assert is_whole(OUT.read_text()) and job.wait(30) == 0
    assert OUT.is_fifo()


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="332 is statx's number only on x86-64")
def test_a_mount_point_is_seen_on_a_kernel_whose_statx_does_not_show_it():
    Path("real").write_text(OLD)
    OUT.touch()
    output(*unshare("--mount"), "sh", "-c", 'mount --bind real out.html && "$@"', "sh",
           BUILD / "tests/deny", 332, errno.ENOSYS, *WRITERS["report"])
    assert is_whole(Path("real").read_text())


@each_writer
def test_a_file_that_cannot_be_replaced_is_written_in_place_unless_it_is_protected(writer):
    Path("real").write_text(OLD * 2000)
    OUT.touch()
    output(*unshare("--mount"), "sh", "-c", 'mount --bind real out.html && "$@"', "sh", *writer)
    assert is_whole(Path("real").read_text())

    bound_by_modes = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    Path().chmod(0o555)
    output(*bound_by_modes, *writer)
    Path().chmod(0o755)
    assert is_whole(written := OUT.read_text())
    OUT.chmod(0o444)
    result = run(*bound_by_modes, *writer)
    assert "cannot write out.html: Permission denied" in result.stderr and result.stdout == ""
    assert OUT.read_text() == written and names() == ["out.html", "real"]


@pytest.mark.parametrize("writer", ["--report", "-outfile", "-errfile", "--xml-file",
                                    "--report-pid"])
def test_no_output_of_pmsrun_overwrites_the_jobs_input(writer):
    Path("in.json").write_text("localhost\n")
    Path("sub").mkdir()
    named = "in.json, which the job's command names"
    for options, cause in [
            ("--hostfile in.json true", "in.json, which lists the hosts"),
            ("--app in.json", "in.json, which pmsrun reads"),
            ("--stage in.json true", "in.json, which is staged"),
            ("true", "the job's standard input"),
            ("cat ./in.json", f"./{named}"), ("-wdir sub cat ../in.json", f"sub/../{named}"),
            *((f"true {word}", named) for word in ["--config=in.json", "-cin.json", "@in.json",
                                                   "a,in.json", "-c 'cat <in.json; true'"])]:
        with open("in.json" if options == "true" else os.devnull) as given:
            result = run(PMSRUN, "-n", 1, writer, "in.json", *shlex.split(options), stdin=given)
        assert result.returncode == 2 and f"would overwrite {cause}" in result.stderr, options
        assert Path("in.json").read_text() == "localhost\n"


def test_the_output_of_no_rank_or_copy_overwrites_an_input():
    Path("in.1").write_text("precious")
    for options in ["-n 2 -outfile in.%r", "-n 1 --copies 2 -outfile in"]:
        result = run(PMSRUN, *options.split(), "cat", "in.1")
        assert result.returncode != 0 and "in.1 would overwrite in.1" in result.stderr
    assert Path("in.1").read_text() == "precious"


@pytest.mark.parametrize("writer", ["-outfile", "-errfile", "--xml-file", "--report-pid"])
def test_an_output_replaces_earlier_output_and_keeps_any_other_file(writer):
    job = [PMSRUN, "-n", 1, writer, "log", "sh", "-c", "echo out; echo err >&2"]
    Path("log").write_text("an input that no option shows")
    assert "the old log is kept as log.~1~" in run(*job).stderr
    output(*job)
    assert names() == ["log", "log.~1~"] and "input" not in Path("log").read_text()
    Path("log").write_text("edited")
    output(*job)
    assert [Path(name).read_text() for name in names()[1:]] == ["an input that no option shows",
                                                                "edited"]


def test_a_job_that_reads_its_output_file_unseen_finds_the_old_data():
    Path("step").write_text("echo start; sleep 0.1; cat log; echo end; eval $1")
    job = [PMSRUN, "-n", 1, "-outfile", "log", "sh", "step"]
    Path("log").write_text("input\n")
    Path("log").chmod(0o600)
    assert "its output goes to" in run(*job).stderr
    assert Path("log").read_text() == "start\ninput\nend\n"
    assert names() == ["log", "log.~1~", "step"] and Path("log").stat().st_mode & 0o777 == 0o600
    Path("log").write_text(before := "edited\n")
    run(*job, "until grep -q start log.new1; do sleep 0.1; done; kill -9 $PPID")
    assert Path("log").read_text() == before
    output(*job)
    assert Path("log.new1").read_text().startswith("start")


def test_a_page_replaces_no_other_page():
    OUT.write_text(page := "<!DOCTYPE html>\n<title>A template</title>\n")
    result = run(*WRITERS["report"])
    assert result.returncode == 2 and "a file that is not a report" in result.stderr
    assert OUT.read_text() == page


def test_a_report_replaces_a_report_and_no_other_json():
    report = [PMSRUN, "-n", 1, "--report", "a.json"]
    Path("a.json").touch()
    output(*report, "true")
    assert run(*report, "false").returncode == json.loads(Path("a.json").read_text())["status"] == 1
    for status in [1, 2]:  # The job writes the file, and then it is there from the start.
        result = run(*report, "sh", "-c", 'name=a; echo "[5.7]" >$name.json')
        assert result.returncode == status and "a file that is not a report" in result.stderr
        assert Path("a.json").read_text() == "[5.7]\n"
    result = run(PMSRUN, "--report", OUT, "-outfile", OUT, "true")
    assert result.returncode == 2 and "which is another output" in result.stderr


def test_a_report_does_not_overwrite_one_of_the_other_kind():
    Path("out.json").symlink_to(OUT)
    result = run(PMSRUN, "--report", OUT, "--report", "out.json", "true")
    assert result.returncode == 2 and "out.html, another report" in result.stderr
    assert not OUT.exists() or is_whole(OUT.read_text())


def test_a_draft_that_is_being_written_is_not_staged():
    Path("notes.unfinished").touch()
    with being_written("out.html.unfinished"):
        assert output(PMSRUN, "-n", 1, "--no-pty", "--stage", ".", "ls") == "notes.unfinished\n"


def test_the_process_id_is_added_to_the_launchers_own_output():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        output(PMSRUN, "-n", 1, "--report-pid", "/dev/stdout", "true", stdout=log)
    assert Path("log").read_text().startswith("earlier\n") and names() == ["log"]


def test_jobs_that_collect_at_once_lose_no_file():
    folder = Path("results/localhost")
    folder.mkdir(parents=True)
    with being_written(folder / ".pms-incoming.unfinished.5"):
        Path("input").touch()
    output(PMSRUN, "--copies", 4, "-n", 1, "--stage", "input", "--collect", "out*", "sh", "-c",
           "for n in $(seq 20); do echo $n of $PMS_COPY >out$n; done")
    assert sorted(path.read_text() for path in folder.iterdir()) == sorted(
        f"{number} of {copy}\n" for number in range(1, 21) for copy in range(4))


@pytest.mark.parametrize("command, cause", [
    ([PLAN, "--machine", "m", "--svg", "link"], "would overwrite m, the file of --machine"),
    ([PLAN, "--save-machine", "new", "--svg", "./new"], "the file of --save-machine"),
    ([PLAN, "--save-machine", "m", "--nodes", 8, "--svg", "no/a"], "cannot write no/a: No such"),
    ([RACE, "--sweep", "--chart", "m/a.svg"], "cannot write m/a.svg: Not a directory"),
    ([COMPARE, "--file", ".", "touch", "started"], "is not a regular file"),
    ([COMPARE, "--file", "m", "--file", "m.before", "touch", "started"], "where m would be kept")])
def test_an_output_that_would_fail_or_do_harm_is_refused_before_the_work(command, cause):
    output(PLAN, "--nodes", 1, "--save-machine", "m")
    saved = Path("m").read_text()
    Path("link").symlink_to("m")
    result = run(*command)
    assert result.returncode != 0 and cause in result.stderr and result.stdout == ""
    assert Path("m").read_text() == saved and names() == ["link", "m"]


def test_a_saved_machine_keeps_every_digit_and_may_be_updated():
    output(PLAN, "--nodes", 1, "--price", 1234567.25, "--save-machine", "m")
    output(PLAN, "--machine", "m", "--nodes", 2, "--save-machine", "m")
    assert {"nodes = 2", "price = 1234567.25"} <= set(Path("m").read_text().splitlines())


def test_a_table_that_cannot_be_written_is_an_error():
    with open("/dev/full", "w") as full:
        result = run("env", "-u", "PYTHONUNBUFFERED", PLAN, stdout=full)
    assert result.returncode != 0
    assert result.stderr == "pms-plan: cannot write standard output: No space left on device\n"


def test_a_comparison_keeps_no_part_of_a_backup():
    Path("small").write_text("old")
    Path("big").write_text("old" * 1000)
    result = run("prlimit", "--fsize=1000", COMPARE, "--file", "small", "--file", "big", "true")
    assert result.returncode == 2 and "cannot write big.before: File too large" in result.stderr
    assert names() == ["big", "small"]


def test_a_second_comparison_leaves_the_first_ones_files_alone():
    Path("data").symlink_to("real")
    command = [COMPARE, "-n", 1, "--file", "data", "--file", "real", "sh", "-c",
               "echo x >>data; until [ -e go ]; do sleep 0.02; done"]
    with started(*command, stdin=open(os.devnull)) as first:
        try:
            assert eventually(Path("real").exists, 60)
            assert "data is in use by another pms-compare" in run(*command, timeout=20).stderr
        finally:
            Path("go").touch()
        assert first.communicate(timeout=60)[0] == "The runs agree.\n"
    assert Path("data").is_symlink() and names() == ["data", "go", "real"]
