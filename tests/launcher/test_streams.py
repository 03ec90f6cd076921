import collections
import contextlib
import os
import pty
import random
import select
import signal
import termios
from pathlib import Path

import pytest
from harness import PMSRUN, SCENARIO, eventually, output, run, started, unshare

WAYS = ["--link shm", "--link tcp", "--copies 2"]
PYTHON = "/usr/bin/python3"


@pytest.fixture(autouse=True)
def usual_buffering(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


class Terminal(contextlib.ExitStack):
    """pmsrun in the foreground of a terminal."""

    def __init__(self, *arguments):
        super().__init__()
        self.process_id, self.master = pty.fork()
        if self.process_id == 0:
            os.execv(PMSRUN, list(map(str, [PMSRUN, *arguments])))
        self.screen = b""
        self.callback(os.waitpid, self.process_id, 0)
        self.callback(os.kill, self.process_id, signal.SIGKILL)
        self.callback(os.close, self.master)

    def expect(self, text):
        while text not in self.screen:
            assert select.select([self.master], [], [], 20)[0], self.screen
            self.screen += os.read(self.master, 1000)

    def type(self, keys):
        os.write(self.master, keys)


def test_ten_mebibytes_reach_a_slow_rank_0_exactly_and_no_other_rank():
    data = random.Random(1).randbytes(10 << 20)
    assert output(PMSRUN, "-n", 4, SCENARIO, "copy-input", input=data, text=False) == data


def test_lines_written_in_pieces_stay_whole():
    lines = output(PMSRUN, "-n", 8, SCENARIO, "pieces").splitlines()
    assert collections.Counter(lines) == {f"<{rank}>" * 5: 200 for rank in range(8)}


def test_a_prompt_appears_before_its_answer_is_typed():
    with started(PMSRUN, "-n", 4, SCENARIO, "prompt") as job:
        assert job.stdout.read(6) == "beta? "
        assert job.communicate("6.0\n", timeout=20) == ("got 6.0\n", "")


@pytest.mark.parametrize("arguments", [
    ["-n", 4, SCENARIO, "prompt"],
    ["-n", 1, SCENARIO, "ask"],
    ["-n", 1, "--link", "tcp", SCENARIO, "ask"],
    ["-n", 1, "--copies", 2, "sh", "-c", f"[ $PMS_COPY = 1 ] || exec {SCENARIO} ask"],
    ["-n", 1, "perl", "-e", 'print "beta? "; print "got ", scalar <STDIN>'],
    ["-n", 1, PYTHON, "-c", "print('got', input('beta? '))"],
])
def test_a_prompt_works_on_a_terminal(arguments):
    with Terminal(*arguments) as terminal:
        terminal.expect(b"beta? ")
        terminal.type(b"6.0\n")
        terminal.expect(b"got 6.0")


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_typed_input_arrives_exactly_and_its_end_too(link):
    with Terminal("-n", 1, "--link", link, "sh", "-c", "od -An -tx1; cat; echo ended") as terminal:
        terminal.type(b"a\x16\x04\x16\x16\x16\x7f\nb\x04\x04")
        terminal.expect(b"ended")
        assert b" 61 04 16 7f 0a 62\r\n" in terminal.screen


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_ranks_learn_the_new_size_of_the_terminal(link):
    script = "trap 'stty size <&1' WINCH; echo ready; while :; do sleep 0.05; done"
    with Terminal("-n", 1, "--link", link, "sh", "-c", script) as terminal:
        terminal.expect(b"ready")
        termios.tcsetwinsize(terminal.master, (33, 111))
        terminal.expect(b"33 111")


def test_a_rank_that_is_stopped_for_reading_the_terminal_is_named():
    with Terminal("-n", 1, "cat", "/dev/tty") as terminal:
        terminal.expect(b"rank 0 (s000) is stopped, because it has tried to use /dev/tty")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("program", [
    [PYTHON, "-c", "import time; print('step done'); time.sleep(60)"],
    ["perl", "-e", 'print "step done\\n"; sleep 60'],
], ids=["python", "perl"])
def test_a_log_grows_while_the_job_runs(way, program):
    lines = 4 if "copies" in way else 2
    with open("log", "w") as log, started(PMSRUN, "-n", 2, *way.split(), *program, stdout=log):
        assert eventually(lambda: Path("log").read_text() == "step done\n" * lines, 30)


@pytest.mark.parametrize("options, scenario, printed", [
    ("", "print-and-die", "before MPI_Init\nafter MPI_Init\n"),
    ("--link tcp", "print-and-die", "before MPI_Init\nafter MPI_Init\n"),
    ("--no-pty", "print-and-die", "before MPI_Init\nafter MPI_Init\n"),
    ("", "own-buffer", ""),
    ("--no-pty", "own-buffer", ""),
])
def test_lines_survive_a_kill_unless_the_program_has_chosen_to_buffer(options, scenario, printed):
    result = run(PMSRUN, "-n", 1, *options.split(), SCENARIO, scenario)
    assert (result.returncode, result.stdout) == (137, printed)


def test_python_loses_nothing_where_there_are_no_pseudo_terminals():
    program = "import os; print(os.isatty(1)); os.kill(os.getpid(), 9)"
    result = run(*unshare("--mount"), "sh", "-c", 'mount -t tmpfs none /dev/pts && exec "$@"', "sh",
                 PMSRUN, "-n", 1, PYTHON, "-c", program)
    assert (result.returncode, result.stdout) == (137, "False\n")


def test_a_log_asks_for_no_colours_and_pipes_can_be_had(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    probe = ["sh", "-c", "test -t 1; echo $? $TERM"]
    assert output(PMSRUN, "-n", 1, *probe) == "0 dumb\n"
    assert output(PMSRUN, "-n", 1, "-x", "TERM", *probe) == "0 xterm\n"
    assert output(PMSRUN, "-n", 1, "--no-pty", *probe) == "1 xterm\n"
    with Terminal("-n", 1, *probe) as terminal:
        terminal.expect(b"0 xterm")


def test_output_and_errors_stay_apart_and_an_unfinished_line_is_kept():
    result = run(PMSRUN, "-n", 2, "sh", "-c", "printf out; echo error >&2")
    assert (result.stdout, result.stderr) == ("out\nout", "error\nerror\n")


@pytest.mark.parametrize("link", ["shm", "tcp"])
def test_a_reader_that_leaves_ends_the_job_quietly(link):
    with started(PMSRUN, "-n", 4, "--link", link, "yes") as job:
        assert job.stdout.readline() == "y\n"
        job.stdout.close()
        assert (job.wait(20), job.stderr.read()) == (141, "")


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        result = run(PMSRUN, "-n", 2, SCENARIO, "hello", stdout=full)
    assert result.returncode != 0
    assert "No space left" in result.stderr
